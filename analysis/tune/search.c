#include "analysis/tune/search.h"

#include "analysis/tune/explorer.h"

enum {
    /* These also bound the points that a surface is fitted to, whose cost is cubic. */
    MOST_SPREAD = 80,
    MOST_ROUNDS = 16,
    MOST_PER_ROUND = 12,
    LEAST_PER_ROUND = 4,

    MOST_RACERS = 16,
    MOST_FALLBACKS = 3,
    MOST_ON_FRONT = 20,
    LEAST_FRESH_SEEDS = 3,
    MOST_FRESH_SEEDS = 50
};

typedef struct {
    size_t exploring, racing; /* runs */
    size_t finalists, fresh_seeds;
} allowance;

typedef struct {
    const tune_problem *problem;
    GArray *trials;
    uint64_t next_seed;
} search;

static allowance share_budget(const tune_problem *problem, size_t point_count)
{
    bool for_front = problem->objective_count > 1;
    allowance share = {
        .fresh_seeds = CLAMP(problem->budget / (for_front ? 50 : 25), LEAST_FRESH_SEEDS, MOST_FRESH_SEEDS)};
    size_t affordable = problem->budget / (for_front ? 3 : 5) / share.fresh_seeds;
    share.finalists = CLAMP(affordable, 2, (size_t)(for_front ? MOST_ON_FRONT : MOST_FALLBACKS) + 1) - 1;
    share.finalists = MIN(share.finalists, point_count);
    size_t rest = problem->budget - (share.finalists + 1) * share.fresh_seeds; /* one more for the defaults */
    share.racing = for_front || rest < 12 ? 0 : rest * 35 / 100;
    share.exploring = rest - share.racing;
    return share;
}

/* With `common`, every point meets the same seeds, which sharpens their comparison. Without, every run has
 * its own, so that no one seed's luck colours a whole surface. */
static bool run_points(search *state, sweep_stage stage, const size_t *points, size_t count, size_t seeds,
                       bool common, GError **error)
{
    guint first = state->trials->len;
    for (size_t i = 0; i < count * seeds; i++) {
        trial planned = {.key = {points[i / seeds], state->next_seed + (common ? i % seeds : i)}};
        g_array_append_val(state->trials, planned);
    }
    if (stage == SWEEP_SEARCH)
        state->next_seed += common ? seeds : count * seeds;
    return state->problem->run(state->problem->context, stage, &g_array_index(state->trials, trial, first),
                               count * seeds, error);
}

static bool explore(search *state, explorer *guide, size_t runs, GError **error)
{
    size_t for_spread = MAX(runs * 3 / 10, MIN(runs, LEAST_PER_ROUND));
    g_autoptr(GArray) spread = explorer_spread(guide, MIN(for_spread, MOST_SPREAD));
    if (!run_points(state, SWEEP_SEARCH, (size_t *)spread->data, spread->len, for_spread / spread->len, false,
                    error))
        return false;
    for (size_t rounds = MOST_ROUNDS; explorer_learn(guide, state->trials, error); rounds--) {
        size_t left = runs - state->trials->len;
        if (left == 0 || rounds == 0)
            return true;
        size_t batch = MIN(left, MAX(left / rounds, LEAST_PER_ROUND));
        size_t seeds = (batch + MOST_PER_ROUND - 1) / MOST_PER_ROUND;
        g_autoptr(GArray) points = explorer_propose(guide, batch / seeds);
        if (!run_points(state, SWEEP_SEARCH, (size_t *)points->data, points->len, seeds, false, error))
            return false;
    }
    return false;
}

static GArray *appraise_points(const search *state, const size_t *points, size_t count, size_t first_trial)
{
    GArray *all = g_array_new(false, false, sizeof(appraisal));
    for (size_t i = 0; i < count; i++) {
        appraisal found = appraise(state->problem, points[i], state->trials, first_trial);
        g_array_append_val(all, found);
    }
    return all;
}

/* Successive halving: the worse half drops out, and the rest get more seeds. Leaves `racers` best first. */
static bool race(search *state, GArray *racers, size_t runs, GError **error)
{
    size_t *points = (size_t *)racers->data, first_trial = state->trials->len;
    size_t rounds = MAX(g_bit_storage(racers->len - 1), 2) - 1;
    for (size_t count = racers->len; rounds > 0 && count > 1; rounds--, count = (count + 1) / 2) {
        size_t seeds = runs / rounds / count;
        if (seeds == 0)
            break;
        runs -= seeds * count;
        if (!run_points(state, SWEEP_SEARCH, points, count, seeds, true, error))
            return false;
        g_autoptr(GArray) order = appraise_points(state, points, count, first_trial);
        /* Early on there are too few runs for anything to look safe except by luck. */
        for (size_t i = 0; i < count && rounds > 1; i++)
            g_array_index(order, appraisal, i).standing =
                MAX(g_array_index(order, appraisal, i).standing, STANDING_FEASIBLE);
        g_array_sort(order, appraisal_compare);
        for (size_t i = 0; i < count; i++)
            points[i] = g_array_index(order, appraisal, i).point;
    }
    return true;
}

/* One objective has one winner; the next in line is confirmed only if that one turns out infeasible. */
static GArray *confirm(search *state, const GArray *finalists, allowance share, GError **error)
{
    const size_t as_written = SWEEP_NONE, *points = (const size_t *)finalists->data;
    size_t count = MIN(finalists->len, share.finalists), done = 0;
    size_t at_once = state->problem->objective_count > 1 ? count : 1;
    size_t first_trial = state->trials->len;
    if (!run_points(state, SWEEP_DEFAULTS, &as_written, 1, share.fresh_seeds, true, error))
        return NULL;
    for (bool found = false; !found && done < count; done += at_once) {
        if (!run_points(state, SWEEP_CONFIRMATION, points + done, at_once, share.fresh_seeds, true, error))
            return NULL;
        found =
            appraise(state->problem, points[done], state->trials, first_trial).standing < STANDING_VIOLATES;
    }
    g_autoptr(GArray) confirmed = appraise_points(state, points, done, first_trial);
    for (guint i = 0; i < confirmed->len; i++)
        g_array_index(confirmed, appraisal, i).standing =
            MAX(g_array_index(confirmed, appraisal, i).standing, STANDING_FEASIBLE);
    g_array_sort(confirmed, appraisal_compare);
    return appraisals_take_front(confirmed);
}

GArray *search_run(const tune_problem *problem, const GArray *points, GError **error)
{
    allowance share = share_budget(problem, points->len);
    g_autoptr(GArray) trials = g_array_new(false, false, sizeof(trial));
    g_autoptr(explorer) guide = explorer_new(problem, points);
    search state = {problem, trials, problem->first_seed};
    if (!explore(&state, guide, share.exploring, error))
        return NULL;
    size_t racers = CLAMP(share.racing / 10, 2, MOST_RACERS);
    g_autoptr(GArray) finalists = explorer_shortlist(guide, MAX(racers, share.finalists));
    return race(&state, finalists, share.racing, error) ? confirm(&state, finalists, share, error) : NULL;
}
