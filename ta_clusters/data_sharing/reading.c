/* A client that reads a server's file, a piece at a time. */
#include "ta_clusters/data_sharing/sides.h"
#include "ta_clusters/data_sharing/vigil.h"

typedef struct {
    vigil wait;
    data_sharing_job job; /* its start and count are of what is still to come */
    uint8_t sequence;
    GByteArray *contents;
} file_read;

static void free_read(void *data)
{
    file_read *reading = data;
    stack_release_tag(zcl_stack(reading->wait.client), reading->job.tag);
    g_byte_array_unref(reading->contents);
    g_free(reading);
}

static void stop_waiting(file_read *reading)
{
    vigil_end(&reading->wait);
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
        vigil_start(&reading->wait);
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

zcl_status data_sharing_accept_read(zcl_cluster *client, const zcl_message *message, shared_file piece)
{
    const data_sharing_transmission *transmission = message->payload;
    const data_sharing_client *state = zcl_state(client);
    for (const GList *link = state->reads.head; link; link = link->next) {
        file_read *reading = link->data;
        const data_sharing_job *job = &reading->job;
        if (!vigil_awaits(&reading->wait, message) || reading->sequence != message->origin.header.sequence)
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

void data_sharing_free_reads(data_sharing_client *state)
{
    g_queue_clear_full(&state->reads, free_read);
}
