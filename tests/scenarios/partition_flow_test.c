/* Whole Partition transfers: their timing, their recovery, and why they fail. */
#include "scenarios/loader/scenario.h"
#include "ta_clusters/partition/commands.h"
#include "ta_clusters/partition/partition.h"
#include "tests/support/program.h"
#include "tests/support/simulation.h"

#include <math.h>

/* 300 blocks in three windows; a block and its pause take 56.24 ms. */
#define LINK                                                                   \
    "version: 1\nduration: 5min\n"                                             \
    "nodes:\n"                                                                 \
    "  card: {device: flash_card, role: coordinator, position: [0, 0]}\n"      \
    "  phone: {device: mobile_terminal, role: end_device, position: [5, 0]}\n" \
    "traffic:\n"                                                               \
    "  photo: {type: partition, from: phone, to: card, start: 1s, size: 22500}\n"
/* Without retries below it, a dropped frame takes no longer than another and Partition alone recovers. */
#define DROP(rest)                                                                             \
    LINK "mac: {max_frame_retries: 0}\nnwk: {unicast_retries: 0, parent_failure_limit: 255}\n" \
         "events:\n  - {at: 0s, drop: {cluster: partition, " rest "}}\n"
#define BLOCKS "command: TransferPartitionedFrame, "
#define ACKS "command: MultipleACK, "

static const double block_s = 0.05624, clean_s = 300 * 0.05624;

static void assert_delivered(simulation *run, unsigned resent, double seconds)
{
    assert_result(run, "flows.photo.delivered == 1");
    assert_result(run, "flows.photo.outcomes.acknowledged == 1");
    ck_assert_double_eq(simulation_result(run, "flows.photo.blocks_resent"), resent);
    ck_assert_double_eq(simulation_result(run, "flows.photo.blocks_sent"), 300 + resent);
    ck_assert_double_eq_tol(simulation_result(run, "flows.photo.completion_time_s"), seconds, 0.12);
}

static void assert_lost(simulation *run, const char *cause, const char *outcome)
{
    g_autofree char *lost = g_strdup_printf("flows.photo.lost.%s == 1", cause);
    assert_result(run, lost);
    assert_result(run, "flows.photo.delivered == 0");
    ck_assert_double_nan(simulation_result(run, "flows.photo.goodput_kbps"));
    g_autofree char *ended = outcome ? g_strdup_printf("flows.photo.outcomes.%s == 1", outcome) : NULL;
    if (ended)
        assert_result(run, ended);
}

static const struct {
    unsigned delay_ms, window, block;
} paces[] = {{50, 100, 75}, {1, 255, 75}, {10, 0, 75}, {255, 10, 75}, {20, 1, 75}, {10, 100, 20}};

/* A block is a mean backoff of 1120 us, 128 of CCA, 192 of turnaround, its octets with 58 more of headers,
 * and 544 until the end of its MAC acknowledgement. A MultipleACK that comes within the pause costs nothing.
 */
START_TEST(completion_time_matches_arithmetic)
{
    g_autofree char *delay = g_strdup_printf("traffic.photo.InterframeDelay=%u", paces[_i].delay_ms);
    g_autofree char *window = g_strdup_printf("traffic.photo.number_of_ack_frame=%u", paces[_i].window);
    g_autofree char *block = g_strdup_printf("traffic.photo.PartitionedFrameSize=%u", paces[_i].block);
    g_autoptr(simulation) run = simulation_run(LINK, delay, window, block, NULL);
    double blocks = ceil(22500.0 / paces[_i].block);
    double on_channel = (1120 + 128 + 192 + 32 * (paces[_i].block + 58) + 544) / 1e6;
    double expected = blocks * on_channel + (blocks - 1) * paces[_i].delay_ms / 1e3;
    double seconds = simulation_result(run, "flows.photo.completion_time_s");
    ck_assert_double_eq_tol(seconds, expected + 0.015, 0.06);
    ck_assert_double_eq_tol(simulation_result(run, "flows.photo.goodput_kbps"), 180 / seconds, 1e-3);
    ck_assert_double_eq(simulation_result(run, "flows.photo.blocks_sent"), blocks);
}
END_TEST

/* NACKTimeout, 6.6 s, starts with the window's first block to arrive. */
START_TEST(a_lost_first_block_is_nacked)
{
    g_autoptr(simulation) run = simulation_run(DROP(BLOCKS "count: 1"), NULL);
    assert_delivered(run, 1, 2 * block_s + 6.6 + 200 * block_s);
}
END_TEST

START_TEST(a_lost_last_block_is_nacked)
{
    g_autoptr(simulation) run =
        simulation_run(DROP(BLOCKS "fields: {PartitionIndicator: 299}, count: 1"), NULL);
    assert_delivered(run, 1, 200 * block_s + 6.6);
}
END_TEST

/* SenderTimeout is 8.2 s, and the first repeated block brings the MultipleACK again. */
START_TEST(a_lost_multiple_ack_costs_the_sender_timeout)
{
    g_autoptr(simulation) run = simulation_run(DROP(ACKS "count: 1"), NULL);
    assert_delivered(run, 1, 8.2 + 200 * block_s);
}
END_TEST

START_TEST(a_lost_final_multiple_ack_delivers_once)
{
    g_autoptr(simulation) run = simulation_run(DROP(ACKS "fields: {FirstFrameID: 200}, count: 1"), NULL);
    assert_delivered(run, 1, clean_s);
    assert_result(run, "nodes.card.partition.reassembled == 1");
}
END_TEST

static const char *const lost_handshakes[] = {
    DROP("command: ReadHandshakeParam, count: 1"),
    DROP("command: ReadHandshakeParamResponse, count: 1"),
    DROP("command: WriteHandshakeParam, count: 1"),
    DROP("command: DefaultResponse, count: 1"),
};

START_TEST(a_lost_handshake_is_repeated)
{
    g_autoptr(simulation) run = simulation_run(lost_handshakes[_i], NULL);
    assert_delivered(run, 0, 3.2 + clean_s);
}
END_TEST

/* A MultipleACK names at most 38 blocks of two octets; the next follows as soon as those have come. */
START_TEST(nacks_that_do_not_fit_one_frame_come_in_turn)
{
    g_autoptr(simulation) run = simulation_run(DROP(BLOCKS "skip: 201, count: 90"), NULL);
    assert_delivered(run, 90, 200 * block_s + 6.6 + 89 * block_s);
    assert_result(run, "nodes.card.partition.nacks == 3");
}
END_TEST

START_TEST(a_nack_before_the_window_is_sent_wastes_no_retries)
{
    g_autoptr(simulation) run = simulation_run(LINK, "traffic.photo.NACKTimeout=1s", NULL);
    assert_result(run, "flows.photo.delivered == 1");
    assert_result(run, "nodes.card.partition.nacks >= 15");
    assert_result(run, "flows.photo.blocks_resent <= 3");
}
END_TEST

START_TEST(random_loss_is_repaired)
{
    g_autofree char *seed = g_strdup_printf("seed=%d", _i);
    g_autoptr(simulation) run =
        simulation_run(DROP("probability: 10%"), seed, "duration=30min", "traffic.photo.NumberOfACKFrame=20",
                       "traffic.photo.count=3", "traffic.photo.NumberOfSendRetries=8", NULL);
    assert_result(run, "flows.photo.delivered == 3");
    assert_result(run, "flows.photo.blocks_resent > 60");
}
END_TEST

START_TEST(frames_doubled_by_lost_mac_acks_do_no_harm)
{
    g_autoptr(simulation) run =
        simulation_run(LINK "events:\n  - {at: 0s, drop: {kind: mac_ack, probability: 30%}}\n", NULL);
    assert_result(run, "flows.photo.delivered == 1");
    assert_result(run, "nodes.card.partition.reassembled == 1");
    assert_result(run, "radio.frames > 800");
}
END_TEST

static const struct {
    const char *scenario, *setting, *cause, *outcome;
} failures[] = {
    {LINK "events: [{at: 0s, power_off: card}]", NULL, "powered_off", "no_handshake"},
    {LINK "events: [{at: 3s, power_off: card}]", NULL, "powered_off", "no_ack"},
    {LINK "events: [{at: 3s, power_off: card}, {at: 3010ms, power_on: card}]", NULL, "powered_off",
     "abandoned"},
    {LINK "events: [{at: 3s, power_off: phone}, {at: 4s, power_on: phone}]", NULL, "powered_off", NULL},
    {LINK "events: [{at: 0s, power_off: phone}]", NULL, "powered_off", NULL},
    {DROP("command: WriteHandshakeParam"), NULL, "dropped_by_event", "no_handshake"},
    {DROP(ACKS "skip: 1"), NULL, "dropped_by_event", "no_ack"},
    {DROP(BLOCKS "fields: {PartitionIndicator: 7}"), NULL, "dropped_by_event", "not_repaired"},
    {DROP(BLOCKS "skip: 5, count: 3"), "traffic.photo.NumberOfACKFrame=1", "dropped_by_event", "abandoned"},
    {DROP(BLOCKS "skip: 5, count: 1"), "traffic.photo.NumberOfACKFrame=0", "dropped_by_event",
     "sent_unacknowledged"},
    {LINK, "traffic.photo.MaximumIncomingTransferSize=299", "partition_too_large", "too_large"},
};

START_TEST(every_failure_has_its_cause)
{
    g_autoptr(simulation) run = simulation_run(failures[_i].scenario, failures[_i].setting, NULL);
    assert_lost(run, failures[_i].cause, failures[_i].outcome);
}
END_TEST

static bool flip_a_bit(void *context, zcl_cluster *server, const zcl_message *message, zcl_status *status)
{
    (void)context, (void)server, (void)status;
    const partition_block *block = message->payload;
    if (message->command->id == PARTITION_TRANSFER_FRAME && block->indicator == 123)
        ((uint8_t *)block->data.bytes)[40] ^= 1;
    return false;
}

START_TEST(a_damaged_frame_is_not_delivered)
{
    static const zcl_listener faulty_memory = {.intercept = flip_a_bit};
    g_autoptr(simulation) run = simulation_start(LINK, NULL);
    zcl_listen(simulation_cluster(run, "card", PARTITION_CLUSTER, ZCL_SERVER), &faulty_memory, NULL);
    simulation_advance_to(run, SIM_MS(30000));
    assert_lost(run, "damaged", "acknowledged");
}
END_TEST

START_TEST(a_sender_carries_on_after_a_power_cycle)
{
    g_autoptr(simulation) run =
        simulation_run(LINK "events: [{at: 9s, power_off: phone}, {at: 10s, power_on: phone}]",
                       "traffic.photo.interval=20s", "traffic.photo.stop=50s", NULL);
    assert_result(run, "flows.photo.offered == 3");
    assert_result(run, "flows.photo.delivered == 2");
}
END_TEST

START_TEST(an_unfinished_transfer_is_in_flight)
{
    g_autoptr(simulation) run = simulation_run(LINK, "duration=5s", NULL);
    assert_result(run, "flows.photo.in_flight == 1");
    assert_result(run, "flows.photo.blocks_sent > 65");
}
END_TEST

START_TEST(transfers_run_side_by_side_and_both_ways)
{
    g_autoptr(simulation) run = simulation_run(
        "version: 1\nduration: 3min\n"
        "nodes:\n"
        "  card: {device: flash_card, role: coordinator, position: [0, 0]}\n"
        "  phones: {count: 3, role: end_device, placement: {type: ring, center: [0, 0], radius: 5m}}\n"
        "  dozer: {role: sleepy_end_device, position: [1, 1]}\n"
        "traffic:\n"
        "  up: {type: partition, from: phones, to: card, size: 5000, count: 2}\n"
        "  again: {type: partition, from: phones, to: card, size: 3001, NumberOfACKFrame: 7, stagger: 10ms}\n"
        "  down: {type: partition, from: card, to: phones, LargeFrameSize: 50, read_handshake: false}\n"
        "  drowsy: {type: partition, from: dozer, to: card, size: 1000}\n",
        NULL);
    assert_result(run, "flows.up.delivered == 6");
    assert_result(run, "flows.again.delivered == 3");
    assert_result(run, "flows.down.delivered == 3");
    assert_result(run, "flows.down.blocks_sent >= 150");
    assert_result(run, "flows.drowsy.delivered == 1");
}
END_TEST

START_TEST(the_default_block_is_the_largest_that_fits_up_to_80)
{
    g_autoptr(simulation) open =
        simulation_run(LINK, "network.security=none", "traffic.photo.size=8000", NULL);
    assert_result(open, "flows.photo.blocks_sent == 100");
    g_autoptr(simulation) set =
        simulation_run(LINK, "nodes.phone.clusters.partition.PartitionedFrameSize=50", NULL);
    assert_result(set, "flows.photo.blocks_sent == 450");
}
END_TEST

static const char *const refusals[][2] = {
    {"traffic.photo.PartitionedFrameSize=76", "the largest is 75"},
    {"nodes.phone.clusters.partition.PartitionedFrameSize=80", "the largest is 75"},
    {"traffic.photo.size=96001", "MaximumOutgoingTransferSize is 1280"},
    {"traffic.photo.InterframeDelay=0", "255"},
    {"traffic.photo.InterframeDelay=1s", "255"},
    {"traffic.photo.LargeFrameSize=3", "not both"},
    {"traffic.photo.to=phone", "both from and to"},
};

START_TEST(impossible_settings_are_refused)
{
    g_autofree char *message = simulation_refusal(LINK, refusals[_i][0], NULL);
    assert_contains(message, refusals[_i][1]);
}
END_TEST

START_TEST(saturated_timeouts_warn_and_still_deliver)
{
    g_autoptr(simulation) run = simulation_run(LINK, "traffic.photo.InterframeDelay=255ms",
                                               "traffic.photo.NumberOfACKFrame=255", NULL);
    GPtrArray *given = run->plan->warnings;
    ck_assert_uint_eq(given->len, 3);
    assert_contains(given->pdata[0], "NACKTimeout would be 66625 ms");
    assert_contains(given->pdata[1], "SenderTimeout would be 68225 ms");
    assert_contains(given->pdata[2], "ReceiverTimeout would be 198460 ms");
    assert_result(run, "flows.photo.delivered == 1");
}
END_TEST

static const char key[] = "000102030405060708090a0b0c0d0e0f";
static const char faults[] =
    "_ws.malformed || zbee_sec.encrypted_payload || wpan.fcs_ok == 0 || (zbee_nwk && !zbee.sec.key)";

START_TEST(stock_tshark_reads_the_shipped_link)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_tasim("run", "scenarios/partition-link.yaml", "--out", scratch_path(folder, "out"));
    assert_exit(result, 0);
    const char *capture = scratch_path(folder, "out/trace.pcap");
    g_autofree char *faulty = tshark_output(capture, key, "-Y", faults, NULL);
    ck_assert_str_eq(faulty, "");
    g_autofree char *summaries = tshark_output(capture, key, "-Y", "zbee_aps.cluster == 0x0016", NULL);
    static const struct {
        const char *text;
        unsigned count;
    } commands[] = {{"Transfer Partitioned Frame", 1280},
                    {"Multiple Ack", 13},
                    {"Read Handshake Param,", 1},
                    {"Read Handshake Param Response", 1},
                    {"Write Handshake Param", 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        g_auto(GStrv) between = g_strsplit(summaries, commands[i].text, -1);
        ck_assert_msg(g_strv_length(between) == commands[i].count + 1, "%s", commands[i].text);
    }
}
END_TEST

/* When Wireshark 4.0 shows a MultipleACK's fields it takes each block number for its own encoding flags, and
 * so reads only multiples of 16 rightly. Such windows let it judge every field of every frame. */
START_TEST(stock_tshark_agrees_on_every_field)
{
    g_autoptr(simulation) run =
        simulation_run(LINK, "network.key=000102030405060708090a0b0c0d0e0f", "traffic.photo.size=22490",
                       "traffic.photo.NumberOfACKFrame=96", NULL);
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "trace.pcap");
    simulation_write_capture(run, capture);
    g_autofree char *tree = tshark_output(capture, key, "-V", NULL);
    ck_assert_ptr_null(strstr(tree, "Malformed"));
    static const char *const fields[] = {"Partition Indicator: 300\n", "Partition Indicator: 255\n",
                                         "Partition Indicator: 299\n", "Partition Frame: 15:f1:ff",
                                         "First Frame ID: 96\n",       "First Frame ID: 288\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++)
        assert_contains(tree, fields[i]);
}
END_TEST

#define add_table(tests, test, table) tcase_add_loop_test(tests, test, 0, (int)G_N_ELEMENTS(table))

void partition_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "transfers");
    add_table(tests, completion_time_matches_arithmetic, paces);
    tcase_add_test(tests, a_lost_first_block_is_nacked);
    tcase_add_test(tests, a_lost_last_block_is_nacked);
    tcase_add_test(tests, a_lost_multiple_ack_costs_the_sender_timeout);
    tcase_add_test(tests, a_lost_final_multiple_ack_delivers_once);
    add_table(tests, a_lost_handshake_is_repeated, lost_handshakes);
    tcase_add_test(tests, nacks_that_do_not_fit_one_frame_come_in_turn);
    tcase_add_test(tests, a_nack_before_the_window_is_sent_wastes_no_retries);
    tcase_add_loop_test(tests, random_loss_is_repaired, 1, 4);
    tcase_add_test(tests, frames_doubled_by_lost_mac_acks_do_no_harm);
    add_table(tests, every_failure_has_its_cause, failures);
    tcase_add_test(tests, a_damaged_frame_is_not_delivered);
    tcase_add_test(tests, a_sender_carries_on_after_a_power_cycle);
    tcase_add_test(tests, an_unfinished_transfer_is_in_flight);
    tcase_add_test(tests, transfers_run_side_by_side_and_both_ways);
    tcase_add_test(tests, the_default_block_is_the_largest_that_fits_up_to_80);
    add_table(tests, impossible_settings_are_refused, refusals);
    tcase_add_test(tests, saturated_timeouts_warn_and_still_deliver);
    TCase *wireshark = test_heavy_case(suite, "wireshark");
    tcase_add_test(wireshark, stock_tshark_reads_the_shipped_link);
    tcase_add_test(wireshark, stock_tshark_agrees_on_every_field);
}
