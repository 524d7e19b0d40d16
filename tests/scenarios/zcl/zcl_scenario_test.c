/* The `device` and `clusters` keys, and the `send` event. */
#include "scenarios/loader/scenario.h"
#include "scenarios/zcl/node_clusters.h"
#include "scenarios/zcl/written_value.h"
#include "ta_clusters/catalog.h"
#include "tests/support/simulation.h"

static const char pair[] = "version: 1\n"
                           "duration: 30s\n"
                           "nodes:\n"
                           "  phone: {device: mobile_terminal, role: coordinator, position: [0, 0]}\n"
                           "  card: {device: flash_card, role: router, position: [5, 0], clusters: [groups, "
                           "identify, commissioning]}\n";

static char *sending(const char *keys)
{
    return g_strdup_printf("events=[{at: 1s, name: ask, send: {from: phone, %s}}]", keys);
}

static const char *outcome_text(simulation *run, const char *key)
{
    assert_result(run, "events.ask.sent == 1");
    return json_string_value(
        json_object_get(json_object_get(json_object_get(run->results, "events"), "ask"), key));
}

START_TEST(there_are_22_devices_and_each_starts_with_its_mandatory_clusters)
{
    const zcl_device_description *device;
    size_t count = 0;
    for (; (device = catalog_device_at(count)); count++) {
        ck_assert_uint_eq(device->profile, 0x0107);
        for (size_t earlier = 0; earlier < count; earlier++)
            ck_assert_uint_ne(catalog_device_at(earlier)->id, device->id);
        g_autofree char *setting = g_strconcat("nodes.phone.device=", device->name, NULL);
        g_autoptr(simulation) run = simulation_start(pair, setting, NULL);
        for (const zcl_device_cluster *row = device->clusters; row->use; row++)
            ck_assert_int_eq(simulation_cluster(run, "phone", row->cluster, row->side) != NULL,
                             row->use == ZCL_USE_MANDATORY && catalog_cluster(row->cluster));
    }
    ck_assert_uint_eq(count, 22);
}
END_TEST

START_TEST(clusters_follow_the_profile_and_warn_outside_it)
{
    g_autoptr(simulation) run = simulation_start(
        pair, "nodes.phone.clusters={groups: {}, On-Off: {onoff: true}, data_sharing: {side: client}}", NULL);
    const node_clusters *phone = run->plan->nodes[0].clusters;
    ck_assert(node_clusters_has(phone, 0x0004, ZCL_SERVER) && !node_clusters_has(phone, 0x0004, ZCL_CLIENT));
    ck_assert(node_clusters_has(phone, 0x0901, ZCL_CLIENT) && !node_clusters_has(phone, 0x0901, ZCL_SERVER));
    ck_assert(node_clusters_has(phone, 0x0016, ZCL_SERVER) && node_clusters_has(phone, 0x0016, ZCL_CLIENT));
    ck_assert_int_eq(zcl_get_number(simulation_cluster(run, "phone", 0x0006, ZCL_SERVER), 0), 1);
    ck_assert_uint_eq(run->plan->warnings->len, 1);
    assert_contains(run->plan->warnings->pdata[0], "does not list on_off for the device mobile_terminal");
}
END_TEST

START_TEST(values_are_read_with_units_names_and_types)
{
    static const zcl_name bits[] = {{1, "Low"}, {8, "High"}, {0}};
    static const struct {
        value_format format;
        const char *written, *bytes;
    } rows[] = {{{"A", ZCL_UINT16, "ms", NULL}, "1.5s", "dc05"},
                {{"A", ZCL_UINT16, "s", NULL}, "2min", "7800"},
                {{"A", ZCL_INT16, "0.01 dBm", NULL}, "-45.5dBm", "3aee"},
                {{"A", ZCL_INT16, "0.1 m", NULL}, "-3", "fdff"},
                {{"A", ZCL_UINT8, "kbps", NULL}, "32kbps", "20"},
                {{"A", ZCL_MAP8, NULL, bits}, "[low, high]", "09"},
                {{"A", ZCL_EUI64, NULL, NULL}, "'00:12:4b:00:01:02:03:04'", "04030201004b1200"},
                {{"A", ZCL_OCTETS, NULL, NULL}, "{text: hi}", "026869"},
                {{"A", ZCL_UNKNOWN_TYPE, NULL, NULL}, "{semi: -2}", "00c0"},
                {{"A", ZCL_STRUCT, NULL, NULL},
                 "[{bool: true}, {set: {uint16: [1, 2]}}]",
                 "0200 10 01 50 21 0200 0100 0200"}};
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        /* `expect` is the one place that the loader leaves uninterpreted. */
        g_autofree char *text = g_strdup_printf("%sexpect:\n  - %s\n", pair, rows[i].written);
        g_autoptr(GError) error = NULL;
        g_autoptr(scenario) plan = scenario_load_text(text, "test", NULL, &error);
        ck_assert_msg(plan, "%s", error->message);
        zcl_arena arena = {0};
        zcl_value value;
        uint8_t bytes[32];
        byte_writer writer = writer_over(bytes, sizeof bytes);
        ck_assert_msg(written_value_read(&rows[i].format, plan->expect->items[0], &arena, &value, &error),
                      "%s", error->message);
        zcl_write_value(&writer, &value);
        assert_hex(bytes, writer.length, rows[i].bytes);
        zcl_arena_clear(&arena);
    }
}
END_TEST

START_TEST(send_shows_the_answer_in_the_results)
{
    static const struct {
        const char *keys, *response, *payload, *status;
    } rows[] = {
        {"to: card, cluster: on_off, command: toggle", "DefaultResponse", "0200", "0"},
        {"to: card, cluster: groups, command: add_group, fields: {group_id: 0x1234, group_name: den}",
         "AddGroupResponse", "003412", "0"},
        {"to: card, cluster: 4, raw: '01 07 01 3412'", "ViewGroupResponse", "8b341200", "139"},
        {"to: card, cluster: groups, raw: '01 07 01 34'", "DefaultResponse", "0180", "128"},
        {"to: card, cluster: 0x0999, raw: '01 07 01'", "DefaultResponse", "01c3", "195"},
        {"broadcast: all, cluster: on_off, command: ReadAttributes, fields: {Attributes: [OnOff, 9]}",
         "ReadAttributesResponse", "0000001000090086", "134"},
        {"to: card, cluster: identify, command: WriteAttributes, link_key: true, fields: {Records: "
         "[{Attribute: IdentifyTime, Value: 1min}, {Attribute: 0, Value: {uint8: 1}}]}",
         "WriteAttributesResponse", "8d0000", "141"},
        {"to: card, cluster: on_off, command: ConfigureReporting, fields: {Records: {Attribute: OnOff, "
         "MinInterval: 1s, MaxInterval: 1min}}",
         "ConfigureReportingResponse", "00", "0"},
        {"to: card, cluster: on_off, command: ReadAttributes, manufacturer: 5, fields: {Attributes: 0}",
         "DefaultResponse", "0084", "132"}};
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_autofree char *setting = sending(rows[i].keys),
                        *status = g_strconcat("events.ask.status == ", rows[i].status, NULL);
        g_autoptr(simulation) run = simulation_run(pair, setting, NULL);
        assert_result(run, "events.ask.responses == 1");
        assert_result(run, status);
        ck_assert_pstr_eq(outcome_text(run, "response"), rows[i].response);
        ck_assert_pstr_eq(outcome_text(run, "payload"), rows[i].payload);
    }
}
END_TEST

START_TEST(a_refusal_is_the_status_whatever_its_field_is_called)
{
    g_autofree char *setting = sending("to: card, cluster: information, command: RequestInformation, "
                                       "fields: {InquiryID: 0, DataTypeID: 1, ContentID: 77}");
    g_autoptr(simulation) run = simulation_run(pair, "nodes.card.clusters={information: {}}", setting, NULL);
    assert_result(run, "events.ask.fields.Results[0].StatusFeedback == 139");
    assert_result(run, "events.ask.status == 139");
}
END_TEST

START_TEST(a_long_frame_travels_either_way_and_is_answered)
{
    g_autofree char *padding = g_strnfill(400, '0');
    for (int partitioned = 0; partitioned < 2; partitioned++) {
        g_autofree char *keys =
            g_strdup_printf("to: card, cluster: groups, raw: '0107013412%s', long_frames: %s", padding,
                            partitioned ? "partitioned" : "fragmented");
        g_autofree char *setting = sending(keys);
        g_autoptr(simulation) run = simulation_run(pair, setting, "nodes.card.clusters=[groups, partition]",
                                                   "nodes.phone.clusters=[partition]", NULL);
        ck_assert_pstr_eq(outcome_text(run, "response"), "ViewGroupResponse");
        /* Partition's handshake and blocks are ZCL commands of their own. */
        assert_result(run, partitioned ? "nodes.card.zcl.commands_received > 4"
                                       : "nodes.card.zcl.commands_received == 1");
    }
}
END_TEST

START_TEST(a_node_name_stands_for_its_address)
{
    g_autofree char *setting =
        sending("to: card, cluster: commissioning, command: WriteAttributes, default_response: false,"
                "fields: {Records: [{Attribute: TrustCenterAddress, Value: phone}, {Attribute: ShortAddress, "
                "Value: card}]}");
    g_autoptr(simulation) run = simulation_run(pair, setting, NULL);
    const world_node *card = simulation_node(run, "card");
    const zcl_cluster *cluster = zcl_find_cluster(card->endpoint, 0x0015, ZCL_SERVER);
    uint16_t address;
    ck_assert(world_node_address(card, &address) && zcl_get_number(cluster, 0x0000) == address);
    ck_assert_uint_eq((uint64_t)zcl_get_number(cluster, 0x0010), simulation_node(run, "phone")->ieee_address);
}
END_TEST

START_TEST(mistakes_are_named)
{
    static const char *const keys[][2] = {
        {"nodes.card.device=flash_crad", "flash_card"},
        {"nodes.card.clusters={gruops: {}}", "groups"},
        {"nodes.card.clusters={aske: {}}", "defines no frames"},
        {"nodes.card.clusters={identify: {IdentifyTme: 1}}", "IdentifyTime"},
        {"nodes.card.clusters={identify: {IdentifyTime: 70000}}", "0 to 65535"},
        {"nodes.card.clusters={identify: {IdentifyTime: 1500ms}}", "whole number of s"},
        {"nodes.card.clusters={identify: {IdentifyTime: 3m}}", "has the unit 'm'"},
        {"nodes.card.clusters={identify: {side: client, IdentifyTime: 3}}", "leaves out"},
        {"nodes.card.clusters={identify: {ClusterRevision: 2}}", "1 to 1"},
        {"nodes.card.clusters={identify: 5}", "must be a map"},
        {"nodes.card.clusters={basic: {DateCode: '12345678901234567'}}", "0 to 16 long"},
        {"nodes.card.clusters={commissioning: {StartupControl: 9}}", "Rejoin (2)"}};
    static const char *const sends[][2] = {
        {"cluster: on_off, command: On", "give one of"},
        {"to: card, cluster: on_off", "either command or raw"},
        {"to: card, cluster: on_off, command: Togle", "Toggle"},
        {"to: card, cluster: on_off, command: On, raw: '010101'", "does not go with raw"},
        {"to: card, cluster: on_off, command: On, direction: to_client", "goes to_server"},
        {"to: card, cluster: on_off, command: On, fields: {a: 1}", "has no fields"},
        {"to: card, cluster: groups, command: ViewGroup", "needs the field GroupID"},
        {"to: card, cluster: groups, command: ViewGroup, fields: {GruopID: 1}", "GroupID"},
        {"to: card, cluster: groups, command: ViewGroup, fields: {GroupID: -1}", "does not fit a uint16"},
        {"to: card, cluster: basic, command: WriteAttributes, fields: {Records: {Attribute: 99, Value: 1}}",
         "must give its type"},
        {"to: card, cluster: basic, command: WriteAttributesResponse, fields: {Records: {Status: SUCCESS, "
         "Attribute: 0}}",
         "is not sent"}};
    for (size_t i = 0; i < G_N_ELEMENTS(keys) + G_N_ELEMENTS(sends); i++) {
        const char *const *row = i < G_N_ELEMENTS(keys) ? keys[i] : sends[i - G_N_ELEMENTS(keys)];
        g_autofree char *setting = i < G_N_ELEMENTS(keys) ? g_strdup(row[0]) : sending(row[0]);
        g_autofree char *message = simulation_refusal(pair, setting, NULL);
        assert_contains(message, row[1]);
    }
}
END_TEST

void zcl_scenario_test(Suite *suite)
{
    TCase *tests = test_case(suite, "scenario");
    tcase_add_test(tests, there_are_22_devices_and_each_starts_with_its_mandatory_clusters);
    tcase_add_test(tests, clusters_follow_the_profile_and_warn_outside_it);
    tcase_add_test(tests, values_are_read_with_units_names_and_types);
    tcase_add_test(tests, send_shows_the_answer_in_the_results);
    tcase_add_test(tests, a_refusal_is_the_status_whatever_its_field_is_called);
    tcase_add_test(tests, a_long_frame_travels_either_way_and_is_answered);
    tcase_add_test(tests, a_node_name_stands_for_its_address);
    tcase_add_test(tests, mistakes_are_named);
}
