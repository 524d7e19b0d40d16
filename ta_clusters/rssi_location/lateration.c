/* Shadowing and noise are normal in decibels, so fitting decibels, not distances, is maximum likelihood. */
#include "ta_clusters/rssi_location/lateration.h"

#include <glib.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <math.h>

#define TENTHS 10.0
/* Coordinates are rounded to 0.1 m, so a thinner spread of anchors is none. */
#define THINNEST_SPREAD 0.1
/* Keeps the logarithm finite on top of an anchor. */
#define NEAREST_SQUARED 1e-4
/* A rival must be this much worse in chi-squared, which is 90 times less likely. */
#define CLEAR_MARGIN 9.0

enum {
    AXES = 3,
    MOST_STARTS = 1 + (1 << AXES),
    MOST_ITERATIONS = 100
};

typedef struct {
    double at[AXES], rssi;
} anchor;

typedef struct {
    anchor *anchors;
    size_t count, axes;
    double power, slope; /* RSSI = power - slope ln(d) */
    double height;
    double centre[AXES], spread;
} problem;

typedef struct {
    double at[AXES], cost;
} fit;

static double squared_distance(const double *one, const double *other)
{
    double sum = 0;
    for (size_t axis = 0; axis < AXES; axis++)
        sum += (one[axis] - other[axis]) * (one[axis] - other[axis]);
    return sum;
}

static fit place_of(const problem *given, const gsl_vector *unknowns)
{
    fit place = {.at[2] = given->height};
    for (size_t axis = 0; axis < given->axes; axis++)
        place.at[axis] = gsl_vector_get(unknowns, axis);
    return place;
}

static int residuals(const gsl_vector *unknowns, void *context, gsl_vector *out)
{
    const problem *given = context;
    fit place = place_of(given, unknowns);
    for (size_t i = 0; i < given->count; i++) {
        double squared = squared_distance(place.at, given->anchors[i].at) + NEAREST_SQUARED;
        gsl_vector_set(out, i, given->power - given->slope * log(squared) / 2 - given->anchors[i].rssi);
    }
    return GSL_SUCCESS;
}

static int jacobian(const gsl_vector *unknowns, void *context, gsl_matrix *out)
{
    const problem *given = context;
    fit place = place_of(given, unknowns);
    for (size_t i = 0; i < given->count; i++) {
        const double *from = given->anchors[i].at;
        double squared = squared_distance(place.at, from) + NEAREST_SQUARED;
        for (size_t axis = 0; axis < given->axes; axis++)
            gsl_matrix_set(out, i, axis, -given->slope * (place.at[axis] - from[axis]) / squared);
    }
    return GSL_SUCCESS;
}

/* Destroys the matrix. The values come largest first. */
static void singular_values(gsl_matrix *matrix, double *values)
{
    double basis[AXES * AXES], work[AXES];
    gsl_matrix_view basis_view = gsl_matrix_view_array(basis, matrix->size2, matrix->size2);
    gsl_vector_view values_view = gsl_vector_view_array(values, matrix->size2);
    gsl_vector_view work_view = gsl_vector_view_array(work, matrix->size2);
    gsl_linalg_SV_decomp(matrix, &basis_view.matrix, &values_view.vector, &work_view.vector);
}

/* Sets the centre and spread. False if the anchors lack a dimension. */
static bool survey(problem *given)
{
    gsl_matrix *offsets = gsl_matrix_alloc(given->count, given->axes);
    for (size_t axis = 0; axis < given->axes; axis++) {
        for (size_t i = 0; i < given->count; i++)
            given->centre[axis] += given->anchors[i].at[axis] / (double)given->count;
        for (size_t i = 0; i < given->count; i++)
            gsl_matrix_set(offsets, i, axis, given->anchors[i].at[axis] - given->centre[axis]);
    }
    double extents[AXES] = {0};
    singular_values(offsets, extents);
    gsl_matrix_free(offsets);
    given->spread = extents[0] / sqrt((double)given->count);
    return extents[given->axes - 1] / sqrt((double)given->count) >= THINNEST_SPREAD;
}

/* The cost has local minima, so the search starts from the middle and from each corner of a box around the
 * anchors. Gives the number of fits. */
static size_t search(problem *given, fit fits[MOST_STARTS])
{
    gsl_multifit_nlinear_parameters parameters = gsl_multifit_nlinear_default_parameters();
    parameters.scale = gsl_multifit_nlinear_scale_levenberg;
    gsl_multifit_nlinear_fdf model = {
        .f = residuals, .df = jacobian, .n = given->count, .p = given->axes, .params = given};
    gsl_multifit_nlinear_workspace *solver =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &parameters, given->count, given->axes);
    size_t corners = (size_t)1 << given->axes;
    for (size_t start = 0; start <= corners; start++) {
        double from[AXES] = {0}, reach = start == corners ? 0 : 2 * given->spread;
        for (size_t axis = 0; axis < given->axes; axis++)
            from[axis] = given->centre[axis] + (start >> axis & 1 ? reach : -reach);
        gsl_vector_view view = gsl_vector_view_array(from, given->axes);
        int reason = 0;
        gsl_multifit_nlinear_init(&view.vector, &model, solver);
        gsl_multifit_nlinear_driver(MOST_ITERATIONS, 1e-6, 1e-8, 0, NULL, NULL, &reason, solver);
        fits[start] = place_of(given, gsl_multifit_nlinear_position(solver));
        const gsl_vector *left = gsl_multifit_nlinear_residual(solver);
        gsl_blas_ddot(left, left, &fits[start].cost);
    }
    gsl_multifit_nlinear_free(solver);
    return corners + 1;
}

/* The root of the trace of the covariance, for readings of unit variance. */
static double dilution(problem *given, const fit *best)
{
    gsl_matrix *slopes = gsl_matrix_alloc(given->count, given->axes);
    gsl_vector_const_view view = gsl_vector_const_view_array(best->at, given->axes);
    jacobian(&view.vector, given, slopes);
    double values[AXES] = {0}, sum = 0;
    singular_values(slopes, values);
    gsl_matrix_free(slopes);
    for (size_t axis = 0; axis < given->axes; axis++)
        sum += values[axis] > 0 ? 1 / (values[axis] * values[axis]) : INFINITY;
    return sqrt(sum);
}

static lateration_outcome solve(problem *given, const lateration_rules *rules, location_estimate *estimate)
{
    fit fits[MOST_STARTS] = {0};
    size_t count = search(given, fits);
    const fit *best = fits;
    for (size_t i = 1; i < count; i++)
        best = fits[i].cost < best->cost ? &fits[i] : best;
    double variance =
        fmax(rules->deviation_db * rules->deviation_db, best->cost / (double)(given->count - given->axes));
    double uncertainty = sqrt(variance) * dilution(given, best);
    if (!(uncertainty <= rules->max_uncertainty))
        return LATERATION_UNCERTAIN;
    for (size_t i = 0; i < count; i++)
        if (sqrt(squared_distance(fits[i].at, best->at)) > fmax(2 * uncertainty, 1 / TENTHS) &&
            fits[i].cost - best->cost < CLEAR_MARGIN * variance)
            return LATERATION_AMBIGUOUS;
    int16_t tenths[AXES] = {[2] = LOCATION_UNKNOWN};
    for (size_t axis = 0; axis < given->axes; axis++) {
        if (fabs(best->at[axis] * TENTHS) > INT16_MAX)
            return LATERATION_UNCERTAIN;
        tenths[axis] = (int16_t)lround(best->at[axis] * TENTHS);
    }
    estimate->at = (location_point){tenths[0], tenths[1], tenths[2]};
    estimate->uncertainty = uncertainty;
    return LATERATION_FOUND;
}

location_estimate laterate(zcl_list readings, location_channel channel, const lateration_rules *rules)
{
    g_autofree anchor *anchors = g_new(anchor, readings.count);
    problem given = {.anchors = anchors,
                     .axes = rules->solid ? AXES : 2,
                     .power = channel.power / 100.0,
                     .slope = channel.exponent / 10.0 / G_LN10,
                     .height = rules->height};
    for (size_t i = 0; i < readings.count; i++) {
        const location_reading *reading = (const location_reading *)readings.items + i;
        bool has_height = reading->at.z != LOCATION_UNKNOWN;
        if (location_is_known(reading->at) && (has_height || !rules->solid))
            anchors[given.count++] = (anchor){{reading->at.x / TENTHS, reading->at.y / TENTHS,
                                               has_height ? reading->at.z / TENTHS : rules->height},
                                              reading->rssi};
    }
    location_estimate estimate = {.anchors = given.count, .at = LOCATION_NOWHERE};
    if (channel.power == LOCATION_UNKNOWN || channel.exponent == LOCATION_UNKNOWN_EXPONENT ||
        channel.exponent == 0)
        estimate.outcome = LATERATION_UNCALIBRATED;
    else if (given.count <= given.axes)
        estimate.outcome = LATERATION_TOO_FEW_ANCHORS;
    else
        estimate.outcome = survey(&given) ? solve(&given, rules, &estimate) : LATERATION_DEGENERATE;
    return estimate;
}
