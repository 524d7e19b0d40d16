#include "stack/aps/internal.h"
#include "stack/prefetch.h"
#include "stack/security/key_services.h"

typedef struct {
    const aps_simple_descriptor *descriptor;
    aps_receiver *receive;
    void *context;
} endpoint_entry;

void aps_create(zigbee_stack *stack)
{
    stack->aps = g_new0(struct aps, 1);
    stack->aps->endpoints = g_array_new(FALSE, FALSE, sizeof(endpoint_entry));
    aps_tables_restore(stack);
    aps_counters_create(stack);
    aps_pacing_create(stack);
    stack->aps->keys = key_services_new(stack);
}

void aps_destroy(zigbee_stack *stack)
{
    struct aps *aps = stack->aps;
    aps_transmissions_destroy(stack);
    aps_reassemblies_clear(stack);
    key_services_free(aps->keys);
    GArray *tables[] = {aps->endpoints, aps->groups,        aps->bindings,
                        aps->pacing,    aps->counters_sent, aps->counters_received};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        g_array_unref(tables[i]);
    g_clear_pointer(&aps->sleepers, g_array_unref);
    g_free(aps);
    stack->aps = NULL;
}

void aps_reset(zigbee_stack *stack)
{
    aps_transmissions_abort(stack);
    aps_reassemblies_clear(stack);
    aps_tables_clear(stack);
    g_array_set_size(stack->aps->pacing, 0);
    g_clear_pointer(&stack->aps->sleepers, g_array_unref);
    g_array_set_size(stack->aps->counters_received, 0);
}

struct key_services *aps_key_services(const zigbee_stack *stack)
{
    return stack->aps->keys;
}

stack_time aps_retry_span(const zigbee_stack *stack)
{
    return stack->config->aps.ack_wait_duration * (stack->config->aps.max_frame_retries + 1);
}

bool aps_add_endpoint(zigbee_stack *stack, const aps_simple_descriptor *descriptor, aps_receiver *receive,
                      void *context)
{
    if (descriptor->endpoint == APS_BROADCAST_ENDPOINT || aps_find_endpoint(stack, descriptor->endpoint))
        return false;
    endpoint_entry entry = {descriptor, receive, context};
    g_array_append_val(stack->aps->endpoints, entry);
    return true;
}

const aps_simple_descriptor *aps_endpoint_at(const zigbee_stack *stack, size_t index)
{
    const GArray *endpoints = stack->aps->endpoints;
    return index < endpoints->len ? g_array_index(endpoints, endpoint_entry, index).descriptor : NULL;
}

const aps_simple_descriptor *aps_find_endpoint(const zigbee_stack *stack, uint8_t endpoint)
{
    const aps_simple_descriptor *descriptor;
    for (size_t i = 0; (descriptor = aps_endpoint_at(stack, i)); i++)
        if (descriptor->endpoint == endpoint)
            return descriptor;
    return NULL;
}

static bool addresses(const zigbee_stack *stack, const aps_header *header, const aps_simple_descriptor *to)
{
    bool is_zdo = to->endpoint == APS_ZDO_ENDPOINT;
    if (header->profile != to->profile && (is_zdo || header->profile != APS_WILDCARD_PROFILE))
        return false;
    if (header->mode == APS_MODE_GROUP)
        return aps_in_group(stack, header->group, to->endpoint);
    return header->destination_endpoint == to->endpoint ||
           (header->destination_endpoint == APS_BROADCAST_ENDPOINT && !is_zdo);
}

bool aps_has_receiver(const zigbee_stack *stack, const aps_header *header)
{
    const aps_simple_descriptor *descriptor;
    for (size_t i = 0; (descriptor = aps_endpoint_at(stack, i)); i++)
        if (addresses(stack, header, descriptor))
            return true;
    return false;
}

void aps_deliver(zigbee_stack *stack, const aps_incoming *frame)
{
    const nwk_data_indication *carrier = frame->carrier;
    const aps_header *header = &frame->header;
    aps_indication indication = {.source = carrier->source,
                                 .source_endpoint = header->source_endpoint,
                                 .destination = carrier->destination,
                                 .broadcast = header->mode != APS_MODE_UNICAST ||
                                              nwk_is_broadcast(carrier->destination),
                                 .to_every_endpoint = header->mode != APS_MODE_GROUP &&
                                                      header->destination_endpoint == APS_BROADCAST_ENDPOINT,
                                 .to_group = header->mode == APS_MODE_GROUP,
                                 .group = header->group,
                                 .profile = header->profile,
                                 .cluster = header->cluster,
                                 .payload = frame->payload,
                                 .length = frame->length,
                                 .acknowledged = header->ack_request,
                                 .security = header->secured    ? APS_LINK_KEY
                                             : carrier->secured ? APS_NETWORK_KEY
                                                                : APS_UNSECURED,
                                 .lqi = carrier->lqi,
                                 .rssi_dbm = carrier->rssi_dbm,
                                 .hops = carrier->hops,
                                 .tag = carrier->tag};
    bool own_groupcast = indication.to_group && carrier->source == nwk_address(stack);
    for (guint i = 0; i < stack->aps->endpoints->len; i++) {
        endpoint_entry entry = g_array_index(stack->aps->endpoints, endpoint_entry, i);
        indication.endpoint = entry.descriptor->endpoint;
        if (!addresses(stack, header, entry.descriptor) ||
            (own_groupcast && indication.endpoint == header->source_endpoint))
            continue;
        stack_observe(stack, OBSERVED_APS_DELIVERED, carrier->tag, (uint32_t)frame->length);
        entry.receive(entry.context, &indication);
    }
}

void aps_prefetch_layer(const zigbee_stack *stack)
{
    prefetch_bytes(stack->aps, sizeof *stack->aps);
}

void aps_prefetch_tables(const zigbee_stack *stack)
{
    const struct aps *aps = stack->aps;
    const size_t array_header = 32; /* with GLib's private part */
    prefetch_bytes(aps->endpoints, array_header);
    prefetch_bytes(aps->counters_sent, array_header);
    prefetch_bytes(aps->counters_received, array_header);
}

void aps_prefetch_entries(const zigbee_stack *stack)
{
    const GArray *endpoints = stack->aps->endpoints;
    prefetch_bytes(endpoints->data, endpoints->len * sizeof(endpoint_entry));
    aps_counters_prefetch(stack);
}

void aps_prefetch_descriptors(const zigbee_stack *stack)
{
    const GArray *endpoints = stack->aps->endpoints;
    for (guint i = 0; i < endpoints->len; i++)
        prefetch_bytes(g_array_index(endpoints, endpoint_entry, i).descriptor, 1);
}
