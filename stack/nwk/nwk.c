#include "stack/nwk/addresses.h"
#include "stack/nwk/children.h"
#include "stack/nwk/end_device.h"
#include "stack/nwk/join.h"
#include "stack/nwk/keys.h"
#include "stack/nwk/neighbors.h"
#include "stack/nwk/routes.h"
#include "stack/nwk/transmit.h"
#include "stack/prefetch.h"

typedef struct {
    nwk_layer *nwk;
    stack_timer timer;
    nwk_confirm confirm;
    void *context;
    nwk_status status;
} late_confirm;

static nwk_identity no_identity(const zigbee_stack *stack)
{
    return (nwk_identity){.pan_id = MAC_BROADCAST,
                          .address = NWK_NO_ADDRESS,
                          .parent = NWK_NO_ADDRESS,
                          .channel = stack->config->channel};
}

void nwk_create(zigbee_stack *stack)
{
    const stack_config *config = stack->config;
    nwk_layer *nwk = stack->nwk = g_new0(nwk_layer, 1);
    nwk->stack = stack;
    nwk->config = &config->nwk;
    nwk->is_router = config->role == ROLE_COORDINATOR || config->role == ROLE_ROUTER;
    nwk->is_sleepy = config->role == ROLE_SLEEPY_END_DEVICE;
    nwk->is_secured = config->network.security != NETWORK_SECURITY_NONE;
    nwk->self = no_identity(stack);
    nwk->neighbors = NWK_TABLE_OF(neighbor_entry);
    nwk_table_reserve(&nwk->neighbors, nwk_usual_neighbors(nwk));
    nwk->routes = NWK_TABLE_OF(route_entry);
    nwk->discovery_index = NWK_TABLE_OF(void *);
    uint32_t numbers = stack_random_below(stack, STACK_RANDOM_NWK, UINT16_MAX + 1);
    nwk->sequence = (uint8_t)numbers;
    nwk->route_request_id = (uint8_t)(numbers >> 8);
    nwk_addresses_create(nwk);
    nwk_concentrator_create(nwk);
    nwk_keys_restore(nwk);
    if (nwk_restore_network(nwk))
        nwk->membership = MEMBERSHIP_DETACHED;
}

static void free_tables(nwk_layer *nwk)
{
    nwk_table_clear(&nwk->neighbors);
    nwk->children.end_devices = 0;
    nwk_table_clear(&nwk->address_map);
    g_clear_pointer(&nwk->broadcasts, g_array_unref);
    nwk_keys_free(nwk);
}

static void stop_activity(nwk_layer *nwk)
{
    nwk_search_free(nwk);
    nwk_free_discoveries(nwk);
    nwk_children_stop(nwk);
    nwk_end_device_stop(nwk);
    stack_timer_stop(nwk->stack, &nwk->link_status.timer);
    stack_timer_stop(nwk->stack, &nwk->concentrator.timer);
    nwk_table_clear(&nwk->routes);
    nwk_table_clear(&nwk->concentrator.source_routes);
}

void nwk_destroy(zigbee_stack *stack)
{
    nwk_layer *nwk = stack->nwk;
    while (nwk->frames.head)
        nwk_frame_free(nwk->frames.head->data);
    g_queue_clear_full(&nwk->late_confirms, g_free);
    stop_activity(nwk);
    free_tables(nwk);
    g_clear_pointer(&stack->nwk, g_free);
}

stack_time nwk_jitter(nwk_layer *nwk, stack_time least, stack_time most)
{
    stack_time step = (most - least) / INT32_MAX + 1;
    return least +
           step * stack_random_below(nwk->stack, STACK_RANDOM_JITTER, (uint32_t)((most - least) / step) + 1);
}

static void confirm_now(void *context)
{
    late_confirm late = *(late_confirm *)context;
    g_queue_remove(&late.nwk->late_confirms, context);
    g_free(context);
    if (late.confirm)
        late.confirm(late.context, late.status);
}

void nwk_confirm_later(nwk_layer *nwk, nwk_confirm confirm, void *context, nwk_status status)
{
    if (!confirm)
        return;
    late_confirm *late = g_new(late_confirm, 1);
    *late = (late_confirm){.nwk = nwk, .confirm = confirm, .context = context, .status = status};
    g_queue_push_tail(&nwk->late_confirms, late);
    stack_timer_start(nwk->stack, &late->timer, 0, confirm_now, late);
}

void nwk_cancel_confirms(zigbee_stack *stack, const void *context)
{
    for (GList *link = stack->nwk->frames.head; link; link = link->next) {
        nwk_frame *frame = link->data;
        if (frame->context == context)
            frame->confirm = NULL;
    }
    for (GList *link = stack->nwk->late_confirms.head; link; link = link->next) {
        late_confirm *late = link->data;
        if (late->context == context)
            late->confirm = NULL;
    }
}

bool nwk_begin_procedure(nwk_layer *nwk, nwk_procedure procedure, bool allowed, nwk_confirm confirm,
                         void *context)
{
    if (!allowed || nwk->procedure != PROCEDURE_NONE) {
        nwk_confirm_later(nwk, confirm, context, NWK_INVALID_REQUEST);
        return false;
    }
    nwk->procedure = procedure;
    nwk->confirm = confirm;
    nwk->context = context;
    return true;
}

void nwk_end_procedure(nwk_layer *nwk, nwk_status status)
{
    nwk->procedure = PROCEDURE_NONE;
    if (nwk->confirm)
        nwk->confirm(nwk->context, status);
}

void nwk_set_membership(nwk_layer *nwk, nwk_membership next)
{
    nwk->membership = next;
    switch (next) {
    case MEMBERSHIP_NONE:
    case MEMBERSHIP_DETACHED:
        nwk_end_device_stop(nwk);
        break;
    case MEMBERSHIP_AWAITING_KEY:
        nwk_schedule_poll(nwk);
        break;
    case MEMBERSHIP_JOINED:
        break;
    }
}

void nwk_configure_mac(nwk_layer *nwk)
{
    mac_set_channel(nwk->stack, nwk->self.channel);
    mac_set_pan_id(nwk->stack, nwk->self.pan_id);
    mac_set_short_address(nwk->stack, nwk->self.address);
    mac_set_coordinator(nwk->stack, nwk->self.parent);
    mac_set_rx_on_when_idle(nwk->stack, !nwk->is_sleepy);
}

void nwk_go_off_air(nwk_layer *nwk)
{
    while (nwk->frames.head) {
        nwk_frame *frame = nwk->frames.head->data;
        frame->finished = NULL;
        if (frame->only_listening)
            nwk_frame_free(frame);
        else
            nwk_frame_drop(frame, DROP_NOT_JOINED, NWK_INVALID_REQUEST);
    }
    mac_reset(nwk->stack);
    stop_activity(nwk);
    nwk->end_device.polling = false;
    nwk->routing = false;
    nwk->procedure = PROCEDURE_NONE;
    nwk_set_membership(nwk, nwk->stored ? MEMBERSHIP_DETACHED : MEMBERSHIP_NONE);
}

void nwk_reset(zigbee_stack *stack)
{
    nwk_layer *nwk = stack->nwk;
    nwk_erase_network(nwk);
    nwk_go_off_air(nwk);
    free_tables(nwk);
    nwk->self = no_identity(stack);
}

void nwk_start_router(zigbee_stack *stack)
{
    nwk_layer *nwk = stack->nwk;
    if (!nwk->is_router || nwk->routing || nwk->membership != MEMBERSHIP_JOINED)
        return;
    nwk->routing = true;
    mac_start(stack, nwk->self.address == NWK_COORDINATOR_ADDRESS);
    nwk_children_start(nwk);
    nwk_start_link_status(nwk);
    nwk_concentrator_start(nwk);
}

bool nwk_resume(zigbee_stack *stack)
{
    nwk_layer *nwk = stack->nwk;
    if (nwk->membership != MEMBERSHIP_DETACHED || nwk->procedure != PROCEDURE_NONE)
        return nwk->stored;
    nwk_configure_mac(nwk);
    nwk_set_membership(nwk, MEMBERSHIP_JOINED);
    if (nwk->is_router)
        nwk_start_router(stack);
    else
        nwk_end_device_start(nwk, nwk->commissioned);
    return true;
}

void nwk_commission(zigbee_stack *stack, const nwk_commissioning *commissioning)
{
    nwk_layer *nwk = stack->nwk;
    nwk->self = (nwk_identity){.extended_pan_id = commissioning->extended_pan_id,
                               .pan_id = commissioning->pan_id,
                               .address = commissioning->address,
                               .parent = NWK_NO_ADDRESS,
                               .depth = commissioning->depth,
                               .channel = commissioning->channel};
    for (size_t i = 0; i < commissioning->neighbor_count; i++) {
        const nwk_neighbor *neighbor = &commissioning->neighbors[i];
        nwk_add_neighbor(nwk, neighbor);
        if (neighbor->relationship == NWK_PARENT)
            nwk->self.parent = neighbor->address;
    }
    if (commissioning->key)
        nwk_keys_replace(nwk, commissioning->key, 0);
    nwk->commissioned = true;
    nwk_set_membership(nwk, MEMBERSHIP_DETACHED);
    nwk_store_network(nwk);
}

bool nwk_is_joined(const zigbee_stack *stack)
{
    return stack->nwk->membership == MEMBERSHIP_JOINED;
}

bool nwk_has_network(const zigbee_stack *stack)
{
    return stack->nwk->stored;
}

uint16_t nwk_address(const zigbee_stack *stack)
{
    return stack->nwk->self.address;
}

uint16_t nwk_parent_address(const zigbee_stack *stack)
{
    return stack->nwk->membership == MEMBERSHIP_DETACHED ? NWK_NO_ADDRESS : stack->nwk->self.parent;
}

uint16_t nwk_pan_id(const zigbee_stack *stack)
{
    return stack->nwk->self.pan_id;
}

uint64_t nwk_extended_pan_id(const zigbee_stack *stack)
{
    return stack->nwk->self.extended_pan_id;
}

uint8_t nwk_channel(const zigbee_stack *stack)
{
    return stack->nwk->self.channel;
}

uint16_t nwk_depth(const zigbee_stack *stack)
{
    return stack->nwk->self.depth;
}

uint8_t nwk_capability(const zigbee_stack *stack)
{
    const nwk_layer *nwk = stack->nwk;
    unsigned awake = NWK_CAPABILITY_RX_ON_WHEN_IDLE | NWK_CAPABILITY_MAINS_POWERED;
    return (uint8_t)(NWK_CAPABILITY_ALLOCATE_ADDRESS | (nwk->is_sleepy ? 0 : awake) |
                     (nwk->is_router ? NWK_CAPABILITY_ROUTER : 0));
}

/* A search of a longer table reads little of it. */
static void prefetch_table(const nwk_table *table)
{
    const size_t short_table = 32;
    size_t count = MIN(table->count, short_table);
    prefetch_bytes(table->keys, count * sizeof *table->keys);
    prefetch_bytes(table->entries, count * table->entry_size);
}

void nwk_prefetch_layer(const zigbee_stack *stack, stack_need need)
{
    const nwk_layer *nwk = stack->nwk;
    prefetch_bytes(nwk,
                   need == NEED_ADDRESS ? offsetof(nwk_layer, procedure) : offsetof(nwk_layer, end_device));
    if (need == NEED_EVERYTHING)
        prefetch_bytes(&nwk->end_device, offsetof(nwk_layer, concentrator) - offsetof(nwk_layer, end_device));
}

void nwk_prefetch_tables(const zigbee_stack *stack)
{
    const nwk_layer *nwk = stack->nwk;
    if (nwk->security.active)
        prefetch_bytes(nwk->security.active, sizeof *nwk->security.active);
    prefetch_table(&nwk->security.incoming);
    prefetch_table(&nwk->neighbors);
}
