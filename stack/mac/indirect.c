/* Frames that a coordinator holds until their destination polls (7.5.5, 7.5.6.3). */
#include "stack/mac/internal.h"

/* A frame that is with the transmitter finishes its attempt before it can expire. */
static mac_transaction *next_to_expire(const mac_layer *mac)
{
    for (GList *link = mac->held.head; link; link = link->next) {
        mac_transaction *transaction = link->data;
        if (!transaction->polled)
            return transaction;
    }
    return NULL;
}

static void expire(void *context);

static void schedule_expiry(mac_layer *mac)
{
    const mac_transaction *first = next_to_expire(mac);
    if (first) {
        stack_time left = first->deadline - stack_now(mac->stack);
        stack_timer_start(mac->stack, &mac->expiry_timer, MAX(left, 0), expire, mac);
    } else {
        stack_timer_stop(mac->stack, &mac->expiry_timer);
    }
}

static void complete(mac_layer *mac, mac_transaction *transaction, mac_status status)
{
    g_queue_unlink(&mac->held, &transaction->held_link);
    schedule_expiry(mac);
    mac_transaction_confirm(mac, transaction, status);
}

static void expire(void *context)
{
    mac_layer *mac = context;
    mac_transaction *transaction = next_to_expire(mac);
    stack_drop(mac->stack, DROP_MAC_INDIRECT_EXPIRED, transaction->tag);
    complete(mac, transaction, MAC_TRANSACTION_EXPIRED);
}

mac_status mac_indirect_hold(mac_layer *mac, mac_transaction *transaction)
{
    if (mac->held.length >= mac->config->indirect_queue_size) {
        stack_drop(mac->stack, DROP_MAC_INDIRECT_QUEUE_FULL, transaction->tag);
        mac_transaction_free(mac, transaction);
        return MAC_TRANSACTION_OVERFLOW;
    }
    stack_observe(mac->stack, OBSERVED_MAC_HELD, transaction->tag, mac->held.length);
    transaction->indirect = true;
    transaction->deadline = stack_now(mac->stack) + mac->config->transaction_persistence_time;
    g_queue_push_tail_link(&mac->held, &transaction->held_link);
    schedule_expiry(mac);
    return MAC_SUCCESS;
}

mac_transaction *mac_indirect_find(const mac_layer *mac, const mac_address *device,
                                   const mac_transaction *except)
{
    for (GList *link = mac->held.head; link; link = link->next) {
        mac_transaction *transaction = link->data;
        if (transaction != except && mac_same_address(&transaction->destination, device))
            return transaction;
    }
    return NULL;
}

void mac_indirect_release(mac_layer *mac, mac_transaction *transaction)
{
    if (transaction->polled) /* the poll was repeated because our acknowledgement was lost */
        return;
    transaction->polled = true;
    schedule_expiry(mac);
    mac_transmit(mac, transaction, MAC_QUEUE_ANSWER);
}

void mac_indirect_attempted(mac_layer *mac, mac_transaction *transaction, mac_status status)
{
    if (status == MAC_SUCCESS) {
        complete(mac, transaction, status);
        return;
    }
    stack_observe(mac->stack, OBSERVED_MAC_HELD_AGAIN, transaction->tag, 0);
    transaction->polled = false;
    schedule_expiry(mac);
}

void mac_indirect_purge(mac_layer *mac, const void *context)
{
    for (GList *link = mac->held.head, *next; link; link = next) {
        next = link->next;
        if (mac_transaction_abandon(mac, link->data, context))
            mac_transaction_free(mac, link->data);
    }
    schedule_expiry(mac);
}

mac_status mac_associate_respond(zigbee_stack *stack, uint64_t device, uint16_t short_address,
                                 mac_status status, mac_confirm confirm, void *context)
{
    mac_layer *mac = stack->mac;
    mac_command response = {.id = MAC_ASSOCIATION_RESPONSE,
                            .short_address = status == MAC_SUCCESS ? short_address : MAC_BROADCAST,
                            .status = (uint8_t)status};
    mac_address destination = mac_extended_address(mac->pan_id, device);
    mac_address source = mac_extended_address(mac->pan_id, stack->ieee_address);
    return mac_indirect_hold(
        mac, mac_transaction_for_command(mac, destination, source, &response, confirm, context));
}
