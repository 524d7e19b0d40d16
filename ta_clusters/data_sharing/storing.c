/* A client that allows a server's write or modification, and stores what then comes. */
#include "ta_clusters/data_sharing/sides.h"
#include "ta_clusters/data_sharing/vigil.h"

/* A write or modification that has been allowed. */
typedef struct {
    vigil wait;
    bool records, creates;
    uint16_t index;
    uint32_t start, count;
} agreement;

static void end_agreement(void *owner)
{
    agreement *agreed = owner;
    data_sharing_client *state = zcl_state(agreed->wait.client);
    vigil_end(&agreed->wait);
    g_queue_remove(&state->agreements, agreed);
    g_free(agreed);
}

static agreement *find_agreement(const zcl_cluster *client, const zcl_message *message, uint16_t index)
{
    const data_sharing_client *state = zcl_state(client);
    for (const GList *link = state->agreements.head; link; link = link->next) {
        agreement *agreed = link->data;
        if (vigil_awaits(&agreed->wait, message) && agreed->index == index)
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
    vigil_start(&agreed->wait);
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

zcl_status data_sharing_accept_write(zcl_cluster *client, const zcl_message *message, shared_file piece)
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
        bool last = (uint64_t)transmission->start + shared_file_units(piece) >= transmission->file_size;
        zcl_raise(client, DATA_SHARING_STORED,
                  &(data_sharing_stored){transmission->index, message->tag, last});
    }
    return status;
}
