#include "analysis/results.h"
#include "tests/support/json_checks.h"
#include "tests/support/program.h"

#include <string.h>
#include <unistd.h>

#define HOSTILE "</script><img src onerror><!--"
#define HOSTILE_AS_TEXT "&lt;/script&gt;&lt;img src onerror&gt;&lt;!--"

/* The walker loses what it sends while the hub is off. */
static const char street[] = "version: 1\n"
                             "name: '</script><img src=x onerror=console.log(1)>'\n"
                             "duration: 60s\n"
                             "nodes:\n"
                             "  '" HOSTILE "': {role: coordinator, position: [0, 0]}\n"
                             "  relay: {role: router, position: [70, 0]}\n"
                             "  walker: {role: end_device, position: [140, 0], mobility: {model: waypoints, "
                             "speed: 0.5m/s, waypoints: [[110, 0]]}}\n"
                             "traffic:\n"
                             "  '" HOSTILE "': {type: datagram, from: walker, to: '" HOSTILE
                             "', size: 30, interval: 100ms, start: 1s}\n"
                             "  photo: {type: partition, from: relay, to: walker, size: 8kB, start: 2s}\n"
                             "events:\n"
                             "  - {at: 50.2s, power_off: '" HOSTILE "'}\n"
                             "expect:\n"
                             "  - flows.photo.delivered == 1\n"
                             "  - network.joined == 3\n";

static void run_street(scratch *folder, const char *option)
{
    g_autoptr(program_result) run = run_tasim("run", scratch_write(folder, "s.yaml", street), "--out",
                                              scratch_path(folder, "out"), option);
    assert_exit(run, 1);
}

/* Writes the report, and gives the data in it. */
static json_t *report_on(scratch *folder)
{
    g_autoptr(program_result) report = run_tasim("report", scratch_path(folder, "out"));
    assert_exit(report, 0);
    static const char opening[] = "type=\"application/json\">";
    const char *data = strstr(scratch_read(folder, "out/report.html"), opening) + strlen(opening);
    json_t *parsed = json_loadb(data, strcspn(data, "<"), 0, NULL);
    ck_assert_ptr_nonnull(parsed);
    return parsed;
}

static double number_at(json_t *value, const char *path)
{
    ck_assert_msg(json_is_number(json_at(value, path)), "no number at %s", path);
    return json_number_value(json_at(value, path));
}

static double mean_at(json_t *value, const char *path)
{
    const json_t *list = json_at(value, path);
    double sum = 0;
    for (size_t i = 0; i < json_array_size(list); i++)
        sum += json_number_value(json_array_get(list, i));
    return sum / (double)json_array_size(list);
}

START_TEST(the_charts_add_up_to_the_results)
{
    g_autoptr(scratch) folder = scratch_new();
    run_street(folder, NULL);
    g_autoptr(json_t) data = report_on(folder);
    json_t *flow = json_object_get(json_at(data, "results.flows"), HOSTILE);
    double lost = number_at(flow, "offered") - number_at(flow, "delivered") - number_at(flow, "in_flight");
    ck_assert_double_gt(lost, 0);
    ck_assert_double_eq_tol(mean_at(data, "series.flows.0.lostPerSecond") * 60, lost, 1e-3);
    ck_assert_double_eq_tol(mean_at(data, "series.flows.0.kbps") * 60,
                            number_at(flow, "delivered") * 30 * 8 / 1000, 1e-3);
    ck_assert_double_eq_tol(mean_at(data, "series.flows.1.kbps") * 60, 64, 1e-3);
    ck_assert_double_eq_tol(number_at(data, "series.flows.1.kbps.6"),
                            number_at(data, "results.flows.photo.goodput_kbps"), 1e-3);
    ck_assert_double_eq_tol(mean_at(data, "series.airtimePercent"),
                            100 * number_at(data, "results.radio.airtime_ratio"), 1e-4);
    ck_assert_double_eq_tol(mean_at(data, "series.collisionsPerSecond") * 60,
                            number_at(data, "results.radio.collisions"), 1e-3);
    ck_assert_double_eq_tol(number_at(data, "series.flows.0.latency.95.0"), number_at(flow, "latency_ms.p95"),
                            1e-3);
    ck_assert_double_eq(number_at(data, "map.losses.0.2"), lost);
    ck_assert_ptr_null(json_at(data, "results.network.keys"));
}
END_TEST

START_TEST(the_map_follows_walkers_power_and_routes)
{
    g_autoptr(scratch) folder = scratch_new();
    run_street(folder, NULL);
    g_autoptr(json_t) data = report_on(folder);
    static const char *const expected[][2] = {
        {"map.start.2", "[2,140.0,0.0,2,1]"},
        {"map.windows.19.changes", "[[2,130.0,0.0,2,1]]"},
        {"map.windows.50.changes.0", "[0,0.0,0.0,0,-1]"},
        {"map.windows.30.hops", "[[1,0,10,0],[2,1,10,0]]"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++) {
        g_autofree char *actual = json_dumps(json_at(data, expected[i][0]), JSON_COMPACT);
        ck_assert_pstr_eq(actual, expected[i][1]);
    }
}
END_TEST

START_TEST(a_report_is_repeatable_and_does_not_grow_with_time)
{
    g_autoptr(scratch) folder = scratch_new();
    run_street(folder, NULL);
    json_decref(report_on(folder));
    g_autofree char *first = g_strdup(scratch_read(folder, "out/report.html"));
    json_decref(report_on(folder));
    ck_assert(g_str_equal(first, scratch_read(folder, "out/report.html")));
    ck_assert(scratch_has(folder, "out/trace.pcap"));
    assert_contains(first, "Chart.js Contributors");
    run_street(folder, "--set=duration=10min");
    ck_assert_msg(!scratch_has(folder, "out/report.html"), "a new run must not keep the last one's report");
    json_decref(report_on(folder));
    ck_assert_uint_lt(strlen(scratch_read(folder, "out/report.html")), strlen(first) + 5000);
}
END_TEST

static void spoil_scenario(scratch *folder, bool unreadable)
{
    g_autoptr(GString) changed = g_string_new(scratch_read(folder, "out/scenario.yaml"));
    ck_assert_uint_eq(g_string_replace(changed, "8kB", unreadable ? "8 miles" : "9kB", 1), 1);
    scratch_write(folder, "out/scenario.yaml", changed->str);
}

START_TEST(without_a_faithful_replay_only_the_results_are_shown)
{
    g_autoptr(scratch) folder = scratch_new();
    run_street(folder, NULL);
    spoil_scenario(folder, _i);
    g_autoptr(json_t) data = report_on(folder);
    ck_assert_ptr_null(json_at(data, "series"));
    assert_contains(json_string_value(json_at(data, "replayProblem")),
                    _i ? "scenario.yaml:" : "no longer gives the run");
    ck_assert_double_eq(number_at(data, "map.start.2.1"), 110);
    ck_assert_double_eq(number_at(data, "map.start.2.4"), 1);
}
END_TEST

START_TEST(a_wrong_folder_and_a_foreign_file_are_refused)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) missing = run_tasim("report", scratch_path(folder, "out"));
    assert_exit(missing, 2);
    ck_assert(!scratch_has(folder, "out"));
    run_street(folder, NULL);
    scratch_write(folder, "out/report.html", "mine");
    g_autoptr(program_result) in_the_way = run_tasim("report", scratch_path(folder, "out"));
    assert_exit(in_the_way, 2);
    ck_assert_str_eq(scratch_read(folder, "out/report.html"), "mine");
}
END_TEST

/* The page as Chromium has it after a script has used it, without its scripts' text. */
static char *rendered_after(scratch *folder, const char *probe)
{
    json_decref(report_on(folder));
    g_autofree char *page =
        g_strconcat(scratch_read(folder, "out/report.html"), "<script>", probe, "</script>", NULL);
    g_autofree char *address = g_filename_to_uri(scratch_write(folder, "probed.html", page), NULL, NULL);
    g_autofree char *profile = g_strconcat("--user-data-dir=", scratch_path(folder, "profile"), NULL);
    g_autoptr(program_result) browser =
        run_program("chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                    "--disable-background-networking", "--disable-component-update", "--disable-sync",
                    profile, "--enable-logging=stderr", "--window-size=1320,900", "--dump-dom", address,
                    geteuid() == 0 ? "--no-sandbox" : NULL);
    assert_exit(browser, 0);
    /* Script errors, and requests that the page's policy blocked, both go to the console. */
    ck_assert_msg(!strstr(browser->err, ":CONSOLE"), "%.900s", strstr(browser->err, ":CONSOLE"));
    g_autoptr(GRegex) scripts = g_regex_new("<script.*?</script>", G_REGEX_DOTALL, 0, NULL);
    return g_regex_replace_literal(scripts, browser->out, -1, 0, "", 0, NULL);
}

static char *rendered(scratch *folder)
{
    g_autofree char *probe = NULL;
    ck_assert(g_file_get_contents("tests/analysis/report_probe.js", &probe, NULL, NULL));
    char *shown = rendered_after(folder, probe);
    assert_contains(shown, "; blank 0; outside 0;");
    assert_contains(shown, "<h1>&lt;/script&gt;&lt;img src=x onerror=console.log(1)&gt;</h1>");
    return shown;
}

START_TEST(a_run_renders_with_its_names_as_text)
{
    g_autoptr(scratch) folder = scratch_new();
    run_street(folder, NULL);
    g_autofree char *page = rendered(folder);
    assert_contains(page, "PROBE; painted 7 of 7; maps 3; tip " HOSTILE_AS_TEXT ": coordinator");
    assert_contains(page, "Failed 1 of 2 expectations");
    assert_contains(page, ">In flight</th>");
    assert_contains(page, "<td>" HOSTILE_AS_TEXT "</td>");
}
END_TEST

START_TEST(the_fallback_says_that_it_is_one)
{
    g_autoptr(scratch) folder = scratch_new();
    run_street(folder, NULL);
    spoil_scenario(folder, false);
    g_autofree char *page = rendered(folder);
    assert_contains(page, "PROBE; painted 3 of 3;");
    assert_contains(page, "could not be replayed");
}
END_TEST

START_TEST(a_narrowly_failed_expectation_shows_why)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) run =
        run_tasim("run", scratch_write(folder, "s.yaml", street), "--set=duration=60.000001s",
                  "--set=expect=[duration_s <= 60]", "--out", scratch_path(folder, "out"));
    assert_exit(run, 1);
    g_autofree char *page = rendered(folder);
    assert_contains(page, ">60.000001</td>");
}
END_TEST

#define GRID "--vary=traffic.photo.InterframeDelay=10,30,50", "--vary=traffic.photo.NumberOfACKFrame=10,50"

START_TEST(a_sweep_renders)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) sweep =
        run_tasim("sweep", scratch_write(folder, "s.yaml", street), GRID, "--vary=mac.min_be=3,4",
                  "--seeds=2", "--out", scratch_path(folder, "out"));
    ck_assert_int_le(sweep->status, 1);
    g_autofree char *page = rendered(folder);
    assert_contains(page, "PROBE; painted 3 of 3;");
    assert_contains(page, "12 points · 24 runs");
    assert_contains(page, "24 runs missed an expectation");
}
END_TEST

/* On some seeds the rarer flow sends nothing, and on the others it has the lower latency. */
START_TEST(a_mean_of_only_some_runs_says_so_and_is_not_the_best)
{
    static const char sparse[] =
        "version: 1\nduration: 2s\n"
        "nodes: {hub: {role: coordinator, position: [0, 0]}, phone: {role: end_device, position: [5, 0]}}\n"
        "traffic: {delivery: {type: datagram, from: phone, to: hub, size: 20, interval: 2s, arrivals: "
        "poisson}}\n";
    static const char choose_latency[] =
        "const menus = () => document.querySelectorAll('select');"
        "menus()[0].value = 'flows.delivery.latency_ms.p95';"
        "menus()[0].dispatchEvent(new Event('change'));"
        "document.body.append(`better is ${menus()[1].value}; nearly ${formatNumber(0.99996)}`);";
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) sweep =
        run_tasim("sweep", scratch_write(folder, "s.yaml", sparse),
                  "--vary=traffic.delivery.interval=2s,100ms", "--vary=mac.min_be=3",
                  "--vary=nodes.hub.mac.min_be=3", "--seeds=8", "--out", scratch_path(folder, "out"));
    assert_exit(sweep, 0);
    g_autofree char *page = rendered_after(folder, choose_latency);
    assert_contains(page, "better is lower; nearly 0.99996");
    assert_contains(page, "At 1 point only some runs have a value");
    assert_contains(page, "<th>interval</th><th>mac.min_be</th><th>nodes.hub.mac.min_be</th>");
    assert_contains(page, "<tbody><tr><td>100ms</td>");
    assert_contains(page, " (6 of 8 runs)</td>");
}
END_TEST

START_TEST(a_tuning_renders)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) tune = run_tasim(
        "tune", scratch_write(folder, "s.yaml", street), GRID, "--maximize=flows.photo.goodput_kbps",
        "--minimize=radio.collisions", "--budget=60", "--out", scratch_path(folder, "out"));
    assert_exit(tune, 0);
    g_autofree char *page = rendered(folder);
    assert_contains(page, "PROBE; painted 3 of 3;");
    assert_contains(page, "on fresh seeds; defaults give ");
}
END_TEST

void report_test(Suite *suite)
{
    TCase *data = test_case(suite, "data");
    tcase_add_test(data, the_charts_add_up_to_the_results);
    tcase_add_test(data, the_map_follows_walkers_power_and_routes);
    tcase_add_test(data, a_report_is_repeatable_and_does_not_grow_with_time);
    tcase_add_loop_test(data, without_a_faithful_replay_only_the_results_are_shown, 0, 2);
    tcase_add_test(data, a_wrong_folder_and_a_foreign_file_are_refused);
    TCase *browser = test_heavy_case(suite, "chromium");
    tcase_add_test(browser, a_run_renders_with_its_names_as_text);
    tcase_add_test(browser, the_fallback_says_that_it_is_one);
    tcase_add_test(browser, a_narrowly_failed_expectation_shows_why);
    tcase_add_test(browser, a_sweep_renders);
    tcase_add_test(browser, a_mean_of_only_some_runs_says_so_and_is_not_the_best);
    tcase_add_test(browser, a_tuning_renders);
}
