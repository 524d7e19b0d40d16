/* A frame on its way out, from its creation to its confirm. */
#ifndef STACK_NWK_TRANSMIT_H
#define STACK_NWK_TRANSMIT_H

#include "stack/nwk/state.h"

typedef struct nwk_frame nwk_frame;

typedef void nwk_frame_step(nwk_frame *frame, nwk_status status);

struct nwk_frame {
    nwk_layer *nwk;
    GList link;               /* in nwk->frames */
    GList pending_link;       /* in nwk->pending, while its data is set */
    stack_timer timer;        /* for whatever it is waiting for, other than the MAC */
    nwk_frame_step *sent;     /* set while the MAC has it */
    nwk_frame_step *finished; /* optional: the layer's own confirm */
    nwk_confirm confirm;
    void *context;
    stack_tag tag;
    uint16_t previous_hop; /* NWK_NO_ADDRESS if it starts here */
    uint16_t next_hop;
    bool fixed_hop; /* no other neighbour will do */
    bool indirect;  /* the next hop must poll for it */
    bool reserved;  /* it may take the place that the MAC keeps beyond a full queue */
    bool rerouted;  /* it has had its one try at another way */
    bool relayed;   /* another node's, and not yet counted */
    uint8_t retries;
    /* Of a broadcast: */
    GArray *awaited; /* neighbours not yet heard relaying it */
    uint8_t acks_needed;
    bool only_listening; /* it has been sent, and is kept in case they stay silent */

    uint8_t length;
    uint8_t payload[MAC_MAX_PAYLOAD];
    nwk_header header;
};

/* From this node, with the next sequence number, and secured if the network is. */
nwk_frame *nwk_command_frame(nwk_layer *nwk, uint16_t destination, uint8_t radius,
                             const nwk_command *command);
/* A copy for the next hop, with one less in its radius. */
nwk_frame *nwk_relay_frame(nwk_layer *nwk, const nwk_received *received);
nwk_frame *nwk_copy_frame(nwk_layer *nwk, const nwk_header *header, stack_tag tag, const uint8_t *payload,
                          size_t length);
/* False if it does not fit. */
bool nwk_frame_set_command(nwk_frame *frame, const nwk_command *command);
/* The payload that fits behind a header. */
size_t nwk_payload_room(const nwk_header *header);
uint8_t nwk_default_radius(const nwk_layer *nwk);

/* Secures the frame and gives it to the MAC for `next_hop`. `sent` runs later, unless the frame is refused,
 * which finishes it. */
void nwk_transmit(nwk_frame *frame, nwk_frame_step *sent);
/* One transmission, whose outcome finishes the frame. */
void nwk_send_once(nwk_frame *frame, uint16_t next_hop);
void nwk_frame_wait(nwk_frame *frame, stack_time delay, void (*resume)(void *frame));
void nwk_frame_confirm(nwk_frame *frame, nwk_status status);
/* Confirms and frees it. Not for use inside a request. */
void nwk_frame_finish(nwk_frame *frame, nwk_status status);
/* Notes the cause and frees it; the confirm follows later. */
void nwk_frame_drop(nwk_frame *frame, stack_drop_cause cause, nwk_status status);
void nwk_frame_free(nwk_frame *frame);

/* Holds it in the pending queue, or drops it if that is full. */
bool nwk_frame_hold(nwk_frame *frame);
void nwk_frame_release(nwk_frame *frame);

/* unicast.c */
/* Sends it towards its destination, finding a route if need be. An end device's all go to its parent. */
void nwk_route_frame(nwk_frame *frame);
/* To that neighbour, with retries. */
void nwk_send_via(nwk_frame *frame, uint16_t neighbor);
void nwk_relay_unicast(nwk_layer *nwk, const nwk_received *received);
/* Routes the frames held for a destination, or with NWK_NO_ADDRESS all of them. */
void nwk_resume_pending(nwk_layer *nwk, uint16_t destination);
/* No route to the destination was found. */
void nwk_fail_pending(nwk_layer *nwk, uint16_t destination);
void nwk_receive_network_status(nwk_layer *nwk, const nwk_received *frame, const nwk_command *command);

/* broadcast.c */
void nwk_originate_broadcast(nwk_frame *frame);
bool nwk_broadcast_is_known(const nwk_layer *nwk, const nwk_header *header);
/* False, with the cause noted, if the table is full. */
bool nwk_record_broadcast(nwk_layer *nwk, const nwk_header *header, stack_tag tag);
void nwk_relay_broadcast(nwk_layer *nwk, const nwk_received *received);
/* Our own copy of that broadcast, if it is waiting to hear the neighbour relay it. */
nwk_frame *nwk_broadcast_awaiting(const nwk_layer *nwk, const nwk_header *header, uint16_t neighbor);
void nwk_passive_ack(nwk_frame *frame, uint16_t neighbor);

#endif
