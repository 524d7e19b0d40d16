/* The node's queue of event records. Numbers go on rising after a power cycle; the records are lost. */
#include "stack/im/internal.h"

typedef struct {
    im_block block;
    bool fabric_scoped;
    uint8_t fabric;
    uint8_t bytes[];
} event_record;

void im_events_restore(im_layer *layer)
{
    size_t length = 0;
    const uint8_t *saved = stack_storage_read(layer->stack, STORAGE_IM, &length);
    byte_reader reader = reader_over(saved, saved ? length : 0);
    layer->next_event = read_u64(&reader);
}

static uint64_t take_number(im_layer *layer)
{
    uint8_t bytes[sizeof(uint64_t)];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    write_u64(&writer, layer->next_event + 1);
    stack_storage_write(layer->stack, STORAGE_IM, bytes, sizeof bytes);
    return layer->next_event++;
}

/* The oldest record of the lowest priority gives way. */
static void discard_one(im_layer *layer)
{
    event_record *least = layer->event_records.head->data;
    for (const GList *link = layer->event_records.head; link; link = link->next)
        if (((event_record *)link->data)->block.priority < least->block.priority)
            least = link->data;
    stack_observe(layer->stack, OBSERVED_IM_EVENT_DISCARDED, STACK_NO_TAG, (uint32_t)least->block.priority);
    g_queue_remove(&layer->event_records, least);
    g_free(least);
}

im_number im_emit(zcl_cluster *cluster, uint32_t event, uint8_t fabric, const tlv_element *data)
{
    im_layer *layer = im_layer_of(zcl_stack(cluster));
    im_quality quality = layer ? im_quality_of(layer, IM_EVENT, cluster, event) : (im_quality){0};
    if (!layer || !quality.name)
        return (im_number){0};
    im_path path = {.endpoint = IM_NUMBER(zcl_endpoint_number(zcl_endpoint_of(cluster))),
                    .cluster = IM_NUMBER(quality.cluster),
                    .element = IM_NUMBER(event)};
    uint64_t number = take_number(layer);
    event_record *record = g_malloc(sizeof *record + (data ? data->length : 0));
    *record = (event_record){
        {.path = path,
         .has_data = true,
         .data = data ? *data : (tlv_element){.type = TLV_STRUCT},
         .event_number = number,
         .priority = quality.priority,
         .system_ms = IM_NUMBER((uint64_t)((stack_now(layer->stack) - layer->started) / STACK_MS(1)))},
        quality.fabric_scoped,
        fabric};
    if (data && data->length > 0)
        record->block.data.bytes = memcpy(record->bytes, data->bytes, data->length);
    g_queue_push_tail(&layer->event_records, record);
    if (layer->event_records.length > layer->config->max_events)
        discard_one(layer);
    im_publish_event(layer, &path, &quality, fabric);
    return IM_NUMBER(number);
}

static bool is_among(const GArray *targets, const im_path *path)
{
    for (guint i = 0; i < targets->len; i++) {
        const im_path *wanted = &g_array_index(targets, im_target, i).path;
        if (im_cluster_matches(wanted, path) && wanted->element.value == path->element.value)
            return true;
    }
    return false;
}

void im_report_events(im_exchange *exchange, const GArray *targets, uint64_t first)
{
    for (const GList *link = exchange->layer->event_records.head; link; link = link->next) {
        const event_record *record = link->data;
        im_block block = record->block;
        if (block.event_number < first || !is_among(targets, &block.path) ||
            (record->fabric_scoped && record->fabric != exchange->peer.fabric))
            continue;
        block.data = im_copy_element(&block.data, &exchange->arena);
        g_array_append_val(exchange->events, block);
    }
}
