#include "stack/zcl/global.h"
#include "tests/support/zcl_rig.h"

typedef struct {
    unsigned confirms, failures, responses, timeouts, received, changes;
    zcl_status status;
    const zcl_command *command;
} tally;

static void note_confirm(void *context, bool sent)
{
    tally *seen = context;
    seen->confirms += sent;
    seen->failures += !sent;
}

static void note_response(void *context, const zcl_message *response)
{
    tally *seen = context;
    seen->responses += response != NULL;
    seen->timeouts += response == NULL;
    seen->status = zcl_response_status(response);
    seen->command = response ? response->command : NULL;
}

static zcl_request request_to(const zcl_rig *rig, tally *seen)
{
    return (zcl_request){.to = simulation_address(rig->device),
                         .confirm = note_confirm,
                         .on_response = note_response,
                         .context = seen};
}

static rig_server *server_state(const zcl_rig *rig)
{
    return zcl_state(zcl_rig_server(rig));
}

START_TEST(a_deferred_reply_reaches_its_sender_once)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    tally seen = {0};
    zcl_request request = request_to(rig, &seen);
    request.use_sequence = true;
    request.sequence = 0x55;
    ck_assert_int_eq(zcl_send(zcl_rig_client(rig), RIG_ASK_LATER, NULL, &request), ZCL_SUCCESS);
    ck_assert_uint_eq(seen.confirms, 0);
    assert_frames(zcl_rig_wait(rig, SIM_SECONDS(5)), "");
    ck_assert_uint_eq(seen.confirms, 1);

    zcl_origin origin = server_state(rig)->waiting, other = origin;
    other.header.sequence++;
    zcl_reply(zcl_rig_server(rig), &other, RIG_ANSWER, NULL, NULL);
    zcl_rig_wait(rig, SIM_SECONDS(1));
    ck_assert_uint_eq(seen.responses, 0);
    zcl_reply(zcl_rig_server(rig), &origin, RIG_ANSWER, NULL, NULL);
    zcl_reply_status(zcl_rig_server(rig), &origin, ZCL_NOT_FOUND);
    assert_frames(zcl_rig_wait(rig, SIM_SECONDS(60)), "19 55 00 | 18 55 0b 01 8b");
    ck_assert(seen.responses == 1 && seen.timeouts == 0);
    ck_assert_str_eq(seen.command->name, "Answer");
}
END_TEST

START_TEST(a_dead_peer_fails_the_confirm_and_times_out)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new("zcl.response_timeout=3s");
    tally seen = {0}, cancelled = {0};
    zcl_request request = request_to(rig, &seen), forgotten = request_to(rig, &cancelled);
    world_power_off(rig->device);
    zcl_send(zcl_rig_client(rig), RIG_ASK_LATER, NULL, &request);
    zcl_send(zcl_rig_client(rig), RIG_ASK_LATER, NULL, &forgotten);
    zcl_cancel(rig->tool->stack, &cancelled);
    while (seen.failures == 0 && world_now(rig->run->world) < SIM_SECONDS(60))
        zcl_rig_wait(rig, SIM_MS(10));
    zcl_rig_wait(rig, SIM_MS(2980));
    ck_assert(seen.failures == 1 && seen.timeouts == 0);
    zcl_rig_wait(rig, SIM_MS(30));
    ck_assert(seen.timeouts == 1 && seen.status == ZCL_TIMEOUT);
    zcl_rig_wait(rig, SIM_SECONDS(60));
    ck_assert_uint_eq(cancelled.failures + cancelled.timeouts, 0);
}
END_TEST

START_TEST(a_sleepy_node_polls_fast_for_its_response)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new("nodes.device.role=sleepy_end_device");
    tally seen = {0};
    zcl_request request = request_to(rig, &seen);
    request.to = simulation_address(rig->tool);
    rig->passing = true;
    zcl_add_cluster(rig->tool->endpoint, &zcl_rig_cluster, ZCL_SERVER, NULL, 0);
    zcl_cluster *client = zcl_add_cluster(rig->device->endpoint, &zcl_rig_cluster, ZCL_CLIENT, NULL, 0);
    for (unsigned asked = 1; asked <= 4; asked++) {
        zcl_send(client, RIG_MOVE, &(rig_move){0}, &request);
        zcl_rig_wait(rig, SIM_SECONDS(1));
        ck_assert_uint_eq(seen.responses, asked);
    }
}
END_TEST

START_TEST(a_broadcast_hears_responses_until_its_time_is_up)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    tally seen = {0};
    zcl_request request = request_to(rig, &seen);
    request.to = (zcl_address){.address = ZCL_EVERY_NODE, .endpoint = ZCL_EVERY_ENDPOINT};
    zcl_add_cluster(zcl_add_endpoint(rig->device->stack, 2, zcl_endpoint_device(rig->device->endpoint)),
                    &zcl_rig_cluster, ZCL_SERVER, NULL, 0);
    zcl_send_global(zcl_rig_client(rig), ZCL_READ_ATTRIBUTES, &(zcl_list){&(uint16_t){RIG_MODE}, 1},
                    &request);
    zcl_rig_wait(rig, SIM_SECONDS(20));
    ck_assert(seen.responses == 2 && seen.timeouts == 1);
}
END_TEST

static bool refuse_high_levels(G_GNUC_UNUSED void *context, G_GNUC_UNUSED zcl_cluster *cluster,
                               const zcl_message *message, zcl_status *status)
{
    *status = ZCL_ACTION_DENIED;
    return !message->origin.header.global && message->command->id == RIG_MOVE &&
           ((const rig_move *)message->payload)->level > 50;
}

static void note_received(void *context, G_GNUC_UNUSED zcl_cluster *cluster,
                          G_GNUC_UNUSED const zcl_message *message)
{
    ((tally *)context)->received++;
}

static void note_change(void *context, G_GNUC_UNUSED zcl_cluster *cluster,
                        G_GNUC_UNUSED const zcl_attribute *attribute)
{
    ((tally *)context)->changes++;
}

START_TEST(listeners_intercept_and_follow_commands)
{
    static const zcl_listener listener = {
        .intercept = refuse_high_levels, .received = note_received, .changed = note_change};
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    tally seen = {0};
    zcl_listen(zcl_rig_server(rig), &listener, &seen);
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "01 01 00 33"), "18 01 0b 00 93");
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "01 02 00"), "18 02 0b 00 80");
    ck_assert_uint_eq(seen.received + server_state(rig)->moves, 0);
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "01 03 00 32"), "18 03 0b 00 00");
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "01 04 02"), "18 04 0b 02 00");
    zcl_rig_ask(rig, RIG_CLUSTER, "00 05 02 0200 30 01  0200 30 01");
    ck_assert(seen.received == 3 && seen.changes == 1 && server_state(rig)->moves == 1);
}
END_TEST

/* The rows of the usual table of compatibility modes. */
START_TEST(revision_modes_choose_the_format)
{
    static const struct {
        const char *mode;
        uint16_t filled, local, peer;
        const char *payload;
    } rows[] = {{"legacy", 1, 1, 0, "05"},
                {"legacy", 1, 3, 0, "05"},
                {"legacy", 3, 1, 0, "05"},
                {"legacy", 0, 3, 0, "05 01 0200"},
                {"automatic", 1, 1, 0, "05"},
                {"automatic", 1, 3, 0, "05 ee ffff"},
                {"automatic", 3, 2, 0, "05 01"},
                {"automatic", 3, 3, 0, "05 01 0200"},
                {"compatibility", 1, 1, 3, "05"},
                {"compatibility", 1, 3, 3, "05 ee ffff"},
                {"compatibility", 3, 3, 1, "05"},
                {"compatibility", 3, 3, 0, "05"},
                {"compatibility", 3, 3, 3, "05 01 0200"}};
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_autofree char *setting = g_strconcat("zcl.revision_mode=", rows[i].mode, NULL);
        g_autoptr(zcl_rig) rig = zcl_rig_new(setting);
        zcl_cluster *sender = zcl_add_cluster(rig->device->endpoint, &zcl_rig_cluster, ZCL_CLIENT, NULL, 0);
        ck_assert_int_eq(zcl_set_number(sender, ZCL_CLUSTER_REVISION, 4), ZCL_INVALID_VALUE);
        ck_assert_int_eq(zcl_set_number(sender, ZCL_CLUSTER_REVISION, rows[i].local), ZCL_SUCCESS);
        g_autofree char *read_response = g_strdup_printf("18 00 01 fdff 00 21 %02x00", rows[i].peer);
        if (rows[i].peer)
            zcl_rig_ask(rig, RIG_CLUSTER, read_response);
        zcl_send(sender, RIG_MOVE, &(rig_move){5, 1, 2},
                 &(zcl_request){.to = simulation_address(rig->tool), .revision = rows[i].filled});
        g_autofree char *expected = g_strconcat("01 00 00", rows[i].payload, NULL);
        assert_frames(zcl_rig_wait(rig, SIM_SECONDS(1)), expected);
    }
}
END_TEST

START_TEST(fields_of_later_revisions_default_on_receipt)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    zcl_rig_ask(rig, RIG_CLUSTER, "01 01 00 05 07");
    ck_assert(server_state(rig)->last_move.mask == 7 && server_state(rig)->last_move.rate == 0xffff);
}
END_TEST

START_TEST(an_invoked_command_is_answered_off_the_air)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    zcl_cluster *server = zcl_rig_server(rig);
    const zcl_command *move = zcl_find_command(&zcl_rig_cluster, ZCL_SERVER, RIG_MOVE), *ask = move + 1;
    zcl_message carrier = {.origin = {.from = simulation_address(rig->tool), .unicast = true}};
    tally seen = {0};
    zcl_invoke(server, move, &(rig_move){.level = 101}, &carrier, 0, note_response, &seen);
    ck_assert(seen.status == ZCL_INVALID_FIELD && server_state(rig)->moves == 0);
    zcl_invoke(server, move, &(rig_move){.level = 100}, &carrier, 0, note_response, &seen);
    ck_assert(seen.status == ZCL_SUCCESS && server_state(rig)->moves == 1);
    zcl_invoke(server, ask, NULL, &carrier, 0, note_response, &seen);
    ck_assert_uint_eq(seen.responses, 2);
    zcl_reply(server, &server_state(rig)->waiting, RIG_ANSWER, NULL, NULL);
    ck_assert_str_eq(seen.command->name, "Answer");
    zcl_invoke(server, ask, NULL, &carrier, STACK_SECONDS(1), note_response, &seen);
    assert_frames(zcl_rig_wait(rig, SIM_SECONDS(2)), "");
    zcl_reply_status(server, &server_state(rig)->waiting, ZCL_FAILURE);
    assert_frames(zcl_rig_wait(rig, SIM_SECONDS(2)), "");
    ck_assert(seen.responses == 3 && seen.timeouts == 1);
}
END_TEST

START_TEST(a_link_key_cluster_refuses_the_network_key)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    zcl_cluster_definition secured = zcl_rig_cluster;
    secured.id++;
    secured.link_key = true;
    const rig_server *state =
        zcl_state(zcl_add_cluster(rig->device->endpoint, &secured, ZCL_SERVER, NULL, 0));
    assert_frames(zcl_rig_ask(rig, secured.id, "01 01 00 05"), "18 01 0b 00 7e");
    ck_assert_uint_eq(state->moves, 0);
    zcl_send(zcl_add_cluster(rig->tool->endpoint, &secured, ZCL_CLIENT, NULL, 0), RIG_MOVE, &(rig_move){0},
             &(zcl_request){.to = simulation_address(rig->device)});
    assert_frames(zcl_rig_wait(rig, SIM_SECONDS(1)), "18 00 0b 00 00");
    ck_assert_uint_eq(state->moves, 1);
}
END_TEST

void zcl_api_test(Suite *suite)
{
    TCase *tests = test_case(suite, "api");
    tcase_add_test(tests, a_deferred_reply_reaches_its_sender_once);
    tcase_add_test(tests, a_dead_peer_fails_the_confirm_and_times_out);
    tcase_add_test(tests, a_sleepy_node_polls_fast_for_its_response);
    tcase_add_test(tests, a_broadcast_hears_responses_until_its_time_is_up);
    tcase_add_test(tests, listeners_intercept_and_follow_commands);
    tcase_add_test(tests, revision_modes_choose_the_format);
    tcase_add_test(tests, fields_of_later_revisions_default_on_receipt);
    tcase_add_test(tests, an_invoked_command_is_answered_off_the_air);
    tcase_add_test(tests, a_link_key_cluster_refuses_the_network_key);
}
