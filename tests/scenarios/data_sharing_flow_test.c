/* Files through the data_sharing flow, down to the bytes in the output folder. */
#include "tests/support/program.h"
#include "tests/support/simulation.h"

#define SHARE(keys)                                                            \
    "version: 1\nduration: 10min\n"                                            \
    "nodes:\n"                                                                 \
    "  card: {device: flash_card, role: coordinator, position: [0, 0]}\n"      \
    "  phone: {device: mobile_terminal, role: end_device, position: [5, 0]}\n" \
    "traffic:\n"                                                               \
    "  book: {type: data_sharing, from: card, to: phone, start: 1s, " keys "}\n"

static const char *const operations[] = {"traffic.book.operation=read", "traffic.book.operation=write",
                                         "traffic.book.operation=modify"};

/* Ten blocks to a transfer make these 5000 bytes go in seven pieces. */
START_TEST(a_long_file_goes_in_pieces_despite_loss)
{
    g_autoptr(simulation) run = simulation_run(
        SHARE("size: 5000, count: 2") "events: [{at: 0s, drop: {probability: 3%}}]", operations[_i / 2],
        _i % 2 ? "traffic.book.records=true" : "traffic.book.records=false",
        "nodes.card.clusters.partition.MaximumOutgoingTransferSize=10", NULL);
    assert_result(run, "flows.book.delivered == 2");
    assert_result(run, "nodes.phone.partition.reassembled >= 14");
}
END_TEST

START_TEST(a_read_under_a_link_key_gets_a_piece_that_fits_its_smaller_blocks)
{
    g_autoptr(simulation) run = simulation_run(
        SHARE("size: 5000"), "traffic.book.start=1h",
        "nodes.card.clusters.partition.MaximumOutgoingTransferSize=10",
        "events=[{at: 1s, send: {from: phone, to: card, cluster: data_sharing, command: ReadFileRequest, "
        "fields: {FileIndex: 1}, link_key: true}}]",
        NULL);
    assert_result(run, "nodes.phone.partition.reassembled == 1");
}
END_TEST

START_TEST(a_flash_card_is_locked_while_it_is_on)
{
    g_autoptr(simulation) run = simulation_run(
        SHARE("size: 50, count: 3, interval: 1min") "events: [{at: 30s, send: {from: phone, to: card, "
                                                    "cluster: on_off, command: 'On'}},\n"
                                                    "         {at: 90s, send: {from: phone, to: card, "
                                                    "cluster: on_off, command: 'Off'}}]",
        operations[_i], _i ? "traffic.book.from=phone" : NULL, "traffic.book.to=card", NULL);
    assert_result(run, "flows.book.delivered == 2");
    assert_result(run, "flows.book.lost.refused == 1");
}
END_TEST

START_TEST(a_peer_that_dies_is_the_cause)
{
    g_autoptr(simulation) run =
        simulation_run(_i % 2 ? SHARE("size: 20kB") "events: [{at: 3s, power_off: card}]"
                              : SHARE("size: 20kB") "events: [{at: 3s, power_off: phone}]",
                       operations[_i / 2], NULL);
    assert_result(run, "flows.book.lost.powered_off == 1");
}
END_TEST

START_TEST(a_file_that_partition_refuses_says_so)
{
    g_autoptr(simulation) run =
        simulation_run(SHARE("size: 2000"), operations[_i],
                       "nodes.phone.clusters.partition.MaximumIncomingTransferSize=5", NULL);
    assert_result(run, "flows.book.lost.partition_too_large == 1");
}
END_TEST

static const char *const results[][2] = {
    {SHARE("file: new.txt, position: 2, length: 4"), "e\ntw"},
    {SHARE("file: new.txt, records: true, position: 1"), "two"},
    {SHARE("file: new.txt, operation: write, records: true"), "one\ntwo"},
    {SHARE("file: new.txt, operation: modify, original: old.txt"), "1\n2\n3\n4\n5\n6\none\ntwo"},
    {SHARE("file: new.txt, operation: modify, original: old.txt, position: 2"), "1\none\ntwo\n6\n"},
    {SHARE("file: new.txt, operation: modify, original: old.txt, position: 2, truncate: true"),
     "1\none\ntwo"},
    {SHARE("file: new.txt, operation: modify, original: old.txt, position: 2, records: true"),
     "1\n2\none\ntwo5\n6\n"},
    {SHARE("file: empty.txt, operation: write"), ""},
    {SHARE("file: empty.txt"), ""},
};

static void run_in(scratch *folder, const char *text)
{
    const char *out = scratch_path(folder, "out");
    g_autoptr(program_result) result =
        run_tasim("run", scratch_write(folder, "s.yaml", text), "--out", out, "--no-trace");
    assert_exit(result, 0);
}

START_TEST(the_output_folder_has_what_the_client_has)
{
    g_autoptr(scratch) folder = scratch_new();
    scratch_write(folder, "new.txt", "one\ntwo");
    scratch_write(folder, "old.txt", "1\n2\n3\n4\n5\n6\n");
    scratch_write(folder, "empty.txt", "");
    const char *text = results[_i][0];
    run_in(folder, text);
    const char *name = strstr(text, "old.txt")     ? "out/book-old.txt"
                       : strstr(text, "empty.txt") ? "out/book-empty.txt"
                                                   : "out/book-new.txt";
    ck_assert_str_eq(scratch_read(folder, name), results[_i][1]);
}
END_TEST

START_TEST(a_binary_file_beyond_one_transfer_arrives_byte_for_byte)
{
    enum {
        SIZE = 130000
    };
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *bytes = g_malloc(SIZE);
    for (unsigned i = 0; i < SIZE; i++)
        bytes[i] = (char)(i * i / 7);
    ck_assert(g_file_set_contents(scratch_path(folder, "photo.bin"), bytes, SIZE, NULL));
    run_in(folder, _i ? SHARE("file: photo.bin, operation: write, records: true") : SHARE("file: photo.bin"));
    ck_assert(scratch_same_bytes(folder, "photo.bin", "out/book-photo.bin"));
}
END_TEST

static const char *const refusals[][2] = {
    {SHARE("records: true"), "either file or size"},
    {SHARE("file: missing.txt"), "missing.txt"},
    {SHARE("size: 10, position: 11"), "ends at position 10"},
    {SHARE("size: 10, operation: write, position: 0"), "position does not apply to a write"},
    {SHARE("size: 10, truncate: true"), "truncate does not apply to a read"},
    {SHARE("size: 3MB, records: true"), "at most 65534 records"},
};

START_TEST(impossible_settings_are_refused)
{
    g_autofree char *message = simulation_refusal(refusals[_i][0], NULL);
    assert_contains(message, refusals[_i][1]);
}
END_TEST

/* The file is right from the start, but its data has yet to be moved. */
START_TEST(a_modification_is_delivered_only_with_its_last_piece)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *text = g_strnfill(5000, 'a');
    const char *path = scratch_write(folder, "same.txt", text);
    g_autofree char *file = g_strconcat("traffic.book.file=", path, NULL);
    g_autofree char *original = g_strconcat("traffic.book.original=", path, NULL);
    g_autoptr(simulation) run =
        simulation_run(SHARE("operation: modify, position: 0"), file, original,
                       "nodes.card.clusters.partition.MaximumOutgoingTransferSize=10", NULL);
    assert_result(run, "flows.book.delivered == 1");
    assert_result(run, "flows.book.duplicates == 0");
    ck_assert_double_gt(simulation_result(run, "flows.book.completion_time_s"),
                        0.04 * simulation_result(run, "flows.book.blocks_sent"));
}
END_TEST

START_TEST(a_factory_reset_does_not_mix_up_the_files_of_two_flows)
{
    g_autoptr(simulation) run = simulation_start(
        SHARE("size: 500, count: 4, interval: 1min") "  back: {type: data_sharing, operation: modify, from: "
                                                     "phone, to: card, start: 40s, size: 300, "
                                                     "count: 4, interval: 1min}\n",
        "nodes.card.device=mobile_terminal", NULL);
    simulation_advance_to(run, SIM_SECONDS(90));
    zcl_reset(simulation_stack(run, "card"));
    simulation_advance_to(run, SIM_SECONDS(300));
    assert_result(run, "flows.book.lost.damaged == 0");
    assert_result(run, "flows.book.delivered == 4");
    assert_result(run, "flows.back.delivered == 4");
}
END_TEST

void data_sharing_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "operations");
    tcase_add_loop_test(tests, a_long_file_goes_in_pieces_despite_loss, 0, 6);
    tcase_add_test(tests, a_read_under_a_link_key_gets_a_piece_that_fits_its_smaller_blocks);
    tcase_add_loop_test(tests, a_flash_card_is_locked_while_it_is_on, 0, 3);
    tcase_add_loop_test(tests, a_peer_that_dies_is_the_cause, 0, 6);
    tcase_add_loop_test(tests, a_file_that_partition_refuses_says_so, 0, 3);
    tcase_add_loop_test(tests, impossible_settings_are_refused, 0, (int)G_N_ELEMENTS(refusals));
    tcase_add_test(tests, a_modification_is_delivered_only_with_its_last_piece);
    tcase_add_test(tests, a_factory_reset_does_not_mix_up_the_files_of_two_flows);
    TCase *files = test_heavy_case(suite, "files");
    tcase_add_loop_test(files, the_output_folder_has_what_the_client_has, 0, (int)G_N_ELEMENTS(results));
    tcase_add_loop_test(files, a_binary_file_beyond_one_transfer_arrives_byte_for_byte, 0, 2);
}
