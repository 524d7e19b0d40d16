/* The accounting that an extension's traffic type sees. */
#include "scenarios/world/flow.h"
#include "scenarios/world/host.h"
#include "tests/support/simulation.h"

static const char quiet[] =
    "version: 1\nduration: 20s\nnodes:\n"
    "  hub: {role: coordinator, position: [0, 0]}\n"
    "  phone: {role: end_device, position: [5, 0]}\n"
    "traffic:\n"
    "  f: {type: datagram, from: phone, to: hub, size: 50, interval: 1s, start: 10s}\n";

START_TEST(a_message_is_in_flight_until_its_last_holder_lets_go)
{
    g_autoptr(simulation) run = simulation_start(quiet, NULL);
    flow *running = &run->world->flows[0];
    uint32_t hub = simulation_node(run, "hub")->index;
    stack_tag tag = flow_offer_to(running, simulation_node(run, "phone")->index, hub, 10, 0);
    flow_hold(running, tag);
    flow_note_loss(running, tag, hub, "powered_off");
    flow_release(running, tag);
    ck_assert(flow_owns(running, tag, NULL));
    assert_result(run, "flows.f.in_flight == 1");
    flow_release(running, tag);
    ck_assert(!flow_owns(running, tag, NULL));
    ck_assert(!flow_deliver(running, tag, hub));
    assert_result(run, "flows.f.in_flight == 0");
    assert_result(run, "flows.f.lost.powered_off == 1");
}
END_TEST

void flow_account_test(Suite *suite)
{
    TCase *tests = test_case(suite, "holders");
    tcase_add_test(tests, a_message_is_in_flight_until_its_last_holder_lets_go);
}
