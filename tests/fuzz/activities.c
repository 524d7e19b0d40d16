#include "tests/fuzz/activities.h"

#include "scenarios/world/world.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/catalog.h"
#include "traces/decoder/decoder.h"

static const char network[] = "duration: 8s\n"
                              "nodes:\n"
                              "  hub: {role: coordinator, device: access_point}\n"
                              "  relay: {role: router, position: [10, 0]}\n"
                              "  phone: {role: end_device, position: [14, 3]}\n"
                              "  tag: {role: sleepy_end_device, position: [-3, 6]}\n"
                              "  stranger: {role: end_device, position: [4, 4], power_on: 1000d}\n";

#define FLOW(keys) "traffic:\n  work: {stop: 3s, " keys "}\n"

static const char *const activities[] = {
    "",
    "network: {start: join, time_between_scans: 100ms, scan_duration: 2}\n",
    "nwk: {stack_profile: 1}\n" FLOW("type: datagram, from: phone, to: tag, size: 20, interval: 1s"),
    "nwk: {concentrator: high_ram}\n" FLOW("type: datagram, from: phone, to: hub, size: 200, interval: 2s, "
                                           "aps_ack: true, link_key: true, echo: true"),
    FLOW("type: partition, from: relay, to: hub, size: 500, NumberOfACKFrame: 4, data_rate_control: true"),
    FLOW("type: data_sharing, from: hub, to: relay, size: 200"),
    FLOW("type: data_sharing, from: hub, to: relay, size: 40, operation: modify, records: true"),
    FLOW("type: iso7816, from: relay, to: hub, apdus: 2, card_time: 200ms"),
    FLOW("type: chat, station: hub, members: [relay, phone], join_within: 200ms, interval: 1s, private: 50%"),
    FLOW("type: chat, members: [hub, relay, phone], join_within: 200ms, interval: 1s, stay: 2s"),
    "traffic:\n  work: {stop: 300ms, type: voice, from: relay, to: hub, mode: walkie_talkie, turn: 100ms}\n",
    FLOW("type: payment, from: relay, to: hub"),
    FLOW("type: payment, from: relay, to: hub, transfer_by: buyer"),
    FLOW("type: billing, from: phone, to: relay, platform: hub, session: 2s, keep_alive: 1s"),
    FLOW("type: gaming, host: hub, players: [relay, phone], lobby: 1s, action_interval: 1s"),
    FLOW("type: reporting, from: relay, to: hub, cluster: on_off, attribute: OnOff, interval: 1s, settle: "
         "0.2s"),
    FLOW("type: subscription, from: relay, to: hub, cluster: on_off, attribute: OnOff, interval: 1s, settle: "
         "0.2s"),
    FLOW("type: information, from: relay, to: phone, access_point: hub, inquiry: depth, prefer: [a], "
         "contents: "
         "[{id: 0, title: a, children: [1, 2]}, {id: 1, size: 20, delivery: forward}, {id: 2, size: 90}]"),
    FLOW("type: information, operation: update, from: hub, to: relay, contents: {id: 2, title: a, text: b}"),
    FLOW("type: location, gateway: hub, anchors: [hub, phone], targets: relay, pings: 2, tell_targets: true"),
    "events:\n"
    "- {at: 0s, im_read: {from: hub, to: relay, attributes: {cluster: basic}}}\n"
    "- {at: 300ms, im_write: {from: hub, to: relay, timed: 1s, delay: 100ms,\n"
    "   attributes: {cluster: identify, attribute: IdentifyTime, value: 2}}}\n"
    "- {at: 600ms, im_invoke: {from: hub, to: relay, commands: {cluster: identify, command: "
    "IdentifyQuery}}}\n"
    "- {at: 900ms, im_write: {from: hub, to: relay,\n"
    "   attributes: {cluster: interaction_model, attribute: Labels, change: delete, index: 0}}}\n",
    "events:\n"
    "- {at: 0s, zdo: {from: hub, to: relay, request: mgmt_lqi}}\n"
    "- {at: 100ms, zdo: {from: hub, to: relay, request: simple_desc}}\n"
    "- {at: 200ms, bind: {from: relay, to: phone, cluster: on_off, by: hub}}\n"
    "- {at: 300ms, zdo: {from: hub, to: relay, request: mgmt_bind}}\n"
    "- {at: 400ms, end_device_bind: [relay, phone]}\n"
    "- {at: 500ms, request_link_key: {from: phone, partner: relay}}\n"
    "- {at: 700ms, switch_key: {from: hub, delay: 500ms}}\n"
    "- {at: 2s, rejoin: phone}\n"
    "- {at: 4s, leave: phone}\n",
};

size_t activity_count(void)
{
    return G_N_ELEMENTS(activities);
}

char *activity_yaml(size_t index)
{
    return g_strconcat(network, activities[index], NULL);
}

scenario *activity_load(size_t index, const char *setting)
{
    g_autofree char *text = activity_yaml(index);
    g_autoptr(GError) error = NULL;
    scenario_options options = {.settings = (const char *const[]){setting, NULL}};
    scenario *plan = scenario_load_text(text, "activity.yaml", &options, &error);
    g_assert_no_error(error);
    for (uint32_t node = 0; node < ACTIVITY_MEMBERS; node++)
        for (size_t i = 0; catalog_cluster_at(i); i++) {
            node_add_cluster(plan, node, catalog_cluster_at(i), ZCL_SERVER, NULL);
            node_add_cluster(plan, node, catalog_cluster_at(i), ZCL_CLIENT, NULL);
        }
    return plan;
}

typedef struct {
    frame_decoder *decoder;
    activity_listener *listen;
    void *context;
} watcher;

static void decode_frame(void *context, const air_frame *frame)
{
    const watcher *watching = context;
    captured_frame captured = captured_frame_from_air(frame);
    watching->listen(watching->context, frame->sender, decoder_decode(watching->decoder, &captured));
}

void activity_watch(const scenario *plan, activity_listener *listen, void *context)
{
    g_autoptr(frame_decoder) decoder = decoder_new(NULL);
    decoder_add_key(decoder, plan->nodes[0].settings->stack.network.key);
    watcher watching = {decoder, listen, context};
    world *running = world_create(plan, NULL);
    world_add_frame_listener(running, decode_frame, &watching);
    world_run_until(running, plan->duration);
    world_destroy(running);
}
