#include "tests/invariants/random_scenario.h"

#include "tests/invariants/pattern.h"

#include <stdbool.h>

/* In the patterns, $a and $b are different nodes, $m is a list of others, $t is a time and $u a later one. */

static const char *const sections[] = {
    "(|||preset: (emberznet|z_stack|zboss|pro_minimum)\n)",
    "radio: {channel: (15|<11-26>)(||, shadowing: <1-6>dB)(||, rssi_noise: <1-6>dB)"
    "(||||, fading: {model: (rayleigh|rician), coherence_time: (0|20|500)ms})}\n",
    "network: {start: (commissioned|commissioned|join(|, permit_join: 1h)(||, link_key_update: "
    "(never|require)))"
    "(||||, security: none)}\n",
    "(||mac: {max_frame_retries: <0-7>(|, queue_size: <1-4>)(|, indirect_queue_size: <1-3>)"
    "(|, receive_queue_size: <1-3>)(|, duplicate_table_size: <0-2>)(|, min_be: <0-3>)"
    "(|, max_csma_backoffs: <0-5>)}\n)",
    "nwk: {poll_interval: (5s|1s|250ms|10s)(||||||, stack_profile: 1(|, tree: {route_discovery: true}))"
    "(|(|, neighbor_table_size: <1-4>)(|, routing_table_size: <0-3>)(|, route_discovery_table_size: <1-3>)"
    "(|, broadcast_table_size: <1-6>)(|, address_map_size: <1-3>)(|, pending_queue_size: <0-2>)"
    "(||, max_children: <2-4>)(|, source_route_table_size: <1-2>)(|, unicast_retries: <0-3>)"
    "(|||, radius: <2-4>)(|||, link_status_period: (0|5)s)(|||, end_device_timeout: (10s|2min)))}\n",
    "(||aps: {max_window_size: <1-8>(|, duplicate_table_size: <0-3>)(|, max_transmissions: <1-4>)"
    "(|, max_reassemblies: <0-2>)(|, max_frame_retries: <0-4>)(||, key_table_size: <1-3>)"
    "(||, binding_table_size: <0-2>)(|, interframe_delay: <0-50>ms)}\n)",
    "(||||zcl: {status_codes: zcl8, acknowledge_reports: (true|false)}\n)",
    "(||||im: {acknowledge: (true|false), chunk_size: <32-200>, max_subscriptions: <1-3>}\n)",
    "(||||environment: {wifi: {position: [<0-40>, <0-40>], channel: <2-5>, duty_cycle: <5-70>%, "
    "tx_power: <0-20>dBm(|, stop: 50s)}}\n)",
};

static const char node_extras[] = "(|||||, processing_delay: <1-30>ms)(|||||, clock_drift: "
                                  "(|-)(40|5000)ppm)(|||||||||||, power_on: <1-30>s)"
                                  "(|||||||||, radio: {tx_power: -<5-20>dBm})"
                                  "(|||||||||, mobility: {model: waypoints, speed: <1-10>m/s, waypoints: "
                                  "[[<0-150>, <0-150>], [<0-60>, 0]]})";

#define SERIES "(|, count: <2-4>|, interval: <3-15>s)"
#define RATE "(||||, data_rate_control: true)"
#define FOLLOWED                                                                                         \
    "from: ($a|[$m]), to: $b, cluster: on_off, attribute: OnOff, interval: <300-6000>ms, min_interval: " \
    "<0-2>s,"                                                                                            \
    " max_interval: (5|60)s"

static const char *const flows[] = {
    "datagram, from: ($a|[$m]), to: $b, size: <5-70>, interval: <100-3000>ms(|, arrivals: poisson)"
    "(|, aps_ack: true)(||, echo: true)",
    "datagram, from: ($a|[$m]), to: $b, size: <5-60>, arrivals: saturated, count: <20-400>(|, aps_ack: true)",
    "datagram, from: ($a|[$m]), to: $b, size: <90-500>, interval: <1-8>s, aps_ack: true(||, echo: true)" RATE,
    "datagram, (from: [n1, n2, n3], to: n0|from: n0, to: (n1|n2|n3)), size: (<5-60>|<5-300>, aps_ack: true), "
    "interval: <200-4000>ms, link_key: true",
    "datagram, from: $a, to: [$m], size: <5-60>, interval: <500-5000>ms, delivery: (broadcast|group)",
    "partition, from: ($a|[$m]), to: $b, size: (<5-400>|<400-6000>)(|, NumberOfACKFrame: <0-12>)"
    "(|, InterframeDelay: <1-80>)(||, read_handshake: false)(|||, NumberOfSendRetries: <0-5>)" SERIES RATE,
    "data_sharing, from: $a, to: ($b|[$m]), size: (<1-100>|<100-3000>), operation: (read|write|modify)"
    "(||, records: true)" SERIES RATE,
    "iso7816, from: ($a|[$m]), to: $b, apdus: <1-6>(|, command_size: <4-254>, response_size: <2-254>)"
    "(|, long_apdus: partition)(|, card_time: <1-900>ms)(|, timeout: <2-10>s)" SERIES,
    "chat, members: [$m](|, station: $a(|, discovery: (broadcast|search))(|, opened_by: members)), "
    "interval: <2-10>s, size: <1-40>, rooms: <1-2>(|, private: 40%(|, private_route: chairman))"
    "(|, stay: <5-30>s)(||, room_size: <1-3>)(||, long_lists: partitioned)",
    "voice, from: $a, to: $b, codecs: [(g711|g726-16|g729)], mode: (one_way|two_way|walkie_talkie, turn: 1s)"
    "(||, vad: true)" RATE,
    "payment, from: ($a|[$m]), to: $b(|, transfer_by: buyer)(|, bank_time: <0-4000>ms)(||, wrong_good: 30%)"
    "(||, balance: <1-500>)(|, attempts: <1-8>)(|, timeout: <50-3000>ms)" SERIES,
    "billing, from: [$m], to: $a, platform: $b, session: <2-30>s(|, keep_alive: <1-5>s)(|, credit: <5-40>s)"
    "(|, walk_away: 40%)(|, unsubscribe: true)(|, attempts: <1-8>)(|, timeout: <50-3000>ms)" SERIES,
    "gaming, host: $a, players: [$m](|, discovery: search), radius: <2-5>, lobby: <2-10>s, "
    "action_interval: <500-4000>ms(|, aps_ack: true)(|, moves: [{at: $t, player: $a, press: "
    "(pause|quit|end|start_over)}, {at: $u, player: $a, press: (resume|start_over)}])",
    "reporting, " FOLLOWED,
    "subscription, " FOLLOWED,
    "information, from: n1, to: [n2(|, n3)], access_point: n0(|, browse: true|, inquiry: (all|depth))"
    "(|, server: discovered)(||, link_key: true)(||, fragment: true)(||, prefer: [a](|, ask_preferences: "
    "true)), "
    "contents: [{id: 0, title: a, children: [1, 2]}, {id: 1, size: <1-400>, delivery: "
    "(local|forward|redirect)}, "
    "{id: 2, title: b, size: <1-60>}]" SERIES,
    "information, from: $a, to: [$m], operation: (push" SERIES "|update" SERIES
    "|advertise, interval: <2-9>s), "
    "contents: {id: <3-9>, title: c, size: <1-300>}",
    "location, targets: n1, gateway: n0, anchors: [n2, n3(|, n4)], pings: <1-5>"
    "(|, tell_targets: true|, method: (lateration|signposting))" SERIES,
};

static const char *const events[] = {
    "{at: $t, power_off: ($a|[$m])}\n- {at: $u, power_on: [$a, $m]}",
    "{at: $t, power_off: $a}\n- {at: $u, power_on: $a}",
    "{at: $t, power_off: $a}\n- {at: $t, power_on: $a}",
    "{at: $t, power_off: $a}",
    "{at: 0s, drop: {probability: <2-40>%(|, each_transmission: true)(|, until: 60s)}}",
    "{at: 0s, drop: {kind: (mac_ack|aps_ack|route_reply|data_request), probability: <20-90>%, until: 60s}}",
    "{at: $t, drop: {(from|to|hop_from|hop_to): $a, until: $u}}",
    "{at: $t, move: {node: $a, to: [<0-200>, <0-200>]}}",
    "{at: $t, (rejoin|rejoin|leave|factory_reset): $a}\n- {at: $u, steer: n0}\n- {at: $u, steer: $a}",
    "{at: $t, switch_key: {from: n0, delay: <1-9>s}}",
    "{at: $t, request_link_key: {from: $a, partner: $b}}",
    "{at: $t, zdo: {from: $a, to: $b, request: (ieee_addr|simple_desc|mgmt_lqi|mgmt_rtg|mgmt_bind)}}",
};

typedef struct {
    pattern_context patterns;
    GString *text;
    uint32_t nodes, routers; /* the routers come first, and n0 is the coordinator */
} drafting;

static uint32_t between(drafting *draft, uint32_t low, uint32_t high)
{
    return low + random_below(&draft->patterns.random, high - low + 1);
}

static void add(drafting *draft, const char *pattern)
{
    pattern_expand(&draft->patterns, pattern, draft->text);
}

static void bind_list(drafting *draft, char letter, const uint32_t *nodes, uint32_t count)
{
    g_autoptr(GString) list = g_string_new("");
    for (uint32_t i = 0; i < count; i++)
        g_string_append_printf(list, "%sn%u", i > 0 ? ", " : "", nodes[i]);
    pattern_bind(&draft->patterns, letter, "%s", list->str);
}

/* Casts the nodes and times of the next flow or event. */
static void cast(drafting *draft)
{
    g_autofree uint32_t *order = g_new0(uint32_t, draft->nodes);
    for (uint32_t i = 0; i < draft->nodes; i++) {
        uint32_t place = between(draft, 0, i);
        order[i] = order[place];
        order[place] = i;
    }
    bind_list(draft, 'a', order, 1);
    bind_list(draft, 'b', order + 1, 1);
    bind_list(draft, 'm', order + 2, between(draft, 2, MIN(draft->nodes - 2, 6)));
    uint32_t first = between(draft, 0, (RANDOM_SCENARIO_BUSY_S - 20) * 1000);
    pattern_bind(&draft->patterns, 't', "%ums", first);
    pattern_bind(&draft->patterns, 'u', "%ums", first + between(draft, 1, 20000));
}

typedef enum {
    LAYOUT_ROOM,
    LAYOUT_LINE,
    LAYOUT_GRID,
    LAYOUT_SCATTER
} layout;

/* A radio reaches about 100 m. */
static void place_router(drafting *draft, layout shape, uint32_t spacing, uint32_t index, uint32_t at[][2])
{
    if (shape == LAYOUT_LINE || shape == LAYOUT_GRID) {
        uint32_t columns = shape == LAYOUT_LINE ? draft->routers : 3;
        at[index][0] = index % columns * spacing;
        at[index][1] = index / columns * spacing;
        return;
    }
    uint32_t side = shape == LAYOUT_ROOM ? 20 : 2 * spacing;
    at[index][0] = between(draft, 0, side);
    at[index][1] = between(draft, 0, side);
}

static void add_nodes(drafting *draft)
{
    enum {
        MOST_ROUTERS = 10
    };
    draft->routers = between(draft, 1, MOST_ROUTERS);
    draft->nodes = draft->routers + between(draft, draft->routers < 4 ? 4 - draft->routers : 0, 7);
    layout shape = (layout)between(draft, LAYOUT_ROOM, LAYOUT_SCATTER);
    uint32_t spacing = between(draft, 25, 75), routers_at[MOST_ROUTERS][2];
    add(draft, "nodes:\n");
    for (uint32_t i = 0; i < draft->nodes; i++) {
        bool routes = i < draft->routers;
        if (routes)
            place_router(draft, shape, spacing, i, routers_at);
        const uint32_t *near = routers_at[routes ? i : between(draft, 0, draft->routers - 1)];
        uint32_t aside = routes ? 0 : between(draft, 1, 30);
        g_string_append_printf(draft->text, "  n%u: {position: [%u, %u], role: ", i, near[0],
                               near[1] + aside);
        add(draft, i == 0 ? "coordinator, device: access_point(|||, nwk: {concentrator: (low_ram|high_ram)})"
                   : routes ? "router"
                            : "(end_device|end_device|sleepy_end_device)");
        add(draft, node_extras);
        add(draft, "}\n");
    }
}

static void add_flows(drafting *draft)
{
    add(draft, "traffic:\n");
    for (uint32_t left = between(draft, 1, 4); left > 0; left--) {
        cast(draft);
        const char *pattern = flows[between(draft, 0, G_N_ELEMENTS(flows) - 1)];
        uint32_t start = between(draft, 0, 25);
        bool costly = g_str_has_prefix(pattern, "voice");
        g_string_append_printf(draft->text, "  f%u: {start: %us, stop: %us, type: ", left, start,
                               costly ? start + 4 : RANDOM_SCENARIO_BUSY_S);
        add(draft, pattern);
        add(draft, "}\n");
    }
}

static void add_events(drafting *draft)
{
    add(draft, "events:\n");
    for (uint32_t left = between(draft, 0, 5); left > 0; left--) {
        cast(draft);
        add(draft, "- ");
        add(draft, events[between(draft, 0, G_N_ELEMENTS(events) - 1)]);
        add(draft, "\n");
    }
}

char *random_scenario(uint32_t number, uint32_t draw)
{
    drafting draft = {.patterns.random = random_stream_named(number, draw, "scenario"),
                      .text = g_string_new("")};
    g_string_append_printf(draft.text, "name: random-%u\nseed: %u\nduration: 1d\n", number, number);
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++)
        add(&draft, sections[i]);
    add_nodes(&draft);
    add_flows(&draft);
    add_events(&draft);
    return g_string_free(draft.text, false);
}
