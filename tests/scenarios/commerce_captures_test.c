/* tshark reads the shipped payment, billing and gaming scenarios, given only the keys that a run starts with.
 */
#include "tests/support/program.h"
#include "tests/support/simulation.h"

#define TRUST_CENTER_KEY "uat:zigbee_pc_keys:\"" DEFAULT_LINK_KEY "\",\"Normal\",\"trust center\""

static const struct {
    const char *file, *cluster;
    bool link_keys;
} shipped[] = {{"scenarios/ticket-gates.yaml", "0x0a01", true},
               {"scenarios/airport-billing.yaml", "0x0a02", true},
               {"scenarios/waiting-room-game.yaml", "0x0902", false}};

START_TEST(tshark_decrypts_every_frame_of_the_cluster)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "trace.pcap");
    g_autoptr(simulation) run = simulation_run(shipped[_i].file, NULL);
    simulation_write_capture(run, capture);
    const json_t *keys = json_object_get(json_object_get(run->results, "network"), "keys");
    g_autofree char *filter =
        g_strdup_printf("zbee_aps.cluster == %s && zbee_aps.type == 0", shipped[_i].cluster);
    g_autofree char *text = tshark_output(
        capture, json_string_value(json_array_get(keys, 0)), "-o", TRUST_CENTER_KEY, "-Y", filter, "-T",
        "fields", "-e", "zbee_aps.security", "-e", "zbee_zcl.cmd.tsn", "-e", "_ws.malformed", NULL);
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    ck_assert_uint_gt(g_strv_length(lines), 500);
    for (char **line = lines; **line; line++)
        ck_assert_msg(g_regex_match_simple(
                          shipped[_i].link_keys ? "^(1|True)\t\\d+\t$" : "^(0|False)\t\\d+\t$", *line, 0, 0),
                      "frame %td of the cluster: %s", line - lines, *line);
}
END_TEST

void commerce_captures_test(Suite *suite)
{
    tcase_add_loop_test(test_heavy_case(suite, "tshark"), tshark_decrypts_every_frame_of_the_cluster, 0,
                        G_N_ELEMENTS(shipped));
}
