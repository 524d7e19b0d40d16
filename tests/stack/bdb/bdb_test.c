#include "stack/bdb/bdb.h"
#include "stack/nwk/nwk.h"
#include "tests/support/aps_probe.h"

#define CHAIN                                                      \
    "version: 1\nduration: 2min\nnetwork: {start: join}\nnodes:\n" \
    "  hub: {role: coordinator, position: [0, 0]}\n"               \
    "  relay: {role: router, position: [70, 0]}\n"                 \
    "  phone: {role: end_device, position: [140, 0]}\n"

/* Leaves out failed rounds, whose number depends on the seed. */
static void note_signal(void *context, const bdb_signal *signal)
{
    static const char letters[] = {[BDB_SIGNAL_RESUMED] = 'r',
                                   [BDB_SIGNAL_FORMED] = 'F',
                                   [BDB_SIGNAL_FORMATION_FAILED] = 'f',
                                   [BDB_SIGNAL_JOINED] = 'J',
                                   [BDB_SIGNAL_STEERING_FAILED] = 0,
                                   [BDB_SIGNAL_LINK_KEY_UPDATED] = 'K',
                                   [BDB_SIGNAL_PARENT_LOST] = 'p',
                                   [BDB_SIGNAL_REJOINED] = 'R',
                                   [BDB_SIGNAL_LEFT] = 'L',
                                   [BDB_SIGNAL_FACTORY_RESET] = 'X',
                                   [BDB_SIGNAL_DEVICE_ANNOUNCED] = 'a'};
    if (letters[signal->type])
        g_string_append_c(context, letters[signal->type]);
}

START_TEST(signals_follow_a_life_on_the_network)
{
    g_autoptr(GString) phone = g_string_new(""), hub = g_string_new("");
    g_autoptr(simulation) run =
        simulation_start(CHAIN "events:\n- {at: 30s, rejoin: phone}\n- {at: 50s, leave: phone}\n"
                               "- {at: 70s, steer: phone}\n- {at: 90s, factory_reset: phone}\n",
                         NULL);
    bdb_listen(simulation_stack(run, "phone"), note_signal, phone);
    bdb_listen(simulation_stack(run, "hub"), note_signal, hub);
    simulation_advance_to(run, SIM_SECONDS(69));
    assert_result(run, "network.joined == 2");
    simulation_advance_to(run, SIM_SECONDS(120));
    ck_assert_str_eq(phone->str, "JKRLJKLXJK");
    ck_assert_str_eq(hub->str, "Faaaaa");
    assert_result(run, "network.security.aps_replays == 0");
}
END_TEST

static const char *const variants[] = {
    "network.security=none", "nodes.phone.role=sleepy_end_device",        "nodes.phone.role=router",
    "network.pan_id=0xffff", "network.primary_channels=[11, 15, 20, 25]", "nwk.stack_profile=1"};

START_TEST(every_kind_of_node_joins_through_a_router)
{
    g_autoptr(simulation) run = simulation_run(CHAIN, variants[_i], NULL);
    assert_result(run, "network.joined == 3");
    assert_result(run, "network.max_depth == 2");
    assert_result(run, _i == 0 ? "network.security.link_key_updates == 0"
                               : "network.security.link_key_updates == 2");
}
END_TEST

START_TEST(secondary_channels_are_tried_after_the_primary)
{
    g_autoptr(simulation) run = simulation_run(CHAIN, "nodes.hub.network.primary_channels=24",
                                               _i ? "network.secondary_channels=[12, 24]" : NULL, NULL);
    assert_result(run, _i ? "network.joined == 3" : "network.joined == 1");
    ck_assert_uint_eq(nwk_channel(simulation_stack(run, "hub")), 24);
}
END_TEST

static const struct {
    const char *window, *arrival;
    int joined;
} windows[] = {{NULL, "nodes.phone.power_on=170s", 3},
               {NULL, "nodes.phone.power_on=220s", 2},
               {"network.permit_join=20s", "nodes.phone.power_on=25s", 2},
               {"network.permit_join=20min", "nodes.phone.power_on=19min", 3},
               {"events=[{at: 30s, permit_join: {from: hub, duration: 0s}}]", "nodes.phone.power_on=35s", 2},
               {"events=[{at: 10min, permit_join: {from: relay}}]", "nodes.phone.power_on=5min", 3}};

START_TEST(the_network_is_open_for_as_long_as_asked)
{
    g_autoptr(simulation) run =
        simulation_run(CHAIN, "duration=21min", windows[_i].arrival, windows[_i].window, NULL);
    ck_assert_int_eq((int)simulation_result(run, "network.joined"), windows[_i].joined);
}
END_TEST

START_TEST(a_lonely_node_scans_ever_less_often)
{
    g_autoptr(simulation) run = simulation_run(CHAIN, "duration=60min", "nodes.phone.position=[900, 0]",
                                               _i ? "network.max_rejoin_interval=15s" : NULL, NULL);
    assert_result(run, _i ? "nodes.phone.bdb.scans > 240" : "nodes.phone.bdb.scans < 70");
    assert_result(run, "nodes.phone.bdb.steering_failures > 0");
}
END_TEST

START_TEST(a_joiner_refused_by_one_pan_tries_the_next)
{
    g_autoptr(simulation) run = simulation_run(
        "version: 1\nduration: 1min\nnetwork: {start: join}\nnodes:\n"
        "  strict: {role: coordinator, position: [10, 0], network: {pan_id: 1, install_code_only: true}}\n"
        "  open: {role: coordinator, position: [80, 0], network: {pan_id: 2}}\n"
        "  any: {role: end_device, position: [0, 0], network: {pan_id: 0xffff}}\n"
        "  loyal: {role: end_device, position: [0, 1], network: {pan_id: 1}}\n",
        NULL);
    ck_assert(bdb_on_network(simulation_stack(run, "any")) &&
              !bdb_on_network(simulation_stack(run, "loyal")));
    ck_assert_uint_eq(nwk_pan_id(simulation_stack(run, "any")), 2);
}
END_TEST

START_TEST(optional_key_updates_yield_to_a_crowd_of_joiners)
{
    g_autoptr(simulation) run =
        simulation_start(CHAIN "  crowd: {count: 20, role: end_device, power_on_within: 10s,\n"
                               "          placement: {type: ring, center: [35, 0], radius: 10m}}\n",
                         _i ? "network.link_key_update=require" : NULL, NULL);
    simulation_advance_to(run, SIM_SECONDS(12));
    assert_result(run,
                  _i ? "network.security.link_key_updates >= 10" : "network.security.link_key_updates < 10");
    simulation_advance_to(run, SIM_SECONDS(120));
    assert_result(run, "network.security.link_key_updates == 22");
}
END_TEST

START_TEST(a_power_cycle_keeps_the_network_and_the_keys)
{
    g_autoptr(simulation) run = simulation_run(
        CHAIN
        "traffic:\n  up: {type: datagram, from: phone, to: hub, size: 20, interval: 1s, aps_ack: true, "
        "link_key: true, start: 30s, stop: 40s}\n"
        "  later: {type: datagram, from: phone, to: hub, size: 20, interval: 1s, aps_ack: true, link_key: "
        "true, start: 90s, stop: 100s}\n"
        "events:\n- {at: 50s, power_off: [hub, relay, phone]}\n- {at: 55s, power_on: [hub, relay, phone]}\n",
        NULL);
    assert_result(run, "flows.up.delivered == 10");
    assert_result(run, "flows.later.delivered == 10");
    assert_result(run, "nodes.hub.security.joins_admitted == 2");
    assert_result(run, "network.security.aps_replays == 0");
}
END_TEST

START_TEST(an_orphan_finds_another_parent)
{
    g_autoptr(simulation) run =
        simulation_run(CHAIN "  spare: {role: router, position: [70, 10], power_on: 30s}\n"
                             "traffic:\n  up: {type: datagram, from: phone, to: hub, size: 20, interval: 1s, "
                             "aps_ack: true, start: 50s, stop: 110s}\n"
                             "events:\n- {at: 60s, power_off: relay}\n",
                       NULL);
    ck_assert_uint_eq(nwk_parent_address(simulation_stack(run, "phone")),
                      nwk_address(simulation_stack(run, "spare")));
    assert_result(run, "flows.up.delivery_ratio >= 0.95");
}
END_TEST

START_TEST(a_reset_at_any_moment_of_a_join_ends_in_a_join)
{
    for (sim_time at = 100000; at < SIM_SECONDS(5); at += 170000) {
        g_autoptr(simulation) run = simulation_start(CHAIN, NULL);
        simulation_advance_to(run, at);
        if (_i == 0) {
            bdb_factory_reset(simulation_stack(run, "relay"));
        } else {
            simulation_power_cycle(run, _i == 1 ? "relay" : "phone");
        }
        bdb_open_network(simulation_stack(run, "hub"), SIM_SECONDS(100));
        simulation_advance_to(run, SIM_SECONDS(20));
        bdb_open_network(simulation_stack(run, "hub"), SIM_SECONDS(100));
        simulation_advance_to(run, SIM_SECONDS(120));
        ck_assert_msg(simulation_result(run, "network.joined") == 3 &&
                          simulation_result(run, "nodes.phone.security.link_key_updates") >= 1,
                      "at %ld", (long)at);
    }
}
END_TEST

START_TEST(a_start_up_set_moves_a_node_to_another_network)
{
    g_autoptr(simulation) run =
        simulation_start("version: 1\nduration: 5min\nnetwork: {permit_join: 5min}\nnodes:\n"
                         "  old: {role: coordinator, position: [0, 0]}\n"
                         "  new: {role: coordinator, position: [10, 0]}\n"
                         "  mover: {role: router, position: [5, 0]}\n",
                         "nodes.new.network.pan_id=2", NULL);
    zigbee_stack *mover = simulation_stack(run, "mover"), *hub = simulation_stack(run, "new");
    bdb_startup startup = {BDB_STARTUP_FORM,   0x1234,         3, 0x77, hub->ieee_address, 1U << 20,
                           .network_key = {1}, .link_key = {2}};
    ck_assert(!bdb_can_restart(mover, &startup));
    bdb_restart(hub, &startup);
    simulation_advance_by(run, SIM_SECONDS(10));
    startup.startup_control = (uint8_t[]){BDB_STARTUP_ON_NETWORK, BDB_STARTUP_REJOIN, BDB_STARTUP_REJOIN,
                                          BDB_STARTUP_ASSOCIATE}[_i];
    startup.network_key[0] = _i < 2;
    bdb_restart(mover, &startup);
    simulation_advance_by(run, SIM_SECONDS(40));
    aps_probe from, to;
    probe_attach(&from, run, "mover");
    probe_attach(&to, run, "new");
    aps_request request = probe_request(&from, &to, 10);
    request.acknowledged = request.encrypted = true;
    aps_send(mover, &request);
    simulation_advance_by(run, SIM_SECONDS(20));
    ck_assert(nwk_pan_id(mover) == 3 && nwk_channel(mover) == 20 && to.intact == 1);
    bdb_factory_reset(mover);
    simulation_advance_by(run, SIM_SECONDS(30));
    ck_assert_uint_eq(nwk_extended_pan_id(mover), simulation_node(run, "old")->ieee_address);
}
END_TEST

static const char *const refusals[][2] = {
    {"network.install_code=83FED3407A939723A5C639B26916D505C3B6", "followed by C3B5"},
    {"network.install_code=83FED3", "6, 8, 12 or 16 bytes"},
    {"network.primary_channels=[10]", "11"},
    {"network={pan_id: 0xffff, start: commissioned}", "needs `start: join`"},
    {"network={install_code_only: true, security: none}", "needs a trust center"},
    {"nodes.phone.aps.max_window_size=1", "max_window_size"}};

START_TEST(impossible_settings_are_refused)
{
    g_autofree char *message = simulation_refusal(CHAIN, refusals[_i][0], NULL);
    assert_contains(message, refusals[_i][1]);
}
END_TEST

void bdb_test(Suite *suite)
{
    TCase *steering = test_case(suite, "steering");
    tcase_add_test(steering, signals_follow_a_life_on_the_network);
    tcase_add_loop_test(steering, every_kind_of_node_joins_through_a_router, 0, G_N_ELEMENTS(variants));
    tcase_add_loop_test(steering, secondary_channels_are_tried_after_the_primary, 0, 2);
    tcase_add_loop_test(steering, the_network_is_open_for_as_long_as_asked, 0, G_N_ELEMENTS(windows));
    tcase_add_loop_test(steering, a_lonely_node_scans_ever_less_often, 0, 2);
    tcase_add_test(steering, a_joiner_refused_by_one_pan_tries_the_next);
    tcase_add_loop_test(steering, optional_key_updates_yield_to_a_crowd_of_joiners, 0, 2);
    tcase_add_test(steering, a_power_cycle_keeps_the_network_and_the_keys);
    tcase_add_test(steering, an_orphan_finds_another_parent);
    tcase_add_loop_test(steering, a_reset_at_any_moment_of_a_join_ends_in_a_join, 0, 3);
    tcase_add_loop_test(steering, a_start_up_set_moves_a_node_to_another_network, 0, 4);
    tcase_add_loop_test(steering, impossible_settings_are_refused, 0, G_N_ELEMENTS(refusals));
}
