/* The IEEE 802.15.4-2006 MAC of a PAN without periodic beacons: its services, and what it asks of NWK. */
#ifndef STACK_MAC_MAC_H
#define STACK_MAC_MAC_H

#include "stack/mac/frame.h"
#include "stack/stack.h"

enum {
    MAC_FIRST_CHANNEL = 11,
    MAC_CHANNELS = 16,
    MAC_ALL_CHANNELS = ((1 << MAC_CHANNELS) - 1) << MAC_FIRST_CHANNEL /* a mask */
};

/* The values are the standard's; the first three are also an association response's status. */
typedef enum {
    MAC_SUCCESS = 0x00,
    MAC_PAN_AT_CAPACITY = 0x01,
    MAC_PAN_ACCESS_DENIED = 0x02,
    MAC_CHANNEL_ACCESS_FAILURE = 0xE1,
    MAC_FRAME_TOO_LONG = 0xE5,
    MAC_NO_ACK = 0xE9,
    MAC_NO_DATA = 0xEB,
    MAC_TRANSACTION_EXPIRED = 0xF0,
    MAC_TRANSACTION_OVERFLOW = 0xF1
} mac_status;

/* Runs once, never inside the request, and may make new requests. Any confirm may be NULL. */
typedef void (*mac_confirm)(void *context, mac_status status);

void mac_create(zigbee_stack *stack);
void mac_destroy(zigbee_stack *stack);

/* MLME-RESET: forgets every request without confirming it, and the PAN, addresses and mac_start. The
 * receiver goes off. An acknowledgement that is due still goes out. */
void mac_reset(zigbee_stack *stack);

/* The PIB. A new MAC is on config->channel with no PAN, no short address and its receiver off when idle. */
void mac_set_channel(zigbee_stack *stack, uint8_t channel);
void mac_set_pan_id(zigbee_stack *stack, uint16_t pan_id);
void mac_set_short_address(zigbee_stack *stack, uint16_t address);
void mac_set_coordinator(zigbee_stack *stack, uint16_t address); /* the parent, whom mac_poll asks */
void mac_set_rx_on_when_idle(zigbee_stack *stack, bool on);
void mac_set_association_permit(zigbee_stack *stack, bool permit);
void mac_set_beacon_payload(zigbee_stack *stack, const uint8_t *payload, size_t length);

/* MLME-START on the PAN and channel already set: the receiver stays on and beacon requests are answered. */
void mac_start(zigbee_stack *stack, bool pan_coordinator);

/* MCPS-DATA, between short addresses on our PAN. Unicasts are acknowledged and retried. */
typedef struct {
    uint16_t destination; /* or MAC_BROADCAST */
    bool indirect;        /* hold it until the destination polls */
    bool reserved;        /* it may take one place beyond config->queue_size */
    const uint8_t *payload;
    size_t length;
    stack_tag tag;
    mac_confirm confirm;
    void *context;
} mac_data_request;

/* Copies the payload. MAC_SUCCESS means that a confirm will follow; after MAC_TRANSACTION_OVERFLOW or
 * MAC_FRAME_TOO_LONG none does. The MAC calls stack_drop for every failure, refused or confirmed. */
mac_status mac_send(zigbee_stack *stack, const mac_data_request *request);

/* MCPS-PURGE of every frame and association response whose context this is, which must not be NULL. None
 * is confirmed; one that is on the air finishes that transmission. The caller calls stack_drop. */
void mac_purge(zigbee_stack *stack, const void *context);

/* Scans, association and polls run one at a time, in the order requested; each is always confirmed.
 *
 * MLME-SCAN spends 960 * (2^exponent + 1) symbols on each channel whose bit is set (bit 11 for channel 11),
 * then returns to the PAN. Meanwhile data frames wait, and only beacons are heard. */
void mac_scan_active(zigbee_stack *stack, uint32_t channels, uint8_t exponent, mac_confirm confirm,
                     void *context);
/* Fills peak_dbm[channel - MAC_FIRST_CHANNEL], which must last until the confirm. */
void mac_scan_energy(zigbee_stack *stack, uint32_t channels, uint8_t exponent, int8_t peak_dbm[MAC_CHANNELS],
                     mac_confirm confirm, void *context);

/* MLME-ASSOCIATE. Success leaves channel, PAN, short address and coordinator set; failure leaves no PAN. */
typedef struct {
    uint8_t channel;
    uint16_t pan_id, coordinator;
    uint8_t capability;
    void (*confirm)(void *context, mac_status status, uint16_t short_address, uint64_t coordinator_ieee);
    void *context;
} mac_associate_request;

void mac_associate(zigbee_stack *stack, const mac_associate_request *request);

/* Answers mac_associate_indication. The response waits for the device's poll; the confirm (MLME-COMM-STATUS)
 * says whether it was acknowledged or expired. Returns as mac_send does. */
mac_status mac_associate_respond(zigbee_stack *stack, uint64_t device, uint16_t short_address,
                                 mac_status status, mac_confirm confirm, void *context);

/* MLME-POLL, repeated at once for as long as the coordinator's frames say that more are pending. Confirms
 * MAC_SUCCESS if any frame came, MAC_NO_DATA if the coordinator answered but sent none, else the failure. */
void mac_poll(zigbee_stack *stack, mac_confirm confirm, void *context);

/* Indications, which the NWK layer implements. What they point to lasts only for the call. */
typedef struct {
    uint16_t source, destination; /* the destination is our short address or MAC_BROADCAST */
    const uint8_t *payload;
    size_t length;
    uint8_t lqi;
    int8_t rssi_dbm;
    stack_tag tag;
} mac_data;

typedef struct {
    uint8_t channel;
    uint16_t pan_id, source;
    bool pan_coordinator, association_permit;
    const uint8_t *payload;
    size_t length;
    uint8_t lqi;
    int8_t rssi_dbm;
} mac_pan_descriptor;

/* A retransmission of a frame already received is acknowledged again but not indicated again. */
void mac_data_indication(zigbee_stack *stack, const mac_data *data);
/* Every beacon heard during an active scan. */
void mac_beacon_indication(zigbee_stack *stack, const mac_pan_descriptor *beacon);
/* Only after mac_start, and while association is permitted. */
void mac_associate_indication(zigbee_stack *stack, uint64_t device, uint8_t capability, uint8_t lqi);
/* A poll from a short address, told before it is acknowledged: a frame queued in this call counts as pending.
 */
void mac_poll_indication(zigbee_stack *stack, uint16_t source, uint8_t lqi);

/* What the port calls. */
void mac_radio_received(zigbee_stack *stack, const port_frame *received);
void mac_radio_sent(zigbee_stack *stack);
void mac_radio_assessed(zigbee_stack *stack, bool clear);
void mac_radio_measured(zigbee_stack *stack, int8_t dbm);

#endif
