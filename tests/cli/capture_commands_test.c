#include "analysis/results.h"
#include "tests/support/captures.h"
#include "tests/support/json_checks.h"
#include "traces/json_values.h"

#include <glib/gstdio.h>

static const char link_yaml[] = "version: 1\nduration: 10s\n"
                                "network: {key: 'ffeeddccbbaa99887766554433221100'}\n"
                                "nodes:\n"
                                "  card: {device: flash_card, role: coordinator, position: [0, 0]}\n"
                                "  phone: {device: mobile_terminal, role: end_device, position: [5, 0]}\n"
                                "traffic:\n"
                                "  photo: {type: partition, from: phone, to: card, start: 1s, size: 1500, "
                                "InterframeDelay: 20ms, NumberOfACKFrame: 10}\n"
                                "events:\n"
                                "  - {at: 0s, drop: {fields: {partition.block: 7}, count: 1}}\n";

static const char *run_into(scratch *folder)
{
    const char *out = scratch_path(folder, "a run's \"out\"");
    g_autoptr(program_result) run =
        run_tasim("run", scratch_write(folder, "link.yaml", link_yaml), "--out", out);
    assert_exit(run, 0);
    return out;
}

START_TEST(statistics_of_a_capture_agree_with_its_run)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *out = run_into(folder);
    g_autoptr(program_result) result = run_tasim("decode", out, "--stats", "--json");
    assert_exit(result, 0);
    g_autoptr(json_t) stats = json_loads(result->out, 0, NULL);
    g_autoptr(json_t) results = results_load(out, NULL);
    ck_assert(json_equal(json_at(stats, "frames"), json_at(results, "radio.frames")));
    ck_assert(
        json_equal(json_at(stats, "transfers.0.blocks_sent"), json_at(results, "flows.photo.blocks_sent")));
    ck_assert_double_eq_tol(json_real_value(json_at(stats, "airtime_s")),
                            10 * json_real_value(json_at(results, "radio.airtime_ratio")), 1e-6);
    assert_json(stats, "transfers.0.bytes", "1500");
    assert_json(stats, "transfers.0.blocks_resent", "1");
    assert_json(stats, "transfers.0.nacks", "1");
    ck_assert_int_ge(json_integer_value(json_at(stats, "retries.mac")), 3);
    ck_assert_double_gt(json_real_value(json_at(stats, "transfers.0.block_gap_ms.min")), 20);
    ck_assert_double_lt(json_real_value(json_at(stats, "transfers.0.block_gap_ms.max")), 24);

    g_autoptr(program_result) text = run_tasim("decode", out, "--stats");
    assert_contains(text->out, "21 sent, 1 of them again");
}
END_TEST

START_TEST(a_capture_away_from_its_run_needs_the_key)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *trace = g_build_filename(run_into(folder), "trace.pcap", NULL);
    const char *moved = scratch_path(folder, "moved.pcap");
    ck_assert_int_eq(g_rename(trace, moved), 0);
    g_autoptr(program_result) locked = run_tasim("decode", moved);
    assert_exit(locked, 0);
    assert_contains(locked->err, "stay encrypted; --key");
    g_autoptr(program_result) opened =
        run_tasim("decode", moved, "--key", "FF:EE:DD:CC:BB:AA:99:88:77:66:55:44:33:22:11:00");
    assert_contains(opened->out, "partition MultipleACK ACKOptions=");
    ck_assert_str_eq(opened->err, "");
}
END_TEST

START_TEST(an_install_code_opens_a_join)
{
    const char *code = "83FED3407A939723A5C639B26916D505C3B5";
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text =
        g_strdup_printf("version: 1\nduration: 30s\nnetwork: {start: join}\nnodes:\n"
                        "  hub: {role: coordinator, position: [0, 0]}\n"
                        "  leaf: {role: end_device, position: [5, 0], network: {install_code: '%s'}}\n"
                        "expect:\n  - {count: transport_key, at_least: 1}\n",
                        code);
    g_autoptr(program_result) run =
        run_tasim("run", scratch_write(folder, "join.yaml", text), "--out", scratch_path(folder, "out"));
    assert_exit(run, 0);
    const char *moved = scratch_path(folder, "moved.pcap");
    ck_assert_int_eq(g_rename(scratch_path(folder, "out/trace.pcap"), moved), 0);
    g_autoptr(program_result) locked = run_tasim("decode", moved);
    assert_exit(locked, 0);
    ck_assert_ptr_null(strstr(locked->out, "device_annce"));
    g_autoptr(program_result) opened = run_tasim("decode", moved, "--install-code", code);
    assert_contains(opened->out, "device_annce");
}
END_TEST

START_TEST(damage_is_reported_and_the_rest_is_shown)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(GByteArray) file = pcap_file_with(
        LINK_WITH_FCS, DATA_HEADERS("01", "01") "00 01 0600 0401 02 09 01 21 02 f2ea", "02006ae479");
    g_byte_array_set_size(file, file->len - 1);
    const char *path = pcap_file_save(file, folder, "cut.pcap");
    g_autoptr(program_result) strict = run_tasim("decode", path);
    assert_exit(strict, 0);
    assert_contains(strict->out, "mac_data [bad FCS]");
    assert_contains(strict->err, "--ignore-fcs");
    assert_contains(strict->err, "cut off or damaged after frame 1");
    g_autoptr(program_result) lenient = run_tasim("decode", path, "--ignore-fcs");
    assert_contains(lenient->out, "1234 > 0000  on_off Toggle");
}
END_TEST

static const struct {
    const char *arguments[4], *message;
} misuses[] = {{{"decode", "absent.pcap"}, "cannot read absent.pcap"},
               {{"decode", "CMakeLists.txt"}, "not a pcap or pcapng file"},
               {{"decode", "docs"}, "docs holds no trace.pcap"},
               {{"decode", "x.pcap", "--key", "0011"}, "32 hexadecimal digits"},
               {{"decode", "x.pcap", "--install-code", "83FED3407A939723A5C639B26916D505C3B6"}, "CRC"},
               {{"wireshark"}, "expected one of"},
               {{"wireshark", "absent"}, "no file or folder absent"},
               {{"clusters", "partiton"}, "partition"}};

START_TEST(misuse_is_explained)
{
    const char *const *arguments = misuses[_i].arguments;
    g_autoptr(program_result) result = run_tasim(arguments[0], arguments[1], arguments[2], arguments[3]);
    assert_exit(result, 2);
    assert_contains(result->err, misuses[_i].message);
}
END_TEST

START_TEST(the_cluster_reference_is_current)
{
    g_autoptr(program_result) result = run_tasim("clusters");
    assert_page_is_current("docs/cluster-reference.md", result->out);
    g_autoptr(program_result) section = run_tasim("clusters", "Partition");
    assert_contains(section->out, "| 0x0006 | `InterframeDelay` | uint8 | RW | M | 50 | ms | 1 to 255 |");
}
END_TEST

START_TEST(installing_spares_a_file_of_the_users)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *home = g_strconcat("HOME=", scratch_path(folder, "."), NULL);
    g_mkdir_with_parents(scratch_path(folder, ".local/lib/wireshark/plugins"), 0700);
    scratch_write(folder, ".local/lib/wireshark/plugins/tasim.lua", "-- mine");
    g_autoptr(program_result) result = run_program("env", home, tasim_path(), "wireshark", "--install");
    assert_exit(result, 2);
    ck_assert_str_eq(scratch_read(folder, ".local/lib/wireshark/plugins/tasim.lua"), "-- mine");
}
END_TEST

START_TEST(a_display_gets_wireshark_and_its_absence_tshark)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *out = run_into(folder);
    g_autofree char *path = g_strconcat("PATH=", scratch_path(folder, "."), NULL);
    g_autoptr(program_result) neither = run_program("env", path, tasim_path(), "wireshark", out);
    assert_exit(neither, 3);
    assert_contains(neither->err, "install the package tshark");
    g_chmod(scratch_write(folder, "wireshark", "#!/bin/sh\necho window \"$@\"\n"), 0700);
    g_chmod(scratch_write(folder, "tshark", "#!/bin/sh\necho text \"$@\"\n"), 0700);
    g_autoptr(program_result) window =
        run_program("env", path, "DISPLAY=:9", tasim_path(), "wireshark", out, "--", "-g", "7");
    assert_contains(window->out, "window -r");
    assert_contains(window->out, "\"ffeeddccbbaa99887766554433221100\",\"Normal\",\"tasim\" -g 7");
    g_autoptr(program_result) text =
        run_program("env", path, "DISPLAY=", "WAYLAND_DISPLAY=", tasim_path(), "wireshark", out);
    assert_contains(text->out, "text -r");
}
END_TEST

START_TEST(a_run_opens_decrypted_with_or_without_the_plugin_installed)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *out = run_into(folder);
    g_autofree char *home = g_strconcat("HOME=", scratch_path(folder, "."), NULL);
    for (int time = 0; time < 2; time++) {
        g_autoptr(program_result) installed =
            run_program("env", home, tasim_path(), "wireshark", "--install");
        assert_exit(installed, 0);
    }
    g_autoptr(program_result) launched =
        run_program("env", home, tasim_path(), "wireshark", out, "--tshark", "--", "-Tfields",
                    "-ezbee_ta.partition.MultipleACK.NACKIds", "-Y",
                    "zbee_ta.partition.MultipleACK.NACKIds || _ws.malformed");
    assert_exit(launched, 0);
    ck_assert_str_eq(launched->out, "7\n");
    ck_assert_ptr_null(strstr(launched->err, "Lua"));

    g_autoptr(GByteArray) file =
        pcap_file_with(LINK_WITHOUT_FCS, DATA_HEADERS("01", "01") "00 01 1600 0701 01 01 19 44 00 00 00");
    g_autoptr(program_result) plain =
        run_program("env", home, "tshark", "-r", pcap_file_save(file, folder, "plain.pcap"));
    assert_contains(plain->out, "partition: MultipleACK");
}
END_TEST

/* Under a link key each is encrypted anew; the fast sender is 160 frames further on by then. The 600 messages
 * also take the APS counter round twice. */
START_TEST(aps_retries_are_counted_under_a_link_key_and_from_a_fast_sender)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *out = scratch_path(folder, "out");
    g_autoptr(program_result) run = run_tasim(
        "run",
        scratch_write(folder, "keyed.yaml",
                      "version: 1\nduration: 30s\n"
                      "nodes:\n"
                      "  hub: {role: coordinator, position: [0, 0]}\n"
                      "  phone: {role: end_device, position: [5, 0]}\n"
                      "traffic:\n"
                      "  f: {type: datagram, from: phone, to: hub, size: 20, interval: 40ms, start: 1s,\n"
                      "      count: 600, aps_ack: true, link_key: true}\n"
                      "events: [{at: 0s, drop: {kind: aps_ack, count: 2}}]\n"),
        "--out", out, "--set", _i ? "traffic.f.interval=10ms" : "traffic.f.interval=40ms", "--set",
        _i ? "traffic.f.link_key=false" : "traffic.f.link_key=true");
    assert_exit(run, 0);
    g_autoptr(program_result) result = run_tasim("decode", out, "--stats", "--json");
    g_autoptr(json_t) stats = json_loads(result->out, 0, NULL);
    g_autoptr(json_t) results = results_load(out, NULL);
    ck_assert_int_gt(json_integer_value(json_at(results, "network.aps.retries")), 0);
    ck_assert_int_eq(json_integer_value(json_at(stats, "retries.aps")),
                     json_integer_value(json_at(results, "network.aps.retries")));
}
END_TEST

void capture_commands_test(Suite *suite)
{
    TCase *tests = test_case(suite, "commands");
    tcase_add_test(tests, statistics_of_a_capture_agree_with_its_run);
    tcase_add_test(tests, a_capture_away_from_its_run_needs_the_key);
    tcase_add_test(tests, an_install_code_opens_a_join);
    tcase_add_test(tests, damage_is_reported_and_the_rest_is_shown);
    tcase_add_loop_test(tests, misuse_is_explained, 0, G_N_ELEMENTS(misuses));
    tcase_add_test(tests, the_cluster_reference_is_current);
    tcase_add_test(tests, installing_spares_a_file_of_the_users);
    tcase_add_test(tests, a_display_gets_wireshark_and_its_absence_tshark);
    tcase_add_loop_test(tests, aps_retries_are_counted_under_a_link_key_and_from_a_fast_sender, 0, 2);
    tcase_add_test(test_heavy_case(suite, "tshark"),
                   a_run_opens_decrypted_with_or_without_the_plugin_installed);
}
