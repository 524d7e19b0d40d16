#include "analysis/result_path.h"
#include "tests/support/suite.h"
#include "traces/json_values.h"

static json_t *sample(void)
{
    return json_loads(
        "{\"flows\": {\"a\": {\"offered\": 9, \"lost\": {\"collision\": 2, \"no_ack\": 1},"
        "  \"latency_ms\": {\"mean\": null}}, \"a.b\": {\"offered\": 4}},"
        " \"events\": {\"0\": {\"sent\": true, \"list\": [5, 6]}},"
        " \"nodes\": {\"fans[3]\": {\"role\": \"router\", \"depth\": 2, \"nwk\": {}, \"drops\": {}}}}",
        0, NULL);
}

static const struct {
    const char *path;
    double value;
} readable[] = {
    {"flows.a.offered", 9},
    {"flows.a.b.offered", 4},
    {"Flows.a.Offered", 9},
    {"flows.a.lost", 3},
    {"flows.a.lost.channel_busy", 0},
    {"nodes.fans[3].depth", 2},
    {"events[0].sent", 1},
    {"events.0.list[1]", 6},
    {"nodes.fans[3].nwk.relayed", 0},
    {"nodes.fans[3].drops.no_ack", 0},
};

START_TEST(paths_are_read)
{
    g_autoptr(json_t) results = sample();
    double value = -1;
    ck_assert(result_lookup(results, readable[_i].path, &value, NULL));
    ck_assert_double_eq(value, readable[_i].value);
}
END_TEST

static const char *const unreadable[][2] = {
    {"flows.a.ofered", "did you mean flows.a.offered?"},
    {"flows.a.lost.colision", "did you mean flows.a.lost.collision?"},
    {"flows.zebra.offered", "there is a, a.b"},
    {"flows.a.offered.more", "have no"},
    {"flows.a.latency_ms", "such as flows.a.latency_ms.mean"},
    {"nodes.fans[3].role", "not a number"},
    {"nodes.fans[4].depth", "have no"},
    {"nodes.fans[3].nwk.backoffs", "have no"},
    {"events[0", "have no"},
};

START_TEST(a_path_that_does_not_exist_is_an_error)
{
    g_autoptr(json_t) results = sample();
    g_autoptr(GError) error = NULL;
    double value = 0;
    ck_assert(!result_lookup(results, unreadable[_i][0], &value, &error));
    assert_contains(error->message, unreadable[_i][1]);
}
END_TEST

void result_path_test(Suite *suite)
{
    TCase *tests = test_case(suite, "paths");
    tcase_add_loop_test(tests, paths_are_read, 0, G_N_ELEMENTS(readable));
    tcase_add_loop_test(tests, a_path_that_does_not_exist_is_an_error, 0, G_N_ELEMENTS(unreadable));
}
