#include "scenarios/keys/keys.h"
#include "stack/nwk/frame.h"
#include "stack/nwk/tree.h"

static bool check_tree(const void *values, const document_node *written, GError **error)
{
    const nwk_tree *tree = values;
    if (tree->max_routers > tree->max_children)
        return document_fail(error, document_place(written, "max_routers"),
                             "max_routers (%d) must not exceed max_children (%d)", tree->max_routers,
                             tree->max_children);
    if (nwk_tree_size(tree) > NWK_FIRST_BROADCAST)
        return document_fail(
            error, document_place(written, "max_depth"),
            "a tree with %d children, %d of them routers, and depth %d needs more than the %d "
            "addresses that there are",
            tree->max_children, tree->max_routers, tree->max_depth, NWK_FIRST_BROADCAST);
    return true;
}

static const scenario_key tree_keys[] = {
    {"max_children", KEY_INTEGER, KEY_IN(nwk_tree, max_children), .min = 1, .max = 255, .fallback = "20",
     .help = "nwkMaxChildren: addresses that each parent has for children, routers included."},
    {"max_routers", KEY_INTEGER, KEY_IN(nwk_tree, max_routers), .max = 255, .fallback = "6",
     .help = "nwkMaxRouters: how many of those are for routers."},
    {"max_depth", KEY_INTEGER, KEY_IN(nwk_tree, max_depth), .min = 1, .max = 15, .fallback = "5",
     .help = "nwkMaxDepth: a router this deep takes no children. Frames start with twice this radius."},
    {"route_discovery", KEY_BOOL, KEY_IN(nwk_tree, route_discovery), .fallback = "false",
     .help = "Look for mesh routes first, and follow the tree only when none can be had."},
    {.check = check_tree}};

static bool check_nwk(const void *values, const document_node *written, GError **error)
{
    const nwk_config *config = values;
    if (config->stack_profile == NWK_PROFILE_TREE && config->concentrator != NWK_CONCENTRATOR_NONE)
        return document_fail(error, document_place(written, "concentrator"),
                             "a concentrator needs stack_profile 2: profile 1 has no many-to-one routing");
    if (config->link_status_period > 0 && config->link_status_period < STACK_SECONDS(1))
        return document_fail(error, document_place(written, "link_status_period"),
                             "link_status_period must be 0s, for none, or at least 1s");
    return true;
}

static const char *const concentrators[] = {"none", "low_ram", "high_ram", NULL};

#define IN(member) KEY_IN(nwk_config, member)

const scenario_key nwk_keys[] = {
    {"stack_profile", KEY_INTEGER, IN(stack_profile), .min = 1, .max = 2, .fallback = "2",
     .help = "2 is Zigbee PRO. 1 has tree addresses and tree routing, and no link status or concentrators."},
    {"tree", KEY_SECTION, IN(tree), .keys = tree_keys, .global = true,
     .help = "The shape of the address tree under stack profile 1."},
    {"radius", KEY_INTEGER, IN(radius), .min = 1, .max = 255, .fallback = "30", .global = true,
     .help = "Hops that a frame may make under stack profile 2."},

    {"max_children", KEY_INTEGER, IN(max_children), .max = 65000, .fallback = "32",
     .help = "End devices that a router or coordinator accepts. Routers count as neighbours instead."},
    {"neighbor_table_size", KEY_INTEGER, IN(neighbor_table_size), .min = 1, .max = 255, .fallback = "26",
     .help = "Routers whose links a router keeps track of. It heeds route requests only from these."},
    {"routing_table_size", KEY_INTEGER, IN(routing_table_size), .max = 65535, .fallback = "40",
     .help = "Destinations that a router keeps a next hop for."},
    {"route_discovery_table_size", KEY_INTEGER, IN(route_discovery_table_size), .min = 1, .max = 255,
     .fallback = "32",
     .help = "Route discoveries, its own and others', that a router takes part in at once."},
    {"source_route_table_size", KEY_INTEGER, IN(source_route_table_size), .min = 1, .max = 65535,
     .fallback = "200",
     .help = "Source routes that a high_ram concentrator keeps; the oldest record gives way."},
    {"broadcast_table_size", KEY_INTEGER, IN(broadcast_table_size), .min = 1, .max = 65535, .fallback = "16",
     .help = "Broadcasts that a node can send or accept within broadcast_delivery_time."},
    {"address_map_size", KEY_INTEGER, IN(address_map_size), .min = 1, .max = 65535, .fallback = "128",
     .help = "Pairs of short and IEEE address kept besides the neighbours'; the oldest gives way."},
    {"pending_queue_size", KEY_INTEGER, IN(pending_queue_size), .max = 65535, .fallback = "16",
     .help = "Frames that can wait for a route to be discovered, or for a new parent."},

    {"unicast_retries", KEY_INTEGER, IN(unicast_retries), .max = 15, .fallback = "3",
     .help = "nwkcUnicastRetries: further tries of a hop after the MAC has given up."},
    {"unicast_retry_delay", KEY_DURATION, IN(unicast_retry_delay), .max = STACK_SECONDS(10),
     .fallback = "50ms", .help = "nwkcUnicastRetryDelay: the wait before each of those tries."},

    {"broadcast_retries", KEY_INTEGER, IN(broadcast_retries), .max = 5, .fallback = "2",
     .help = "nwkMaxBroadcastRetries: repeats of a broadcast that neighbours are not heard to relay."},
    {"passive_ack_threshold", KEY_INTEGER, IN(passive_ack_threshold), .max = 255, .fallback = "255",
     .help = "Neighbours heard relaying that are enough to stop the repeats; with fewer neighbours, all."},
    {"broadcast_jitter", KEY_DURATION, IN(broadcast_jitter), .max = STACK_SECONDS(10), .fallback = "64ms",
     .help = "nwkcMaxBroadcastJitter: the longest random wait before relaying or repeating a broadcast."},
    {"passive_ack_timeout", KEY_DURATION, IN(passive_ack_timeout), .max = STACK_SECONDS(10),
     .fallback = "500ms",
     .help = "nwkPassiveAckTimeout: how long a router listens for relays before repeating."},
    {"broadcast_delivery_time", KEY_DURATION, IN(broadcast_delivery_time), .min = STACK_MS(100),
     .max = STACK_SECONDS(255), .fallback = "9s",
     .help = "nwkNetworkBroadcastDeliveryTime: how long a broadcast keeps its entry in the table."},

    {"link_status_period", KEY_DURATION, IN(link_status_period), .max = STACK_SECONDS(3600),
     .fallback = "15s",
     .help = "nwkLinkStatusPeriod. With 0s none is sent, and every link heard is taken to be symmetric."},
    {"router_age_limit", KEY_INTEGER, IN(router_age_limit), .min = 1, .max = 254, .fallback = "3",
     .help = "nwkRouterAgeLimit: link statuses missed in a row before a neighbour counts as gone."},

    {"route_discovery_time", KEY_DURATION, IN(route_discovery_time), .min = STACK_MS(100),
     .max = STACK_SECONDS(255), .fallback = "10s",
     .help =
         "nwkcRouteDiscoveryTime: how long a discovery lasts, and a frame waits for a route or a parent."},
    {"route_expiry", KEY_DURATION, IN(route_expiry), .max = STACK_SECONDS(86400), .fallback = "0s",
     .help = "How long a route must have been idle before a full routing table may reuse its entry."},
    {"route_request_radius", KEY_INTEGER, IN(route_request_radius), .max = 255, .fallback = "0",
     .help = "Hops that a route request floods; 0 is the radius of other frames. Lower it in a wide mesh."},
    {"max_source_route", KEY_INTEGER, IN(max_source_route), .max = 32, .fallback = "12",
     .help = "nwkMaxSourceRoute: the most relays in a source route. Farther nodes are found by discovery."},

    {"concentrator", KEY_CHOICE, IN(concentrator), .choices = concentrators, .fallback = "none",
     .help = "Set on a router or coordinator to advertise many-to-one routes and answer by source routes: "
             "high_ram keeps a table of them, low_ram only the latest."},
    {"concentrator_radius", KEY_INTEGER, IN(concentrator_radius), .min = 1, .max = 255, .fallback = "12",
     .help = "Hops that a many-to-one request floods."},
    {"concentrator_period", KEY_DURATION, IN(concentrator_period), .max = STACK_SECONDS(86400),
     .fallback = "60s",
     .help = "Between many-to-one requests. With 0s, only at the start and after failures."},
    {"concentrator_min_interval", KEY_DURATION, IN(concentrator_min_interval), .min = STACK_MS(100),
     .max = STACK_SECONDS(3600), .fallback = "5s",
     .help = "The least time between many-to-one requests, however many routes fail."},

    {"end_device_timeout", KEY_DURATION, IN(end_device_timeout), .min = STACK_SECONDS(10),
     .max = STACK_SECONDS(60 * 16384), .fallback = "256min",
     .help =
         "Silence after which a parent forgets an end device; rounded up to 10s or a power of two minutes."},
    {"poll_interval", KEY_DURATION, IN(poll_interval), .min = STACK_MS(5), .max = STACK_SECONDS(86400),
     .fallback = "5s",
     .help = "Between a sleepy end device's polls. Above mac.transaction_persistence_time it misses frames."},
    {"fast_poll_interval", KEY_DURATION, IN(fast_poll_interval), .min = STACK_MS(5), .max = STACK_SECONDS(60),
     .fallback = "100ms", .help = "Between polls while a sleepy end device awaits an answer."},
    {"parent_failure_limit", KEY_INTEGER, IN(parent_failure_limit), .min = 1, .max = 255, .fallback = "3",
     .help =
         "Frames or polls in a row that go unacknowledged before an end device looks for another parent."},
    {.check = check_nwk}};
