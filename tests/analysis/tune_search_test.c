#include "analysis/tune/explorer.h"
#include "analysis/tune/search.h"
#include "sim/random.h"
#include "tests/support/suite.h"

#include <gsl/gsl_randist.h>
#include <math.h>

/* Made-up problems whose answers are known. Every parameter goes from 0 to 1 in 20 steps. */
enum {
    VALUES = 21,
    MOST_DIMENSIONS = 4
};

/* Among a truth's responses: the chance that a run gives no value, and that its second response is 0, not 1.
 */
enum {
    NO_VALUE = 2,
    MISS
};

typedef struct {
    void (*truth)(const double *at, double *responses);
    size_t value_count; /* if not all */
    tune_problem problem;
    double numbers[VALUES];
    sweep_parameter parameters[MOST_DIMENSIONS];
    size_t runs;
    uint64_t last_search_seed;
    bool gave_no_value[VALUES]; /* by the last parameter */
} landscape;

static void truth_at(const landscape *land, size_t point, double *responses)
{
    size_t choices[MOST_DIMENSIONS] = {0};
    double at[MOST_DIMENSIONS];
    grid_choices(land->problem.grid, point == SWEEP_NONE ? 0 : point, choices);
    for (size_t i = 0; i < MOST_DIMENSIONS; i++)
        at[i] = land->numbers[choices[i]];
    land->truth(at, responses);
}

static bool run_noisily(void *context, sweep_stage stage, trial *trials, size_t count,
                        GError **error G_GNUC_UNUSED)
{
    landscape *land = context;
    land->runs += count;
    for (trial *run = trials; run < trials + count; run++) {
        if (stage == SWEEP_SEARCH)
            land->last_search_seed = MAX(land->last_search_seed, run->key.seed);
        else
            ck_assert_uint_gt(run->key.seed, land->last_search_seed);
        random_stream stream = random_stream_numbered(run->key.seed, run->key.point, 0);
        gsl_rng generator = random_as_gsl(&stream);
        truth_at(land, run->key.point, run->responses);
        run->responses[0] += gsl_ran_gaussian(&generator, 3);
        run->responses[1] += gsl_ran_gaussian(&generator, 3);
        if (random_uniform(&stream) < run->responses[NO_VALUE]) {
            run->responses[0] = NAN;
            land->gave_no_value[run->key.point % VALUES] = true;
        }
        if (run->responses[MISS] != 0)
            run->responses[1] = random_uniform(&stream) >= run->responses[MISS];
    }
    return true;
}

static bool admit_all(void *context G_GNUC_UNUSED, GArray *points G_GNUC_UNUSED, GError **error G_GNUC_UNUSED)
{
    return true;
}

static GArray *solve(landscape *land, size_t dimensions, size_t budget)
{
    for (size_t i = 0; i < VALUES; i++)
        land->numbers[i] = (double)i / (VALUES - 1);
    for (size_t i = 0; i < dimensions; i++)
        land->parameters[i] = (sweep_parameter){
            .numbers = land->numbers, .value_count = land->value_count ? land->value_count : VALUES};
    tune_problem *problem = &land->problem;
    problem->grid = (sweep_grid){land->parameters, dimensions};
    problem->objective_count = MAX(problem->objective_count, 1);
    problem->maximize[0] = true;
    problem->budget = budget;
    problem->run = run_noisily;
    problem->admit = admit_all;
    problem->context = land;
    g_autoptr(GArray) points = explorer_first_points(problem->grid, problem->first_seed);
    GArray *front = search_run(problem, points, NULL);
    ck_assert_uint_le(land->runs, budget);
    return front;
}

/* The true value of a response at one of the answers, which must be feasible. */
static double true_value(const landscape *land, const GArray *front, size_t index, size_t response)
{
    double responses[TUNE_MOST_RESPONSES] = {0};
    ck_assert_int_eq(g_array_index(front, appraisal, index).standing, STANDING_FEASIBLE);
    truth_at(land, g_array_index(front, appraisal, index).point, responses);
    return responses[response];
}

static void two_hills(const double *at, double *responses)
{
    responses[0] = 80 * exp(-8 * (pow(at[0] - 0.2, 2) + pow(at[1] - 0.2, 2))) +
                   100 * exp(-20 * (pow(at[0] - 0.8, 2) + pow(at[1] - 0.7, 2)));
}

START_TEST(the_higher_hill_is_found_under_noise)
{
    landscape land = {.truth = two_hills, .problem.first_seed = (uint64_t)_i * 1000};
    g_autoptr(GArray) front = solve(&land, 2, 200);
    ck_assert_double_gt(true_value(&land, front, 0, 0), 95);
}

static void bowl(const double *at, double *responses)
{
    responses[0] = 100;
    for (size_t i = 0; i < MOST_DIMENSIONS; i++)
        responses[0] -= 150 * pow(at[i] - 0.2 * (double)(i + 1), 2);
}

START_TEST(a_grid_too_large_to_list_is_searched)
{
    landscape land = {.truth = bowl};
    g_autoptr(GArray) front = solve(&land, 4, 200);
    ck_assert_double_gt(true_value(&land, front, 0, 0), 96);
}

/* Gain and cost rise together, and the second parameter only wastes. */
static void trade(const double *at, double *responses)
{
    responses[0] = 100 * at[0] - 30 * at[1];
    responses[1] = 100 * at[0] * at[0] + 30 * at[1];
}

START_TEST(the_winner_stays_just_inside_a_constraint)
{
    landscape land = {.truth = trade,
                      .problem = {.constraints = {{NULL, CHECK_LESS, 52}}, .constraint_count = 1}};
    g_autoptr(GArray) front = solve(&land, 2, 200);
    ck_assert_double_ge(true_value(&land, front, 0, 0), 64);
    ck_assert_double_lt(true_value(&land, front, 0, 1), 52);
}

START_TEST(an_impossible_constraint_gives_the_closest_point_as_infeasible)
{
    landscape land = {.truth = trade,
                      .problem = {.constraints = {{NULL, CHECK_GREATER, 150}}, .constraint_count = 1}};
    g_autoptr(GArray) front = solve(&land, 1, 100);
    ck_assert_int_eq(g_array_index(front, appraisal, 0).standing, STANDING_VIOLATES);
    ck_assert_uint_eq(g_array_index(front, appraisal, 0).point, VALUES - 1);
}

START_TEST(two_objectives_give_a_front_from_end_to_end)
{
    landscape land = {.truth = trade, .problem.objective_count = 2};
    g_autoptr(GArray) front = solve(&land, 2, 150);
    ck_assert_uint_ge(front->len, 6);
    ck_assert_double_gt(true_value(&land, front, 0, 0), 90);
    ck_assert_double_lt(true_value(&land, front, front->len - 1, 1), 10);
    for (guint i = 0; i < front->len; i++)
        ck_assert_uint_le(g_array_index(front, appraisal, i).point % VALUES, 1);
}

/* Beyond 0.6 the runs that finish are the best of all, but half of them do not. */
static void cliff(const double *at, double *responses)
{
    responses[0] = 100 * at[0];
    responses[NO_VALUE] = at[0] > 0.61 ? 0.5 : 0;
}

START_TEST(a_point_with_runs_that_give_no_value_never_wins)
{
    landscape land = {.truth = cliff, .problem.first_seed = (uint64_t)_i * 1000};
    g_autoptr(GArray) front = solve(&land, 1, 200);
    ck_assert_double_eq_tol(true_value(&land, front, 0, 0), 57.5, 3);
}

static void rare_failure(const double *at, double *responses)
{
    responses[0] = at[0] == 0 ? 100 : 0;
    responses[NO_VALUE] = at[0] == 0 ? 0.04 : 0;
}

/* On so small a grid every point is raced, whatever its earlier runs gave. */
START_TEST(a_run_without_a_value_counts_in_whichever_stage_it_came)
{
    for (uint64_t seed = 0; seed < 20000; seed += 1000) {
        landscape land = {.truth = rare_failure, .value_count = 4, .problem.first_seed = seed};
        g_autoptr(GArray) front = solve(&land, 1, 200);
        ck_assert_int_eq(g_array_index(front, appraisal, 0).standing, STANDING_FEASIBLE);
        ck_assert(!land.gave_no_value[g_array_index(front, appraisal, 0).point]);
    }
}

static double growing_risk(double speed)
{
    return MAX(speed - 0.4, 1e-9) * 4 / 3;
}

static void risk_of_a_miss(const double *at, double *responses)
{
    responses[0] = 100 * at[0] - 10 * at[1];
    responses[MISS] = growing_risk(at[0]);
}

static void risk_of_no_value(const double *at, double *responses)
{
    responses[0] = 100 * at[0] - 10 * at[1];
    responses[NO_VALUE] = growing_risk(at[0]);
}

/* Points at which most runs succeed promise more, and outnumber the places in the race. */
START_TEST(the_search_keeps_to_where_runs_seldom_fail)
{
    static const landscape risks[] = {
        {.truth = risk_of_a_miss,
         .problem = {.constraints = {{NULL, CHECK_EQUAL, 1}}, .constraint_count = 1}},
        {.truth = risk_of_a_miss,
         .problem = {.constraints = {{NULL, CHECK_AT_LEAST, 0.9}}, .constraint_count = 1}},
        {.truth = risk_of_no_value},
    };
    for (uint64_t seed = 0; seed < 30000; seed += 10000) {
        landscape land = risks[_i];
        land.problem.first_seed = seed;
        g_autoptr(GArray) front = solve(&land, 2, 500);
        ck_assert_double_eq_tol(true_value(&land, front, 0, 0), 40, 10);
    }
}

START_TEST(no_budget_is_exceeded)
{
    for (size_t budget = TUNE_LEAST_BUDGET; budget < 3000; budget += 1 + budget / 6) {
        landscape land = {.truth = trade, .problem = {.objective_count = (size_t)_i}};
        land.problem.constraints[0] = (result_check){NULL, CHECK_GREATER, 150};
        land.problem.constraint_count = 1;
        g_array_unref(solve(&land, 1, budget));
    }
}

void tune_search_test(Suite *suite)
{
    TCase *tests = test_case(suite, "search");
    tcase_add_loop_test(tests, the_higher_hill_is_found_under_noise, 0, 3);
    tcase_add_test(tests, a_grid_too_large_to_list_is_searched);
    tcase_add_test(tests, the_winner_stays_just_inside_a_constraint);
    tcase_add_test(tests, an_impossible_constraint_gives_the_closest_point_as_infeasible);
    tcase_add_test(tests, two_objectives_give_a_front_from_end_to_end);
    tcase_add_loop_test(tests, a_point_with_runs_that_give_no_value_never_wins, 0, 5);
    tcase_add_test(tests, a_run_without_a_value_counts_in_whichever_stage_it_came);
    tcase_add_loop_test(tests, the_search_keeps_to_where_runs_seldom_fail, 0, 3);
    tcase_add_loop_test(tests, no_budget_is_exceeded, 1, 3);
}
