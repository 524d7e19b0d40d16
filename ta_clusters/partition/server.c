/* The receiving side: the registration table of A.1.5, reassembly, and MultipleACK. */
#include "stack/nwk/nwk.h"
#include "ta_clusters/partition/sides.h"

typedef enum {
    REGISTERED,
    RECEIVING,
    COMPLETE /* kept only to answer a sender that missed the last MultipleACK */
} reception_state;

typedef struct {
    zcl_cluster *server;
    zigbee_stack *stack;
    zcl_origin origin; /* of the handshake */
    uint16_t cluster_id;
    stack_tag tag;
    partition_parameters parameters;
    bool count_written;

    reception_state state;
    uint8_t *frame;
    bool *arrived;            /* by block */
    size_t length;            /* known once the last block has come */
    unsigned first, finished; /* the first blocks of the open window, and of the one before */
    unsigned first_missing;
    unsigned named_end; /* just past the last block that a MultipleACK of this window named, or zero */
    stack_timer nack_timer, expiry;
} reception;

static reception *find_reception(const zcl_cluster *server, const zcl_origin *origin)
{
    const partition_server *state = zcl_state(server);
    for (const GList *link = state->receptions.head; link; link = link->next) {
        const zcl_origin *known = &((reception *)link->data)->origin;
        if (zcl_same_endpoint(known->from, origin->from) && known->header.sequence == origin->header.sequence)
            return link->data;
    }
    return NULL;
}

/* The transfer that a handshake command is about, if it is under way. */
static reception *find_registered(const zcl_cluster *server, const zcl_message *message)
{
    const partition_handshake *handshake = message->payload;
    reception *entry = find_reception(server, &message->origin);
    return entry && entry->state != COMPLETE && entry->cluster_id == handshake->cluster ? entry : NULL;
}

bool partition_is_receiving(const zcl_endpoint *endpoint, uint16_t source, uint16_t cluster_id)
{
    const zcl_cluster *server = zcl_find_cluster(endpoint, PARTITION_CLUSTER, ZCL_SERVER);
    const partition_server *state = server ? zcl_state(server) : NULL;
    for (const GList *link = state ? state->receptions.head : NULL; link; link = link->next) {
        const reception *entry = link->data;
        if (entry->state != COMPLETE && entry->origin.from.address == source &&
            entry->cluster_id == cluster_id)
            return true;
    }
    return false;
}

static bool is_acknowledged(const reception *entry)
{
    return entry->parameters.value[PARTITION_WINDOW] != 0;
}

static stack_time timeout_of(const reception *entry, partition_attribute timeout)
{
    return STACK_MS(partition_timeout(entry->stack->config, &entry->parameters, timeout));
}

static void free_contents(reception *entry)
{
    stack_release_tag(entry->stack, entry->tag);
    entry->tag = STACK_NO_TAG;
    g_clear_pointer(&entry->frame, g_free);
    g_clear_pointer(&entry->arrived, g_free);
}

static void free_reception(void *entry)
{
    free_contents(entry);
    g_free(entry);
}

void partition_server_destroy(zcl_cluster *server)
{
    partition_server *state = zcl_state(server);
    g_queue_clear_full(&state->receptions, free_reception);
}

static void remove_reception(reception *entry)
{
    partition_server *state = zcl_state(entry->server);
    g_queue_remove(&state->receptions, entry);
    stack_timer_stop(entry->stack, &entry->nack_timer);
    stack_timer_stop(entry->stack, &entry->expiry);
    if (entry->state != COMPLETE)
        nwk_end_fast_polling(entry->stack);
    free_reception(entry);
}

static void on_expiry(void *context)
{
    reception *entry = context;
    if (entry->state != COMPLETE && is_acknowledged(entry))
        stack_drop(entry->stack, DROP_PARTITION_ABANDONED, entry->tag);
    remove_reception(entry);
}

static void restart_expiry(reception *entry)
{
    stack_time delay = timeout_of(entry, PARTITION_RECEIVER_TIMEOUT);
    if (!is_acknowledged(entry)) /* no timeout applies (A.1.3.2.5), but the memory must come back */
        delay = STACK_MS(UINT16_MAX);
    else if (entry->state == COMPLETE)
        delay =
            (entry->parameters.value[PARTITION_RETRIES] + 1) * timeout_of(entry, PARTITION_SENDER_TIMEOUT);
    stack_timer_start(entry->stack, &entry->expiry, delay, on_expiry, entry);
}

static void enter(reception *entry, reception_state state)
{
    if (state == REGISTERED)
        nwk_begin_fast_polling(entry->stack);
    else if (state == COMPLETE)
        nwk_end_fast_polling(entry->stack);
    entry->state = state;
    restart_expiry(entry);
}

/* MultipleACK */

static bool needs_wide_ids(const reception *entry, unsigned first)
{
    return partition_window_end(&entry->parameters, first) - 1 > UINT8_MAX;
}

static void send_ack(const reception *entry, unsigned first, zcl_list missing)
{
    partition_ack ack = {needs_wide_ids(entry, first) ? PARTITION_WIDE_IDS : 0, (uint16_t)first, missing};
    /* With the tag, a transfer that fails for want of these gets the reason why they were lost. */
    zcl_reply(entry->server, &entry->origin, PARTITION_MULTIPLE_ACK, &ack,
              &(zcl_request){.tag = entry->tag, .disable_default_response = true});
}

static size_t room_for_reply(const zcl_cluster *server, const zcl_origin *origin)
{
    return zcl_max_payload(server, &(zcl_request){.to = origin->from, .link_key = origin->link_key});
}

/* Names as many of the window's missing blocks as fit; the rest wait until those have come (A.1.3.4.1.1). */
static void send_nacks(void *context)
{
    reception *entry = context;
    size_t width = needs_wide_ids(entry, entry->first) ? 2 : 1;
    size_t room = (room_for_reply(entry->server, &entry->origin) - 1 - width) / width;
    unsigned end = partition_window_end(&entry->parameters, entry->first);
    uint16_t ids[PARTITION_MAX_WINDOW];
    size_t count = 0;
    for (unsigned index = entry->first_missing; index < end && count < room; index++) {
        if (!entry->arrived[index]) {
            ids[count++] = (uint16_t)index;
            entry->named_end = index + 1;
        }
    }
    stack_observe(entry->stack, OBSERVED_PARTITION_NACK, entry->tag, (uint32_t)count);
    send_ack(entry, entry->first, (zcl_list){ids, count});
    stack_timer_start(entry->stack, &entry->nack_timer, timeout_of(entry, PARTITION_NACK_TIMEOUT), send_nacks,
                      entry);
}

static void acknowledge_progress(reception *entry)
{
    unsigned end = partition_window_end(&entry->parameters, entry->first);
    if (entry->first_missing >= end) {
        stack_timer_stop(entry->stack, &entry->nack_timer);
        send_ack(entry, entry->first, (zcl_list){0});
        entry->finished = entry->first;
        entry->first = end;
        entry->named_end = 0;
    } else if (entry->named_end != 0 && entry->first_missing >= entry->named_end) {
        send_nacks(entry);
    } else if (!stack_timer_running(&entry->nack_timer)) {
        stack_timer_start(entry->stack, &entry->nack_timer, timeout_of(entry, PARTITION_NACK_TIMEOUT),
                          send_nacks, entry);
    }
}

/* Blocks */

/* How many blocks the frame has, if this block belongs to it; else zero. */
static unsigned count_with(const reception *entry, const partition_block *block)
{
    const uint16_t *value = entry->parameters.value;
    unsigned index = partition_block_index(block), count = value[PARTITION_BLOCK_COUNT];
    if (block->indicator == 0)
        return 0;
    if (index == 0 && block->indicator != count) {
        if (entry->count_written || entry->state != REGISTERED ||
            block->indicator > value[PARTITION_MAX_INCOMING])
            return 0;
        count = block->indicator;
    }
    size_t size = value[PARTITION_BLOCK_SIZE], length = block->data.length;
    bool right_length = index + 1 == count ? length >= 1 && length <= size : length == size;
    return right_length && index < partition_window_end(&entry->parameters, entry->first) ? count : 0;
}

static void store_block(reception *entry, const partition_block *block)
{
    size_t size = entry->parameters.value[PARTITION_BLOCK_SIZE];
    unsigned index = partition_block_index(block), count = entry->parameters.value[PARTITION_BLOCK_COUNT];
    if (entry->state == REGISTERED) {
        entry->frame = g_malloc(size * count);
        entry->arrived = g_new0(bool, count);
    }
    enter(entry, RECEIVING);
    if (entry->arrived[index])
        return;
    memcpy(entry->frame + index * size, block->data.bytes, block->data.length);
    entry->arrived[index] = true;
    if (index + 1 == count)
        entry->length = index * size + block->data.length;
    while (entry->first_missing < count && entry->arrived[entry->first_missing])
        entry->first_missing++;
}

static void deliver(reception *entry, const zcl_message *last_block)
{
    enter(entry, COMPLETE);
    stack_observe(entry->stack, OBSERVED_PARTITION_REASSEMBLED, last_block->tag, (uint32_t)entry->length);
    /* The frame came reliably, so its reply should go so too. */
    zcl_message whole = *last_block;
    whole.origin.aps_ack |= is_acknowledged(entry);
    zcl_deliver(zcl_endpoint_of(entry->server), entry->cluster_id, (zcl_octets){entry->frame, entry->length},
                &whole, whole.tag);
    if (is_acknowledged(entry))
        free_contents(entry);
    else
        remove_reception(entry);
}

zcl_status partition_handle_block(zcl_cluster *server, const zcl_message *message)
{
    const partition_block *block = message->payload;
    reception *entry = find_reception(server, &message->origin);
    if (!entry || !message->origin.unicast) {
        /* Not returned as a refusal, which would hide why the transfer was given up in the first place. */
        zcl_reply_status(server, &message->origin, ZCL_NOT_FOUND);
        return ZCL_NO_REPLY;
    }
    if (entry->origin.link_key != message->origin.link_key)
        return ZCL_NOT_AUTHORIZED;
    unsigned count = count_with(entry, block);
    if (count == 0)
        return ZCL_INVALID_FIELD;
    if (entry->state == COMPLETE ||
        partition_block_index(block) < entry->first) { /* the sender missed a MultipleACK */
        restart_expiry(entry);
        send_ack(entry, entry->finished, (zcl_list){0});
        return ZCL_SUCCESS;
    }
    entry->parameters.value[PARTITION_BLOCK_COUNT] = (uint16_t)count;
    store_block(entry, block);
    if (is_acknowledged(entry))
        acknowledge_progress(entry);
    if (entry->first_missing == count)
        deliver(entry, message);
    return ZCL_SUCCESS;
}

/* Handshake */

zcl_status partition_handle_read(zcl_cluster *server, const zcl_message *message)
{
    enum {
        LONGEST_RECORD = 6
    };
    const partition_handshake *request = message->payload;
    const reception *entry = find_registered(server, message);
    partition_parameters parameters =
        entry ? entry->parameters : partition_parameters_of(zcl_endpoint_of(server));
    /* As with Read Attributes, what does not fit is left out. */
    size_t room = (room_for_reply(server, &message->origin) - sizeof request->cluster) / LONGEST_RECORD;
    size_t count = MIN(request->attributes.count, room);
    const uint16_t *ids = request->attributes.items;
    g_autofree zcl_attribute_record *records = g_new0(zcl_attribute_record, count);
    for (size_t i = 0; i < count; i++) {
        records[i].attribute = ids[i];
        if (ids[i] < PARTITION_ATTRIBUTES)
            records[i].value = partition_value(zcl_stack(server)->config, &parameters, ids[i]);
        else
            records[i].status = ZCL_UNSUPPORTED_ATTRIBUTE;
    }
    return zcl_reply(server, &message->origin, PARTITION_READ_HANDSHAKE_RESPONSE,
                     &(partition_handshake){request->cluster, {records, count}},
                     &(zcl_request){.tag = message->tag, .disable_default_response = true});
}

static bool writes(const partition_handshake *request, partition_attribute attribute)
{
    const zcl_attribute_record *records = request->attributes.items;
    for (size_t i = 0; i < request->attributes.count; i++)
        if (records[i].attribute == attribute)
            return true;
    return false;
}

static zcl_status apply_records(zcl_cluster *server, const partition_handshake *request,
                                partition_parameters *parameters)
{
    const zcl_attribute_record *records = request->attributes.items;
    for (size_t i = 0; i < request->attributes.count; i++) {
        /* Only attributes of Table A.1 can be written. */
        zcl_status status = zcl_check_write(server, records[i].attribute, &records[i].value);
        if (status != ZCL_SUCCESS)
            return status;
        parameters->value[records[i].attribute] = (uint16_t)records[i].value.number;
    }
    return ZCL_SUCCESS;
}

/* Between windows a sender may change NumberOfACKFrame and InterframeDelay (A.1.3.4.1.1). */
static zcl_status retune(reception *entry, const partition_handshake *request)
{
    partition_parameters parameters = entry->parameters;
    zcl_status status = apply_records(entry->server, request, &parameters);
    if (status != ZCL_SUCCESS)
        return status;
    entry->parameters = parameters;
    entry->named_end = 0;
    stack_timer_stop(entry->stack, &entry->nack_timer);
    restart_expiry(entry);
    return ZCL_SUCCESS;
}

zcl_status partition_handle_write(zcl_cluster *server, const zcl_message *message)
{
    const partition_handshake *request = message->payload;
    if (!message->origin.unicast)
        return ZCL_FAILURE;
    bool count_written = writes(request, PARTITION_BLOCK_COUNT);
    reception *entry = find_registered(server, message);
    if (entry && !count_written && !writes(request, PARTITION_BLOCK_SIZE))
        return retune(entry, request);

    partition_parameters parameters = partition_parameters_of(zcl_endpoint_of(server));
    uint16_t *count = &parameters.value[PARTITION_BLOCK_COUNT],
             limit = parameters.value[PARTITION_MAX_INCOMING];
    *count = CLAMP(limit, 1, *count);
    zcl_status status = apply_records(server, request, &parameters);
    if (status != ZCL_SUCCESS)
        return status;
    if (*count > limit)
        return ZCL_INSUFFICIENT_SPACE;

    reception *replaced = find_reception(server, &message->origin);
    if (replaced)
        remove_reception(replaced);
    entry = g_new(reception, 1);
    *entry = (reception){.server = server,
                         .stack = zcl_stack(server),
                         .origin = message->origin,
                         .cluster_id = request->cluster,
                         .parameters = parameters,
                         .count_written = count_written};
    /* Without acknowledgements nothing can be repaired, so the frame is in flight only while blocks are. */
    entry->tag = is_acknowledged(entry) ? message->tag : STACK_NO_TAG;
    stack_hold_tag(entry->stack, entry->tag);
    partition_server *state = zcl_state(server);
    g_queue_push_tail(&state->receptions, entry);
    enter(entry, REGISTERED);
    return ZCL_SUCCESS;
}
