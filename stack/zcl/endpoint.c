/* A node's endpoints, their clusters, and who listens to them. */
#include "stack/bdb/bdb.h"
#include "stack/prefetch.h"
#include "stack/zcl/internal.h"

static void on_signal(void *stack, const bdb_signal *signal)
{
    if (signal->type == BDB_SIGNAL_FACTORY_RESET)
        zcl_reset(stack);
}

void zcl_create(zigbee_stack *stack)
{
    stack->zcl = g_new0(struct zcl, 1);
    bdb_listen(stack, on_signal, stack);
}

static void free_subscribers(zcl_subscriber *subscriber)
{
    while (subscriber) {
        zcl_subscriber *next = subscriber->next;
        g_free(subscriber);
        subscriber = next;
    }
}

static void free_endpoint(zcl_endpoint *endpoint)
{
    while (endpoint->clusters) {
        zcl_cluster *cluster = endpoint->clusters;
        endpoint->clusters = cluster->next;
        zcl_reporting_free(cluster);
        zcl_attributes_free(cluster);
        free_subscribers(cluster->subscribers);
        if (cluster->peer_revisions)
            g_array_unref(cluster->peer_revisions);
        g_free(cluster);
    }
    free_subscribers(endpoint->subscribers);
    g_free(endpoint->cluster_ids[ZCL_SERVER]);
    g_free(endpoint->cluster_ids[ZCL_CLIENT]);
    g_free(endpoint);
}

void zcl_destroy(zigbee_stack *stack)
{
    struct zcl *layer = stack->zcl;
    /* All before anything is freed, so that one cluster may still look at another. */
    for (zcl_endpoint *endpoint = layer->endpoints; endpoint; endpoint = endpoint->next)
        for (zcl_cluster *cluster = endpoint->clusters; cluster; cluster = cluster->next)
            if (zcl_behaviour_of(cluster)->destroy)
                zcl_behaviour_of(cluster)->destroy(cluster);
    while (layer->transactions.head)
        zcl_transaction_free(layer->transactions.head->data);
    while (layer->endpoints) {
        zcl_endpoint *endpoint = layer->endpoints;
        layer->endpoints = endpoint->next;
        free_endpoint(endpoint);
    }
    g_clear_pointer(&stack->zcl, g_free);
}

zcl_endpoint *zcl_add_endpoint(zigbee_stack *stack, uint8_t number, const zcl_device_description *device)
{
    zcl_endpoint *endpoint = g_new(zcl_endpoint, 1);
    *endpoint = (zcl_endpoint){.stack = stack,
                               .device = device,
                               .descriptor = {.endpoint = number,
                                              .profile = device->profile,
                                              .device = device->id,
                                              .device_version = device->version}};
    if (number == ZCL_EVERY_ENDPOINT ||
        !aps_add_endpoint(stack, &endpoint->descriptor, zcl_receive, endpoint)) {
        g_free(endpoint);
        return NULL;
    }
    zcl_endpoint **link = &stack->zcl->endpoints;
    while (*link)
        link = &(*link)->next;
    return *link = endpoint;
}

static void advertise(zcl_endpoint *endpoint, uint16_t id, zcl_side side)
{
    aps_simple_descriptor *descriptor = &endpoint->descriptor;
    uint8_t *count = side == ZCL_SERVER ? &descriptor->input_count : &descriptor->output_count;
    endpoint->cluster_ids[side] = g_renew(uint16_t, endpoint->cluster_ids[side], *count + 1U);
    endpoint->cluster_ids[side][(*count)++] = id;
    descriptor->input_clusters = endpoint->cluster_ids[ZCL_SERVER];
    descriptor->output_clusters = endpoint->cluster_ids[ZCL_CLIENT];
}

zcl_cluster *zcl_add_cluster(zcl_endpoint *endpoint, const zcl_cluster_definition *definition, zcl_side side,
                             const zcl_preset *presets, size_t preset_count)
{
    zcl_cluster **link = &endpoint->clusters;
    for (; *link; link = &(*link)->next)
        if ((*link)->definition->id == definition->id && (*link)->side == side)
            return *link;
    const zcl_behaviour *behaviour = side == ZCL_SERVER ? &definition->server : &definition->client;
    zcl_cluster *cluster = *link = g_malloc0(sizeof *cluster + behaviour->state_size);
    cluster->endpoint = endpoint;
    cluster->definition = definition;
    cluster->side = side;
    cluster->presets = presets;
    cluster->preset_count = preset_count;
    advertise(endpoint, definition->id, side);
    zcl_attributes_restore(cluster);
    if (behaviour->create)
        behaviour->create(cluster);
    zcl_reporting_restore(cluster);
    return cluster;
}

zcl_endpoint *zcl_find_endpoint(const zigbee_stack *stack, uint8_t number)
{
    zcl_endpoint *endpoint = stack->zcl->endpoints;
    while (endpoint && endpoint->descriptor.endpoint != number)
        endpoint = endpoint->next;
    return endpoint;
}

zcl_endpoint *zcl_endpoint_at(const zigbee_stack *stack, size_t index)
{
    zcl_endpoint *endpoint = stack->zcl->endpoints;
    while (endpoint && index-- > 0)
        endpoint = endpoint->next;
    return endpoint;
}

zcl_cluster *zcl_find_cluster(const zcl_endpoint *endpoint, uint16_t id, zcl_side side)
{
    zcl_cluster *cluster = endpoint->clusters;
    while (cluster && (cluster->side != side || cluster->definition->id != id))
        cluster = cluster->next;
    return cluster;
}

zcl_cluster *zcl_cluster_at(const zcl_endpoint *endpoint, size_t index)
{
    zcl_cluster *cluster = endpoint->clusters;
    while (cluster && index-- > 0)
        cluster = cluster->next;
    return cluster;
}

uint8_t zcl_endpoint_number(const zcl_endpoint *endpoint)
{
    return endpoint->descriptor.endpoint;
}

const zcl_device_description *zcl_endpoint_device(const zcl_endpoint *endpoint)
{
    return endpoint->device;
}

zigbee_stack *zcl_endpoint_stack(const zcl_endpoint *endpoint)
{
    return endpoint->stack;
}

zigbee_stack *zcl_stack(const zcl_cluster *cluster)
{
    return cluster->endpoint->stack;
}

zcl_endpoint *zcl_endpoint_of(const zcl_cluster *cluster)
{
    return cluster->endpoint;
}

const zcl_cluster_definition *zcl_definition(const zcl_cluster *cluster)
{
    return cluster->definition;
}

zcl_side zcl_side_of(const zcl_cluster *cluster)
{
    return cluster->side;
}

void *zcl_state(const zcl_cluster *cluster)
{
    return (void *)cluster->state;
}

void zcl_reset(zigbee_stack *stack)
{
    for (zcl_endpoint *endpoint = stack->zcl->endpoints; endpoint; endpoint = endpoint->next)
        for (zcl_cluster *cluster = endpoint->clusters; cluster; cluster = cluster->next) {
            zcl_reporting_reset(cluster);
            zcl_reset_attributes(cluster);
            zcl_save(cluster, NULL, 0);
            if (zcl_behaviour_of(cluster)->reset)
                zcl_behaviour_of(cluster)->reset(cluster);
            zcl_raise(cluster, ZCL_EVENT_RESET, NULL);
        }
}

static void subscribe(zcl_subscriber **link, const zcl_listener *listener, void *context, bool to_endpoint)
{
    while (*link)
        link = &(*link)->next;
    *link = g_new(zcl_subscriber, 1);
    **link = (zcl_subscriber){.listener = listener, .context = context, .to_endpoint = to_endpoint};
}

void zcl_listen(zcl_cluster *cluster, const zcl_listener *listener, void *context)
{
    subscribe(&cluster->subscribers, listener, context, false);
}

void zcl_listen_to_endpoint(zcl_endpoint *endpoint, const zcl_listener *listener, void *context)
{
    subscribe(&endpoint->subscribers, listener, context, true);
}

const zcl_subscriber *zcl_next_subscriber(const zcl_endpoint *endpoint, const zcl_cluster *cluster,
                                          const zcl_subscriber *previous)
{
    const zcl_subscriber *next = previous ? previous->next : endpoint->subscribers;
    if (!next && cluster && (!previous || previous->to_endpoint))
        return cluster->subscribers;
    return next;
}

void zcl_raise(zcl_cluster *cluster, int event, const void *data)
{
    for (const zcl_subscriber *each = NULL; (each = zcl_next_subscriber(cluster->endpoint, cluster, each));)
        if (each->listener->event)
            each->listener->event(each->context, cluster, event, data);
}

void zcl_set_carrier(zcl_endpoint *endpoint, zcl_carrier carrier, void *context)
{
    endpoint->carrier = carrier;
    endpoint->carrier_context = context;
}

void zcl_prefetch_layer(const zigbee_stack *stack)
{
    prefetch_bytes(stack->zcl, sizeof *stack->zcl);
}

void zcl_prefetch_tables(const zigbee_stack *stack)
{
    if (stack->zcl->endpoints)
        prefetch_bytes(stack->zcl->endpoints, sizeof(zcl_endpoint));
}

void zcl_prefetch_cluster(const zigbee_stack *stack, size_t fetched)
{
    const zcl_endpoint *endpoint = stack->zcl->endpoints;
    const zcl_cluster *next = endpoint ? endpoint->clusters : NULL;
    for (; next && fetched > 0; fetched--, next = next->next)
        if (fetched == 1 && next->subscribers)
            __builtin_prefetch(next->subscribers);
    if (next)
        prefetch_bytes(next, sizeof *next);
}
