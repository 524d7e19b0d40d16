/* The general clusters, and finding and binding. */
#include "stack/nwk/nwk.h"
#include "stack/zcl/general/basic.h"
#include "stack/zcl/general/commissioning.h"
#include "stack/zcl/general/groups.h"
#include "stack/zcl/general/identify.h"
#include "stack/zcl/general/on_off.h"
#include "tests/support/program.h"
#include "tests/support/zcl_rig.h"

static void use_basic_and_on_off(zcl_rig *rig)
{
    assert_frames(zcl_rig_ask(rig, BASIC_CLUSTER, "00 01 00 0000 0500 0700"),
                  "18 01 01 0000 00 20 01  0500 00 42 0a 666c6173685f63617264  0700 00 30 03");
    assert_frames(zcl_rig_ask(rig, ON_OFF_CLUSTER, "01 02 01"), "18 02 0b 01 00");
    assert_frames(zcl_rig_ask(rig, ON_OFF_CLUSTER, "00 03 00 0000"), "18 03 01 0000 00 10 01");
    zcl_rig_ask(rig, ON_OFF_CLUSTER, "01 04 02");
    assert_frames(zcl_rig_ask(rig, ON_OFF_CLUSTER, "00 05 00 0000"), "18 05 01 0000 00 10 00");
    zcl_rig_ask(rig, ON_OFF_CLUSTER, "01 06 02");
    zcl_rig_ask(rig, ON_OFF_CLUSTER, "01 07 00");
    assert_frames(zcl_rig_ask(rig, ON_OFF_CLUSTER, "00 08 00 0000"), "18 08 01 0000 00 10 00");
}

static void use_identify(zcl_rig *rig)
{
    assert_frames(zcl_rig_ask(rig, IDENTIFY_CLUSTER, "11 01 01"), "");
    zcl_rig_ask(rig, IDENTIFY_CLUSTER, "01 02 00 0a00");
    zcl_rig_wait(rig, SIM_SECONDS(3));
    assert_frames(zcl_rig_ask(rig, IDENTIFY_CLUSTER, "01 03 01"), "19 03 00 0700");
    /* The same time again starts it afresh. */
    zcl_rig_ask(rig, IDENTIFY_CLUSTER, "00 04 02 0000 21 0a00");
    zcl_rig_wait(rig, SIM_SECONDS(9));
    assert_frames(zcl_rig_ask(rig, IDENTIFY_CLUSTER, "00 05 00 0000"), "18 05 01 0000 00 21 0100");
    zcl_rig_wait(rig, SIM_MS(100));
    ck_assert(!identify_is_active(rig->device->endpoint));
}

static void use_groups(zcl_rig *rig)
{
    zcl_address group = {.mode = ZCL_TO_GROUP, .address = 0x1234};
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 01 00 3412 01 61"), "19 01 00 00 3412");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 02 00 3412 00"), "19 02 00 8a 3412");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 03 00 f8ff 00"), "19 03 00 87 f8ff");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 04 01 3412"), "19 04 01 00 3412 00");
    assert_frames(zcl_rig_send(rig, group, GROUPS_CLUSTER, "01 05 00 0200 00"), "");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 06 00 0300 00"), "19 06 00 89 0300");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 07 02 02 0200 0900"), "19 07 02 00 01 0200");
    assert_frames(zcl_rig_send(rig, group, GROUPS_CLUSTER, "01 08 02 01 0900"), "");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 09 03 0200"), "19 09 03 00 0200");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 0a 03 0200"), "19 0a 03 8b 0200");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 0b 05 0400 00"), "18 0b 0b 05 00");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 0c 02 00"), "19 0c 02 01 01 3412");
    zcl_rig_ask(rig, GROUPS_CLUSTER, "01 0d 04");
    zcl_rig_ask(rig, IDENTIFY_CLUSTER, "01 0e 00 0a00");
    zcl_rig_ask(rig, GROUPS_CLUSTER, "01 0f 05 0400 00");
    assert_frames(zcl_rig_ask(rig, GROUPS_CLUSTER, "01 10 02 00"), "19 10 02 01 01 0400");
}

static void use_startup_sets(zcl_rig *rig)
{
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "00 01 02 0200 21 3412  0600 30 02"),
                  "18 01 04 00");
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "01 02 00 00 00 00"), "19 02 00 90");
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "01 03 01 00 07"), "19 03 01 00");
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "01 04 03 01 00"), "19 04 03 00");
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "00 05 00 0200"), "18 05 01 0200 00 21 ffff");
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "01 06 02 00 07"), "19 06 02 00");
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "00 07 00 0200 1700"),
                  "18 07 01 0200 00 21 3412  1700 00 21 0000");
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "01 08 03 04 07"), "19 08 03 00");
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "01 09 02 00 07"), "19 09 02 85");
}

static zcl_rig *use_every_cluster(void)
{
    zcl_rig *rig = zcl_rig_new("aps.group_table_size=2");
    use_basic_and_on_off(rig);
    use_identify(rig);
    use_groups(rig);
    use_startup_sets(rig);
    return rig;
}

START_TEST(general_clusters_answer_as_specified)
{
    zcl_rig_free(use_every_cluster());
}
END_TEST

START_TEST(tshark_reads_the_general_clusters)
{
    static const char key[] = "000102030405060708090a0b0c0d0e0f";
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(zcl_rig) rig = use_every_cluster();
    const char *capture = scratch_path(folder, "trace.pcap");
    simulation_write_capture(rig->run, capture);
    g_autofree char *text =
        tshark_output(capture, key, "-Y", "zbee_zcl && zbee_nwk.src != 0", "-O", "zbee_zcl", NULL);
    ck_assert_ptr_null(strstr(text, "Malformed"));
    assert_contains(text, "String: flash_card");
    assert_contains(text, "Identify Timeout: 7 seconds");
    assert_contains(text, "Group Capacity: 1");
    ck_assert_uint_eq(tshark_count(capture, key, "zbee_zcl_general.commissioning.cmd.srv_tx.id == 2"), 2);
}
END_TEST

START_TEST(restart_device_moves_a_node_to_the_written_network)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new("nodes.device.role=router");
    assert_frames(
        zcl_rig_ask(
            rig, COMMISSIONING_CLUSTER,
            "00 01 02 0000 21 7856  0100 f0 0807060504030201  0200 21 3412  0300 1b 00001000  0600 30 00"
            "1000 f0 0900000000000000  1200 f1 5a6967426565416c6c69616e63653039"),
        "18 01 04 00");
    uint16_t old_pan = nwk_pan_id(rig->device->stack);
    assert_frames(zcl_rig_ask(rig, COMMISSIONING_CLUSTER, "01 02 00 08 05 00"), "19 02 00 00");
    zcl_rig_wait(rig, SIM_SECONDS(4));
    ck_assert_uint_eq(nwk_pan_id(rig->device->stack), old_pan);
    zcl_rig_wait(rig, SIM_SECONDS(10));
    const zigbee_stack *stack = rig->device->stack;
    ck_assert(nwk_pan_id(stack) == 0x1234 && nwk_address(stack) == 0x5678 && nwk_channel(stack) == 20);
}
END_TEST

static const char lights[] =
    "version: 1\n"
    "duration: 4min\n"
    "nodes:\n"
    "  switch: {role: coordinator, position: [0, 0], clusters: {on_off: {side: client}}}\n"
    "  relay: {role: router, position: [60, 0], clusters: [identify, on_off]}\n"
    "  near: {device: flash_card, role: router, position: [5, 0]}\n"
    "  far: {device: flash_card, role: router, position: [120, 0]}\n"
    "events:\n"
    "  - {at: 1s, name: pair, find_and_bind: {initiator: switch, targets: [near, far]}}\n"
    "  - {at: 100s, name: on, send: {from: switch, bindings: true, cluster: on_off, command: On}}\n"
    "  - {at: 200s, name: late, find_and_bind: {initiator: switch}}\n";

static int64_t is_on(const simulation *run, const char *name)
{
    return zcl_get_number(simulation_cluster(run, name, ON_OFF_CLUSTER, ZCL_SERVER), ON_OFF_STATE);
}

START_TEST(finding_binds_only_the_targets_that_identify)
{
    for (int grouped = 0; grouped < 2; grouped++) {
        g_autoptr(simulation) run =
            simulation_run(lights, grouped ? "events.pair.find_and_bind.group=7" : NULL, NULL);
        assert_result(run, grouped ? "events.pair.bindings == 1" : "events.pair.bindings == 2");
        assert_result(run, "events.late.targets == 0");
        assert_result(run, grouped ? "events.on.responses == 0" : "events.on.responses == 2");
        ck_assert(is_on(run, "near") && is_on(run, "far") && !is_on(run, "relay"));
    }
}
END_TEST

START_TEST(finding_copes_with_a_full_table_and_with_lost_nodes)
{
    g_autoptr(simulation) full = simulation_run(lights, "aps.binding_table_size=1", NULL);
    assert_result(full, "events.pair.bindings == 1");
    for (int initiator = 0; initiator < 2; initiator++) {
        g_autoptr(simulation) run = simulation_start(lights, NULL);
        simulation_advance_to(run, SIM_SECONDS(6));
        world_power_off(simulation_node(run, initiator ? "switch" : "far"));
        simulation_advance_to(run, SIM_SECONDS(90));
        assert_result(run, initiator ? "events.pair.bindings == 0" : "events.pair.bindings == 1");
        assert_result(run, initiator ? "events.pair.targets == 2" : "events.pair.unreachable == 1");
    }
}
END_TEST

void zcl_general_test(Suite *suite)
{
    TCase *tests = test_case(suite, "general");
    tcase_add_test(tests, general_clusters_answer_as_specified);
    tcase_add_test(tests, restart_device_moves_a_node_to_the_written_network);
    tcase_add_test(tests, finding_binds_only_the_targets_that_identify);
    tcase_add_test(tests, finding_copes_with_a_full_table_and_with_lost_nodes);
    TCase *judged = test_heavy_case(suite, "programs");
    tcase_add_test(judged, tshark_reads_the_general_clusters);
}
