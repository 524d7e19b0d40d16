/* Starting, arriving on a network and leaving it, and the signals that tell applications. */
#include "stack/bdb/internal.h"
#include "stack/nwk/nwk.h"
#include "stack/security/key_services.h"
#include "stack/zdo/zdo.h"

/* Lets the Device_annce flood pass before the exchange with the trust center begins. */
#define KEY_UPDATE_DELAY STACK_SECONDS(2)
#define KEY_UPDATE_RETRY STACK_SECONDS(30)

enum {
    MAX_UPDATE_DOUBLINGS = 5,
    MAX_POSTPONEMENTS = 60,
    POSTPONEMENTS_BEFORE_OPENING = 20, /* beyond that, the window might close first */
    SPREAD_STEPS = 1 << 16
};

typedef struct {
    bdb_listener *listener;
    void *context;
} listener_entry;

void bdb_create(zigbee_stack *stack)
{
    stack->bdb = g_new0(struct bdb, 1);
    stack->bdb->listeners = g_array_new(FALSE, FALSE, sizeof(listener_entry));
    bdb_startup_restore(stack);
}

void bdb_destroy(zigbee_stack *stack)
{
    g_array_unref(stack->bdb->listeners);
    g_free(stack->bdb);
    stack->bdb = NULL;
}

void bdb_listen(zigbee_stack *stack, bdb_listener *listener, void *context)
{
    listener_entry entry = {listener, context};
    g_array_append_val(stack->bdb->listeners, entry);
}

static void tell_listeners(zigbee_stack *stack, const bdb_signal *signal)
{
    const GArray *listeners = stack->bdb->listeners;
    for (guint i = 0; i < listeners->len; i++) {
        listener_entry entry = g_array_index(listeners, listener_entry, i);
        entry.listener(entry.context, signal);
    }
}

void bdb_raise(zigbee_stack *stack, bdb_signal_type type)
{
    tell_listeners(stack, &(bdb_signal){type, nwk_address(stack), stack->ieee_address});
}

static stack_time update_delay(zigbee_stack *stack)
{
    const struct bdb *bdb = stack->bdb;
    stack_time mean = KEY_UPDATE_DELAY * (1 + bdb->update_postponements);
    if (bdb->update_failures > 0)
        mean += KEY_UPDATE_RETRY << MIN(bdb->update_failures - 1, MAX_UPDATE_DOUBLINGS);
    return bdb_spread(stack, mean);
}

/* Each exchange costs the trust center a route discovery, and hundreds at once crowd out the network keys
 * that other joiners wait for. So an optional one yields to each newcomer, for longer the more there are. */
static void yield_to_newcomer(zigbee_stack *stack)
{
    if (stack->config->network.link_key_update != LINK_KEY_UPDATE_ATTEMPT || !key_update_is_waiting(stack) ||
        stack->bdb->update_postponements == MAX_POSTPONEMENTS)
        return;
    stack->bdb->update_postponements++;
    key_update_start(stack, update_delay(stack));
    if (stack->bdb->update_postponements == POSTPONEMENTS_BEFORE_OPENING)
        bdb_open_as_joiner(stack);
}

void zdo_indicate_announcement(zigbee_stack *stack, uint16_t address, uint64_t ieee_address)
{
    yield_to_newcomer(stack);
    tell_listeners(stack, &(bdb_signal){BDB_SIGNAL_DEVICE_ANNOUNCED, address, ieee_address});
}

stack_time bdb_spread(zigbee_stack *stack, stack_time mean)
{
    return mean / 2 +
           mean * stack_random_below(stack, STACK_RANDOM_COMMISSIONING, SPREAD_STEPS) / SPREAD_STEPS;
}

bool bdb_on_network(const zigbee_stack *stack)
{
    return stack->bdb->state == BDB_ON_NETWORK;
}

void bdb_commission(zigbee_stack *stack, uint64_t trust_center)
{
    link_keys_set_trust_center(stack, trust_center);
    stack->bdb->just_commissioned = true;
}

void bdb_start_factory_new(zigbee_stack *stack)
{
    bool forms = stack->config->role == ROLE_COORDINATOR;
    bdb_search(stack, false, forms ? 0 : bdb_spread(stack, stack->config->network.time_between_scans));
}

void bdb_start(zigbee_stack *stack)
{
    const stack_config *config = stack->config;
    if (!nwk_resume(stack)) {
        bdb_start_factory_new(stack);
        return;
    }
    if (key_update_is_due(stack))
        key_update_start(stack, update_delay(stack));
    if (!nwk_is_joined(stack)) {
        bdb_search(stack, true, 0);
        return;
    }
    bdb_enter(stack, BDB_ON_NETWORK);
    if (stack->bdb->just_commissioned && config->role == ROLE_COORDINATOR && config->network.permit_join > 0)
        bdb_open_network(stack, config->network.permit_join);
    bdb_raise(stack, BDB_SIGNAL_RESUMED);
}

void bdb_formed(zigbee_stack *stack)
{
    stack_time window = stack->config->network.permit_join;
    bdb_enter(stack, BDB_ON_NETWORK);
    link_keys_set_trust_center(stack, stack->ieee_address);
    if (window > 0)
        bdb_open_network(stack, window);
    else
        bdb_steer(stack);
    bdb_raise(stack, BDB_SIGNAL_FORMED);
}

static void finish_steering(zigbee_stack *stack)
{
    const stack_config *config = stack->config;
    if (config->role == ROLE_ROUTER)
        nwk_permit_joining(stack, BDB_MIN_COMMISSIONING_TIME / STACK_SECONDS(1));
    stack->bdb->owes_opening = config->network.permit_join == 0;
    stack->bdb->update_failures = stack->bdb->update_postponements = 0;
    if (config->network.security != NETWORK_SECURITY_NONE &&
        config->network.link_key_update != LINK_KEY_UPDATE_NEVER)
        key_update_start(stack, update_delay(stack));
    else
        bdb_open_as_joiner(stack);
}

void bdb_joined(zigbee_stack *stack)
{
    bool rejoined = stack->bdb->rejoining;
    bdb_enter(stack, BDB_ON_NETWORK);
    if (stack->config->role == ROLE_ROUTER)
        nwk_start_router(stack);
    zdo_announce(stack);
    if (!rejoined)
        finish_steering(stack);
    bdb_raise(stack, rejoined ? BDB_SIGNAL_REJOINED : BDB_SIGNAL_JOINED);
}

static void forget_network(zigbee_stack *stack)
{
    struct bdb *bdb = stack->bdb;
    bdb_sequel sequel = bdb->sequel;
    bdb->sequel = BDB_THEN_IDLE;
    bdb_enter(stack, BDB_IDLE);
    stack_timer_stop(stack, &bdb->open_timer);
    aps_reset(stack);
    key_services_reset(stack);
    finding_binding_abandon(stack);
    stack_observe(stack, OBSERVED_BDB_LEFT, STACK_NO_TAG, 0);
    if (sequel == BDB_THEN_RESET)
        bdb_startup_reset(stack);
    if (sequel == BDB_THEN_STEER || sequel == BDB_THEN_RESET)
        bdb_start_factory_new(stack);
    bdb_raise(stack, BDB_SIGNAL_LEFT);
    if (sequel == BDB_THEN_RESTART)
        bdb_startup_apply(stack);
    if (sequel == BDB_THEN_RESET)
        bdb_raise(stack, BDB_SIGNAL_FACTORY_RESET);
}

void bdb_depart(zigbee_stack *stack, bool rejoin, bool remove_children, bdb_sequel sequel)
{
    struct bdb *bdb = stack->bdb;
    if (rejoin && (!bdb_on_network(stack) || stack->config->role == ROLE_COORDINATOR))
        return;
    if (bdb->state == BDB_LEAVING && bdb->sequel == BDB_THEN_RESET) { /* a new sequel must not undo it */
        nwk_reset(stack);
        forget_network(stack);
    }
    bdb->sequel = sequel;
    if (bdb_on_network(stack)) {
        bdb_enter(stack, BDB_LEAVING);
        nwk_leave(stack, rejoin, remove_children);
    } else {
        nwk_reset(stack);
        forget_network(stack);
    }
}

void bdb_leave(zigbee_stack *stack, bool rejoin)
{
    bdb_depart(stack, rejoin, false, BDB_THEN_IDLE);
}

void bdb_try_another_network(zigbee_stack *stack)
{
    if (!bdb_on_network(stack) || stack->config->role == ROLE_COORDINATOR)
        return;
    stack->bdb->passed_over++;
    bdb_depart(stack, false, false, BDB_THEN_STEER);
}

void bdb_factory_reset(zigbee_stack *stack)
{
    bdb_depart(stack, false, false, BDB_THEN_RESET);
}

void zdo_indicate_leave_request(zigbee_stack *stack, bool rejoin, bool remove_children)
{
    if (bdb_on_network(stack))
        bdb_depart(stack, rejoin, remove_children, BDB_THEN_IDLE);
}

void key_services_indicate_removed(zigbee_stack *stack)
{
    bdb_leave(stack, false);
}

void key_services_indicate_update(zigbee_stack *stack, key_update_outcome outcome)
{
    if (outcome == KEY_UPDATE_FAILED && stack->config->network.link_key_update == LINK_KEY_UPDATE_REQUIRE) {
        bdb_depart(stack, false, false, BDB_THEN_STEER);
        return;
    }
    bdb_open_as_joiner(stack);
    if (outcome == KEY_UPDATE_DONE) {
        bdb_raise(stack, BDB_SIGNAL_LINK_KEY_UPDATED);
    } else if (outcome == KEY_UPDATE_FAILED) {
        stack->bdb->update_failures++;
        key_update_start(stack, update_delay(stack));
    }
}

void nwk_indicate_left(zigbee_stack *stack, bool rejoin)
{
    if (rejoin) {
        stack->bdb->sequel = BDB_THEN_IDLE;
        bdb_search(stack, true, 0);
        return;
    }
    /* Turned away before it was ever on the network, a node goes on looking. */
    if (stack->bdb->state == BDB_AWAITING_KEY)
        stack->bdb->sequel = BDB_THEN_STEER;
    forget_network(stack);
}

void nwk_indicate_parent_lost(zigbee_stack *stack)
{
    if (!bdb_on_network(stack))
        return;
    bdb_search(stack, true, 0);
    bdb_raise(stack, BDB_SIGNAL_PARENT_LOST);
}

void nwk_indicate_address_changed(zigbee_stack *stack)
{
    if (bdb_on_network(stack))
        zdo_announce(stack);
}
