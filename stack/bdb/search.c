/* Formation, network steering and rejoining: one attempt after another, ever less often. */
#include "stack/bdb/internal.h"
#include "stack/nwk/nwk.h"
#include "stack/security/key_services.h"

enum {
    MAX_DOUBLINGS = 3,
    SEARCH_TIME_PER_PAUSE = 8
};

static void begin_attempt(void *context);

void bdb_enter(zigbee_stack *stack, bdb_state state)
{
    stack_timer_stop(stack, &stack->bdb->timer);
    stack->bdb->state = state;
}

static void attempt_after(zigbee_stack *stack, stack_time delay)
{
    bdb_enter(stack, BDB_WAITING);
    stack->bdb->secondary_channels = false;
    stack_timer_start(stack, &stack->bdb->timer, delay, begin_attempt, stack);
}

void bdb_search(zigbee_stack *stack, bool rejoining, stack_time delay)
{
    struct bdb *bdb = stack->bdb;
    bdb->rejoining = rejoining;
    bdb->failures = bdb->refusals = 0;
    bdb->searching_since = stack_now(stack);
    attempt_after(stack, delay);
}

/* After the first round the pause doubles three times, which thins out a crowd of joiners. Then it follows
 * the length of the search, so a node never takes long, by comparison, to notice a network that appears. */
static stack_time pause_after_failure(zigbee_stack *stack)
{
    const network_config *network = &stack->config->network;
    const struct bdb *bdb = stack->bdb;
    stack_time mean = network->time_between_scans;
    if (bdb->failures >= network->scan_attempts) {
        mean <<= MIN(bdb->failures - network->scan_attempts + 1, MAX_DOUBLINGS);
        mean = MAX(mean, (stack_now(stack) - bdb->searching_since) / SEARCH_TIME_PER_PAUSE);
    }
    return bdb_spread(stack, MIN(mean, network->max_rejoin_interval * 2 / 3));
}

static void attempt_failed(zigbee_stack *stack)
{
    struct bdb *bdb = stack->bdb;
    bdb->failures++;
    attempt_after(stack, pause_after_failure(stack));
    if (stack->config->role == ROLE_COORDINATOR) {
        stack_observe(stack, OBSERVED_BDB_FORMATION_FAILED, STACK_NO_TAG, bdb->failures);
        bdb_raise(stack, BDB_SIGNAL_FORMATION_FAILED);
    } else if (!bdb->rejoining && bdb->failures % stack->config->network.scan_attempts == 0) {
        stack_observe(stack, OBSERVED_BDB_STEERING_FAILED, STACK_NO_TAG, bdb->failures);
        bdb_raise(stack, BDB_SIGNAL_STEERING_FAILED);
    }
}

static uint32_t channel_mask(const zigbee_stack *stack, bool secondary)
{
    const stack_config *config = stack->config;
    if (stack->bdb->startup.channel_mask != 0)
        return secondary ? 0 : stack->bdb->startup.channel_mask;
    network_octets channels =
        secondary ? config->network.secondary_channels : config->network.primary_channels;
    uint32_t mask = secondary || channels.count > 0 ? 0 : 1U << config->channel;
    for (size_t i = 0; i < channels.count; i++)
        mask |= 1U << channels.items[i];
    return mask;
}

static void channels_exhausted(zigbee_stack *stack)
{
    if (stack->bdb->secondary_channels || channel_mask(stack, true) == 0) {
        attempt_failed(stack);
        return;
    }
    stack->bdb->secondary_channels = true;
    begin_attempt(stack);
}

static void formation_ended(void *context, nwk_status status)
{
    zigbee_stack *stack = context;
    if (status == NWK_SUCCESS)
        bdb_formed(stack);
    else
        channels_exhausted(stack);
}

static void form(zigbee_stack *stack)
{
    const network_config *network = &stack->config->network;
    bdb_enter(stack, BDB_FORMING);
    if (network->security != NETWORK_SECURITY_NONE && !nwk_active_key(stack, NULL))
        nwk_install_key(stack, bdb_startup_network_key(stack), stack->bdb->startup.key_sequence);
    nwk_formation formation = {.channels = channel_mask(stack, stack->bdb->secondary_channels),
                               .scan_duration = network->scan_duration,
                               .pan_id = stack->bdb->startup.pan_id,
                               .extended_pan_id = stack->bdb->startup.extended_pan_id};
    nwk_form(stack, &formation, formation_ended, stack);
}

static void key_timed_out(void *context)
{
    zigbee_stack *stack = context;
    stack_observe(stack, OBSERVED_BDB_KEY_TIMEOUT, STACK_NO_TAG, 0);
    nwk_abandon_join(stack);
    stack->bdb->refusals++;
    attempt_failed(stack);
}

void key_services_indicate_network_key(zigbee_stack *stack, const aps_command *transport)
{
    if (stack->bdb->state != BDB_AWAITING_KEY)
        return;
    link_keys_set_trust_center(stack, transport->source);
    nwk_install_key(stack, transport->key, transport->key_sequence);
    bdb_joined(stack);
}

static void join_ended(void *context, nwk_status status)
{
    zigbee_stack *stack = context;
    if (status != NWK_SUCCESS) {
        stack->bdb->refusals++;
        attempt_failed(stack);
    } else if (nwk_is_joined(stack)) {
        bdb_joined(stack);
    } else {
        bdb_enter(stack, BDB_AWAITING_KEY);
        stack_timer_start(stack, &stack->bdb->timer, stack->config->network.key_timeout, key_timed_out,
                          stack);
    }
}

static bool is_suitable(const bdb_startup *wanted, const nwk_network *found)
{
    return found->permit_joining && found->has_capacity &&
           (wanted->pan_id == NETWORK_ANY_PAN || wanted->pan_id == found->pan_id) &&
           (wanted->extended_pan_id == 0 || wanted->extended_pan_id == found->extended_pan_id);
}

/* The strongest first, and after each refusal the next. */
static const nwk_network *choose_network(const zigbee_stack *stack)
{
    size_t count, suitable = 0;
    const nwk_network *networks = nwk_discovered_networks(stack, &count);
    for (size_t i = 0; i < count; i++)
        suitable += is_suitable(&stack->bdb->startup, &networks[i]);
    size_t turn = suitable > 0 ? (stack->bdb->refusals + stack->bdb->passed_over) % suitable : 0;
    for (size_t i = 0; i < count; i++)
        if (is_suitable(&stack->bdb->startup, &networks[i]) && turn-- == 0)
            return &networks[i];
    return NULL;
}

static void discovery_ended(void *context, nwk_status status)
{
    zigbee_stack *stack = context;
    const nwk_network *chosen = status == NWK_SUCCESS ? choose_network(stack) : NULL;
    if (!chosen) {
        channels_exhausted(stack);
        return;
    }
    bdb_enter(stack, BDB_JOINING);
    key_services_reset(stack);
    nwk_join(stack, chosen->extended_pan_id, join_ended, stack);
}

/* After the first round the network may have moved or changed its key: scan every configured channel, and go
 * through the trust center every other time. */
static void rejoin(zigbee_stack *stack)
{
    const stack_config *config = stack->config;
    unsigned failures = stack->bdb->failures, round = config->network.scan_attempts;
    bool turn_for_key = failures < round || (failures - round) % 2 == 1;
    bool secure =
        config->network.security == NETWORK_SECURITY_NONE || (turn_for_key && nwk_active_key(stack, NULL));
    uint32_t channels = 1U << nwk_channel(stack);
    if (failures >= round || stack->bdb->startup.channel_mask != 0)
        channels |= channel_mask(stack, false) | channel_mask(stack, true);
    bdb_enter(stack, BDB_JOINING);
    stack_observe(stack, OBSERVED_BDB_REJOIN_ATTEMPT, STACK_NO_TAG, secure);
    nwk_rejoin(stack, channels, config->network.scan_duration, secure, join_ended, stack);
}

static void begin_attempt(void *context)
{
    zigbee_stack *stack = context;
    if (stack->bdb->rejoining) {
        rejoin(stack);
    } else if (stack->config->role == ROLE_COORDINATOR) {
        form(stack);
    } else {
        bdb_enter(stack, BDB_DISCOVERING);
        stack_observe(stack, OBSERVED_BDB_SCAN, STACK_NO_TAG, 0);
        nwk_discover(stack, channel_mask(stack, stack->bdb->secondary_channels),
                     stack->config->network.scan_duration, discovery_ended, stack);
    }
}
