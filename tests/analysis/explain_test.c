#include "tests/support/program.h"

#include <string.h>

/* Without random backoffs, every time follows from 802.15.4's figures. */
static const char pair[] = "version: 1\n"
                           "duration: 5s\n"
                           "mac: {min_be: 0}\n"
                           "network: {security: none}\n"
                           "nodes:\n"
                           "  hub: {role: coordinator, position: [0, 0]}\n"
                           "  west: {role: end_device, position: [-80, 0]}\n"
                           "  east: {role: end_device, position: [80, 0]}\n"
                           "traffic:\n"
                           "  w: {type: datagram, from: west, to: hub, size: 30, interval: 1s, start: 1s}\n";

#define EAST_SENDS_TOO \
    "--set=traffic.e={type: datagram, from: east, to: hub, size: 30, interval: 1s, start: 1s}"

static const char chain[] =
    "version: 1\n"
    "duration: 20s\n"
    "nodes:\n"
    "  hub: {role: coordinator, position: [0, 0]}\n"
    "  near: {role: router, position: [70, 0]}\n"
    "  far: {role: router, position: [140, 0]}\n"
    "  leaf: {role: end_device, position: [200, 0]}\n"
    "traffic:\n"
    "  f: {type: datagram, from: leaf, to: hub, size: 30, interval: 5s, start: 1s, aps_ack: true}\n";

static char *output_of(program_result *result)
{
    assert_exit(result, 0);
    char *text = g_strdup(result->out);
    program_result_free(result);
    return text;
}

#define explained(folder, yaml, ...) \
    output_of(run_tasim("explain", scratch_write(folder, "s.yaml", yaml), __VA_ARGS__))

static double number_after(const char *text, const char *lead)
{
    assert_contains(text, lead);
    return g_ascii_strtod(strstr(text, lead) + strlen(lead), NULL);
}

/* The shares add up to the latency, and `largest` comes first. */
static void assert_time_went_on(const char *text, const char *largest)
{
    assert_contains(text, "Where the time went:\n");
    g_auto(GStrv) lines = g_strsplit(strstr(text, "Where the time went:\n"), "\n", -1);
    double total = 0;
    for (size_t i = 1; *lines[i]; i++)
        total += g_ascii_strtod(lines[i], NULL);
    assert_contains(lines[1], largest);
    ck_assert_double_eq_tol(total, number_after(strstr(text, "It reached"), " after "), 1e-6);
}

START_TEST(one_hop_takes_an_assessment_a_turnaround_and_the_frame)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, pair, "--message=2");
    /* 11 bytes of MAC, 8 of NWK and 8 of APS round 30: (6 + 57) * 32 us, after 128 us and 192 us. */
    assert_contains(text, "Message 2 of flow w, from west to hub, offered at 2.000000 s");
    assert_contains(text, "0.320 ms  west  sends frame ");
    assert_contains(text, ", 57 bytes");
    assert_contains(text, "It reached hub after 2.336 ms");
    assert_contains(text, "2.208 ms   95 %  sending");
    assert_contains(text, "2.880 ms  west  hears the MAC acknowledgement");
}
END_TEST

START_TEST(a_collision_names_the_hidden_node)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, pair, EAST_SENDS_TOO, "--flow=e", "--message=1");
    assert_contains(text, "frame 1 from west, which is hidden from east");
    assert_contains(text, "MAC retry 1");
}
END_TEST

START_TEST(the_frames_it_names_are_those_in_the_capture)
{
    g_autoptr(scratch) folder = scratch_new();
    g_free(output_of(
        run_tasim("run", scratch_write(folder, "s.yaml", chain), "--out", scratch_path(folder, "out"))));
    g_autofree char *text = output_of(run_tasim("explain", scratch_path(folder, "out"), "--message=2"));
    const char *start = strstr(text, "frame.number in");
    ck_assert_ptr_nonnull(start);
    g_autofree char *filter = g_strndup(start, strcspn(start, "\n"));
    g_autofree char *types = tshark_output(scratch_path(folder, "out/trace.pcap"), NULL, "-Y", filter, "-T",
                                           "fields", "-e", "wpan.frame_type", NULL);
    /* Three hops, each acknowledged, and three more for the APS acknowledgement. */
    ck_assert_str_eq(types, "0x0001\n0x0002\n0x0001\n0x0002\n0x0001\n0x0002\n0x0001\n0x0001\n0x0001\n");
}
END_TEST

START_TEST(the_first_message_waits_for_its_route)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, chain, "--slowest");
    assert_contains(text, "Message 1 of flow f");
    assert_contains(text, "Route: leaf > far > near > hub\n");
    assert_contains(text, "route_request");
    assert_contains(text, "route_reply");
    assert_time_went_on(text, "waiting for a route");

    g_autofree char *frame = g_strdup_printf("--frame=%.0f", number_after(text, "near  receives frame "));
    g_autofree char *by_frame = explained(folder, chain, frame);
    ck_assert_str_eq(by_frame, text);
}
END_TEST

START_TEST(a_timeout_is_traced_to_the_frame_that_was_missed)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text =
        explained(folder, chain, "--message=2",
                  "--set=events=[{at: 5s, drop: {hop_from: near, hop_to: hub, from: leaf, count: 1}}]");
    assert_time_went_on(text, "waiting for an APS acknowledgement");
    assert_contains(strstr(text, "What went wrong before that"), "from near: a drop event removed it");
}
END_TEST

START_TEST(a_sleepy_receiver_and_a_slow_one_show_in_the_time)
{
    static const char *const cases[][2] = {{"--set=nodes.west.role=sleepy_end_device", "to poll"},
                                           {"--set=nodes.west.processing_delay=20ms", "processing"}};
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, pair, cases[_i][0], "--set=traffic.w.from=hub",
                                      "--set=traffic.w.to=west", "--set=duration=20s", "--slowest");
    assert_time_went_on(text, cases[_i][1]);
}
END_TEST

static const char sleeper[] =
    "version: 1\n"
    "duration: 10s\n"
    "nodes:\n"
    "  hub: {role: coordinator, position: [0, 0]}\n"
    "  till: {role: router, position: [10, 0]}\n"
    "  spare: {role: router, position: [0, 10]}\n"
    "  tag: {role: sleepy_end_device, position: [-5, -5], nwk: {poll_interval: 5s}}\n"
    "traffic:\n"
    "  f: {type: datagram, from: till, to: tag, size: 30, interval: 1s, count: 1, start: 2s}\n";

/* The parent repeats the broadcast for a router that has gone, while the copy for its child waits. */
START_TEST(a_held_broadcast_waits_for_the_poll_and_not_for_the_repeats)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, sleeper, "--set=traffic.f.delivery=broadcast",
                                      "--set=events=[{at: 1s, power_off: spare}]");
    assert_contains(text, "hub    repeats the broadcast");
    assert_time_went_on(text, "100 %  waiting for a sleeping child to poll");
}
END_TEST

START_TEST(a_window_of_fragments_waits_for_the_poll_and_not_for_its_sender)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, sleeper, "--set=traffic.f.size=400",
                                      "--set=traffic.f.aps_ack=true", "--set=traffic.f.start=4s");
    assert_contains(text, "Route: till > hub > tag\n");
    assert_time_went_on(text, "to poll");
}
END_TEST

START_TEST(a_message_that_a_parent_holds_has_come_that_far)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, sleeper, "--set=duration=2.1s");
    assert_contains(text, "Route to where it stopped: till > hub\n");
}
END_TEST

/* Two senders start together, and each of the three others misses the one frame. */
static const char clash[] =
    "version: 1\n"
    "duration: 1.1s\n"
    "mac: {min_be: 0}\n"
    "nodes:\n"
    "  hub: {role: coordinator, position: [2, 0]}\n"
    "  till: {role: router, position: [20, 0]}\n"
    "  near: {count: 3, role: end_device, placement: {type: line, from: [0, 1], to: [0, 3]}}\n"
    "traffic:\n"
    "  f: {type: datagram, from: till, to: 'near[0]', delivery: broadcast, radius: 1, size: 30, interval: "
    "1s, "
    "start: 1s}\n"
    "  g: {type: datagram, from: hub, to: near, delivery: broadcast, radius: 1, size: 30, interval: 1s, "
    "start: 1s}\n";

START_TEST(a_lost_broadcast_is_judged_at_its_receiver_and_collides_once)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, clash, "--flow=f");
    assert_contains(text, "near[2]  misses frame ");
    assert_contains(text, "The cause was noted, after 2.912 ms: near[0] misses");
    assert_contains(text, "In all: frames 1, collisions 1\n");
}
END_TEST

START_TEST(speech_that_came_too_late_is_not_set_against_the_time_of_playing)
{
    g_autofree char *text =
        output_of(run_tasim("explain", "scenarios/voz-rate-control.yaml", "--flow=call", "--lost"));
    assert_contains(text, "It reached ");
    assert_contains(text, "to late.");
    ck_assert_ptr_null(strstr(text, "median"));
}
END_TEST

START_TEST(the_default_is_the_first_lost_message)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *outage = "--set=events=[{at: 2.5s, power_off: hub}]";
    g_autofree char *text = explained(folder, pair, outage);
    assert_contains(text, "Message 3 of flow w");
    assert_contains(text, "It was lost for hub, to ");
    assert_contains(text, "from west: it has no power");
    g_autofree char *list = explained(folder, pair, outage, "--list");
    assert_contains(list, "First lost:\n  --flow w --message 3 ");
    assert_contains(list, "Slowest:\n  --flow w --message 1 ");
}
END_TEST

START_TEST(a_message_can_outlast_the_run)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, pair, "--set=duration=1001ms");
    assert_contains(text, "still on its way when the run ended");
}
END_TEST

START_TEST(a_transfer_is_condensed_unless_asked_for_in_full)
{
    g_autofree char *brief =
        output_of(run_tasim("explain", "scenarios/partition-tuning.yaml", "--flow=photo"));
    g_autofree char *full =
        output_of(run_tasim("explain", "scenarios/partition-tuning.yaml", "--flow=photo", "--full"));
    ck_assert_uint_lt(count_lines(brief), 130);
    ck_assert_double_gt((double)count_lines(full), number_after(brief, "--full shows all "));
    assert_contains(brief, "Route: phone > edge > relay > card\n");
    assert_time_went_on(brief, "pacing");
}
END_TEST

START_TEST(a_flood_is_followed_to_one_receiver)
{
    static const char crowd[] =
        "version: 1\n"
        "duration: 5s\n"
        "nodes:\n"
        "  hub: {role: coordinator, position: [0, 0]}\n"
        "  line: {count: 3, role: router, placement: {type: line, from: [70, 0], to: [210, 0]}}\n"
        "  crowd: {count: 20, role: end_device, placement: {type: ring, center: [0, 0], radius: 10m}}\n"
        "traffic:\n"
        "  f: {type: datagram, from: hub, to: [line, crowd], delivery: broadcast, size: 30, interval: 10s, "
        "start: 1s}\n";
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = explained(folder, crowd, "--to=line[2]");
    assert_contains(text, "Receivers: reached 23, lost 0");
    assert_contains(text, "Route: hub > line[0] > line[1] > line[2]\n");
    ck_assert_ptr_null(strstr(text, "crowd["));
    assert_time_went_on(text, "jitter");
}
END_TEST

START_TEST(a_folder_that_no_longer_gives_its_run_is_refused)
{
    g_autoptr(scratch) folder = scratch_new();
    g_free(output_of(
        run_tasim("run", scratch_write(folder, "s.yaml", pair), "--out", scratch_path(folder, "out"))));
    g_free(output_of(run_tasim("explain", scratch_path(folder, "out"))));
    g_autoptr(GString) edited = g_string_new(scratch_read(folder, "out/scenario.yaml"));
    ck_assert_uint_eq(g_string_replace(edited, "min_be: 0", "min_be: 3", 1), 1);
    scratch_write(folder, "out/scenario.yaml", edited->str);
    g_autoptr(program_result) result = run_tasim("explain", scratch_path(folder, "out"));
    assert_exit(result, 2);
    assert_contains(result->err, "no longer gives the run in results.json");
    ck_assert_str_eq(result->out, "");
}
END_TEST

static const char *const refusals[][3] = {
    {"--flow=x", NULL, "no flow 'x'; the flows are w"},
    {"--to=x", NULL, "no node 'x'"},
    {"--message=99", NULL, "no message 99: flow w offered 4"},
    {"--message=0", NULL, "a number from 1"},
    {"--message=1", EAST_SENDS_TOO, "needs --flow"},
    {"--message=1", "--to=east", "not for east"},
    {"--frame=9999", NULL, "no frame 9999"},
    {"--frame=2", NULL, "carries no flow's message"},
    {"--lost", NULL, "no message was lost"},
    {"--lost", "--slowest", "only one of"},
};

START_TEST(what_cannot_be_explained_is_refused)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_tasim("explain", scratch_write(folder, "s.yaml", pair), refusals[_i][0], refusals[_i][1]);
    assert_exit(result, 2);
    assert_contains(result->err, refusals[_i][2]);
}
END_TEST

void explain_test(Suite *suite)
{
    TCase *journeys = test_case(suite, "journeys");
    tcase_add_test(journeys, one_hop_takes_an_assessment_a_turnaround_and_the_frame);
    tcase_add_test(journeys, a_collision_names_the_hidden_node);
    tcase_add_test(journeys, the_first_message_waits_for_its_route);
    tcase_add_test(journeys, a_timeout_is_traced_to_the_frame_that_was_missed);
    tcase_add_loop_test(journeys, a_sleepy_receiver_and_a_slow_one_show_in_the_time, 0, 2);
    tcase_add_test(journeys, a_held_broadcast_waits_for_the_poll_and_not_for_the_repeats);
    tcase_add_test(journeys, a_window_of_fragments_waits_for_the_poll_and_not_for_its_sender);
    tcase_add_test(journeys, a_message_that_a_parent_holds_has_come_that_far);
    tcase_add_test(journeys, a_lost_broadcast_is_judged_at_its_receiver_and_collides_once);
    tcase_add_test(journeys, speech_that_came_too_late_is_not_set_against_the_time_of_playing);
    tcase_add_test(journeys, the_default_is_the_first_lost_message);
    tcase_add_test(journeys, a_message_can_outlast_the_run);
    tcase_add_test(journeys, a_transfer_is_condensed_unless_asked_for_in_full);
    tcase_add_test(journeys, a_flood_is_followed_to_one_receiver);
    tcase_add_test(journeys, a_folder_that_no_longer_gives_its_run_is_refused);
    tcase_add_loop_test(journeys, what_cannot_be_explained_is_refused, 0, G_N_ELEMENTS(refusals));
    tcase_add_test(test_heavy_case(suite, "tshark"), the_frames_it_names_are_those_in_the_capture);
}
