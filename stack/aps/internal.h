/* The APS layer's state, shared among its files. */
#ifndef STACK_APS_INTERNAL_H
#define STACK_APS_INTERNAL_H

#include "stack/aps/management.h"
#include "stack/config.h"
#include "stack/nwk/nwk.h"

#include <glib.h>

enum {
    APS_DATA_HEADER_LENGTH = 8,
    APS_FRAGMENT_HEADER_LENGTH = 2,
    APS_MAX_WINDOW = 8,
    APS_REMEMBERED_PER_SOURCE = 128, /* half a lap of the counter */
    APS_WINDOW_COMPLETE = 0xff       /* in an acknowledgement, unused bits are ones */
};

struct aps {
    GArray *endpoints;
    GArray *groups, *bindings;
    GQueue transmissions;
    size_t held_transmissions; /* those that count against max_transmissions */
    GArray *pacing;
    GArray *sleepers; /* short addresses, oldest first; NULL until there is one */
    GQueue reassemblies;
    uint8_t counter;
    GArray *counters_sent, *counters_received;
    struct key_services *keys;
};

/* The bits of a window's acknowledgement that stand for no block. */
static inline uint8_t aps_unused_window_bits(const zigbee_stack *stack, unsigned first, unsigned total)
{
    return (uint8_t)(APS_WINDOW_COMPLETE << MIN(stack->config->aps.max_window_size, total - first));
}

/* A frame after its security has been removed. */
typedef struct {
    const nwk_data_indication *carrier;
    aps_header header;
    uint64_t partner; /* if secured */
    const uint8_t *payload;
    size_t length;
} aps_incoming;

/* aps.c */

bool aps_has_receiver(const zigbee_stack *stack, const aps_header *header);
/* To every endpoint that the header addresses, except the one that sent to its own group. */
void aps_deliver(zigbee_stack *stack, const aps_incoming *frame);

/* tables.c */

void aps_tables_restore(zigbee_stack *stack);
void aps_tables_clear(zigbee_stack *stack);

/* transmission.c */

/* One message to one destination, from the request to the confirm. */
typedef struct {
    aps_header header;
    uint16_t address;      /* NWK_NO_ADDRESS while only the IEEE address is known */
    uint64_t ieee_address; /* the link key's partner; zero if unknown */
    const uint8_t *payload;
    size_t length;
    uint8_t radius;
    bool may_fragment, without_network_key;
    stack_tag tag;
    aps_confirm *confirm;
    void *context;
    struct aps_batch *batch; /* or NULL */
} aps_message;

/* Messages that share one confirm. The last to finish frees it. */
typedef struct aps_batch {
    size_t remaining;
    aps_status status;
} aps_batch;

void aps_transmit(zigbee_stack *stack, const aps_message *message);
/* Drops the message, and confirms later. */
void aps_refuse(zigbee_stack *stack, const aps_message *message, aps_status status);
void aps_acknowledgement_received(zigbee_stack *stack, const aps_incoming *frame);
bool aps_counter_is_awaited(const zigbee_stack *stack, uint16_t destination, uint8_t counter);
void aps_transmissions_abort(zigbee_stack *stack);
void aps_transmissions_destroy(zigbee_stack *stack);

/* counters.c */

void aps_counters_create(zigbee_stack *stack);
void aps_counters_prefetch(const zigbee_stack *stack);
uint8_t aps_take_counter(zigbee_stack *stack, const aps_message *message, bool fragmented);
/* Whether the frame is one that is remembered, in which case it is reported. */
bool aps_reject_duplicate(zigbee_stack *stack, const aps_incoming *frame);
/* For a frame whose payload cannot be compared. */
bool aps_counter_was_received(const zigbee_stack *stack, uint16_t source, uint8_t counter);
void aps_remember_frame(zigbee_stack *stack, const aps_incoming *frame);

/* send.c */

/* Hands one frame to the NWK layer. False, with nothing sent, if it cannot be encrypted. */
bool aps_emit(zigbee_stack *stack, const aps_message *frame, nwk_confirm confirm, void *context);
/* `first_block` and `bits` count only if the frame is a block. */
void aps_acknowledge(zigbee_stack *stack, const aps_incoming *frame, uint8_t first_block, uint8_t bits);
/* Of a data frame with this header, by the present route. */
size_t aps_frame_capacity(const zigbee_stack *stack, uint16_t address, const aps_header *header);

/* pacing.c */

void aps_pacing_create(zigbee_stack *stack);
/* Notes that a block has gone, and says when the next of its message may follow. */
stack_time aps_block_sent(zigbee_stack *stack, uint16_t destination);
/* When the first block of a message may go. */
stack_time aps_first_block_time(const zigbee_stack *stack, uint16_t destination);

/* sleepers.c */

/* What to add to a wait for this destination's answer, because it must first poll. */
stack_time aps_poll_allowance(const zigbee_stack *stack, uint16_t address);
/* How long this node remembers a unicast. Retries to a sleepy one are spread over longer. */
stack_time aps_duplicate_lifetime(const zigbee_stack *stack);

/* reassembly.c */

void aps_block_received(zigbee_stack *stack, const aps_incoming *block);
void aps_reassemblies_clear(zigbee_stack *stack);

#endif
