#include "scenarios/world/commissioning.h"

#include "radio_model/medium.h"
#include "scenarios/loader/scenario.h"
#include "stack/bdb/bdb.h"
#include "stack/nwk/nwk.h"
#include "stack/nwk/tree.h"

enum {
    WEAKEST_LQI = 24, /* 1 dB below sensitivity, where most short frames still arrive */
    LINK_COSTS = 7,
    MOST_NAMES_IN_WARNING = 3
};

#define NO_LINK UINT32_MAX

/* A usable link from a router to another node. */
typedef struct {
    uint32_t router, other;
    uint32_t next_of_other; /* chains an end device's links */
    uint8_t lqi_at_router, lqi_at_other;
} radio_link;

typedef struct {
    const stack_config *config;
    uint32_t coordinator; /* NO_NODE until it has a place */
    uint32_t parent;
    uint32_t first_link, link_count;
    uint16_t address, depth, pan_id;
    uint16_t router_neighbors, router_children, end_devices;
    bool takes_part, has_own_coordinator;
} member;

typedef struct {
    uint64_t order; /* the owner, then the neighbour's address */
    nwk_neighbor neighbor;
} table_row;

typedef struct {
    world *world;
    const scenario *plan;
    member *members;
    GArray *links, *rows, *coordinators;
    uint8_t address_taken[(UINT16_MAX + 1) / 8];
} planner;

static bool is_router(const member *node)
{
    return node->config->role == ROLE_COORDINATOR || node->config->role == ROLE_ROUTER;
}

static bool is_tree(const member *node)
{
    return node->config->nwk.stack_profile == NWK_PROFILE_TREE;
}

static radio_link *link_at(const planner *planning, size_t index)
{
    return &g_array_index(planning->links, radio_link, index);
}

static uint8_t worse_lqi(const radio_link *link)
{
    return MIN(link->lqi_at_router, link->lqi_at_other);
}

static int strongest_first(const void *first, const void *second)
{
    const radio_link *a = first, *b = second;
    if (worse_lqi(a) != worse_lqi(b))
        return worse_lqi(b) - worse_lqi(a);
    return a->router != b->router ? (a->router > b->router) - (a->router < b->router)
                                  : (a->other > b->other) - (a->other < b->other);
}

static bool can_talk(const member *a, const member *b)
{
    return a->takes_part && b->takes_part && a->config->channel == b->config->channel &&
           a->config->nwk.stack_profile == b->config->nwk.stack_profile &&
           a->config->network.security == b->config->network.security;
}

static void survey_router(planner *planning, uint32_t router, double weakest_dbm)
{
    radio_medium *medium = world_medium(planning->world);
    member *node = &planning->members[router];
    size_t count = 0;
    const radio_neighbour *heard = medium_neighbours(medium, router, weakest_dbm, &count);
    node->first_link = planning->links->len;
    for (size_t i = 0; i < count; i++) {
        uint32_t other = heard[i].radio;
        member *peer = &planning->members[other];
        if (!can_talk(node, peer))
            continue;
        radio_link link = {.router = router,
                           .other = other,
                           .next_of_other = peer->first_link,
                           .lqi_at_other = medium_lqi(medium, other, heard[i].power_dbm),
                           .lqi_at_router =
                               medium_lqi(medium, router, medium_link_power(medium, other, router))};
        if (worse_lqi(&link) < WEAKEST_LQI)
            continue;
        if (!is_router(peer)) {
            peer->first_link = planning->links->len;
            peer->link_count++;
        }
        g_array_append_val(planning->links, link);
    }
    node->link_count = planning->links->len - node->first_link;
}

static void survey(planner *planning)
{
    const scenario *plan = planning->plan;
    double keenest_dbm = 0;
    for (uint32_t i = 0; i < plan->node_count; i++)
        keenest_dbm = MIN(keenest_dbm, plan->nodes[i].settings->radio.sensitivity_dbm);
    for (uint32_t i = 0; i < plan->node_count; i++)
        if (planning->members[i].takes_part && is_router(&planning->members[i]))
            survey_router(planning, i, keenest_dbm - 2);
}

static bool names_same_network(const member *a, const member *b)
{
    return a->config->network.extended_pan_id == b->config->network.extended_pan_id &&
           a->config->network.pan_id == b->config->network.pan_id;
}

static uint64_t extended_pan_id_of(const planner *planning, uint32_t coordinator)
{
    uint64_t configured = planning->members[coordinator].config->network.extended_pan_id;
    return configured != 0 ? configured : world_node_at(planning->world, coordinator)->ieee_address;
}

/* A node belongs with a coordinator that is configured alike. If none is, what it leaves unset matches any.
 */
static bool belongs_with(const planner *planning, const member *node, uint32_t coordinator)
{
    const member *head = &planning->members[coordinator];
    const network_config *wanted = &node->config->network;
    if (node->has_own_coordinator)
        return names_same_network(node, head);
    return (wanted->pan_id == NETWORK_ANY_PAN || wanted->pan_id == head->pan_id) &&
           (wanted->extended_pan_id == 0 ||
            wanted->extended_pan_id == extended_pan_id_of(planning, coordinator));
}

static bool can_adopt(const planner *planning, const radio_link *link)
{
    const member *parent = &planning->members[link->router], *child = &planning->members[link->other];
    const nwk_config *config = &parent->config->nwk;
    if (parent->coordinator == NO_NODE || child->coordinator != NO_NODE ||
        !belongs_with(planning, child, parent->coordinator))
        return false;
    if (!is_router(child) && parent->end_devices >= config->max_children)
        return false;
    if (is_tree(parent))
        return (is_router(child) ? parent->router_children : parent->end_devices) <
               nwk_tree_slots(&config->tree, parent->depth, is_router(child));
    return !is_router(child) || parent->router_neighbors < config->neighbor_table_size;
}

static uint16_t draw_address(planner *planning, uint32_t index)
{
    random_stream stream = random_stream_named(planning->plan->seed, index, "commissioned address");
    for (;;) {
        uint32_t address = 1 + random_below(&stream, NWK_FIRST_BROADCAST - 1);
        uint8_t bit = (uint8_t)(1U << address % 8);
        if (!(planning->address_taken[address / 8] & bit)) {
            planning->address_taken[address / 8] |= bit;
            return (uint16_t)address;
        }
    }
}

static void add_row(planner *planning, uint32_t owner, uint32_t index, nwk_relationship relationship,
                    uint8_t lqi, uint8_t lqi_there)
{
    const member *node = &planning->members[index];
    stack_role role = node->config->role;
    nwk_device_type router_type = role == ROLE_COORDINATOR ? NWK_COORDINATOR : NWK_ROUTER;
    table_row row = {.order = (uint64_t)owner << 16 | node->address,
                     .neighbor = {.ieee_address = world_node_at(planning->world, index)->ieee_address,
                                  .address = node->address,
                                  .device_type = is_router(node) ? router_type : NWK_END_DEVICE,
                                  .relationship = relationship,
                                  .rx_on_when_idle = role != ROLE_SLEEPY_END_DEVICE,
                                  .lqi = lqi,
                                  .outgoing_cost = nwk_link_cost(lqi_there),
                                  .timeout_index = nwk_timeout_index(node->config->nwk.end_device_timeout)}};
    g_array_append_val(planning->rows, row);
    if (is_router(node))
        planning->members[owner].router_neighbors++;
}

static void introduce(planner *planning, const radio_link *link, bool as_child)
{
    add_row(planning, link->router, link->other, as_child ? NWK_CHILD : NWK_SIBLING, link->lqi_at_router,
            link->lqi_at_other);
    add_row(planning, link->other, link->router, as_child ? NWK_PARENT : NWK_SIBLING, link->lqi_at_other,
            link->lqi_at_router);
}

static void adopt(planner *planning, const radio_link *link)
{
    member *parent = &planning->members[link->router], *child = &planning->members[link->other];
    uint16_t slot = is_router(child) ? parent->router_children++ : parent->end_devices++;
    child->coordinator = parent->coordinator;
    child->parent = link->router;
    child->depth = (uint16_t)(parent->depth + 1);
    child->address = is_tree(parent) ? nwk_tree_child(&parent->config->nwk.tree, parent->address,
                                                      parent->depth, is_router(child), slot)
                                     : draw_address(planning, link->other);
    introduce(planning, link, true);
}

static bool is_pan_id_taken(const planner *planning, uint16_t pan_id)
{
    for (size_t i = 0; i < planning->coordinators->len; i++)
        if (planning->members[g_array_index(planning->coordinators, uint32_t, i)].pan_id == pan_id)
            return true;
    return false;
}

static void found_networks(planner *planning)
{
    for (size_t i = 0; i < planning->coordinators->len; i++) {
        uint32_t index = g_array_index(planning->coordinators, uint32_t, i);
        member *head = &planning->members[index];
        random_stream stream = random_stream_named(planning->plan->seed, index, "commissioned PAN");
        while (head->pan_id == NETWORK_ANY_PAN) {
            uint16_t pan_id = (uint16_t)(1 + random_below(&stream, NETWORK_ANY_PAN - 1));
            head->pan_id = is_pan_id_taken(planning, pan_id) ? NETWORK_ANY_PAN : pan_id;
        }
        head->coordinator = index;
        for (uint32_t other = 0; other < planning->plan->node_count; other++) {
            member *node = &planning->members[other];
            node->has_own_coordinator |= can_talk(node, head) && names_same_network(node, head);
        }
    }
}

/* Grows the networks outwards, always over the cheapest links left and breadth first among equals. */
static void place_routers(planner *planning)
{
    g_autoptr(GArray) placed = g_array_copy(planning->coordinators);
    size_t explored[LINK_COSTS] = {0};
    for (unsigned cost = 1; cost <= LINK_COSTS;) {
        if (explored[cost - 1] == placed->len) {
            cost++;
            continue;
        }
        const member *parent = &planning->members[g_array_index(placed, uint32_t, explored[cost - 1]++)];
        for (uint32_t i = 0; i < parent->link_count; i++) {
            const radio_link *link = link_at(planning, parent->first_link + i);
            const member *child = &planning->members[link->other];
            if (child->coordinator == NO_NODE && is_router(child) && nwk_link_cost(worse_lqi(link)) == cost &&
                can_adopt(planning, link)) {
                adopt(planning, link);
                g_array_append_val(placed, link->other);
            }
        }
        cost = 1;
    }
}

static void place_end_device(planner *planning, const member *node)
{
    const radio_link *best = NULL;
    for (uint32_t i = node->first_link; i != NO_LINK; i = link_at(planning, i)->next_of_other) {
        const radio_link *link = link_at(planning, i);
        if (!can_adopt(planning, link))
            continue;
        if (!best || worse_lqi(link) > worse_lqi(best) ||
            (worse_lqi(link) == worse_lqi(best) &&
             planning->members[link->router].depth <= planning->members[best->router].depth))
            best = link;
    }
    if (best)
        adopt(planning, best);
}

/* Those with the least choice go first, so that others do not take their only places. */
static void place_end_devices(planner *planning)
{
    const uint32_t ample_choice = 4;
    for (uint32_t choice = 1; choice <= ample_choice; choice++) {
        for (uint32_t i = 0; i < planning->plan->node_count; i++) {
            const member *node = &planning->members[i];
            if (!is_router(node) && MIN(node->link_count, ample_choice) == choice)
                place_end_device(planning, node);
        }
    }
}

static bool has_room_for_sibling(const member *node)
{
    return node->router_neighbors < node->config->nwk.neighbor_table_size;
}

/* Stack profile 1 has no link status, so there routers know only their families. */
static void introduce_siblings(planner *planning)
{
    g_autoptr(GArray) pairs = g_array_new(false, false, sizeof(radio_link));
    for (size_t i = 0; i < planning->links->len; i++) {
        const radio_link *link = link_at(planning, i);
        const member *a = &planning->members[link->router], *b = &planning->members[link->other];
        if (link->router < link->other && is_router(b) && !is_tree(a) && a->coordinator != NO_NODE &&
            a->coordinator == b->coordinator && a->parent != link->other && b->parent != link->router)
            g_array_append_val(pairs, *link);
    }
    g_array_sort(pairs, strongest_first);
    for (size_t i = 0; i < pairs->len; i++) {
        const radio_link *link = &g_array_index(pairs, radio_link, i);
        if (has_room_for_sibling(&planning->members[link->router]) &&
            has_room_for_sibling(&planning->members[link->other]))
            introduce(planning, link, false);
    }
}

static int row_order(const void *first, const void *second)
{
    const table_row *a = first, *b = second;
    return (a->order > b->order) - (a->order < b->order);
}

static void install_member(const planner *planning, uint32_t index, const GArray *neighbors)
{
    const member *node = &planning->members[index];
    zigbee_stack *stack = world_node_at(planning->world, index)->stack;
    const uint8_t *key = planning->members[node->coordinator].config->network.key;
    bool is_secured = node->config->network.security != NETWORK_SECURITY_NONE;
    nwk_commission(stack,
                   &(nwk_commissioning){.extended_pan_id = extended_pan_id_of(planning, node->coordinator),
                                        .pan_id = planning->members[node->coordinator].pan_id,
                                        .address = node->address,
                                        .depth = node->depth,
                                        .channel = node->config->channel,
                                        .key = is_secured ? key : NULL,
                                        .neighbors = (const void *)neighbors->data,
                                        .neighbor_count = neighbors->len});
    bdb_commission(stack, world_node_at(planning->world, node->coordinator)->ieee_address);
}

static void install(planner *planning)
{
    g_array_sort(planning->rows, row_order);
    g_autoptr(GArray) neighbors = g_array_new(false, false, sizeof(nwk_neighbor));
    size_t next = 0;
    for (uint32_t i = 0; i < planning->plan->node_count; i++) {
        g_array_set_size(neighbors, 0);
        for (; next < planning->rows->len && g_array_index(planning->rows, table_row, next).order >> 16 == i;
             next++)
            g_array_append_val(neighbors, g_array_index(planning->rows, table_row, next).neighbor);
        if (planning->members[i].coordinator != NO_NODE)
            install_member(planning, i, neighbors);
    }
}

static bool hears_its_network(const planner *planning, const radio_link *link)
{
    uint32_t coordinator = planning->members[link->router].coordinator;
    return coordinator != NO_NODE && belongs_with(planning, &planning->members[link->other], coordinator);
}

static void warn_of(const planner *planning, const bool *in_range, bool which, const char *reason)
{
    g_autoptr(GString) names = g_string_new(NULL);
    uint32_t count = 0;
    for (uint32_t i = 0; i < planning->plan->node_count; i++) {
        const member *node = &planning->members[i];
        if (node->takes_part && node->coordinator == NO_NODE && in_range[i] == which &&
            count++ < MOST_NAMES_IN_WARNING)
            g_string_append_printf(names, "%s%s", count > 1 ? ", " : "", planning->plan->nodes[i].name);
    }
    if (count > MOST_NAMES_IN_WARNING)
        g_string_append_printf(names, " and %u more", count - MOST_NAMES_IN_WARNING);
    if (count > 0)
        world_warn(planning->world, "%s %s factory-new: %s", names->str, count == 1 ? "starts" : "start",
                   reason);
}

static void warn_of_left_out(const planner *planning)
{
    g_autofree bool *in_range = g_new0(bool, planning->plan->node_count);
    for (size_t i = 0; i < planning->links->len; i++)
        in_range[link_at(planning, i)->other] |= hears_its_network(planning, link_at(planning, i));
    warn_of(planning, in_range, false,
            "out of range of every commissioned router of the same network and channel");
    warn_of(planning, in_range, true,
            "every parent in range is full (nwk.max_children, nwk.neighbor_table_size or nwk.tree)");
}

static void enlist(planner *planning)
{
    for (uint32_t i = 0; i < planning->plan->node_count; i++) {
        const stack_config *config = &planning->plan->nodes[i].settings->stack;
        planning->members[i] = (member){.config = config,
                                        .coordinator = NO_NODE,
                                        .parent = NO_NODE,
                                        .first_link = NO_LINK,
                                        .pan_id = config->network.pan_id,
                                        .takes_part = config->network.start == NETWORK_START_COMMISSIONED};
        if (planning->members[i].takes_part && config->role == ROLE_COORDINATOR)
            g_array_append_val(planning->coordinators, i);
    }
}

void commissioning_install(world *running)
{
    const scenario *plan = world_scenario(running);
    g_autofree member *members = g_new(member, plan->node_count);
    g_autoptr(GArray) links = g_array_sized_new(false, false, sizeof(radio_link), plan->node_count);
    g_autoptr(GArray) rows = g_array_sized_new(false, false, sizeof(table_row), 2 * plan->node_count);
    g_autoptr(GArray) coordinators = g_array_new(false, false, sizeof(uint32_t));
    planner planning = {.world = running,
                        .plan = plan,
                        .members = members,
                        .links = links,
                        .rows = rows,
                        .coordinators = coordinators};
    enlist(&planning);
    survey(&planning);
    found_networks(&planning);
    place_routers(&planning);
    place_end_devices(&planning);
    introduce_siblings(&planning);
    install(&planning);
    warn_of_left_out(&planning);
}
