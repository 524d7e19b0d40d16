/* The side that gets the data. A transmission belongs to one of its reads, or to a write it has allowed. */
#include "ta_clusters/data_sharing/sides.h"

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
    return transmission->options & DATA_SHARING_IS_READ ? data_sharing_accept_read(client, message, piece)
                                                        : data_sharing_accept_write(client, message, piece);
}

void data_sharing_client_destroy(zcl_cluster *client)
{
    data_sharing_client *state = zcl_state(client);
    data_sharing_free_reads(state);
    g_queue_clear_full(&state->agreements, g_free);
}
