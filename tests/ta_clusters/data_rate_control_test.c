/* Each side of Data Rate Control against a peer that speaks bytes written from TA A.6. */
#include "stack/config.h"
#include "ta_clusters/data_rate_control/data_rate_control.h"
#include "tests/ta_clusters/cluster_setup.h"

static const char pair[] = "version: 1\nduration: 10min\n"
                           "nodes:\n"
                           "  tested: {role: coordinator, position: [0, 0]}\n"
                           "  peer: {role: router, position: [5, 0]}\n";

static simulation *run;
static scripted_peer *peer;
static zcl_cluster *client, *server;
static unsigned offered_kbps, offers, agreements;

static void set_up(void)
{
    run = simulation_start(pair, NULL);
    const world_node *tested = simulation_node(run, "tested");
    client = zcl_add_cluster(tested->endpoint, &data_rate_control_cluster, ZCL_CLIENT, NULL, 0);
    server = zcl_add_cluster(tested->endpoint, &data_rate_control_cluster, ZCL_SERVER, NULL, 0);
    zcl_add_cluster(simulation_node(run, "peer")->endpoint, &data_rate_control_cluster, ZCL_SERVER, NULL, 0);
    set_next_sequence(tested->stack, 0x40);
    peer = scripted_peer_new(run, "peer", "tested", RATE_CONTROL_CLUSTER);
    offered_kbps = offers = agreements = 0;
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(peer);
}

/* The tested node's address is zero. */
#define assert_next(hex)                                      \
    do {                                                      \
        g_autofree char *expected = with_addresses(run, hex); \
        assert_heard(peer, expected);                         \
    } while (0)

static void say(const char *hex)
{
    g_autofree char *frame = with_addresses(run, hex);
    scripted_say(peer, frame);
}

#define assert_reply(said, answer) \
    do {                           \
        say(said);                 \
        assert_next(answer);       \
    } while (0)

static int64_t bandwidth(void)
{
    return zcl_get_number(server, RATE_BANDWIDTH);
}

static unsigned on_offer(void *context, unsigned kbps, bool answered)
{
    (void)context, (void)answered;
    offers++;
    return offered_kbps = kbps;
}

static void on_agreement(void *context)
{
    (void)context;
    agreements++;
}

static rate_link *negotiate(unsigned kbps)
{
    rate_link *link = rate_negotiate(client, &(rate_request){.peer = scripted_address_of(run, "peer"),
                                                             .kbps = kbps,
                                                             .offered = on_offer,
                                                             .agreed = on_agreement});
    scripted_wait(peer, SIM_MS(100));
    return link;
}

static void skip_heard(sim_time wait)
{
    scripted_wait(peer, wait);
    g_queue_clear_full(&peer->heard, (GDestroyNotify)g_bytes_unref);
}

/* A secured full frame takes 6.88 ms, which is 95.3 kbit/s. */
START_TEST(the_calculation_follows_the_airtime)
{
    const stack_config *config = zcl_stack(client)->config;
    ck_assert_int_eq(rate_hop_time(config, 82), 1120 + 128 + 192 + 4256 + 192 + 352 + 640);
    ck_assert_uint_eq(rate_available(config, &(rate_needs){0}, 1), 76);
    ck_assert_uint_eq(rate_available(config, &(rate_needs){0}, 3), 25);
    ck_assert_uint_eq(rate_available(config, &(rate_needs){.average_latency = STACK_MS(50)}, 1), 63);
    ck_assert_uint_eq(rate_available(config, &(rate_needs){18, STACK_MS(50), STACK_MS(100)}, 2), 19);
    ck_assert_uint_eq(rate_available(config, &(rate_needs){.kbps = 200}, 1), 0);
    ck_assert_uint_eq(rate_of(config, 6880, STACK_MS(40)), 17);
    ck_assert_int_eq(rate_period(config, 6880, 19), 34527);
}
END_TEST

START_TEST(the_destination_reads_its_neighbours_and_offers_what_is_left)
{
    say("01 07 00 @peer 0000 fa");
    scripted_wait(peer, SIM_MS(100));
    assert_next("00 40 00 0000 0100 0200");
    assert_reply("18 40 01 0000 00 20 ff 0100 86 0200 00 20 1e", "");
    scripted_wait(peer, SIM_MS(600));
    assert_next("00 41 00 0000 0100 0200");
    assert_reply("18 41 01 0000 00 20 ff 0100 86 0200 00 20 1e", "");
    scripted_wait(peer, SIM_MS(600));
    assert_next("19 07 00 @peer 0000 2e");
    assert_reply("01 08 01 @peer 0000 20", "18 08 0b 01 00");
    scripted_wait(peer, SIM_MS(60000));
    assert_next("09 42 00 @peer 0000 20");
    assert_reply("10 42 0b 00 00", "");
    assert_reply("01 09 02 @peer 0000", "18 09 0b 02 00");
    assert_reply("01 0a 02 @peer 0000", "18 0a 0b 02 8b");
}
END_TEST

START_TEST(an_offer_that_is_never_taken_up_expires)
{
    say("01 07 00 @peer 0000 10");
    skip_heard(SIM_MS(17000));
    assert_reply("01 08 01 @peer 0000 10", "18 08 0b 01 8b");
}
END_TEST

START_TEST(the_source_takes_the_lower_rate_and_gives_it_back)
{
    zcl_set_number(server, RATE_BANDWIDTH, 6);
    rate_link *link = negotiate(300);
    assert_next("01 40 00 0000 @peer fa");
    skip_heard(0);
    assert_reply("19 40 00 0000 @peer 50", "");
    assert_reply("18 41 01 0000 00 20 01 0100 00 20 ff 0200 00 20 fb", "");
    scripted_wait(peer, SIM_MS(1100));
    assert_next("00 42 00 0000 0100 0200");
    assert_next("11 43 01 0000 @peer 39");
    ck_assert_int_eq(bandwidth(), 6 + 57);
    assert_reply("19 40 00 0000 @peer 50", "");
    assert_reply("19 01 00 0000 @peer 14", "11 44 01 0000 @peer 14");
    ck_assert_int_eq(bandwidth(), 6 + 20);
    ck_assert_uint_eq(agreements, 2);
    rate_release(link);
    scripted_wait(peer, SIM_MS(30));
    assert_next("11 45 02 0000 @peer");
    ck_assert_int_eq(bandwidth(), 6);
}
END_TEST

START_TEST(links_to_one_peer_share_a_path)
{
    rate_link *first = negotiate(10);
    negotiate(250);
    say("19 40 00 0000 @peer 4c");
    skip_heard(SIM_MS(1200));
    ck_assert_int_eq(bandwidth(), 76);
    rate_release(first);
    scripted_wait(peer, SIM_MS(30));
    assert_next("11 46 01 0000 @peer 42");
}
END_TEST

START_TEST(a_silent_or_unwilling_destination_gives_no_rate)
{
    negotiate(20);
    skip_heard(SIM_MS(5000));
    scripted_wait(peer, SIM_MS(16000));
    assert_next("01 43 00 0000 @peer 14");
    assert_next("11 44 02 0000 @peer");
    negotiate(20);
    say("18 45 0b 00 c3");
    ck_assert(offers == 2 && offered_kbps == 0 && agreements == 0 && bandwidth() == 0);
}
END_TEST

static const char *const refusals[][2] = {
    {"01 09 00 @peer 0000", "18 09 0b 00 80"},   {"01 09 00 @peer 3412 10", "18 09 0b 00 85"},
    {"01 09 01 @peer 0000", "18 09 0b 01 80"},   {"01 09 01 @peer 3412 10", "18 09 0b 01 85"},
    {"01 09 01 3412 0000 10", "18 09 0b 01 8b"}, {"01 09 02 @peer 00", "18 09 0b 02 80"},
    {"01 09 02 @peer 3412", "18 09 0b 02 85"},   {"01 09 03", "18 09 0b 03 81"},
    {"09 09 00 0000 @peer", "10 09 0b 00 80"},   {"09 09 00 3412 @peer 01", "10 09 0b 00 85"},
    {"09 09 00 0000 3412 01", "10 09 0b 00 8b"}, {"09 09 01", "10 09 0b 01 81"},
    {"00 09 02 0200 20 fb", "18 09 04 87 0200"}, {"00 09 02 0000 20 01", "18 09 04 88 0000"},
};

START_TEST(invalid_frames_are_refused_and_change_nothing)
{
    negotiate(20);
    say("19 40 00 0000 @peer 14");
    say("01 07 00 @peer 0000 10");
    skip_heard(SIM_MS(1300));
    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++)
        assert_reply(refusals[i][0], refusals[i][1]);
    ck_assert(offers == 1 && bandwidth() == 20);
    assert_reply("01 0a 02 @peer 0000", "18 0a 0b 02 00");
}
END_TEST

void data_rate_control_test(Suite *suite)
{
    TCase *air = test_case(suite, "air");
    tcase_add_checked_fixture(air, set_up, tear_down);
    tcase_add_test(air, the_calculation_follows_the_airtime);
    tcase_add_test(air, the_destination_reads_its_neighbours_and_offers_what_is_left);
    tcase_add_test(air, an_offer_that_is_never_taken_up_expires);
    tcase_add_test(air, the_source_takes_the_lower_rate_and_gives_it_back);
    tcase_add_test(air, links_to_one_peer_share_a_path);
    tcase_add_test(air, a_silent_or_unwilling_destination_gives_no_rate);
    tcase_add_test(air, invalid_frames_are_refused_and_change_nothing);
}
