#include "scenarios/keys/keys.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/vocabulary.h"
#include "scenarios/zcl/node_clusters.h"
#include "tests/support/loading.h"

#include <string.h>

#define HEAD "duration: 10s\n"
#define NODES                      \
    "nodes:\n"                     \
    "  hub: {role: coordinator}\n" \
    "  fans: {count: 4, position: [5, 0]}\n"
#define FLOW "traffic:\n  load: {type: datagram, from: fans, to: hub, size: 20, interval: 1s}\n"
#define PLAIN HEAD NODES FLOW "events:\n  - {at: 2s, name: cut, power_off: \"fans[1]\"}\n"

START_TEST(defaults_fill_what_is_left_out)
{
    g_autoptr(scenario) plan = loading_succeeds(PLAIN, NULL);
    ck_assert_str_eq(plan->name, "test");
    ck_assert_uint_eq(plan->seed, 1);
    ck_assert_uint_eq(plan->node_count, 5);
    ck_assert_str_eq(plan->nodes[4].name, "fans[3]");
    ck_assert_int_eq(plan->nodes[4].settings->stack.role, ROLE_ROUTER);
    ck_assert_uint_eq(plan->nodes[4].settings->stack.channel, 15);
    ck_assert_uint_eq(plan->capture.node, NO_NODE);
    ck_assert_int_eq(plan->flows[0].stop, 10000000);
    ck_assert_uint_eq(((const node_set *)plan->events[0].settings)->indices[0], 2);
    ck_assert_uint_eq(plan->warnings->len, 0);
}
END_TEST

static const struct {
    const char *text, *message;
} refusals[] = {
    {"", "test.yaml:1:1: the file is empty"},
    {NODES, "the key 'duration' is missing"},
    {"version: 2\nfuture: true\n", "test.yaml:1:10: unknown version '2'"},
    {"duration: 400\n" NODES, "test.yaml:1:11: duration: '400' needs a unit"},
    {"duration: 4000d\n" NODES, "it must be 1us to 3650d"},
    {HEAD "seed: 12x\n" NODES, "test.yaml:2:7: seed: '12x'"},
    {HEAD "seed: -1\n" NODES, "out of range"},
    {HEAD "seed:\n" NODES, "seed has no value"},
    {HEAD "radio: {tx_powr: 3}\n" NODES, "test.yaml:2:9: unknown key 'tx_powr'; did you mean 'tx_power'?"},
    {HEAD "radio: {channel: 27}\n" NODES,
     "test.yaml:2:18: channel: '27' is out of range; it must be 11 to 26"},
    {HEAD "radio: {channel:11}\n" NODES, "a colon and a space"},
    {HEAD "mac: {min_be: 6}\n" NODES, "test.yaml:2:15: min_be (6) must not exceed max_be (5)"},
    {HEAD "mac: {min_be: 1, MinBE: 2}\n" NODES, "test.yaml:2:18: repeated key 'MinBE'"},
    {HEAD "network: {key: \"0011\"}\n" NODES, "has 4 hexadecimal digits, but needs 32"},
    {HEAD "network: {start: jion}\n" NODES, "did you mean 'join'?"},
    {HEAD "preset: embernet\n" NODES, "did you mean 'emberznet'?"},
    {HEAD NODES "  hub: {}\n", "test.yaml:5:3: repeated key 'hub'; 'hub' is already on line 3"},
    {HEAD NODES "  a.b: {}\n", "cannot name a node"},
    {HEAD NODES "  x: {radio: {shadowing: 3dB}}\n", "radio.shadowing is the same for all nodes"},
    {HEAD NODES "  x: {role: coordinator}\n", "hub and x are both coordinators"},
    {HEAD NODES "  x: {role: router, radio: {channel: 20}}\n", "on channel 20) has no coordinator"},
    {HEAD NODES "  x: {count: 64996}\n", "limit of 65000 nodes"},
    {HEAD NODES "capture: {node: hob}\n", "test.yaml:5:17: unknown node 'hob'; did you mean 'hub'?"},
    {HEAD NODES "capture: {node: fans}\n", "'fans' is 4 nodes, but this key takes one"},
    {HEAD NODES "capture: {node: \"fans[4]\"}\n", "runs from fans[0] to fans[3]"},
    {HEAD NODES "capture: {node: fans[1]}\n", "needs quotes"},
    {HEAD NODES "traffic: {a: {type: datagrm}}\n", "did you mean 'datagram'?"},
    {HEAD NODES "traffic: {a: {from: hub}}\n", "needs the key 'type'"},
    {HEAD NODES "events: [{at: 1s}]\n", "needs an action"},
    {HEAD NODES "events: [{at: 1s, power_off: hub, power_on: hub}]\n", "has one action"},
    {HEAD NODES "events: [{at: 1s, power_off: [fans, \"fans[2]\"]}]\n", "fans[2] is in this list twice"},
    {PLAIN "  - {at: 3s, name: cut, power_on: hub}\n", "repeated event name 'cut'"},
    {PLAIN "---\nduration: 1s\n", "second YAML document"},
};

START_TEST(bad_input_is_refused_with_its_place_and_cause)
{
    loading_fails(refusals[_i].text, NULL, refusals[_i].message);
}
END_TEST

START_TEST(names_differ_only_where_it_matters)
{
    ck_assert(names_match("NumberOfACKFrame", "number_of_ack-frame"));
    ck_assert(names_match("g726-32", "G726_32"));
    ck_assert(!names_match("n1_11", "n11_1"));
    ck_assert_ptr_null(names_nearest("colour", SETTINGS("channel", "count")));
}
END_TEST

START_TEST(a_pan_without_a_coordinator_takes_its_first_free_node)
{
    g_autoptr(scenario) plan = loading_succeeds(HEAD "nodes:\n"
                                                     "  a: {role: end_device}\n"
                                                     "  b:\n"
                                                     "  c:\n"
                                                     "  d: {network: {pan_id: 7}}\n",
                                                NULL);
    const stack_role roles[] = {ROLE_END_DEVICE, ROLE_COORDINATOR, ROLE_ROUTER, ROLE_COORDINATOR};
    for (size_t i = 0; i < G_N_ELEMENTS(roles); i++)
        ck_assert_int_eq(plan->nodes[i].settings->stack.role, roles[i]);
}
END_TEST

START_TEST(a_node_beats_the_file_which_beats_the_preset)
{
    g_autoptr(scenario) plan = loading_succeeds(HEAD "preset: emberznet\n"
                                                     "nwk: {routing_table_size: 99}\n"
                                                     "nodes:\n"
                                                     "  a: {nwk: {routing_table_size: 7}}\n"
                                                     "  b: {preset: z_stack}\n",
                                                NULL);
    g_autofree char *text = scenario_resolved_yaml(plan);
    g_autoptr(scenario) reloaded = loading_succeeds(text, NULL);
    const scenario *both[] = {plan, reloaded};
    for (size_t i = 0; i < G_N_ELEMENTS(both); i++) {
        const nwk_config *a = &both[i]->nodes[0].settings->stack.nwk,
                         *b = &both[i]->nodes[1].settings->stack.nwk;
        ck_assert_uint_eq(a->routing_table_size, 7);
        ck_assert_uint_eq(a->broadcast_table_size, 15);
        ck_assert_uint_eq(b->routing_table_size, 99);
        ck_assert_uint_eq(b->broadcast_table_size, 9);
    }
    ck_assert_mem_eq(&plan->nodes[1].settings->stack.aps, &reloaded->nodes[1].settings->stack.aps,
                     sizeof(aps_config));
}
END_TEST

START_TEST(nodes_that_share_a_preset_keep_their_own_keys_apart)
{
    g_autoptr(scenario) plan =
        loading_succeeds(HEAD "nodes:\n"
                              "  a: {preset: z_stack, nwk: {broadcast_table_size: 4}}\n"
                              "  b: {preset: Z-Stack}\n"
                              "  c: {preset: emberznet, nwk: {routing_table_size: 7}}\n",
                         NULL);
    ck_assert_uint_eq(plan->nodes[0].settings->stack.nwk.broadcast_table_size, 4);
    ck_assert_uint_eq(plan->nodes[1].settings->stack.nwk.broadcast_table_size, 9);
    ck_assert_uint_eq(plan->nodes[2].settings->stack.nwk.broadcast_table_size, 15);
}
END_TEST

START_TEST(a_member_changes_only_what_it_names)
{
    g_autoptr(scenario) plan = loading_succeeds(
        HEAD "nwk: {max_children: 3}\n"
             "nodes:\n"
             "  a: {}\n"
             "  g:\n"
             "    count: 4\n"
             "    preset: z_stack\n"
             "    device: mobile_terminal\n"
             "    nwk: {routing_table_size: 7}\n"
             "    mobility: {model: waypoints, speed: 2m/s, waypoints: [[1, 2], [3, 4]]}\n"
             "    members:\n"
             "      1: {nwk: {broadcast_table_size: 4}, mobility: {pause: 1s}, radio: {channel: 12},\n"
             "          role: coordinator}\n"
             "      2: {preset: emberznet, mobility: {waypoints: [5, 6]}, device: access_point}\n",
        NULL);
    const node_settings *group = plan->nodes[1].settings, *own_keys = plan->nodes[2].settings,
                        *own_preset = plan->nodes[3].settings;
    ck_assert_uint_eq(group->stack.nwk.broadcast_table_size, 9);
    ck_assert_uint_eq(own_keys->stack.nwk.broadcast_table_size, 4);
    ck_assert_uint_eq(own_preset->stack.nwk.broadcast_table_size, 15);
    for (uint32_t i = 1; i < plan->node_count; i++) {
        const node_settings *member = plan->nodes[i].settings;
        ck_assert_uint_eq(member->stack.nwk.max_children, 3);
        ck_assert_uint_eq(member->stack.nwk.routing_table_size, 7);
        ck_assert_uint_eq(member->stack.aps.max_window_size, 3);
        ck_assert_double_eq(member->mobility.speed, 2);
        ck_assert_int_eq(member->mobility.pause, member == own_keys ? 1000000 : 0);
        ck_assert_uint_eq(member->mobility.waypoints.count, member == own_preset ? 1 : 2);
        ck_assert_uint_eq(member->stack.channel, member == own_keys ? 12 : plan->radio.channel);
        ck_assert_str_eq(node_clusters_device(plan->nodes[i].clusters)->name,
                         member == own_preset ? "access_point" : "mobile_terminal");
    }
}
END_TEST

/* A copy for each of thousands of nodes would take gigabytes. */
START_TEST(long_lists_are_shared_by_the_nodes_that_inherit_them)
{
    g_autoptr(scenario) plan =
        loading_succeeds(HEAD "im: {access: [{nodes: g, privilege: view}]}\n"
                              "nodes:\n"
                              "  a: {}\n"
                              "  b: {im: {access: [{nodes: a, privilege: view}]}}\n"
                              "  c: {im: {max_reads: 7}}\n"
                              "  g: {count: 3, mobility: {model: waypoints, waypoints: [1, 2]},\n"
                              "      members: {1: {mobility: {pause: 1s}}}}\n",
                         NULL);
    const im_config *a = &plan->nodes[0].settings->stack.im, *b = &plan->nodes[1].settings->stack.im,
                    *c = &plan->nodes[2].settings->stack.im;
    ck_assert_uint_eq(b->grant_count, 1);
    ck_assert_uint_eq(c->grant_count, 3);
    ck_assert_uint_eq(c->max_reads, 7);
    ck_assert_uint_ne(a->max_reads, 7);
    ck_assert_ptr_eq(a->grants, c->grants);
    ck_assert_ptr_eq(plan->nodes[3].settings->mobility.waypoints.items,
                     plan->nodes[4].settings->mobility.waypoints.items);
}
END_TEST

START_TEST(a_power_beyond_what_is_known_of_the_chip_earns_a_warning)
{
    g_autoptr(scenario) usual = loading_succeeds(PLAIN, SETTINGS("energy.chip=nrf52840"));
    g_autoptr(scenario) loud = loading_succeeds(PLAIN, SETTINGS("energy.chip=nrf52840", "radio.tx_power=8"));
    g_autoptr(scenario) told =
        loading_succeeds(PLAIN, SETTINGS("energy={chip: nrf52840, tx_current: 15mA}", "radio.tx_power=8"));
    ck_assert_uint_eq(usual->warnings->len + told->warnings->len, 0);
    ck_assert_uint_eq(loud->warnings->len, 1);
    assert_contains(loud->warnings->pdata[0], "current at 8 dBm is unknown");
}
END_TEST

START_TEST(a_nodes_preset_leaves_what_all_nodes_share)
{
    g_autoptr(scenario) plan = loading_succeeds(PLAIN, SETTINGS("nodes.fans.preset=emberznet"));
    ck_assert_uint_eq(plan->nodes[1].settings->stack.aps.max_frame_retries, 2);
    ck_assert_uint_eq(plan->nodes[1].settings->stack.aps.max_window_size, 3);
}
END_TEST

START_TEST(settings_reach_any_value)
{
    g_autoptr(scenario) plan = loading_succeeds(
        PLAIN, SETTINGS("Radio.TxPower=-3dBm", "nodes.fans.count=6", "nodes.fans.position[1]=2",
                        "nodes.fans[5].radio={tx_power: 8}", "nodes.fans[5].position=[9, 9]",
                        "events.cut.at=4s", "events[1]={at: 5s, power_on: fans}",
                        "expect.0=network.joined > 1", "nodes.spare={position: [1, 1, 1]}",
                        "traffic.load=null", "network.extended_pan_id=0xfedcba9876543211"));
    ck_assert_double_eq(plan->nodes[5].settings->radio.tx_power_dbm, -3);
    ck_assert_double_eq(plan->nodes[6].settings->radio.tx_power_dbm, 8);
    assert_position(plan, "fans[4]", 5, 2, 0);
    assert_position(plan, "fans[5]", 9, 9, 0);
    assert_position(plan, "spare", 1, 1, 1);
    ck_assert_int_eq(plan->events[0].at, 4000000);
    ck_assert_uint_eq(((const node_set *)plan->events[1].settings)->count, 6);
    ck_assert_str_eq(plan->expect->items[0]->text, "network.joined > 1");
    ck_assert_uint_eq(plan->flow_count, 0);
    ck_assert_uint_eq(plan->nodes[0].settings->stack.network.extended_pan_id, UINT64_C(0xfedcba9876543211));
}
END_TEST

static const struct {
    const char *setting, *message;
} bad_settings[] = {
    {"radio.tx_power", "--set radio.tx_power: expected PATH=VALUE"},
    {"radio.tx_power=", "expected PATH=VALUE"},
    {"radio..tx_power=1", "is not a path"},
    {"radio.txpowr=1", "--set radio.txpowr=1: unknown key 'txpowr'"},
    {"duration=5", "--set duration=5: duration: '5' needs a unit"},
    {"duration.unit=s", "duration is one value"},
    {"nodes.fnas.count=2", "unknown node 'fnas'; did you mean 'fans'?"},
    {"traffic.laod.size=9", "unknown flow 'laod'; did you mean 'load'?"},
    {"nodes.fans[4].role=router", "there is no fans[4]"},
    {"nodes.fans[1].count=2", "belongs to the group"},
    {"nodes.hub[0].role=router", "hub is one node"},
    {"events[2].at=1s", "no item 2 in a list of 1"},
    {"traffic.load.stop=0s", "must stop later than it starts"},
    {"nodes.hub.position=[1", "--set nodes.hub.position=[1: not valid YAML"},
};

START_TEST(a_bad_setting_is_named)
{
    loading_fails(PLAIN, SETTINGS(bad_settings[_i].setting), bad_settings[_i].message);
}
END_TEST

START_TEST(one_source_builds_many_scenarios)
{
    scenario_source *source = scenario_source_parse(PLAIN, strlen(PLAIN), "test.yaml", NULL);
    scenario_options options = {.varied = SETTINGS("nodes.fans.count=9"), .has_seed = true, .seed = 0};
    g_autoptr(scenario) varied = scenario_build(source, &options, NULL);
    g_autoptr(scenario) plain = scenario_build(source, NULL, NULL);
    scenario_source_free(source);
    ck_assert_uint_eq(varied->node_count, 10);
    ck_assert_uint_eq(varied->seed, 0);
    ck_assert_uint_eq(plain->node_count, 5);
    g_autofree char *resolved = scenario_resolved_yaml(varied);
    assert_contains(resolved, "\nseed: 0\n");
    uint64_t seed;
    ck_assert(scenario_parse_seed("0x10", &seed, NULL) && seed == 16);
    ck_assert(!scenario_parse_seed("7up", &seed, NULL));
    ck_assert(!scenario_parse_seed("", &seed, NULL));
}
END_TEST

START_TEST(a_path_leads_to_its_row)
{
    g_autoptr(scenario) plan = loading_succeeds(PLAIN, NULL);
    ck_assert_int_eq(scenario_key_at(plan, "traffic.load.interval", NULL)->type, KEY_DURATION);
    ck_assert_int_eq(scenario_key_at(plan, "nodes.fans[2].radio.tx_power", NULL)->unit, UNIT_DBM);
    ck_assert_int_eq(scenario_key_at(plan, "nodes.hub.position[0]", NULL)->unit, UNIT_METRES);
    ck_assert_int_eq(scenario_key_at(plan, "environment.walls[0].loss", NULL)->unit, UNIT_DB);
    ck_assert_int_eq(scenario_key_at(plan, "events.cut.power_off", NULL)->type, KEY_NODES);
    ck_assert_int_eq(scenario_key_at(plan, "nodes.hub.clusters.basic.x", NULL)->type, KEY_DOCUMENT);
    g_autoptr(GError) error = NULL;
    ck_assert_ptr_null(scenario_key_at(plan, "traffic.load.intreval", &error));
    assert_contains(error->message, "did you mean 'interval'?");
}
END_TEST

START_TEST(what_the_run_never_reaches_earns_a_warning)
{
    g_autoptr(scenario) plan = loading_succeeds(PLAIN, SETTINGS("duration=1s", "traffic.load.start=3s"));
    ck_assert_uint_eq(plan->warnings->len, 2);
    assert_contains(plan->warnings->pdata[0], "the run ends before the flow load starts");
    assert_contains(plan->warnings->pdata[1], "test.yaml:8:10: the run ends before this power_off event");
}
END_TEST

static size_t expected_size(const scenario_key *key)
{
    switch (key->type) {
    case KEY_BOOL:
        return sizeof(bool);
    case KEY_REAL:
    case KEY_DURATION:
        return sizeof(double);
    case KEY_TEXT:
    case KEY_FILE:
    case KEY_DOCUMENT:
        return sizeof(void *);
    case KEY_OCTETS:
    case KEY_LIST:
    case KEY_NODES:
        return sizeof(key_list);
    case KEY_POINT:
        return sizeof(double[3]);
    case KEY_NODE:
        return sizeof(uint32_t);
    default:
        return MAX(key->size, 1);
    }
}

static void check_table(scenario *owner, const scenario_key *table);

static void check_row(scenario *owner, const scenario_key *key)
{
    ck_assert_msg(key->size == expected_size(key), "%s has the wrong size for its type", key->name);
    if (key->type == KEY_INTEGER && key->size < 8)
        ck_assert_msg(key->max < (double)(UINT64_C(1) << (8 * key->size - (key->min < 0))),
                      "the range of %s does not fit its field", key->name);
    if (key->fallback) {
        g_autoptr(GError) error = NULL;
        scenario_key alone[] = {*key, {0}};
        alone[0].offset = 0;
        keys_read(owner, alone, NULL, scenario_alloc(owner, key->size), &error);
        ck_assert_msg(!error, "%s", error ? error->message : "");
    }
    check_table(owner, key->keys);
    if (key->item)
        check_row(owner, key->item);
}

/* Two rows on one field would make one key set the other's value. */
static void check_table(scenario *owner, const scenario_key *table)
{
    for (const scenario_key *key = table; key && key->name; key++) {
        ck_assert_msg(key->help && *key->help, "%s has no help", key->name);
        check_row(owner, key);
        for (const scenario_key *other = table; other < key; other++) {
            bool apart =
                other->offset + other->size <= key->offset || key->offset + key->size <= other->offset;
            ck_assert_msg(apart && !names_match(other->name, key->name), "%s clashes with %s", key->name,
                          other->name);
        }
    }
}

START_TEST(every_row_is_sound_and_has_a_field_of_its_own)
{
    g_autoptr(scenario) plan = loading_succeeds(PLAIN, NULL);
    const scenario_key *const tables[] = {outline_keys, section_keys, surrounding_keys,
                                          node_keys,    flow_keys,    event_keys};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        check_table(plan, tables[i]);
    for (size_t i = 0; flow_type_at(NULL, i); i++)
        check_table(plan, flow_type_at(NULL, i)->keys);
    for (size_t i = 0; event_type_at(NULL, i); i++)
        check_row(plan, &event_type_at(NULL, i)->key);
    for (const stack_preset *preset = stack_presets; preset->name; preset++)
        scenario_free(loading_succeeds(PLAIN, preset->settings));
}
END_TEST

START_TEST(null_leaves_out_a_key_that_the_file_lacks_but_not_a_slip)
{
    const char *text = "duration: 1s\nnodes: {a: {position: [1, 2]}}\n";
    g_autoptr(scenario) plan = loading_succeeds(text, SETTINGS("mac.min_be=null", "mac.max_be=6"));
    ck_assert_uint_eq(plan->nodes[0].settings->stack.mac.min_be, 3);
    ck_assert_uint_eq(plan->nodes[0].settings->stack.mac.max_be, 6);
    loading_fails(text, SETTINGS("mac.min_bee=null"), "unknown key to remove");
    loading_fails(text, SETTINGS("nodes.b=null"), "unknown key to remove 'b'");
    loading_fails(text, SETTINGS("nodes.a.position[2]=null"), "there is no item 2");
    loading_fails(text, SETTINGS("environment.walls[0]=null"), "unknown key to remove");
}
END_TEST

void loader_test(Suite *suite)
{
    TCase *cases = test_case(suite, "loading");
    tcase_add_test(cases, defaults_fill_what_is_left_out);
    tcase_add_loop_test(cases, bad_input_is_refused_with_its_place_and_cause, 0, G_N_ELEMENTS(refusals));
    tcase_add_test(cases, names_differ_only_where_it_matters);
    tcase_add_test(cases, a_pan_without_a_coordinator_takes_its_first_free_node);
    tcase_add_test(cases, a_node_beats_the_file_which_beats_the_preset);
    tcase_add_test(cases, nodes_that_share_a_preset_keep_their_own_keys_apart);
    tcase_add_test(cases, a_member_changes_only_what_it_names);
    tcase_add_test(cases, long_lists_are_shared_by_the_nodes_that_inherit_them);
    tcase_add_test(cases, a_power_beyond_what_is_known_of_the_chip_earns_a_warning);
    tcase_add_test(cases, a_nodes_preset_leaves_what_all_nodes_share);
    tcase_add_test(cases, settings_reach_any_value);
    tcase_add_loop_test(cases, a_bad_setting_is_named, 0, G_N_ELEMENTS(bad_settings));
    tcase_add_test(cases, one_source_builds_many_scenarios);
    tcase_add_test(cases, a_path_leads_to_its_row);
    tcase_add_test(cases, what_the_run_never_reaches_earns_a_warning);
    tcase_add_test(cases, every_row_is_sound_and_has_a_field_of_its_own);
    tcase_add_test(cases, null_leaves_out_a_key_that_the_file_lacks_but_not_a_slip);
}
