/* The side that gets the data: it reads, and stores what a server writes or modifies. */
#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "ta_clusters/data_sharing/sides.h"
#include "ta_clusters/partition/partition.h"

enum {
    /* Outlasts a request's APS retries and then those of the Partition handshake. */
    PATIENCE_IN_ACK_WAITS = 16
};

/* The wait for a transmission, which goes on for as long as one is coming in through Partition. */
typedef struct {
    zcl_cluster *client;
    zcl_address peer;
    stack_timer timer;
    void (*give_up)(void *owner);
    void *owner;
} vigil;

typedef struct {
    vigil wait;
    data_sharing_job job; /* its start and count are of what is still to come */
    uint8_t sequence;
    GByteArray *contents;
} file_read;

/* A write or modification that has been allowed. */
typedef struct {
    vigil wait;
    bool records, creates;
    uint16_t index;
    uint32_t start, count;
} agreement;

static void check_vigil(void *context)
{
    vigil *wait = context;
    if (partition_is_receiving(zcl_endpoint_of(wait->client), wait->peer.address, DATA_SHARING_CLUSTER))
        stack_timer_start(zcl_stack(wait->client), &wait->timer, STACK_SECONDS(1), check_vigil, wait);
    else
        wait->give_up(wait->owner);
}

static void start_vigil(vigil *wait)
{
    zigbee_stack *stack = zcl_stack(wait->client);
    nwk_begin_fast_polling(stack);
    stack_timer_start(stack, &wait->timer, PATIENCE_IN_ACK_WAITS * stack->config->aps.ack_wait_duration,
                      check_vigil, wait);
}

static void end_vigil(vigil *wait)
{
    stack_timer_stop(zcl_stack(wait->client), &wait->timer);
    nwk_end_fast_polling(zcl_stack(wait->client));
}

static bool awaits(const vigil *wait, const zcl_message *message)
{
    return wait->peer.address == message->origin.from.address &&
           wait->peer.endpoint == message->origin.from.endpoint;
}

/* Reading */

static void free_read(void *data)
{
    file_read *reading = data;
    stack_release_tag(zcl_stack(reading->wait.client), reading->job.tag);
    g_byte_array_unref(reading->contents);
    g_free(reading);
}

static void stop_waiting(file_read *reading)
{
    end_vigil(&reading->wait);
    zcl_cancel(zcl_stack(reading->wait.client), reading);
}

static void finish_read(file_read *reading, zcl_status status)
{
    data_sharing_client *state = zcl_state(reading->wait.client);
    g_queue_remove(&state->reads, reading);
    shared_file read = {reading->job.data.records, {reading->contents->data, reading->contents->len}};
    reading->job.done(reading->job.context, status, read);
    free_read(reading);
}

static void give_up_reading(void *owner)
{
    stop_waiting(owner);
    finish_read(owner, ZCL_TIMEOUT);
}

static void on_read_refused(void *context, const zcl_message *response)
{
    if (!response || zcl_response_status(response) == ZCL_SUCCESS)
        return; /* the transmission's handler or the vigil ends the read */
    stop_waiting(context);
    finish_read(context, zcl_response_status(response));
}

static zcl_status request_rest(file_read *reading)
{
    const data_sharing_job *job = &reading->job;
    zcl_cluster *client = reading->wait.client;
    bool records = job->data.records, ranged = job->start != 0 || job->count != DATA_SHARING_END;
    data_sharing_range range = {job->index, ranged, ranged, data_sharing_to_air(records, job->start),
                                data_sharing_to_air(records, job->count)};
    reading->sequence = zcl_next_sequence(zcl_stack(client));
    zcl_status status = zcl_send(client, records ? DATA_SHARING_READ_RECORDS : DATA_SHARING_READ_FILE, &range,
                                 &(zcl_request){.to = job->peer,
                                                .tag = job->tag,
                                                .aps_ack = true,
                                                .use_sequence = true,
                                                .sequence = reading->sequence,
                                                .on_response = on_read_refused,
                                                .context = reading});
    if (status == ZCL_SUCCESS)
        start_vigil(&reading->wait);
    return status;
}

zcl_status data_sharing_read(zcl_cluster *client, const data_sharing_job *job)
{
    file_read *reading = g_new(file_read, 1);
    *reading = (file_read){
        .wait = {.client = client, .peer = job->peer, .give_up = give_up_reading, .owner = reading},
        .job = *job,
        .contents = g_byte_array_new()};
    stack_hold_tag(zcl_stack(client), job->tag);
    zcl_status status = request_rest(reading);
    data_sharing_client *state = zcl_state(client);
    if (status == ZCL_SUCCESS)
        g_queue_push_tail(&state->reads, reading);
    else
        free_read(reading);
    return status;
}

static void continue_read(file_read *reading, const data_sharing_transmission *transmission,
                          shared_file piece)
{
    data_sharing_job *job = &reading->job;
    uint32_t units = shared_file_units(piece);
    g_byte_array_append(reading->contents, piece.contents.bytes, (guint)piece.contents.length);
    job->start += units;
    if (job->count != DATA_SHARING_END)
        job->count -= units;
    bool more = !(transmission->options & DATA_SHARING_END_OF_FILE) && job->count > 0;
    zcl_status status = !more ? ZCL_SUCCESS : units > 0 ? request_rest(reading) : ZCL_FAILURE;
    if (status != ZCL_SUCCESS || !more)
        finish_read(reading, status);
}

static zcl_status accept_read(zcl_cluster *client, const zcl_message *message, shared_file piece)
{
    const data_sharing_transmission *transmission = message->payload;
    const data_sharing_client *state = zcl_state(client);
    for (const GList *link = state->reads.head; link; link = link->next) {
        file_read *reading = link->data;
        const data_sharing_job *job = &reading->job;
        if (!awaits(&reading->wait, message) || reading->sequence != message->origin.header.sequence)
            continue;
        bool failed = transmission->options & DATA_SHARING_STATUS_MASK;
        if (!failed && (piece.records != job->data.records || transmission->index != job->index ||
                        transmission->start != job->start || shared_file_units(piece) > job->count))
            return ZCL_INVALID_FIELD;
        stop_waiting(reading);
        if (failed)
            finish_read(reading, ZCL_FAILURE);
        else
            continue_read(reading, transmission, piece);
        break;
    }
    return ZCL_SUCCESS; /* the application may have sent the request by itself */
}

/* Being written to */

static void end_agreement(void *owner)
{
    agreement *agreed = owner;
    data_sharing_client *state = zcl_state(agreed->wait.client);
    end_vigil(&agreed->wait);
    g_queue_remove(&state->agreements, agreed);
    g_free(agreed);
}

static agreement *find_agreement(const zcl_cluster *client, const zcl_message *message, uint16_t index)
{
    const data_sharing_client *state = zcl_state(client);
    for (const GList *link = state->agreements.head; link; link = link->next) {
        agreement *agreed = link->data;
        if (awaits(&agreed->wait, message) && agreed->index == index)
            return agreed;
    }
    return NULL;
}

static void agree(zcl_cluster *client, const zcl_message *request, agreement terms)
{
    agreement *agreed = find_agreement(client, request, terms.index);
    if (agreed)
        end_agreement(agreed);
    agreed = g_memdup2(&terms, sizeof terms);
    agreed->wait =
        (vigil){.client = client, .peer = request->origin.from, .give_up = end_agreement, .owner = agreed};
    start_vigil(&agreed->wait);
    data_sharing_client *state = zcl_state(client);
    g_queue_push_tail(&state->agreements, agreed);
}

zcl_status data_sharing_handle_write(zcl_cluster *client, const zcl_message *message)
{
    const data_sharing_write_request *request = message->payload;
    bool records = request->options & DATA_SHARING_WRITE_RECORDS;
    bool locked = data_sharing_is_locked(client);
    uint16_t index = locked ? SHARED_DIRECTORY : shared_files_new_index(zcl_endpoint_of(client));
    data_sharing_write_response response = {locked                      ? ZCL_NOT_AUTHORIZED
                                            : index != SHARED_DIRECTORY ? ZCL_SUCCESS
                                                                        : ZCL_INSUFFICIENT_SPACE,
                                            index};
    if (response.status == ZCL_SUCCESS)
        agree(client, message,
              (agreement){.records = records,
                          .creates = true,
                          .index = index,
                          .count = data_sharing_from_air(records, request->size)});
    return zcl_reply(client, &message->origin, DATA_SHARING_WRITE_RESPONSE, &response,
                     &(zcl_request){.tag = message->tag, .disable_default_response = true});
}

/* The file that the terms change, and the unit at which they start. */
static zcl_status find_target(const zcl_cluster *client, const agreement *terms, shared_file *file,
                              uint32_t *start)
{
    *file = (shared_file){.records = terms->records};
    if (data_sharing_is_locked(client))
        return ZCL_NOT_AUTHORIZED;
    if (!terms->creates && !shared_files_get(zcl_endpoint_of(client), terms->index, file))
        return ZCL_NOT_FOUND;
    uint32_t size = shared_file_units(*file);
    *start = terms->start == DATA_SHARING_END ? size : terms->start;
    return file->records == terms->records && *start <= size ? ZCL_SUCCESS : ZCL_INVALID_FIELD;
}

zcl_status data_sharing_handle_modify(zcl_cluster *client, const zcl_message *message)
{
    const data_sharing_range *range = message->payload;
    bool records = message->command->id == DATA_SHARING_MODIFY_RECORDS;
    agreement terms = {.records = records,
                       .index = range->index,
                       .start = data_sharing_from_air(records, range->start),
                       .count = range->count};
    shared_file file;
    uint32_t start;
    zcl_status status = find_target(client, &terms, &file, &start);
    if (status == ZCL_SUCCESS)
        agree(client, message, terms);
    return status;
}

static zcl_status store(zcl_cluster *client, const agreement *terms, shared_file piece, bool truncate)
{
    uint32_t units = shared_file_units(piece), start;
    bool size_unknown = terms->creates && terms->count == DATA_SHARING_END;
    if (piece.records != terms->records || (units != terms->count && !size_unknown))
        return ZCL_INVALID_FIELD;
    shared_file file;
    zcl_status status = find_target(client, terms, &file, &start);
    if (status != ZCL_SUCCESS)
        return status;
    if (file.records && start + units > SHARED_MAX_RECORDS)
        return ZCL_INSUFFICIENT_SPACE;
    const shared_file parts[] = {
        shared_file_part(file, 0, start, SIZE_MAX), piece,
        shared_file_part(file, start + units, truncate ? 0 : DATA_SHARING_END, SIZE_MAX)};
    g_autoptr(GByteArray) joined = g_byte_array_new();
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        g_byte_array_append(joined, parts[i].contents.bytes, (guint)parts[i].contents.length);
    shared_files_put(zcl_endpoint_of(client), terms->index,
                     (shared_file){file.records, {joined->data, joined->len}});
    return ZCL_SUCCESS;
}

static zcl_status accept_write(zcl_cluster *client, const zcl_message *message, shared_file piece)
{
    const data_sharing_transmission *transmission = message->payload;
    if (transmission->options & DATA_SHARING_STATUS_MASK)
        return ZCL_SUCCESS; /* it names no file, so the agreement just runs out */
    agreement *agreed = find_agreement(client, message, transmission->index);
    if (!agreed)
        return ZCL_NOT_FOUND;
    zcl_status status = store(client, agreed, piece, transmission->options & DATA_SHARING_END_OF_FILE);
    if (status == ZCL_SUCCESS) {
        end_agreement(agreed);
        zcl_raise(client, DATA_SHARING_STORED, &(data_sharing_stored){transmission->index, message->tag});
    }
    return status;
}

zcl_status data_sharing_handle_transmission(zcl_cluster *client, const zcl_message *message)
{
    const data_sharing_transmission *transmission = message->payload;
    shared_file piece = {message->command->id == DATA_SHARING_RECORD_TRANSMISSION, transmission->data};
    g_autoptr(GByteArray) packed = g_byte_array_new();
    const zcl_octets *records = transmission->records.items;
    for (size_t i = 0; i < transmission->records.count; i++)
        shared_file_append_record(packed, records[i]);
    if (piece.records)
        piece.contents = (zcl_octets){packed->data, packed->len};
    return transmission->options & DATA_SHARING_IS_READ ? accept_read(client, message, piece)
                                                        : accept_write(client, message, piece);
}

void data_sharing_client_destroy(zcl_cluster *client)
{
    data_sharing_client *state = zcl_state(client);
    g_queue_clear_full(&state->reads, free_read);
    g_queue_clear_full(&state->agreements, g_free);
}
