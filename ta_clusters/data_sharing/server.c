/* The side that has the data: it answers reads, and writes and modifies a client's files. */
#include "ta_clusters/data_sharing/sides.h"
#include "ta_clusters/partition/partition.h"

enum {
    TRANSMISSION_HEADERS = 14 /* the ZCL header and the fields before the data */
};

/* A write or modification, which goes a piece at a time: a request, then the transmission it allows. */
typedef struct {
    zcl_cluster *server;
    data_sharing_job job;
    uint8_t *copy;
    bool creates;
    uint32_t sent; /* units */
    shared_file piece;
} file_write;

/* As much as one transmission holds. */
static shared_file piece_of(const zcl_cluster *server, bool link_key, shared_file file, uint32_t start,
                            uint32_t count)
{
    size_t capacity = partition_longest_frame(zcl_endpoint_of(server), link_key);
    return shared_file_part(file, start, count, MAX(capacity, TRANSMISSION_HEADERS) - TRANSMISSION_HEADERS);
}

static uint8_t transmission_command(bool records)
{
    return records ? DATA_SHARING_RECORD_TRANSMISSION : DATA_SHARING_FILE_TRANSMISSION;
}

/* As a reply if there is an origin. */
static zcl_status transmit(zcl_cluster *server, const zcl_origin *origin,
                           data_sharing_transmission transmission, shared_file piece,
                           const zcl_request *request)
{
    g_autoptr(GArray) records = piece.records ? shared_file_records(piece) : NULL;
    if (records)
        transmission.records = (zcl_list){records->data, records->len};
    else
        transmission.data = piece.contents;
    uint8_t command = transmission_command(piece.records);
    return origin ? zcl_reply(server, origin, command, &transmission, request)
                  : zcl_send(server, command, &transmission, request);
}

zcl_status data_sharing_handle_read(zcl_cluster *server, const zcl_message *message)
{
    const data_sharing_range *range = message->payload;
    if (range->has_start != range->has_count)
        return ZCL_MALFORMED_COMMAND;
    bool records = message->command->id == DATA_SHARING_READ_RECORDS;
    data_sharing_transmission reply = {
        .options = DATA_SHARING_IS_READ, .index = range->index, .start = range->start};
    zcl_request options = {.tag = message->tag, .disable_default_response = true};

    g_autoptr(GByteArray) listing = NULL;
    shared_file file;
    bool found = true;
    if (range->index == SHARED_DIRECTORY) {
        listing = shared_files_directory(zcl_endpoint_of(server), records);
        file = (shared_file){records, {listing->data, listing->len}};
        reply.options |= DATA_SHARING_IS_DIRECTORY;
    } else {
        found = shared_files_get(zcl_endpoint_of(server), range->index, &file) && file.records == records;
    }
    if (!found || data_sharing_is_locked(server) || range->start > shared_file_units(file)) {
        reply.options |= DATA_SHARING_FAILED;
        return transmit(server, &message->origin, reply, (shared_file){.records = records}, &options);
    }
    uint32_t count = range->has_count ? data_sharing_from_air(records, range->count) : DATA_SHARING_END;
    shared_file piece = piece_of(server, message->origin.link_key, file, range->start, count);
    reply.file_size = shared_file_units(file);
    if (range->start + shared_file_units(piece) == reply.file_size)
        reply.options |= DATA_SHARING_END_OF_FILE;
    return transmit(server, &message->origin, reply, piece, &options);
}

static void free_write(void *data)
{
    file_write *writing = data;
    stack_release_tag(zcl_stack(writing->server), writing->job.tag);
    g_free(writing->copy);
    g_free(writing);
}

void data_sharing_server_destroy(zcl_cluster *server)
{
    data_sharing_server *state = zcl_state(server);
    g_queue_clear_full(&state->writes, free_write);
}

static void finish(file_write *writing, zcl_status status)
{
    data_sharing_server *state = zcl_state(writing->server);
    g_queue_remove(&state->writes, writing);
    writing->job.done(writing->job.context, status, (shared_file){0});
    free_write(writing);
}

static zcl_request request_for(file_write *writing, zcl_response_handler on_response)
{
    return (zcl_request){.to = writing->job.peer,
                         .tag = writing->job.tag,
                         .aps_ack = true,
                         .on_response = on_response,
                         .context = writing};
}

static zcl_status request_piece(file_write *writing);

static void on_stored(void *context, const zcl_message *response)
{
    file_write *writing = context;
    zcl_status status = zcl_response_status(response);
    writing->sent += shared_file_units(writing->piece);
    bool more = writing->sent < shared_file_units(writing->job.data);
    if (status == ZCL_SUCCESS && more)
        status = request_piece(writing);
    if (status != ZCL_SUCCESS || !more)
        finish(writing, status);
}

static zcl_status send_piece(file_write *writing)
{
    uint32_t size = shared_file_units(writing->job.data);
    bool last = writing->sent + shared_file_units(writing->piece) == size;
    data_sharing_transmission transmission = {
        .options = last && writing->job.truncate ? DATA_SHARING_END_OF_FILE : 0,
        .index = writing->job.index,
        .start = writing->sent,
        .file_size = size,
    };
    zcl_request request = request_for(writing, on_stored);
    return transmit(writing->server, NULL, transmission, writing->piece, &request);
}

static void on_agreed(void *context, const zcl_message *response)
{
    file_write *writing = context;
    zcl_status status = zcl_response_status(response);
    if (status == ZCL_SUCCESS && writing->creates) {
        const data_sharing_write_response *answer = response->origin.header.global ? NULL : response->payload;
        status = answer ? answer->status : ZCL_FAILURE;
        writing->job.index = answer ? answer->index : SHARED_DIRECTORY;
        writing->creates = false;
    }
    if (status == ZCL_SUCCESS)
        status = send_piece(writing);
    if (status != ZCL_SUCCESS)
        finish(writing, status);
}

static zcl_status request_piece(file_write *writing)
{
    const data_sharing_job *job = &writing->job;
    bool records = job->data.records;
    writing->piece = piece_of(writing->server, false, job->data, writing->sent, DATA_SHARING_END);
    uint32_t count = shared_file_units(writing->piece);
    zcl_request request = request_for(writing, on_agreed);
    if (writing->creates)
        return zcl_send(writing->server, DATA_SHARING_WRITE_REQUEST,
                        &(data_sharing_write_request){records ? DATA_SHARING_WRITE_RECORDS : 0, count},
                        &request);
    uint32_t start = job->start == DATA_SHARING_END ? DATA_SHARING_END : job->start + writing->sent;
    data_sharing_range range = {
        .index = job->index, .start = data_sharing_to_air(records, start), .count = count};
    return zcl_send(writing->server, records ? DATA_SHARING_MODIFY_RECORDS : DATA_SHARING_MODIFY_FILE, &range,
                    &request);
}

static zcl_status begin(zcl_cluster *server, const data_sharing_job *job, bool creates)
{
    file_write *writing = g_new(file_write, 1);
    *writing = (file_write){.server = server,
                            .job = *job,
                            .copy = g_memdup2(job->data.contents.bytes, job->data.contents.length),
                            .creates = creates};
    writing->job.data.contents.bytes = writing->copy;
    stack_hold_tag(zcl_stack(server), job->tag);
    zcl_status status = request_piece(writing);
    data_sharing_server *state = zcl_state(server);
    if (status == ZCL_SUCCESS)
        g_queue_push_tail(&state->writes, writing);
    else
        free_write(writing);
    return status;
}

zcl_status data_sharing_write(zcl_cluster *server, const data_sharing_job *job)
{
    data_sharing_job whole = *job;
    whole.start = 0;
    whole.truncate = true;
    return begin(server, &whole, true);
}

zcl_status data_sharing_modify(zcl_cluster *server, const data_sharing_job *job)
{
    return begin(server, job, false);
}
