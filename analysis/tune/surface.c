#include "analysis/tune/surface.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

#define USUAL_LENGTH 0.4
#define SHORTEST_LENGTH 0.02
#define LONGEST_LENGTH 5.0
/* Noise on the diagonal keeps the matrix positive definite even for a response that has none. */
#define LEAST_NOISE 1e-5
#define MOST_NOISE 20.0

struct surface {
    sweep_grid grid;
    double lengths[GRID_MOST_PARAMETERS];
    double noise; /* one run's variance over the surface's */
    double level, variance;
    surface_sample *samples;
    size_t count;
    gsl_matrix *factor; /* Cholesky's, of the samples' correlations */
    gsl_vector *weights, *scratch;
};

location location_of(sweep_grid grid, size_t point)
{
    location where = {0};
    size_t choices[GRID_MOST_PARAMETERS];
    grid_choices(grid, point, choices);
    for (size_t i = 0; i < grid.count; i++) {
        const sweep_parameter *parameter = &grid.parameters[i];
        size_t rank = parameter->numbers ? 0 : choices[i];
        for (size_t other = 0; parameter->numbers && other < parameter->value_count; other++)
            rank += parameter->numbers[other] < parameter->numbers[choices[i]];
        where.along[i] = (double)rank / (double)MAX(parameter->value_count - 1, 1);
    }
    return where;
}

static double scaled_distance(sweep_grid grid, const double *lengths, const location *one,
                              const location *other)
{
    double sum = 0;
    for (size_t i = 0; i < grid.count; i++) {
        double gap = one->along[i] - other->along[i];
        gap = (grid.parameters[i].numbers ? gap : gap != 0) / (lengths ? lengths[i] : 1);
        sum += gap * gap;
    }
    return sqrt(sum);
}

double location_distance(sweep_grid grid, const location *one, const location *other)
{
    return scaled_distance(grid, NULL, one, other);
}

double surface_correlation(const surface *model, const location *one, const location *other)
{
    double reach = sqrt(5) * scaled_distance(model->grid, model->lengths, one, other);
    return (1 + reach + reach * reach / 3) * exp(-reach);
}

surface *surface_new(sweep_grid grid)
{
    surface *model = g_new(surface, 1);
    *model = (surface){.grid = grid, .noise = 0.1};
    for (size_t i = 0; i < grid.count; i++)
        model->lengths[i] = USUAL_LENGTH;
    return model;
}

static void forget_samples(surface *model)
{
    g_free(model->samples);
    gsl_matrix_free(model->factor);
    gsl_vector_free(model->weights);
    gsl_vector_free(model->scratch);
}

void surface_free(surface *model)
{
    forget_samples(model);
    g_free(model);
}

/* Solves for the present lengths and noise, and gives their log-likelihood with a weak prior on the lengths.
 */
static double solve(surface *model)
{
    double runs = 0, squares = 0, explained = 0, likelihood = 0;
    for (size_t i = 0; i < model->count; i++) {
        const surface_sample *sample = &model->samples[i];
        for (size_t other = 0; other < i; other++)
            gsl_matrix_set(model->factor, i, other,
                           surface_correlation(model, &sample->where, &model->samples[other].where));
        gsl_matrix_set(model->factor, i, i, 1 + model->noise / (double)sample->count);
        gsl_vector_set(model->scratch, i, sample->mean - model->level);
        runs += (double)sample->count;
        squares += sample->squares;
    }
    gsl_linalg_cholesky_decomp1(model->factor);
    gsl_linalg_cholesky_solve(model->factor, model->scratch, model->weights);
    gsl_blas_ddot(model->scratch, model->weights, &explained);
    model->variance = MAX((explained + squares / model->noise) / runs, 1e-12);
    for (size_t i = 0; i < model->count; i++)
        likelihood -= log(gsl_matrix_get(model->factor, i, i));
    for (size_t i = 0; i < model->grid.count; i++)
        likelihood -= pow(log(model->lengths[i] / USUAL_LENGTH), 2) / 2;
    return likelihood - runs / 2 * log(model->variance) -
           (runs - (double)model->count) / 2 * log(model->noise);
}

/* Scales one setting up, or else down, for as long as that makes the samples likelier. */
static void climb(surface *model, double *setting, double least, double most, double *best)
{
    static const double factors[] = {1.5, 1 / 1.5};
    double start = *setting;
    for (size_t i = 0; i < G_N_ELEMENTS(factors) && *setting == start; i++) {
        while (*setting * factors[i] >= least && *setting * factors[i] <= most) {
            double kept = *setting;
            *setting *= factors[i];
            double likelihood = solve(model);
            if (likelihood <= *best) {
                *setting = kept;
                break;
            }
            *best = likelihood;
        }
    }
}

void surface_fit(surface *model, const surface_sample *samples, size_t count)
{
    int passes = model->count == 0 ? 3 : 1;
    forget_samples(model);
    model->samples = g_memdup2(samples, count * sizeof *samples);
    model->count = count;
    model->factor = gsl_matrix_calloc(count, count);
    model->weights = gsl_vector_alloc(count);
    model->scratch = gsl_vector_alloc(count);
    model->level = 0;
    for (size_t i = 0; i < count; i++)
        model->level += samples[i].mean / (double)count;
    double best = solve(model);
    while (passes-- > 0) {
        climb(model, &model->noise, LEAST_NOISE, MOST_NOISE, &best);
        for (size_t i = 0; i < model->grid.count; i++)
            climb(model, &model->lengths[i], SHORTEST_LENGTH, LONGEST_LENGTH, &best);
    }
    solve(model);
}

prediction surface_predict(const surface *model, const location *where)
{
    double offset = 0, known = 0;
    for (size_t i = 0; i < model->count; i++)
        gsl_vector_set(model->scratch, i, surface_correlation(model, where, &model->samples[i].where));
    gsl_blas_ddot(model->scratch, model->weights, &offset);
    gsl_blas_dtrsv(CblasLower, CblasNoTrans, CblasNonUnit, model->factor, model->scratch);
    gsl_blas_ddot(model->scratch, model->scratch, &known);
    return (prediction){model->level + offset, sqrt(model->variance * MAX(1 - known, 1e-12))};
}
