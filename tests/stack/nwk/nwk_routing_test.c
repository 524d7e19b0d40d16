#include "tests/support/nwk_air.h"

/* Only neighbours on the line hear one another. */
#define LINE                                    \
    "duration: 60s\n"                           \
    "nodes:\n"                                  \
    "  hub: {role: coordinator}\n"              \
    "  a: {role: router, position: [70, 0]}\n"  \
    "  b: {role: router, position: [140, 0]}\n" \
    "  c: {role: router, position: [210, 0]}\n" \
    "  leaf: {role: end_device, position: [260, 0]}\n"

#define UP \
    "traffic:\n  up: {type: datagram, from: leaf, to: hub, size: 20, interval: 1s, start: 1s, stop: 50s}\n"

/* Two ways from far to hub, of which north's is the cheaper. */
#define DIAMOND                                                                                           \
    "duration: 100s\n"                                                                                    \
    "nodes:\n"                                                                                            \
    "  hub: {role: coordinator}\n"                                                                        \
    "  north: {role: router, position: [68, 10]}\n"                                                       \
    "  south: {role: router, position: [68, -48]}\n"                                                      \
    "  far: {role: router, position: [136, 0]}\n"                                                         \
    "  end: {role: router, position: [206, 0]}\n"                                                         \
    "traffic:\n"                                                                                          \
    "  up: {type: datagram, from: end, to: hub, size: 20, interval: 1s, aps_ack: true, start: 1s, stop: " \
    "90s}\n"

START_TEST(one_discovery_serves_both_directions)
{
    g_autoptr(simulation) run =
        simulation_run(LINE "traffic:\n  up: {type: datagram, from: c, to: hub, size: 20, "
                            "interval: 1s, stop: 50s, aps_ack: true}\n",
                       NULL);
    assert_result(run, "flows.up.delivery_ratio == 1");
    assert_result(run, "flows.up.hops.max == 3");
    assert_result(run, "nodes.c.nwk.route_discoveries == 1");
    assert_result(run, "nodes.hub.nwk.route_discoveries == 0");
    ck_assert_uint_eq(nwk_next_hop(simulation_stack(run, "hub"), nwk_address_of(run, "c")),
                      nwk_address_of(run, "a"));
    g_autoptr(GArray) replies = nwk_air_frames(run, "a", NWK_ROUTE_REPLY);
    ck_assert_uint_eq(nwk_air_at(replies, 0)->command.route_reply.cost, 1);
}
END_TEST

START_TEST(a_parent_discovers_and_answers_for_its_end_device)
{
    g_autoptr(simulation) run =
        simulation_run(LINE UP "  down: {type: datagram, from: hub, to: leaf, size: 20, "
                               "interval: 1s, start: 5.5s, stop: 50s}\n",
                       NULL);
    assert_result(run, "flows.up.delivery_ratio == 1");
    assert_result(run, "flows.down.delivery_ratio == 1");
    assert_result(run, "flows.down.hops.max == 4");
    ck_assert_uint_eq(nwk_air_count(run, "leaf", NWK_ROUTE_REQUEST), 0);
    ck_assert_uint_eq(nwk_air_count(run, "leaf", NWK_ROUTE_REPLY), 0);
}
END_TEST

START_TEST(the_cheapest_path_wins_whichever_request_comes_first)
{
    for (int seed = 1; seed <= 10; seed++) {
        g_autofree char *setting = g_strdup_printf("seed=%d", seed);
        g_autoptr(simulation) run = simulation_start(DIAMOND, setting, NULL);
        simulation_advance_to(run, STACK_SECONDS(4));
        ck_assert_uint_eq(nwk_next_hop(simulation_stack(run, "far"), 0), nwk_address_of(run, "north"));
    }
}
END_TEST

START_TEST(a_relay_reports_a_broken_link_and_the_route_is_repaired)
{
    g_autoptr(simulation) run = simulation_run(DIAMOND "events: [{at: 30.5s, power_off: north}]", NULL);
    assert_result(run, "flows.up.delivery_ratio == 1");
    assert_result(run, "nodes.far.nwk.route_changes >= 1");
    g_autoptr(GArray) statuses = nwk_air_frames(run, "far", NWK_NETWORK_STATUS);
    ck_assert(nwk_air_at(statuses, 0)->command.network_status.code == NWK_CODE_LINK_FAILURE);
    ck_assert_uint_eq(nwk_air_at(statuses, 0)->header.destination, nwk_address_of(run, "end"));
    ck_assert_uint_eq(nwk_next_hop(simulation_stack(run, "far"), 0), nwk_address_of(run, "south"));
}
END_TEST

START_TEST(an_unanswered_request_is_repeated_every_254_ms_even_late_in_a_run)
{
    g_autoptr(simulation) run = simulation_start(
        LINE
        "traffic:\n  up: {type: datagram, from: c, to: hub, size: 20, interval: 1s, count: 1, start: 3000s}\n"
        "events: [{at: 1s, power_off: hub}]",
        "duration=3020s", NULL);
    simulation_advance_to(run, STACK_SECONDS(3009));
    assert_result(run, "flows.up.in_flight == 1");
    simulation_advance_to(run, STACK_SECONDS(3011));
    assert_result(run, "flows.up.lost.no_route == 1");
    g_autoptr(GArray) requests = nwk_air_frames(run, "c", NWK_ROUTE_REQUEST);
    ck_assert_uint_eq(requests->len, 4);
    ck_assert_int_le(ABS(nwk_air_at(requests, 3)->start - nwk_air_at(requests, 0)->start - STACK_MS(762)),
                     STACK_MS(8));
    ck_assert_uint_eq(nwk_air_count(run, "b", NWK_ROUTE_REQUEST), 3);
}
END_TEST

START_TEST(a_hop_is_tried_as_often_as_configured)
{
    const char *const settings[] = {"nwk.unicast_retries=0", "nwk.unicast_retries=1",
                                    "nwk.unicast_retries=2"};
    for (unsigned retries = 0; retries < G_N_ELEMENTS(settings); retries++) {
        g_autoptr(simulation) run = simulation_run(LINE UP "events: [{at: 0.5s, power_off: c}]",
                                                   "traffic.up.count=1", settings[retries], NULL);
        g_autoptr(GArray) sent = nwk_air_frames(run, "leaf", NWK_AIR_DATA);
        ck_assert_uint_eq(sent->len, 4 * (1 + retries));
        /* The MAC resends the same bytes; the network layer secures each try afresh. */
        ck_assert_uint_eq(nwk_air_at(sent, sent->len - 1)->frame_counter,
                          nwk_air_at(sent, 0)->frame_counter + retries);
    }
}
END_TEST

START_TEST(each_limit_is_named_as_the_cause)
{
    g_autoptr(simulation) radius = simulation_run(LINE UP, "nwk.radius=3", NULL);
    assert_result(radius, "flows.up.lost.radius_exhausted == 49");
    g_autoptr(simulation) enough = simulation_run(LINE UP, "nwk.radius=4", NULL);
    assert_result(enough, "flows.up.delivered == 49");
    g_autoptr(simulation) flood =
        simulation_run(LINE UP, "nwk.route_request_radius=2", "traffic.up.count=1", NULL);
    assert_result(flood, "flows.up.lost.no_route == 1");
    g_autoptr(simulation) routes = simulation_run(LINE UP, "nwk.routing_table_size=0", NULL);
    assert_result(routes, "flows.up.lost.routing_table_full == 49");
    g_autoptr(simulation) queue = simulation_run(LINE UP "events: [{at: 0.5s, power_off: hub}]",
                                                 "nwk.pending_queue_size=2", "traffic.up.count=5", NULL);
    assert_result(queue, "flows.up.lost.pending_queue_full == 3");
}
END_TEST

#define TWO_DESTINATIONS                                                                             \
    LINE "traffic:\n"                                                                                \
         "  one: {type: datagram, from: c, to: hub, size: 20, interval: 4s, start: 1s, stop: 40s}\n" \
         "  two: {type: datagram, from: c, to: a, size: 20, interval: 4s, start: 3s, stop: 40s}\n"

START_TEST(a_full_routing_table_reuses_only_idle_routes)
{
    g_autoptr(simulation) churn = simulation_run(TWO_DESTINATIONS, "nodes.c.nwk.routing_table_size=1", NULL);
    assert_result(churn, "flows.two.delivery_ratio == 1");
    assert_result(churn, "nodes.c.nwk.routes_evicted == 19");
    g_autoptr(simulation) held =
        simulation_run(TWO_DESTINATIONS, "nodes.c.nwk.routing_table_size=1", "nwk.route_expiry=30s", NULL);
    assert_result(held, "flows.one.delivery_ratio == 1");
    assert_result(held, "flows.two.lost.routing_table_full == 10");
}
END_TEST

START_TEST(a_discovery_keeps_its_entry_for_ten_seconds)
{
    g_autoptr(simulation) run =
        simulation_run(TWO_DESTINATIONS, "nwk.route_discovery_table_size=1", "traffic.two.start=3.5s", NULL);
    assert_result(run, "flows.two.lost.route_discovery_table_full == 2");
    assert_result(run, "flows.two.delivered == 8");
}
END_TEST

START_TEST(link_status_is_periodic_sorted_and_ages_out)
{
    g_autoptr(simulation) run =
        simulation_start(LINE "events: [{at: 30s, power_off: c}]", "duration=200s", NULL);
    simulation_advance_to(run, STACK_SECONDS(55));
    ck_assert_uint_eq(nwk_view_of(run, "b", "c")->outgoing_cost, 1);
    simulation_advance_to(run, STACK_SECONDS(110));
    ck_assert_uint_eq(nwk_view_of(run, "b", "c")->outgoing_cost, 0);
    g_autoptr(GArray) sent = nwk_air_frames(run, "b", NWK_LINK_STATUS);
    const nwk_air_frame *first = nwk_air_at(sent, 0);
    ck_assert_int_le(ABS(nwk_air_at(sent, 1)->start - first->start - STACK_SECONDS(15)), STACK_MS(70));
    ck_assert(first->header.radius == 1 && first->header.destination == NWK_BROADCAST_ROUTERS);
    ck_assert_uint_eq(first->command.link_status.count, 2);
    ck_assert_uint_lt(first->command.link_status.links[0].address,
                      first->command.link_status.links[1].address);
    ck_assert_uint_eq(nwk_air_at(sent, sent->len - 1)->command.link_status.count, 1);
}
END_TEST

START_TEST(a_long_neighbor_list_takes_several_frames)
{
    g_autoptr(simulation) run =
        simulation_run("duration: 40s\n"
                       "nwk: {neighbor_table_size: 40}\n"
                       "nodes:\n"
                       "  hub: {role: coordinator}\n"
                       "  ring: {count: 30, role: router, placement: {type: ring, radius: 10m}}\n",
                       NULL);
    g_autoptr(GArray) sent = nwk_air_frames(run, "hub", NWK_LINK_STATUS);
    const nwk_link_status *head = &nwk_air_at(sent, 0)->command.link_status,
                          *tail = &nwk_air_at(sent, 1)->command.link_status;
    ck_assert(head->first && !head->last && head->count == 26);
    ck_assert(!tail->first && tail->last && tail->count == 5);
    for (size_t i = 0; i < 30; i++)
        ck_assert_uint_eq(nwk_neighbor_at(simulation_stack(run, "hub"), i)->outgoing_cost, 1);
}
END_TEST

START_TEST(a_one_way_link_is_never_used)
{
    g_autoptr(simulation) run =
        simulation_run(LINE "traffic:\n  down: {type: datagram, from: hub, to: b, size: 20, "
                            "interval: 1s, start: 40s, stop: 55s}\n",
                       "nodes.hub.radio.tx_power=10dBm", NULL);
    ck_assert_uint_eq(nwk_view_of(run, "b", "hub")->outgoing_cost, 0);
    assert_result(run, "flows.down.delivery_ratio == 1");
    assert_result(run, "flows.down.hops.mean == 2");
}
END_TEST

START_TEST(without_link_status_a_restarted_router_still_routes)
{
    g_autoptr(simulation) run =
        simulation_run(LINE UP "events: [{at: 0.1s, power_off: b}, {at: 0.2s, power_on: b}]",
                       "nwk.link_status_period=0s", NULL);
    ck_assert_uint_eq(nwk_air_count(run, NULL, NWK_LINK_STATUS), 0);
    assert_result(run, "flows.up.delivery_ratio == 1");
}
END_TEST

#define CONCENTRATOR(kind) \
    "nodes.hub.nwk.concentrator=" kind, "traffic.up.aps_ack=true", "traffic.up.start=3s"

START_TEST(a_concentrator_answers_along_the_recorded_route)
{
    g_autoptr(simulation) run = simulation_run(LINE UP, CONCENTRATOR("high_ram"), NULL);
    assert_result(run, "flows.up.delivery_ratio == 1");
    assert_result(run, "nodes.c.nwk.route_discoveries == 0");
    assert_result(run, "nodes.hub.nwk.route_discoveries == 0");
    ck_assert_uint_eq(nwk_air_count(run, "c", NWK_ROUTE_RECORD), 1);
    g_autoptr(GArray) answers = nwk_air_frames(run, "hub", NWK_AIR_DATA);
    const nwk_header *header = &nwk_air_at(answers, 0)->header;
    ck_assert(header->source_routed && header->relays.count == 3 && header->relay_index == 2);
    ck_assert_uint_eq(header->relays.addresses[0], nwk_address_of(run, "c"));
    ck_assert_uint_eq(nwk_max_payload(simulation_stack(run, "hub"), nwk_address_of(run, "leaf")),
                      90 - 2 - 2 * 3);
}
END_TEST

START_TEST(a_low_ram_concentrator_gets_a_record_with_every_frame)
{
    g_autoptr(simulation) run = simulation_run(LINE UP, CONCENTRATOR("low_ram"), NULL);
    assert_result(run, "flows.up.delivery_ratio == 1");
    assert_result(run, "nodes.hub.nwk.source_routed >= 47");
    ck_assert_uint_ge(nwk_air_count(run, "c", NWK_ROUTE_RECORD), 47);
}
END_TEST

START_TEST(too_long_a_source_route_gives_way_to_discovery)
{
    g_autoptr(simulation) run =
        simulation_run(LINE UP, CONCENTRATOR("high_ram"), "nwk.max_source_route=2", NULL);
    assert_result(run, "nodes.hub.nwk.source_routed == 0");
    assert_result(run, "nodes.hub.nwk.route_discoveries == 1");
}
END_TEST

START_TEST(a_concentrator_advertises_again_when_a_route_fails)
{
    g_autoptr(simulation) run = simulation_run(DIAMOND "events: [{at: 30.5s, power_off: north}]",
                                               CONCENTRATOR("high_ram"), "nwk.concentrator_period=0s", NULL);
    assert_result(run, "flows.up.delivery_ratio == 1");
    assert_result(run, "nodes.hub.nwk.many_to_one_requests >= 2");
    ck_assert_uint_eq(nwk_next_hop(simulation_stack(run, "hub"), nwk_address_of(run, "end")),
                      nwk_address_of(run, "south"));
}
END_TEST

START_TEST(stack_profile_1_routes_along_the_tree)
{
    const char *const starts[] = {"network.start=commissioned", "network.start=join"};
    for (size_t i = 0; i < G_N_ELEMENTS(starts); i++) {
        g_autoptr(simulation) run = simulation_run(LINE UP, starts[i], "nwk.stack_profile=1",
                                                   "traffic.up.start=45s", "traffic.up.echo=true", NULL);
        ck_assert_uint_eq(nwk_address_of(run, "c"), 3);
        ck_assert_uint_eq(nwk_address_of(run, "leaf"), 3 + 6 * 21 + 1);
        assert_result(run, "flows.up.echoes == 5");
        ck_assert_uint_eq(nwk_air_count(run, NULL, NWK_ROUTE_REQUEST), 0);
        ck_assert_uint_eq(nwk_air_count(run, NULL, NWK_LINK_STATUS), 0);
    }
}
END_TEST

START_TEST(stack_profile_1_may_cut_across_the_tree)
{
    const char *fork =
        "duration: 20s\n"
        "nwk: {stack_profile: 1}\n"
        "nodes:\n"
        "  hub: {role: coordinator}\n"
        "  left: {role: router, position: [40, 20]}\n"
        "  right: {role: router, position: [40, -20]}\n"
        "traffic:\n"
        "  across: {type: datagram, from: left, to: right, size: 20, interval: 1s, start: 1s, count: 5}\n";
    g_autoptr(simulation) tree = simulation_run(fork, NULL);
    assert_result(tree, "flows.across.hops.mean == 2");
    g_autoptr(simulation) mesh = simulation_run(fork, "nwk.tree.route_discovery=true", NULL);
    assert_result(mesh, "flows.across.hops.mean == 1");
}
END_TEST

START_TEST(a_router_with_a_full_queue_still_sends_link_status)
{
    g_autoptr(simulation) run =
        simulation_run("duration: 20s\n"
                       "nwk: {link_status_period: 1s}\n"
                       "nodes:\n"
                       "  hub: {role: coordinator}\n"
                       "  busy: {role: router, position: [5, 0]}\n"
                       "traffic:\n"
                       "  flood: {type: datagram, from: busy, to: hub, size: 82, interval: 1ms}\n",
                       NULL);
    assert_result(run, "flows.flood.lost.mac_queue_full > 0");
    ck_assert_uint_ge(nwk_air_count(run, "busy", NWK_LINK_STATUS), 18);
    assert_result(run, "nodes.busy.nwk.route_discoveries == 0");
    assert_result(run, "flows.flood.goodput_kbps > 94");
}
END_TEST

void nwk_routing_test(Suite *suite)
{
    TCase *tests = test_case(suite, "routing");
    tcase_add_test(tests, one_discovery_serves_both_directions);
    tcase_add_test(tests, a_parent_discovers_and_answers_for_its_end_device);
    tcase_add_test(tests, the_cheapest_path_wins_whichever_request_comes_first);
    tcase_add_test(tests, a_relay_reports_a_broken_link_and_the_route_is_repaired);
    tcase_add_test(tests, an_unanswered_request_is_repeated_every_254_ms_even_late_in_a_run);
    tcase_add_test(tests, a_hop_is_tried_as_often_as_configured);
    tcase_add_test(tests, each_limit_is_named_as_the_cause);
    tcase_add_test(tests, a_full_routing_table_reuses_only_idle_routes);
    tcase_add_test(tests, a_discovery_keeps_its_entry_for_ten_seconds);
    tcase_add_test(tests, link_status_is_periodic_sorted_and_ages_out);
    tcase_add_test(tests, a_router_with_a_full_queue_still_sends_link_status);
    tcase_add_test(tests, a_long_neighbor_list_takes_several_frames);
    tcase_add_test(tests, a_one_way_link_is_never_used);
    tcase_add_test(tests, without_link_status_a_restarted_router_still_routes);
    tcase_add_test(tests, a_concentrator_answers_along_the_recorded_route);
    tcase_add_test(tests, a_low_ram_concentrator_gets_a_record_with_every_frame);
    tcase_add_test(tests, too_long_a_source_route_gives_way_to_discovery);
    tcase_add_test(tests, a_concentrator_advertises_again_when_a_route_fails);
    tcase_add_test(tests, stack_profile_1_routes_along_the_tree);
    tcase_add_test(tests, stack_profile_1_may_cut_across_the_tree);
}
