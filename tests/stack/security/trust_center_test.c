#include "stack/security/key_services.h"
#include "tests/support/aps_probe.h"
#include "tests/support/captures.h"
#include "tests/support/data_frames.h"
#include "tests/support/program.h"

#define CODE "83FED3407A939723A5C639B26916D505C3B5"
#define OTHER_CODE "11223344556677884AF7"

#define NODES                                        \
    "nodes:\n"                                       \
    "  hub: {role: coordinator, position: [0, 0]}\n" \
    "  relay: {role: router, position: [70, 0]}\n"   \
    "  phone: {role: end_device, position: [140, 0], power_on: 20s}\n"
#define JOINING "version: 1\nduration: 2min\nnetwork: {start: join}\n" NODES
#define COMMISSIONED "version: 1\nduration: 2min\n" NODES "  till: {role: end_device, position: [-20, 0]}\n"

static link_key key_between(const simulation *run, const char *holder, const char *partner)
{
    link_key entry;
    ck_assert(
        link_keys_get(simulation_stack(run, holder), simulation_node(run, partner)->ieee_address, &entry));
    return entry;
}

static bool shares_new_key(const simulation *run, const char *device)
{
    link_key ours = key_between(run, device, "hub"), theirs = key_between(run, "hub", device);
    return memcmp(ours.key, theirs.key, sizeof ours.key) == 0 &&
           memcmp(ours.key, "ZigBeeAlliance09", sizeof ours.key) != 0 && ours.phase == LINK_KEY_SETTLED &&
           theirs.phase == LINK_KEY_SETTLED;
}

START_TEST(an_install_code_gives_the_published_link_key)
{
    g_autoptr(simulation) run = simulation_run(
        JOINING, "network.install_code_only=true", "network.link_key_update=never",
        "nodes.phone.network.install_code=" CODE, "nodes.relay.network.install_code=" OTHER_CODE, NULL);
    assert_result(run, "network.joined == 3");
    link_key entry = key_between(run, "hub", "phone");
    assert_hex(entry.key, sizeof entry.key, "66B6900981E1EE3CA4206B6B861C02BB");
}
END_TEST

static const char *const places[] = {"nodes.phone.position=[140, 0]", "nodes.phone.position=[-50, 0]"};

START_TEST(a_wrong_install_code_is_refused_and_counted)
{
    g_autoptr(simulation) run =
        simulation_run(JOINING, places[_i], "nodes.phone.network.install_code=" CODE,
                       "nodes.phone.network.registered_install_code=" OTHER_CODE, NULL);
    assert_result(run, "network.joined == 2");
    assert_result(run, "nodes.phone.security.unreadable_network_keys >= 3");
    assert_result(run, "nodes.phone.bdb.key_timeouts >= 3");
    ck_assert_ptr_null(nwk_active_key(simulation_stack(run, "phone"), NULL));
}
END_TEST

START_TEST(the_policy_refuses_a_device_without_a_code)
{
    g_autoptr(simulation) run = simulation_run(JOINING, places[_i], "network.install_code_only=true",
                                               "nodes.relay.network.install_code=" CODE, NULL);
    assert_result(run, "network.joined == 2");
    assert_result(run, "nodes.hub.security.joins_refused >= 3");
    assert_result(run, "nodes.hub.security.joins_admitted == 1");
}
END_TEST

/* Each of the frames of a join through a router, and each run of three. */
START_TEST(a_join_survives_the_loss_of_any_frame)
{
    for (unsigned first = 0; first < 19; first++) {
        g_autoptr(simulation) run = simulation_start(JOINING, "duration=3min", "mac.max_frame_retries=2",
                                                     "nwk.unicast_retries=0", NULL);
        simulation_advance_to(run, SIM_SECONDS(19));
        frame_loss loss;
        frame_loss_start(&loss, run, (_i ? 0x1ffULL : 0x7ULL) << first);
        simulation_advance_to(run, SIM_SECONDS(180));
        ck_assert_msg(loss.seen > first && simulation_result(run, "network.joined") == 3 &&
                          shares_new_key(run, "phone"),
                      "from frame %u", first);
    }
}
END_TEST

START_TEST(a_failed_update_is_retried_or_ends_the_membership)
{
    g_autoptr(simulation) run = simulation_run(JOINING, "nodes.hub.aps.key_table_size=1",
                                               _i ? "network.link_key_update=require" : NULL, NULL);
    assert_result(run, "nodes.hub.security.key_requests_refused >= 6");
    assert_result(run, "nodes.phone.security.link_key_update_failures >= 2");
    assert_result(run, _i ? "nodes.phone.bdb.leaves >= 2" : "nodes.phone.bdb.leaves == 0");
}
END_TEST

START_TEST(replayed_and_forged_frames_are_refused_and_counted)
{
    g_autoptr(simulation) run =
        simulation_run(COMMISSIONED "  intruder: {role: end_device, position: [0, 10]}\n"
                                    "traffic:\n  sales: {type: datagram, from: till, to: hub, size: 20, "
                                    "interval: 10s, start: 1s, stop: 60s}\n"
                                    "events:\n- {at: 5s, inject: {from: intruder, replay: till}}\n- {at: "
                                    "25s, inject: {from: intruder, replay: till, forge: true}}\n",
                       NULL);
    assert_result(run, "nodes.hub.nwk.replays_rejected == 1");
    assert_result(run, "nodes.hub.nwk.mic_failures == 1");
    assert_result(run, "nodes.hub.aps.delivered == 6");
}
END_TEST

static void send_raw(simulation *run, const char *from, uint16_t destination, const byte_writer *frame)
{
    nwk_send(
        simulation_stack(run, from),
        &(nwk_data_request){.destination = destination, .payload = frame->start, .length = frame->length});
    simulation_advance_by(run, SIM_SECONDS(15));
}

/* The sender holds the network key, so only APS security stands in the way. */
START_TEST(link_key_security_refuses_replays_and_forgeries)
{
    g_autoptr(simulation) run = simulation_start(COMMISSIONED, NULL);
    aps_probe hub;
    probe_attach(&hub, run, "hub");
    uint8_t bytes[SECURITY_MAX_FRAME];
    byte_writer frame = writer_over(bytes, sizeof bytes);
    aps_header_write(
        &frame,
        &(aps_header){.secured = true, .destination_endpoint = PROBE_ENDPOINT, .profile = PROBE_PROFILE});
    link_keys_protect(simulation_stack(run, "till"), hub.stack->ieee_address, &(security_header){0},
                      hub.pattern, 10, &frame);
    bytes[frame.length - 1] ^= 1;
    send_raw(run, "till", 0, &frame);
    assert_result(run, "nodes.hub.security.aps_mic_failures == 1");
    bytes[frame.length - 1] ^= 1;
    send_raw(run, "till", 0, &frame);
    send_raw(run, "till", 0, &frame);
    simulation_power_cycle(run, "hub");
    ck_assert(hub.received == 1 && hub.intact == 1 && hub.last.security == APS_LINK_KEY);
    send_raw(run, "till", 0, &frame);
    assert_result(run, "nodes.hub.security.aps_replays == 2");
}
END_TEST

START_TEST(only_the_trust_center_may_hand_out_keys)
{
    g_autoptr(simulation) run = simulation_start(COMMISSIONED, NULL);
    aps_command transport = {.id = APS_TRANSPORT_KEY,
                             .key_type = APS_KEY_TYPE_NETWORK,
                             .key_sequence = 1,
                             .source = simulation_node(run, "hub")->ieee_address};
    aps_send_command(simulation_stack(run, "till"),
                     &(aps_command_request){.destination = {APS_TO_SHORT, .address = APS_BROADCAST_ALL},
                                            .command = &transport});
    simulation_advance_by(run, SIM_SECONDS(5));
    assert_result(run, "nodes.relay.security.commands_refused == 1");
    ck_assert(!nwk_switch_key(simulation_stack(run, "relay"), 1));
}
END_TEST

#define PRIVATE_FLOW                                                                                    \
    "traffic:\n  pay: {type: datagram, from: phone, to: till, size: 200, interval: 5s, aps_ack: true, " \
    "link_key: true, start: 25s, stop: 100s}\n"

START_TEST(two_devices_get_one_application_key)
{
    g_autoptr(simulation) run =
        simulation_run(COMMISSIONED PRIVATE_FLOW
                       "events:\n- {name: ask, at: 42s, request_link_key: {from: phone, partner: till}}\n"
                       "- {at: 42s, request_link_key: {from: till, partner: phone}}\n",
                       _i ? "network.allow_application_keys=false" : NULL, NULL);
    assert_result(run, _i ? "events.ask.failed == 1" : "events.ask.granted == 1");
    assert_result(run, _i ? "flows.pay.delivered == 0" : "flows.pay.delivered >= 11");
    assert_result(run, "network.security.aps_mic_failures == 0");
}
END_TEST

#define SWITCH "events:\n- {at: 40s, switch_key: {from: hub, key: 000102030405060708090a0b0c0d0e0f}}\n"
#define UPLINK                                                                                              \
    "traffic:\n  up: {type: datagram, from: phone, to: hub, size: 20, interval: 1s, aps_ack: true, start: " \
    "30s, stop: 110s}\n"

static bool has_switched(const simulation *run, const char *node)
{
    uint8_t sequence = 0;
    const uint8_t *key = nwk_active_key(simulation_stack(run, node), &sequence);
    return key && sequence == 1 && key[15] == 0x0f;
}

START_TEST(a_key_switch_loses_no_message)
{
    g_autoptr(simulation) run =
        simulation_run(JOINING UPLINK SWITCH, _i ? "nodes.phone.role=sleepy_end_device" : NULL, NULL);
    ck_assert(has_switched(run, "hub") && has_switched(run, "relay") && has_switched(run, "phone"));
    assert_result(run, "flows.up.delivered == 80");
}
END_TEST

START_TEST(a_device_that_missed_the_switch_rejoins_through_the_trust_center)
{
    g_autoptr(simulation) run = simulation_run(
        COMMISSIONED UPLINK SWITCH
        "- {at: 35s, power_off: phone}\n- {at: 60s, power_on: phone}\n- {at: 61s, rejoin: phone}\n",
        _i ? "network.allow_default_key_rejoin=false" : NULL, NULL);
    ck_assert(has_switched(run, "phone") == !_i);
    assert_result(run,
                  _i ? "nodes.hub.security.joins_refused > 0" : "nodes.hub.security.joins_admitted == 1");
}
END_TEST

/* The steps of a join in the order of their first frames: command or cluster, and key identifiers. */
static char *join_sequence(const char *capture, const char *filter)
{
    g_autofree char *all = g_strdup_printf(
        "(%s) && (zbee_aps.cmd.id || zbee_aps.zdp_cluster in {0x13, 2, 0x8002}) && zbee_aps.type != 2",
        filter);
    g_autofree char *text =
        tshark_output(capture, DEFAULT_LINK_KEY, "-Y", all, "-Tfields", "-Eseparator=|", "-ezbee_aps.cmd.id",
                      "-ezbee_aps.zdp_cluster", "-ezbee.sec.field", NULL);
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    GString *steps = g_string_new(" ");
    for (char **line = lines; *line && **line; line++) {
        g_autofree char *step = g_strconcat(" ", *line, " ", NULL);
        if (!strstr(steps->str, step))
            g_string_append(steps, step + 1);
    }
    return g_string_free(steps, FALSE);
}

/* From Tunnel to Request Key, which the real coordinator never answers. */
#define REAL_STEPS " 0x0e,0x05||0x28,0x30 0x05||0x30 |0x0013|0x28 |0x0002|0x28 |0x8002|0x28 0x08||0x28,0x20 "

/* The coordinator's first frames come before any key is on the air. */
#define UNREADABLE "_ws.malformed || (_ws.expert.severity >= warning && frame.time_epoch > 5)"

START_TEST(a_real_join_has_the_steps_that_ours_is_held_to)
{
    g_autofree char *capture = real_capture("abeille-keyfob-join.pcapng");
    if (!capture)
        return;
    g_autofree char *steps = join_sequence(capture, "frame.number >= 202");
    assert_contains(steps, REAL_STEPS);
}
END_TEST

START_TEST(tshark_follows_a_join_from_the_default_key_alone)
{
    g_autoptr(simulation) run =
        simulation_run(JOINING "  till: {role: end_device, position: [-20, 0]}\n" PRIVATE_FLOW SWITCH
                               "- {at: 30s, request_link_key: {from: phone, partner: till}}\n",
                       NULL);
    assert_result(run, "flows.pay.delivered >= 13");
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "join.pcap");
    simulation_write_capture(run, capture);
    g_autofree char *steps = join_sequence(capture, "frame.time_epoch > 20 && frame.time_epoch < 29");
    ck_assert_str_eq(steps, " 0x06||0x28,0x20" REAL_STEPS "0x05||0x28,0x38 0x0f||0x28 0x10||0x28,0x20 ");
    ck_assert_uint_eq(tshark_count(capture, DEFAULT_LINK_KEY, UNREADABLE), 0);
    ck_assert_uint_ge(
        tshark_count(capture, DEFAULT_LINK_KEY, "zbee_aps.reassembled.length == 200 && zbee_zcl"), 13);
}
END_TEST

START_TEST(tshark_reassembles_the_fragments_of_a_mesh_that_heals)
{
    g_autoptr(simulation) run = simulation_run("scenarios/mesh-repair.yaml", NULL);
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "mesh.pcap");
    simulation_write_capture(run, capture);
    ck_assert_uint_eq(tshark_count(capture, DEFAULT_LINK_KEY, UNREADABLE), 0);
    ck_assert_uint_ge(tshark_count(capture, DEFAULT_LINK_KEY, "zbee_aps.reassembled.length == 400"), 44);
}
END_TEST

void trust_center_test(Suite *suite)
{
    TCase *keys = test_case(suite, "keys");
    tcase_add_test(keys, an_install_code_gives_the_published_link_key);
    tcase_add_loop_test(keys, a_wrong_install_code_is_refused_and_counted, 0, 2);
    tcase_add_loop_test(keys, the_policy_refuses_a_device_without_a_code, 0, 2);
    tcase_add_loop_test(keys, a_join_survives_the_loss_of_any_frame, 0, 2);
    tcase_add_loop_test(keys, a_failed_update_is_retried_or_ends_the_membership, 0, 2);
    tcase_add_test(keys, replayed_and_forged_frames_are_refused_and_counted);
    tcase_add_test(keys, link_key_security_refuses_replays_and_forgeries);
    tcase_add_test(keys, only_the_trust_center_may_hand_out_keys);
    tcase_add_loop_test(keys, two_devices_get_one_application_key, 0, 2);
    tcase_add_loop_test(keys, a_key_switch_loses_no_message, 0, 2);
    tcase_add_loop_test(keys, a_device_that_missed_the_switch_rejoins_through_the_trust_center, 0, 2);
    TCase *judged = test_heavy_case(suite, "tshark");
    tcase_add_test(judged, a_real_join_has_the_steps_that_ours_is_held_to);
    tcase_add_test(judged, tshark_reassembles_the_fragments_of_a_mesh_that_heals);
    tcase_add_test(judged, tshark_follows_a_join_from_the_default_key_alone);
}
