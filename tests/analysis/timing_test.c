#include "analysis/expectations.h"
#include "analysis/results.h"
#include "tests/support/json_checks.h"
#include "tests/support/program.h"
#include "tests/support/simulation.h"

#define NODES                                        \
    "version: 1\nduration: 20s\n"                    \
    "nodes:\n"                                       \
    "  hub: {role: coordinator, position: [0, 0]}\n" \
    "  one: {role: end_device, position: [5, 0]}\n"  \
    "  two: {role: end_device, position: [0, 5]}\n"  \
    "  relay: {role: router, position: [70, 0]}\n"   \
    "  far: {role: router, position: [140, 0]}\n"
#define PHOTO(name, from)                       \
    "  " name ": {type: partition, from: " from \
    ", to: hub, start: 1s, size: 1500, InterframeDelay: 50ms, NumberOfACKFrame: 10}\n"
#define LINK NODES "traffic:\n" PHOTO("photo", "one")
#define MESSAGES(settings) \
    NODES "traffic:\n  data: {type: datagram, to: hub, size: 20, start: 1s, " settings "}\n"
#define DROP(settings) "events:\n  - {at: 0s, drop: {" settings "}}\n"
#define EXPECT "expect:\n"
#define THAT(assertion) "  - {" assertion "}\n"
#define BLOCK "TransferPartitionedFrame"

static simulation *run_and_judge(const char *text)
{
    simulation *run = simulation_start(text, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(expectations) list = expectations_attach(run->world, &error);
    ck_assert_msg(list != NULL, "%s", error ? error->message : "");
    simulation_finish(run);
    expectations_judge(list, run->results);
    return run;
}

static double actual(const simulation *run, size_t index)
{
    json_t *value = json_object_get(json_array_get(json_at(run->results, "expectations"), index), "actual");
    ck_assert(json_is_number(value));
    return json_number_value(value);
}

static const char *detail(const simulation *run, size_t index)
{
    return json_string_value(
        json_object_get(json_array_get(json_at(run->results, "expectations"), index), "detail"));
}

/* `verdicts` has a P for each expectation that is to pass, and an F for each that is to fail. */
static void assert_verdicts(const simulation *run, const char *verdicts)
{
    json_t *list = json_at(run->results, "expectations");
    ck_assert_uint_eq(json_array_size(list), strlen(verdicts));
    for (size_t i = 0; verdicts[i]; i++)
        ck_assert_msg(json_is_true(json_object_get(json_array_get(list, i), "passed")) ==
                          (verdicts[i] == 'P'),
                      "expectation %zu: %s", i, detail(run, i));
}

START_TEST(gaps_are_those_between_the_frames_on_the_air)
{
    g_autoptr(simulation) run = run_and_judge(LINK EXPECT THAT("gap: " BLOCK ", at_least: 50ms") THAT(
        "gap: " BLOCK ", at_least: 55ms") THAT("gap: " BLOCK ", at_most: 1s, measure: start_to_start"));
    int64_t least = INT64_MAX, longest_period = 0;
    const air_frame *previous = NULL;
    for (size_t i = 0; i < run->frames->len; i++) {
        const air_frame *frame = simulation_frame(run, i);
        if (frame->length < 120)
            continue;
        least = previous ? MIN(least, frame->start - frame_end(previous)) : least;
        longest_period = previous ? MAX(longest_period, frame->start - previous->start) : 0;
        previous = frame;
    }
    assert_verdicts(run, "PFP");
    ck_assert_double_eq(actual(run, 0), (double)least / 1000);
    ck_assert_double_eq(actual(run, 2), (double)longest_period / 1000);

    const air_frame *earlier = simulation_frame(
        run, (size_t)json_integer_value(json_at(run->results, "expectations.1.frames.0")) - 1);
    const air_frame *later = simulation_frame(
        run, (size_t)json_integer_value(json_at(run->results, "expectations.1.frames.1")) - 1);
    ck_assert(earlier->length >= 120 && later->length >= 120 && later->start - frame_end(earlier) < 55000);
}
END_TEST

START_TEST(retries_and_relays_are_not_further_frames)
{
    g_autoptr(simulation) run = run_and_judge(
        NODES "traffic:\n" PHOTO("photo", "far") DROP("hop_from: far, command: " BLOCK
                                                      ", each_transmission: true, skip: 3, count: 2")
            EXPECT THAT("gap: " BLOCK ", at_least: 50ms, at_most: 70ms") THAT("count: " BLOCK ", exactly: 20")
                THAT("count: {command: " BLOCK ", each_transmission: true}, at_least: 42")
                    THAT("gap: {command: " BLOCK ", each_transmission: true}, at_least: 50ms"));
    assert_verdicts(run, "PPPF");
}
END_TEST

START_TEST(a_long_command_matches_on_every_hop)
{
    g_autoptr(simulation) run = run_and_judge(
        NODES "traffic:\n  data: {type: datagram, from: far, to: hub, size: 200, aps_ack: true, count: 5, "
              "interval: 1s}\n"
              "expect:\n"
              "  - {count: {kind: zcl, hop_to: hub}, exactly: 5}\n"
              "  - {count: {kind: zcl, each_transmission: true}, at_least: 10}\n"
              "  - {count: {kind: zcl, hop_from: far, fields: {nwk.radius: 30}}, exactly: 5}\n"
              "  - {count: {kind: zcl, hop_from: relay, fields: {nwk.radius: 30}}, exactly: 0}\n"
              "  - {count: {kind: zcl, fields: {nwk.radius: 29}}, exactly: 5}\n");
    assert_verdicts(run, "PPPPP");
}
END_TEST

START_TEST(concurrent_transfers_are_timed_apart_unless_asked)
{
    g_autoptr(simulation) run =
        run_and_judge(LINK PHOTO("other", "two") EXPECT THAT("gap: " BLOCK ", at_least: 50ms")
                          THAT("gap: " BLOCK ", at_least: 50ms, per: sender")
                              THAT("gap: " BLOCK ", at_least: 50ms, per: network"));
    assert_verdicts(run, "PPF");
}
END_TEST

/* Both coordinators have address 0. */
START_TEST(an_address_names_the_node_of_the_senders_network)
{
    const char *apart = _i ? "radio: {channel: 20}" : "network: {pan_id: 0x2222}";
    g_autofree char *text = g_strdup_printf(
        NODES
        "  hub2: {role: coordinator, position: [0, 9], %s}\n"
        "  guest: {role: end_device, position: [5, 9], %s}\n"
        "traffic:\n"
        "  here: {type: datagram, from: one, to: hub, size: 20, count: 3, interval: 1s, aps_ack: true}\n"
        "  there: {type: datagram, from: guest, to: hub2, size: 20, count: 5, interval: 1s, aps_ack: true}\n"
        "events: [{at: 10s, power_off: hub2}, {at: 11s, zdo: {from: guest, to: hub2, request: active_ep}}]\n"
        "expect:\n"
        "  - {count: {cluster: datagram, to: hub}, exactly: 3}\n"
        "  - {count: {cluster: datagram, to: hub2}, exactly: 5}\n"
        "  - {every: {cluster: datagram}, answered_by: aps_ack, at_most: 1s}\n"
        "  - {count: {kind: active_ep_req, to: hub2}, at_least: 1}\n",
        apart, apart);
    g_autoptr(simulation) run = run_and_judge(text);
    assert_verdicts(run, "PPPP");
}
END_TEST

START_TEST(a_late_multiple_ack_is_caught)
{
#define PROMPT THAT("every: MultipleACK, follows: " BLOCK ", at_most: 20ms")
    g_autoptr(simulation) prompt =
        run_and_judge(LINK EXPECT PROMPT THAT("every: WriteHandshakeParam, follows: " BLOCK));
    assert_verdicts(prompt, "PF");
    assert_contains(detail(prompt, 0), "2 timed");
    assert_contains(detail(prompt, 1), "follows none");
    g_autoptr(simulation) late =
        run_and_judge(LINK DROP("fields: {partition.block: 3}, count: 1") EXPECT PROMPT);
    assert_verdicts(late, "F");
    assert_contains(detail(late, 0), "1 of 3 fail");
}
END_TEST

START_TEST(an_acknowledgement_answers_after_exactly_the_turnaround)
{
    g_autoptr(simulation) run = run_and_judge(
        LINK EXPECT THAT("every: " BLOCK ", answered_by: mac_ack, at_least: 192us, at_most: 192us")
            THAT("every: " BLOCK ", answered_by: mac_ack, at_most: 191us")
                THAT("every: ReadHandshakeParam, answered_by: ReadHandshakeParamResponse, at_most: 10ms"));
    assert_verdicts(run, "PFP");
    assert_contains(detail(run, 0), "20 timed");
}
END_TEST

START_TEST(the_next_frame_is_not_the_answer)
{
    g_autoptr(simulation) run =
        run_and_judge(MESSAGES("aps_ack: true, from: one, interval: 100ms, count: 10")
                          DROP("cluster: datagram, skip: 2, count: 1")
                              EXPECT THAT("every: {cluster: datagram}, followed_by: aps_ack, at_most: 500ms")
                                  THAT("every: {cluster: datagram}, answered_by: aps_ack, at_most: 500ms")
                                      THAT("every: {cluster: datagram}, answered_by: aps_ack, at_most: 5s")
                                          THAT("count: {fields: {aps.retry: true}}, exactly: 1"));
    assert_verdicts(run, "PFPP");
    assert_contains(detail(run, 1), "1 of 11 fail");
}
END_TEST

START_TEST(the_answer_to_a_later_frame_with_the_same_counter_is_not_the_answer)
{
#define BUSY                                                          \
    MESSAGES("aps_ack: true, from: one, interval: 10ms, count: 1000") \
    DROP("cluster: datagram, skip: 2, count: 1")                      \
    EXPECT THAT("every: {cluster: datagram}, answered_by: aps_ack, at_most: 5s")
    g_autoptr(simulation) lost = run_and_judge(BUSY "aps: {max_frame_retries: 0}\n");
    assert_verdicts(lost, "F");
    assert_contains(detail(lost, 0), "1 of 1000 fail");
    g_autoptr(simulation) retried = run_and_judge(BUSY);
    assert_verdicts(retried, "P");
}
END_TEST

START_TEST(nor_is_one_with_the_same_sequence_number)
{
    g_autoptr(GString) text = g_string_new(
        NODES EXPECT THAT("every: ReadAttributes, answered_by: ReadAttributesResponse, at_most: 10s")
            DROP("command: ReadAttributes, count: 1"));
    for (int i = 0; i < 300; i++)
        g_string_append_printf(
            text,
            "  - {at: %dms, send: {from: one, to: hub, cluster: basic, command: ReadAttributes, "
            "fields: {Attributes: [0]}, timeout: 1s}}\n",
            1000 + 30 * i);
    g_autoptr(simulation) run = run_and_judge(text->str);
    assert_verdicts(run, "F");
    assert_contains(detail(run, 0), "1 of 300 fail");
}
END_TEST

START_TEST(nor_is_a_default_response_to_another_command)
{
    g_autoptr(simulation) run = run_and_judge(
        NODES EXPECT THAT("every: On, answered_by: DefaultResponse, at_most: 1s")
            THAT("every: Off, answered_by: DefaultResponse, at_most: 1s") DROP(
                "command: On") "  - {at: 1s, send: {from: one, to: hub, cluster: on_off, raw: '01 05 01'}}\n"
                               "  - {at: 1.9s, send: {from: one, to: hub, cluster: on_off, raw: '01 05 "
                               "00'}}\n");
    assert_verdicts(run, "FP");
}
END_TEST

START_TEST(unanswered_frames_fail_however_many_there_are)
{
    g_autoptr(simulation) run =
        run_and_judge(MESSAGES("from: one, interval: 20ms, count: 600")
                          EXPECT THAT("every: {cluster: datagram}, answered_by: aps_ack, at_most: 10ms")
                              THAT("every: {cluster: datagram}, answered_by: aps_ack, at_most: 1min"));
    assert_verdicts(run, "FF");
    assert_contains(detail(run, 0), "600 of 600 fail");
    assert_contains(detail(run, 0), "no frame matches aps_ack");
    assert_json(run->results, "expectations.0.actual", "null");
    assert_contains(detail(run, 1), "ended too soon");
}
END_TEST

START_TEST(a_broadcast_has_an_answer_but_no_pair)
{
    g_autoptr(simulation) run = run_and_judge(
        MESSAGES("from: far, interval: 1s, count: 1")
            EXPECT THAT("every: {kind: route_request, from: far}, answered_by: route_reply, at_most: 1s")
                THAT("every: route_reply, follows: route_request")
                    THAT("every: route_reply, follows: route_request, per: network"));
    assert_verdicts(run, "PFP");
    assert_contains(detail(run, 1), "per: network");
}
END_TEST

START_TEST(order_wants_every_step_and_none_early)
{
    g_autoptr(simulation) run = run_and_judge(
        LINK EXPECT THAT("order: [WriteHandshakeParam, " BLOCK ", MultipleACK, " BLOCK ", MultipleACK]")
            THAT("order: [MultipleACK, " BLOCK "]") THAT("order: [" BLOCK ", beacon]"));
    assert_verdicts(run, "PFF");
    assert_contains(detail(run, 1), "is " BLOCK ", while MultipleACK is due");
    assert_contains(detail(run, 2), "no frame matches beacon after frame");
}
END_TEST

START_TEST(counts_respect_their_limits_and_period)
{
    g_autoptr(simulation) run =
        run_and_judge(MESSAGES("aps_ack: true, from: one, interval: 1s, count: 10")
                          EXPECT THAT("count: {cluster: datagram}, at_most: 9")
                              THAT("count: {cluster: datagram}, at_least: 11")
                                  THAT("count: {cluster: datagram}, exactly: 3, start: 2.5s, stop: 5.5s")
                                      THAT("count: aps_ack, exactly: 0"));
    assert_verdicts(run, "FFPF");
    assert_contains(detail(run, 0), "is the first too many");
    ck_assert_double_eq(actual(run, 1), 10);
}
END_TEST

START_TEST(a_value_may_have_a_fraction)
{
    g_autoptr(simulation) run = run_and_judge(
        NODES "events:\n  - {at: 1s, send: {from: one, to: hub, cluster: basic, raw: '10 01 02 00ff 39 "
              "cdccac41'}}\n"
              "expect:\n"
              "  - {count: {command: WriteAttributes, fields: {Value: 21.6}}, exactly: 1}\n"
              "  - {count: {command: WriteAttributes, fields: {Value: [21, 21.7, 21.6x]}}, exactly: 0}\n");
    assert_verdicts(run, "PP");
}
END_TEST

START_TEST(matching_nothing_is_no_pass_unless_nothing_is_demanded)
{
    g_autoptr(simulation) run = run_and_judge(
        LINK EXPECT THAT("gap: beacon, at_least: 1ms") THAT("every: beacon, follows: mac_ack")
            THAT("every: beacon, followed_by: mac_ack, at_most: 1s")
                THAT("every: beacon, answered_by: mac_ack, at_most: 1s") THAT("count: beacon, at_most: 5")
                    THAT("gap: WriteHandshakeParam, at_least: 1ms")
                        THAT("count: beacon, exactly: 0, name: nobody scans"));
    assert_verdicts(run, "FFFFFFP");
    assert_contains(detail(run, 0), "no frame matches beacon");
    assert_json(run->results, "expectations.0.expectation", "'{gap: beacon, at_least: 1ms}'");
    assert_json(run->results, "expectations.6.expectation", "'nobody scans'");
}
END_TEST

static const struct {
    const char *assertion, *message;
} mistakes[] = {{"gap: " BLOCK, "needs a limit"},
                {"gap: " BLOCK ", at_least: 50", "unit"},
                {"gap: MultipleAKC, at_least: 1ms", "MultipleACK"},
                {"gap: beacon, at_least: 2s, at_most: 1s", "less than"},
                {"gap: beacon, at_least: 2s, start: 1min", "'start' must be before"},
                {"every: beacon, folows: mac_ack", "follows"},
                {"every: beacon", "needs 'gap'"},
                {"every: beacon, answered_by: mac_ack", "at_most"},
                {"order: [beacon]", "two or more"},
                {"count: beacon, exactly: 1, at_most: 2", "cannot go with"},
                {"count: {kind: beacon, skip: 1}, exactly: 1", "skip"}};

START_TEST(mistakes_are_refused_with_their_place)
{
    g_autofree char *text = g_strdup_printf(LINK EXPECT THAT("%s"), mistakes[_i].assertion);
    g_autofree char *message = simulation_refusal(text, NULL);
    assert_contains(message, ":12:");
    assert_contains(message, mistakes[_i].message);
}
END_TEST

START_TEST(changing_the_interframe_delay_fails_a_timing_test)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(GString) text = g_string_new(LINK EXPECT THAT("gap: " BLOCK ", at_least: 50ms"));
    g_autoptr(program_result) kept = run_tasim("test", scratch_write(folder, "kept.yaml", text->str));
    assert_exit(kept, 0);
    ck_assert_uint_eq(g_string_replace(text, "InterframeDelay: 50ms", "InterframeDelay: 40ms", 0), 1);
    g_autoptr(program_result) changed = run_tasim("test", scratch_write(folder, "changed.yaml", text->str));
    assert_exit(changed, 1);
    assert_contains(changed->out, "frame.number in {");
}
END_TEST

void timing_test(Suite *suite)
{
    TCase *tests = test_case(suite, "assertions");
    tcase_add_test(tests, gaps_are_those_between_the_frames_on_the_air);
    tcase_add_test(tests, retries_and_relays_are_not_further_frames);
    tcase_add_test(tests, a_long_command_matches_on_every_hop);
    tcase_add_test(tests, concurrent_transfers_are_timed_apart_unless_asked);
    tcase_add_loop_test(tests, an_address_names_the_node_of_the_senders_network, 0, 2);
    tcase_add_test(tests, a_late_multiple_ack_is_caught);
    tcase_add_test(tests, an_acknowledgement_answers_after_exactly_the_turnaround);
    tcase_add_test(tests, the_next_frame_is_not_the_answer);
    tcase_add_test(tests, the_answer_to_a_later_frame_with_the_same_counter_is_not_the_answer);
    tcase_add_test(tests, nor_is_one_with_the_same_sequence_number);
    tcase_add_test(tests, nor_is_a_default_response_to_another_command);
    tcase_add_test(tests, unanswered_frames_fail_however_many_there_are);
    tcase_add_test(tests, a_broadcast_has_an_answer_but_no_pair);
    tcase_add_test(tests, order_wants_every_step_and_none_early);
    tcase_add_test(tests, counts_respect_their_limits_and_period);
    tcase_add_test(tests, a_value_may_have_a_fraction);
    tcase_add_test(tests, matching_nothing_is_no_pass_unless_nothing_is_demanded);
    tcase_add_loop_test(tests, mistakes_are_refused_with_their_place, 0, G_N_ELEMENTS(mistakes));
    tcase_add_test(tests, changing_the_interframe_delay_fails_a_timing_test);
}
