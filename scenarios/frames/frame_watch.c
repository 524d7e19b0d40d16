#include "scenarios/frames/frame_watch.h"

#include "scenarios/loader/scenario.h"
#include "stack/nwk/nwk.h"
#include "traces/decoder/decoder.h"

struct frame_watch {
    world *world;
    void (*see)(void *context, const watched_frame *frame);
    void *context;
    frame_decoder *decoder;
    uint8_t latest_key[SECURITY_KEY_LENGTH];
    bool has_key;
    GHashTable *owners; /* the node that was last found to have an address, by channel and PAN */
};

/* How good a node's claim to an address is. Networks share addresses: every coordinator has 0. */
typedef enum {
    CLAIM_NONE,
    CLAIM_ELSEWHERE, /* it may have been left behind by a change of channel or PAN */
    CLAIM_ABSENT,
    CLAIM_PRESENT
} address_claim;

static address_claim claim_of(const world_node *node, const air_frame *air, uint16_t pan_id, uint16_t address)
{
    uint16_t own = 0;
    if (!node || !world_node_address(node, &own) || own != address)
        return CLAIM_NONE;
    if (!world_node_is_joined(node))
        return CLAIM_ABSENT;
    const world_node *sender = world_node_at(node->world, air->sender);
    bool is_here = nwk_channel(node->stack) == air->channel && nwk_pan_id(node->stack) == pan_id &&
                   !world_on_different_networks(sender, node);
    return is_here ? CLAIM_PRESENT : CLAIM_ELSEWHERE;
}

static uint32_t node_with_address(frame_watch *watch, const air_frame *air, uint16_t pan_id, uint16_t address)
{
    if (nwk_is_broadcast(address))
        return EVERY_NODE;
    gint64 key = (gint64)air->channel << 32 | (gint64)pan_id << 16 | address;
    world_node *known = g_hash_table_lookup(watch->owners, &key), *owner = known;
    address_claim best = claim_of(known, air, pan_id, address);
    for (uint32_t index = 0; best != CLAIM_PRESENT && index < world_node_count(watch->world); index++) {
        world_node *node = world_node_at(watch->world, index);
        address_claim claim = claim_of(node, air, pan_id, address);
        owner = claim > best ? node : owner;
        best = MAX(best, claim);
    }
    if (owner != known)
        g_hash_table_insert(watch->owners, g_memdup2(&key, sizeof key), owner);
    return owner ? owner->index : NO_NODE;
}

static uint32_t node_at_mac_address(frame_watch *watch, const air_frame *air, const mac_address *address)
{
    if (address->mode == MAC_ADDRESS_SHORT)
        return node_with_address(watch, air, address->pan_id, (uint16_t)address->address);
    if (address->mode == MAC_ADDRESS_NONE)
        return EVERY_NODE;
    const world_node *node = world_node_by_ieee(watch->world, address->address);
    return node ? node->index : NO_NODE;
}

static void name_nodes(frame_watch *watch, const air_frame *air, watched_frame *frame)
{
    const decoded_frame *decoded = frame->decoded;
    if (decoded_is_mac_ack(decoded))
        frame->hop_to = decoded->mac.acknowledged.number != 0
                            ? node_at_mac_address(watch, air, &decoded->mac.acknowledged.source)
                            : NO_NODE;
    else
        frame->hop_to = decoded->mac.present
                            ? node_at_mac_address(watch, air, &decoded->mac.header.destination)
                            : NO_NODE;
    frame->from = frame->hop_from;
    frame->to = frame->hop_to;
    if (!decoded_is_routed(decoded))
        return;
    const nwk_header *header = &decoded->nwk.header;
    if (header->source != decoded->mac.header.source.address)
        frame->from = node_with_address(watch, air, decoded->mac.pan_id, header->source);
    frame->to = header->multicast ? EVERY_NODE
                                  : node_with_address(watch, air, decoded->mac.pan_id, header->destination);
}

/* A commissioned network never sends its key. */
static void learn_network_key(frame_watch *watch, const world_node *sender)
{
    const uint8_t *key = sender->stack ? nwk_active_key(sender->stack, NULL) : NULL;
    if (!key || (watch->has_key && memcmp(key, watch->latest_key, sizeof watch->latest_key) == 0))
        return;
    watch->has_key = true;
    memcpy(watch->latest_key, key, sizeof watch->latest_key);
    decoder_add_key(watch->decoder, key);
}

/* The trust center sends the network key under the install codes that it has been told. */
static void learn_install_codes(frame_watch *watch)
{
    const scenario *plan = world_scenario(watch->world);
    for (uint32_t node = 0; node < plan->node_count; node++) {
        const stack_config *config = &plan->nodes[node].settings->stack;
        for (size_t i = 0; config->role == ROLE_COORDINATOR && i < config->network.credential_count; i++)
            decoder_add_key(watch->decoder, config->network.credentials[i].key);
    }
}

static void listen(void *context, const air_frame *air)
{
    frame_watch *watch = context;
    learn_network_key(watch, world_node_at(watch->world, air->sender));
    captured_frame captured = captured_frame_from_air(air);
    watched_frame frame = {.world = watch->world,
                           .decoded = decoder_decode(watch->decoder, &captured),
                           .hop_from = air->sender,
                           .start = air->start,
                           .end = air->start + air_frame_duration(air->length)};
    name_nodes(watch, air, &frame);
    watch->see(watch->context, &frame);
}

frame_watch *frame_watch_new(world *running, void (*see)(void *context, const watched_frame *frame),
                             void *context)
{
    frame_watch *watch = g_new(frame_watch, 1);
    *watch = (frame_watch){.world = running,
                           .see = see,
                           .context = context,
                           .decoder = decoder_new(world_scenario(running)->extension->clusters),
                           .owners = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL)};
    learn_install_codes(watch);
    world_add_frame_listener(running, listen, watch);
    return watch;
}

void frame_watch_free(frame_watch *watch)
{
    if (!watch)
        return;
    decoder_free(watch->decoder);
    g_hash_table_destroy(watch->owners);
    g_free(watch);
}
