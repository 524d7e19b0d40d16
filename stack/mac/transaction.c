#include "stack/mac/internal.h"

mac_transaction *mac_transaction_new(mac_layer *mac, mac_frame frame, stack_tag tag, mac_confirm confirm,
                                     void *context)
{
    frame.sequence = frame.type == MAC_FRAME_BEACON ? mac->beacon_sequence++ : mac->sequence++;
    mac_transaction *transaction = g_new(mac_transaction, 1);
    *transaction = (mac_transaction){.queue_link.data = transaction,
                                     .held_link.data = transaction,
                                     .confirm = confirm,
                                     .context = context,
                                     .tag = tag,
                                     .destination = frame.destination,
                                     .ack_request = frame.ack_request,
                                     .sequence = frame.sequence};
    transaction->length = mac_frame_write(&frame, transaction->psdu);
    if (transaction->length == 0) {
        g_free(transaction);
        return NULL;
    }
    stack_hold_tag(mac->stack, tag);
    return transaction;
}

mac_transaction *mac_transaction_for_command(mac_layer *mac, mac_address destination, mac_address source,
                                             const mac_command *command, mac_confirm confirm, void *context)
{
    uint8_t payload[MAC_MAX_PAYLOAD];
    byte_writer writer = writer_over(payload, sizeof payload);
    mac_command_write(&writer, command);
    mac_frame frame = {.type = MAC_FRAME_COMMAND,
                       .ack_request = !mac_is_broadcast(&destination),
                       .pan_id_compression =
                           source.mode != MAC_ADDRESS_NONE && source.pan_id == destination.pan_id,
                       .destination = destination,
                       .source = source,
                       .payload = payload,
                       .payload_length = writer.length};
    return mac_transaction_new(mac, frame, STACK_NO_TAG, confirm, context);
}

/* Its place in the queue is free by the time it is confirmed, for the confirm to fill. */
static void give_up_place(mac_layer *mac, mac_transaction *transaction)
{
    mac->transmitter.counted_frames -= transaction->counted;
    transaction->counted = false;
}

void mac_transaction_confirm(mac_layer *mac, mac_transaction *transaction, mac_status status)
{
    give_up_place(mac, transaction);
    if (transaction->confirm)
        transaction->confirm(transaction->context, status);
    mac_transaction_free(mac, transaction);
}

void mac_transaction_free(mac_layer *mac, mac_transaction *transaction)
{
    give_up_place(mac, transaction);
    stack_release_tag(mac->stack, transaction->tag);
    g_free(transaction);
}

bool mac_transaction_abandon(mac_layer *mac, mac_transaction *transaction, const void *context)
{
    if (transaction->abandoned || (context && transaction->context != context))
        return false;
    if (!context)
        stack_drop(mac->stack, DROP_MAC_RESET, transaction->tag);
    if (transaction->indirect)
        g_queue_unlink(&mac->held, &transaction->held_link);
    transaction->indirect = false;
    transaction->abandoned = true;
    return true;
}
