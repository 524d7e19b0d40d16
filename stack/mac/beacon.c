/* Beacons on request, as a PAN without periodic beacons sends them (7.5.2.1.2). */
#include "stack/mac/internal.h"

enum {
    NO_SUPERFRAME = 15
};

void mac_set_beacon_payload(zigbee_stack *stack, const uint8_t *payload, size_t length)
{
    byte_writer writer = writer_over(stack->mac->beacon_payload, MAC_MAX_BEACON_PAYLOAD);
    write_bytes(&writer, payload, length);
    g_assert(!writer.failed);
    stack->mac->beacon_payload_length = (uint8_t)length;
}

static void beacon_sent(void *context, mac_status status)
{
    (void)status;
    *(bool *)context = false;
}

static void send_beacon(void *context)
{
    mac_layer *mac = context;
    uint8_t payload[MAC_MAX_PAYLOAD];
    byte_writer writer = writer_over(payload, sizeof payload);
    mac_beacon_write(&writer, &(mac_beacon){.beacon_order = NO_SUPERFRAME,
                                            .superframe_order = NO_SUPERFRAME,
                                            .final_cap_slot = NO_SUPERFRAME,
                                            .pan_coordinator = mac->pan_coordinator,
                                            .association_permit = mac->association_permit,
                                            .payload = mac->beacon_payload,
                                            .payload_length = mac->beacon_payload_length});
    mac_frame frame = {.type = MAC_FRAME_BEACON,
                       .source = mac_short_address(mac->pan_id, mac->short_address),
                       .payload = payload,
                       .payload_length = writer.length};
    stack_observe(mac->stack, OBSERVED_MAC_BEACON, STACK_NO_TAG, 0);
    mac_transmit(mac, mac_transaction_new(mac, frame, STACK_NO_TAG, beacon_sent, &mac->beacon_due),
                 MAC_QUEUE_ANSWER);
}

/* Every router in range hears the request at the same instant, and CSMA-CA alone has only eight first
 * backoffs to part them. One beacon answers all the requests that come before it is sent. */
void mac_beacon_requested(mac_layer *mac)
{
    if (!mac->started || mac->beacon_due)
        return;
    mac->beacon_due = true;
    uint32_t wait =
        stack_random_below(mac->stack, STACK_RANDOM_MAC, (uint32_t)mac->config->beacon_jitter + 1);
    stack_timer_start(mac->stack, &mac->beacon_timer, wait, send_beacon, mac);
}
