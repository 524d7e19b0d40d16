/* Runs random scenarios, each in a process of its own, so that a crash, leak or hang names its scenario too.
 * TASIM_RANDOM_SCENARIOS=FIRST-LAST chooses which. */
#include "analysis/results.h"
#include "analysis/run.h"
#include "scenarios/loader/scenario.h"
#include "tests/invariants/invariants.h"
#include "tests/invariants/random_scenario.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define REGISTERED(name) extern const flow_type name;
#include "registry/flows.def"
#undef REGISTERED

static const flow_type *const flow_types[] = {
#define REGISTERED(name) &(name),
#include "registry/flows.def"
#undef REGISTERED
};

enum {
    QUICK_COUNT = 30,
    FULL_COUNT = 400,
    MOST_DRAWS = 50,
    HANG_CPU_S = 60
};

/* Shared with the processes that run the scenarios. */
typedef struct {
    uint32_t draw; /* of the present scenario */
    uint64_t refused, frames, offered, delivered[G_N_ELEMENTS(flow_types)];
} tally;

static scenario *first_accepted(uint32_t number, tally *totals)
{
    for (totals->draw = 0;; totals->draw++, totals->refused++) {
        g_autofree char *text = random_scenario(number, totals->draw);
        g_autoptr(GError) error = NULL;
        g_autoptr(scenario) plan = scenario_load_text(text, "random.yaml", NULL, &error);
        if (plan && run_check(plan, &error))
            return g_steal_pointer(&plan);
        if (error->domain != INPUT_ERROR || totals->draw == MOST_DRAWS)
            g_error("%s", error->message);
    }
}

static void add_to_tally(const scenario *plan, const json_t *results, tally *totals)
{
    totals->frames +=
        (uint64_t)json_integer_value(json_object_get(json_object_get(results, "radio"), "frames"));
    for (size_t i = 0; i < plan->flow_count; i++) {
        const json_t *result = json_object_get(json_object_get(results, "flows"), plan->flows[i].name);
        totals->offered += (uint64_t)json_integer_value(json_object_get(result, "offered"));
        for (size_t type = 0; type < G_N_ELEMENTS(flow_types); type++)
            if (flow_types[type] == plan->flows[i].type)
                totals->delivered[type] += (uint64_t)json_integer_value(json_object_get(result, "delivered"));
    }
}

static bool holds_invariants(uint32_t number, tally *totals)
{
    g_autoptr(scenario) plan = first_accepted(number, totals);
    g_autoptr(GString) faults = g_string_new("");
    g_autoptr(json_t) results = invariants_check(plan, STACK_SECONDS(RANDOM_SCENARIO_BUSY_S), faults);
    add_to_tally(plan, results, totals);
    fputs(faults->str, stderr);
    return faults->len == 0;
}

static bool passes_in_own_process(uint32_t number, tally *totals)
{
    fflush(NULL);
    pid_t child = fork();
    ck_assert_int_ge(child, 0);
    if (child == 0) {
        setrlimit(RLIMIT_CPU, &(struct rlimit){HANG_CPU_S, HANG_CPU_S + 1});
        g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
        exit(holds_invariants(number, totals) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status = 0;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    if (status == 0)
        return true;
    g_autofree char *text = random_scenario(number, totals->draw);
    fprintf(stderr, "# Random scenario %u: %s\n%s---\n", number,
            WIFSIGNALED(status) ? g_strsignal(WTERMSIG(status)) : "failed as above", text);
    return false;
}

static void check_range(uint32_t first, uint32_t last)
{
    tally *totals = mmap(NULL, sizeof *totals, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ck_assert(totals != MAP_FAILED);
    uint32_t count = last - first + 1, failures = 0;
    for (uint32_t number = first; number <= last; number++)
        failures += !passes_in_own_process(number, totals);
    printf("%u scenarios, %" G_GUINT64_FORMAT " messages, %" G_GUINT64_FORMAT " frames; %" G_GUINT64_FORMAT
           " other drafts were refused\n",
           count, totals->offered, totals->frames, totals->refused);
    ck_assert_msg(failures == 0, "%u of %u random scenarios failed", failures, count);
    if (count < FULL_COUNT - QUICK_COUNT)
        return;
    /* Or the generator has fallen behind the scenario format, and much goes untested. */
    ck_assert_uint_lt(totals->refused, count);
    for (size_t type = 0; type < G_N_ELEMENTS(flow_types); type++)
        ck_assert_msg(totals->delivered[type] > 0, "no %s flow delivered anything", flow_types[type]->name);
}

START_TEST(a_few_hold_the_invariants)
{
    check_range(1, QUICK_COUNT);
}
END_TEST

START_TEST(hundreds_hold_the_invariants)
{
    check_range(QUICK_COUNT + 1, FULL_COUNT);
}
END_TEST

/* A card's insertion reaches the reader after the card has given up, which no small scenario times right. */
START_TEST(those_that_showed_a_rare_fault_hold_the_invariants)
{
    static const uint32_t numbers[] = {70898, 78587};
    check_range(numbers[_i], numbers[_i]);
}
END_TEST

START_TEST(the_chosen_ones_hold_the_invariants)
{
    g_auto(GStrv) ends = g_strsplit(g_getenv("TASIM_RANDOM_SCENARIOS"), "-", 2);
    guint64 first = 0, last = 0;
    ck_assert_msg(ends[0] && ends[1] && g_ascii_string_to_unsigned(ends[0], 10, 0, INT32_MAX, &first, NULL) &&
                      g_ascii_string_to_unsigned(ends[1], 10, first, INT32_MAX, &last, NULL),
                  "TASIM_RANDOM_SCENARIOS must be a range such as 1-10000");
    check_range((uint32_t)first, (uint32_t)last);
}
END_TEST

void random_scenarios_test(Suite *suite)
{
    if (g_getenv("TASIM_RANDOM_SCENARIOS")) {
        TCase *chosen = test_case(suite, "chosen");
        tcase_set_timeout(chosen, 0);
        tcase_add_test(chosen, the_chosen_ones_hold_the_invariants);
        return;
    }
    tcase_add_test(test_case(suite, "few"), a_few_hold_the_invariants);
    tcase_add_loop_test(test_case(suite, "rare"), those_that_showed_a_rare_fault_hold_the_invariants, 0, 2);
    tcase_add_test(test_heavy_case(suite, "hundreds"), hundreds_hold_the_invariants);
}
