/* Each side of the Data Sharing cluster against a peer that speaks bytes written from TA A.5. */
#include "ta_clusters/data_sharing/data_sharing.h"
#include "tests/ta_clusters/cluster_setup.h"

static const char pair[] = "version: 1\nduration: 10min\n"
                           "nodes:\n"
                           "  tested: {role: coordinator, position: [0, 0]}\n"
                           "  peer: {role: end_device, position: [5, 0]}\n";

static const shared_file octets = {false, ZCL_TEXT("ABCDE")}, records = {true, ZCL_TEXT("\2AB\0\1C")};

static simulation *run;
static scripted_peer *peer;
static zcl_endpoint *endpoint;
static zcl_cluster *client, *server;
static zcl_status result;
static GByteArray *brought;

static void add_clusters(void)
{
    endpoint = simulation_node(run, "tested")->endpoint;
    client = zcl_add_cluster(endpoint, &data_sharing_cluster, ZCL_CLIENT, NULL, 0);
    server = zcl_add_cluster(endpoint, &data_sharing_cluster, ZCL_SERVER, NULL, 0);
}

static void set_up(void)
{
    run = simulation_start(pair, NULL);
    add_clusters();
    shared_files_put(endpoint, shared_files_new_index(endpoint), octets);
    shared_files_put(endpoint, shared_files_new_index(endpoint), records);
    peer = scripted_peer_new(run, "peer", "tested", DATA_SHARING_CLUSTER);
    brought = g_byte_array_new();
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(peer);
    g_byte_array_unref(brought);
}

#define assert_file(index, hex)                                       \
    do {                                                              \
        shared_file found;                                            \
        ck_assert(shared_files_get(endpoint, index, &found));         \
        assert_hex(found.contents.bytes, found.contents.length, hex); \
    } while (0)

START_TEST(the_server_answers_reads)
{
    assert_answer(peer, "01 01 00 0100", "19 01 03 05 0100 00000000 05000000 4142434445");
    assert_answer(peer, "01 02 00 0100 01000000 02000000", "19 02 03 01 0100 01000000 05000000 4243");
    assert_answer(peer, "01 03 00 0100 03000000 ffffffff", "19 03 03 05 0100 03000000 05000000 4445");
    assert_answer(peer, "01 04 01 0200", "19 04 04 05 0200 0000 0300 024142 00 0143");
    assert_answer(peer, "01 05 01 0200 0100 0100", "19 05 04 01 0200 0100 0300 00");
    assert_answer(peer, "01 06 01 0200 0200 ffff", "19 06 04 05 0200 0200 0300 0143");
    assert_answer(peer, "01 07 01 0000 0100 0100", "19 07 04 07 0000 0100 0200 0b 322c7265636f7264732c33");
    assert_answer(peer, "01 08 00 0000 00000000 0b000000",
                  "19 08 03 03 0000 00000000 17000000 312c6f63746574732c350a");
}
END_TEST

START_TEST(a_read_that_cannot_be_served_fails)
{
    assert_answer(peer, "01 01 00 0900", "19 01 03 21");
    assert_answer(peer, "01 02 00 0200", "19 02 03 21");
    assert_answer(peer, "01 03 01 0100", "19 03 04 21");
    assert_answer(peer, "01 04 00 0100 06000000 01000000", "19 04 03 21");
}
END_TEST

START_TEST(the_client_stores_what_is_written)
{
    assert_answer(peer, "09 01 00 00 02000000", "11 01 02 00 0300");
    assert_answer(peer, "09 02 03 04 0300 00000000 02000000 58", "10 02 0b 03 85");
    assert_answer(peer, "09 03 03 04 0300 00000000 02000000 5859", "10 03 0b 03 00");
    assert_answer(peer, "09 04 00 01 ffff", "11 04 02 00 0400");
    assert_answer(peer, "09 05 04 04 0400 0000 0200 0158 02595a", "10 05 0b 04 00");
    simulation_power_cycle(run, "tested");
    add_clusters();
    assert_file(3, "5859");
    assert_file(4, "0158 02595a");
}
END_TEST

START_TEST(modifying_overwrites_appends_or_truncates)
{
    assert_answer(peer, "09 01 01 0100 01000000 02000000", "10 01 0b 01 00");
    assert_answer(peer, "09 02 03 00 0100 00000000 02000000 5859", "10 02 0b 03 00");
    assert_file(1, "4158594445");
    assert_answer(peer, "09 03 01 0100 ffffffff 01000000", "10 03 0b 01 00");
    assert_answer(peer, "09 04 03 04 0100 00000000 01000000 5a", "10 04 0b 03 00");
    assert_answer(peer, "09 04 03 04 0100 00000000 01000000 5a", "10 04 0b 03 8b");
    assert_file(1, "41585944455a");
    assert_answer(peer, "09 05 01 0100 02000000 01000000", "10 05 0b 01 00");
    assert_answer(peer, "09 06 03 04 0100 00000000 01000000 51", "10 06 0b 03 00");
    assert_file(1, "415851");
    assert_answer(peer, "09 07 02 0200 0100 0100", "10 07 0b 02 00");
    assert_answer(peer, "09 08 04 00 0200 0000 0100 0358595a", "10 08 0b 04 00");
    assert_answer(peer, "09 09 02 0200 ffff 0100", "10 09 0b 02 00");
    assert_answer(peer, "09 0a 04 00 0200 0000 0100 0151", "10 0a 0b 04 00");
    assert_file(2, "024142 0358595a 0143 0151");
}
END_TEST

static const char *const refusals[][2] = {
    {"01 01 00 01", "18 01 0b 00 80"},
    {"01 01 00 0100 00000000", "18 01 0b 00 80"},
    {"01 01 01 0200 0000 01", "18 01 0b 01 80"},
    {"01 01 02 00 01", "18 01 0b 02 80"},
    {"09 01 00 00 0100", "10 01 0b 00 80"},
    {"09 01 01 0100 00000000 0100", "10 01 0b 01 80"},
    {"09 01 01 0900 00000000 01000000", "10 01 0b 01 8b"},
    {"09 01 01 0000 00000000 01000000", "10 01 0b 01 8b"},
    {"09 01 01 0100 06000000 01000000", "10 01 0b 01 85"},
    {"09 01 02 0100 0000 0100", "10 01 0b 02 85"},
    {"09 01 02 0200 0000", "10 01 0b 02 80"},
    {"09 01 03 00 0100 0000", "10 01 0b 03 80"},
    {"09 01 03 04 0100 00000000 01000000 58", "10 01 0b 03 8b"},
    {"09 01 04 00 0200 0000 0100 0258", "10 01 0b 04 80"},
};

START_TEST(bad_frames_are_refused_and_change_nothing)
{
    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++)
        assert_answer(peer, refusals[i][0], refusals[i][1]);
    assert_file(1, "4142434445");
    assert_file(2, "024142 00 0143");
    ck_assert_uint_eq(shared_files_new_index(endpoint), 3);
}
END_TEST

START_TEST(an_agreement_runs_out)
{
    assert_answer(peer, "09 01 01 0100 00000000 01000000", "10 01 0b 01 00");
    scripted_wait(peer, SIM_MS(26000));
    assert_answer(peer, "09 02 03 04 0100 00000000 01000000 58", "10 02 0b 03 8b");
}
END_TEST

static void on_done(void *context, zcl_status status, shared_file read)
{
    (void)context;
    result = status;
    g_byte_array_append(brought, read.contents.bytes, (guint)read.contents.length);
}

static void start(zcl_status (*operation)(zcl_cluster *, const data_sharing_job *), data_sharing_job job)
{
    set_next_sequence(zcl_stack(client), 0x41);
    job.peer = scripted_address_of(run, "peer");
    job.done = on_done;
    result = ZCL_NO_REPLY;
    ck_assert_int_eq(operation(operation == data_sharing_read ? client : server, &job), ZCL_SUCCESS);
    scripted_wait(peer, SIM_MS(30));
}

START_TEST(a_read_asks_again_until_the_end_of_the_file)
{
    start(data_sharing_read, (data_sharing_job){.index = 7, .count = DATA_SHARING_END});
    assert_heard(peer, "01 41 00 0700");
    assert_answer(peer, "19 41 03 01 0700 00000000 03000000 5859", "01 42 00 0700 02000000 ffffffff");
    assert_answer(peer, "19 41 03 01 0700 00000000 03000000 5859", "");
    assert_answer(peer, "19 42 03 05 0700 02000000 03000000 5a", "");
    ck_assert_int_eq(result, ZCL_SUCCESS);
    assert_hex(brought->data, brought->len, "58595a");

    start(data_sharing_read, (data_sharing_job){.data.records = true, .index = 7, .start = 1, .count = 2});
    assert_heard(peer, "01 41 01 0700 0100 0200");
    scripted_say(peer, "19 41 04 21");
    ck_assert_int_eq(result, ZCL_FAILURE);
    start(data_sharing_read, (data_sharing_job){.index = 7, .count = 1});
    scripted_say(peer, "18 41 0b 00 c3");
    ck_assert_int_eq(result, ZCL_UNSUPPORTED_CLUSTER);
    start(data_sharing_read, (data_sharing_job){.index = 7, .count = 1});
    scripted_wait(peer, SIM_MS(26000));
    ck_assert_int_eq(result, ZCL_TIMEOUT);
}
END_TEST

START_TEST(the_server_asks_before_it_transmits)
{
    start(data_sharing_write, (data_sharing_job){.data = octets});
    assert_heard(peer, "09 41 00 00 05000000");
    assert_answer(peer, "11 41 02 00 0900", "09 42 03 04 0900 00000000 05000000 4142434445");
    assert_answer(peer, "10 42 0b 03 00", "");
    ck_assert_int_eq(result, ZCL_SUCCESS);

    start(data_sharing_write, (data_sharing_job){.data = records});
    assert_heard(peer, "09 41 00 01 0300");
    assert_answer(peer, "11 41 02 89", "");
    ck_assert_int_eq(result, ZCL_INSUFFICIENT_SPACE);

    start(data_sharing_modify, (data_sharing_job){.data = records, .index = 9, .start = DATA_SHARING_END});
    assert_heard(peer, "09 41 02 0900 ffff 0300");
    assert_answer(peer, "10 41 0b 02 00", "09 42 04 00 0900 0000 0300 024142 00 0143");
    assert_answer(peer, "10 42 0b 04 85", "");
    ck_assert_int_eq(result, ZCL_INVALID_FIELD);

    start(data_sharing_modify, (data_sharing_job){.data = octets, .index = 9, .start = 2});
    assert_heard(peer, "09 41 01 0900 02000000 05000000");
    scripted_wait(peer, SIM_MS(60000));
    ck_assert_int_eq(result, ZCL_TIMEOUT);
}
END_TEST

void data_sharing_test(Suite *suite)
{
    TCase *tests = test_case(suite, "bytes");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, the_server_answers_reads);
    tcase_add_test(tests, a_read_that_cannot_be_served_fails);
    tcase_add_test(tests, the_client_stores_what_is_written);
    tcase_add_test(tests, modifying_overwrites_appends_or_truncates);
    tcase_add_test(tests, bad_frames_are_refused_and_change_nothing);
    tcase_add_test(tests, an_agreement_runs_out);
    tcase_add_test(tests, a_read_asks_again_until_the_end_of_the_file);
    tcase_add_test(tests, the_server_asks_before_it_transmits);
}
