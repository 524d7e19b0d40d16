/* Collects the blocks of fragmented messages, a window at a time (Zigbee 2.2.8.4.5). */
#include "stack/aps/internal.h"
#include "stack/packet.h"

#include <string.h>

enum {
    TOTAL_UNKNOWN = 256 /* only the first block carries the number of blocks */
};

typedef struct {
    GList link;
    zigbee_stack *stack;
    uint16_t source, cluster;
    uint8_t counter;
    bool secured;
    unsigned total, window;
    uint8_t received; /* a bit for each block of the window */
    packet *blocks[APS_MAX_WINDOW];
    GByteArray *message; /* the windows before this one */
    stack_tag tag;
    stack_timer timer;
} reassembly;

static void reassembly_free(reassembly *collecting)
{
    zigbee_stack *stack = collecting->stack;
    stack_timer_stop(stack, &collecting->timer);
    nwk_end_fast_polling(stack);
    g_queue_unlink(&stack->aps->reassemblies, &collecting->link);
    for (size_t i = 0; i < APS_MAX_WINDOW; i++)
        packet_free(stack, collecting->blocks[i]);
    g_byte_array_unref(collecting->message);
    stack_release_tag(stack, collecting->tag);
    g_free(collecting);
}

void aps_reassemblies_clear(zigbee_stack *stack)
{
    while (stack->aps->reassemblies.head)
        reassembly_free(stack->aps->reassemblies.head->data);
}

static void give_up(void *context)
{
    reassembly *collecting = context;
    stack_drop(collecting->stack, DROP_APS_REASSEMBLY_TIMEOUT, collecting->tag);
    reassembly_free(collecting);
}

static reassembly *find_reassembly(const zigbee_stack *stack, const aps_incoming *block)
{
    for (GList *link = stack->aps->reassemblies.head; link; link = link->next) {
        reassembly *collecting = link->data;
        if (collecting->source == block->carrier->source && collecting->counter == block->header.counter &&
            collecting->cluster == block->header.cluster && collecting->secured == block->header.secured)
            return collecting;
    }
    return NULL;
}

static reassembly *reassembly_new(zigbee_stack *stack, const aps_incoming *block)
{
    reassembly *collecting = g_new(reassembly, 1);
    *collecting = (reassembly){.link.data = collecting,
                               .stack = stack,
                               .source = block->carrier->source,
                               .cluster = block->header.cluster,
                               .counter = block->header.counter,
                               .secured = block->header.secured,
                               .total = TOTAL_UNKNOWN,
                               .message = g_byte_array_new(),
                               .tag = block->carrier->tag};
    stack_hold_tag(stack, collecting->tag);
    nwk_begin_fast_polling(stack);
    g_queue_push_tail_link(&stack->aps->reassemblies, &collecting->link);
    return collecting;
}

static void close_window(reassembly *collecting)
{
    for (unsigned i = 0; i < APS_MAX_WINDOW; i++) {
        packet *block = g_steal_pointer(&collecting->blocks[i]);
        if (block && collecting->window + i < collecting->total)
            g_byte_array_append(collecting->message, block->bytes, block->length);
        packet_free(collecting->stack, block);
    }
    collecting->window += collecting->stack->config->aps.max_window_size;
    collecting->received = 0;
}

static void deliver_message(reassembly *collecting, aps_incoming whole)
{
    zigbee_stack *stack = collecting->stack;
    g_autoptr(GByteArray) message = g_byte_array_ref(collecting->message);
    aps_remember_frame(stack, &whole);
    /* The sender repeats the last window if its acknowledgement is lost. */
    nwk_poll_fast_for(stack, 2 * stack->config->aps.ack_wait_duration);
    reassembly_free(collecting);
    whole.payload = message->data;
    whole.length = message->len;
    stack_observe(stack, OBSERVED_APS_REASSEMBLED, whole.carrier->tag, message->len);
    aps_deliver(stack, &whole);
}

static void store_block(reassembly *collecting, const aps_incoming *block, unsigned slot)
{
    zigbee_stack *stack = collecting->stack;
    if (collecting->blocks[slot]) {
        stack_observe(stack, OBSERVED_APS_DUPLICATE, block->carrier->tag, block->header.counter);
        return;
    }
    if (block->header.fragmentation == APS_FIRST_BLOCK)
        collecting->total = block->header.block;
    collecting->blocks[slot] = packet_new(stack, STACK_NO_TAG, block->payload, block->length);
    collecting->received |= (uint8_t)(1U << slot);
    stack_timer_start(stack, &collecting->timer, aps_retry_span(stack), give_up, collecting);
}

static void collect(reassembly *collecting, const aps_incoming *block, unsigned slot)
{
    zigbee_stack *stack = collecting->stack;
    store_block(collecting, block, slot);
    uint8_t window = (uint8_t)collecting->window;
    uint8_t bits = collecting->received | aps_unused_window_bits(stack, window, collecting->total);
    if (bits == APS_WINDOW_COMPLETE)
        close_window(collecting);
    if (collecting->message->len > stack->config->aps.max_transfer_size) {
        stack_drop(stack, DROP_APS_TOO_LONG, collecting->tag);
        reassembly_free(collecting);
        return;
    }
    /* The sender has no more to send once nothing after this block is missing. */
    if (bits >> slot == APS_WINDOW_COMPLETE >> slot)
        aps_acknowledge(stack, block, window, bits);
    if (collecting->window >= collecting->total)
        deliver_message(collecting, *block);
}

/* The acknowledgement of a whole window was lost. */
static void acknowledge_again(zigbee_stack *stack, const aps_incoming *block, unsigned index)
{
    aps_acknowledge(stack, block, (uint8_t)(index - index % stack->config->aps.max_window_size),
                    APS_WINDOW_COMPLETE);
}

/* A sender that has restarted may use the counter of a message that it never finished. */
static bool is_of_another_message(const reassembly *collecting, const aps_incoming *block, unsigned index)
{
    const GByteArray *earlier = collecting->message;
    if (index < collecting->window)
        return index == 0 && block->length > 0 &&
               (block->length > earlier->len || memcmp(earlier->data, block->payload, block->length) != 0);
    const packet *held =
        index - collecting->window < APS_MAX_WINDOW ? collecting->blocks[index - collecting->window] : NULL;
    return held && (held->length != block->length || memcmp(held->bytes, block->payload, block->length) != 0);
}

static bool reject_repeat(zigbee_stack *stack, const reassembly *collecting, const aps_incoming *block,
                          unsigned index)
{
    if (!collecting)
        return aps_reject_duplicate(stack, block);
    if (index < collecting->window)
        stack_observe(stack, OBSERVED_APS_DUPLICATE, block->carrier->tag, block->header.counter);
    return index < collecting->window;
}

void aps_block_received(zigbee_stack *stack, const aps_incoming *block)
{
    const aps_config *config = &stack->config->aps;
    stack_tag tag = block->carrier->tag;
    bool first = block->header.fragmentation == APS_FIRST_BLOCK;
    unsigned index = first ? 0 : block->header.block;
    reassembly *collecting = find_reassembly(stack, block);
    if (collecting && is_of_another_message(collecting, block, index))
        give_up(g_steal_pointer(&collecting));
    unsigned window = collecting ? collecting->window : 0;
    if (block->header.block == 0 || (collecting && index >= collecting->total))
        stack_drop(stack, DROP_APS_MALFORMED, tag);
    else if (reject_repeat(stack, collecting, block, index))
        acknowledge_again(stack, block, index);
    else if (first && (block->header.block - 1U) * block->length >= config->max_transfer_size)
        stack_drop(stack, DROP_APS_TOO_LONG, tag);
    else if (index >= window + config->max_window_size)
        stack_drop(stack, DROP_APS_OUT_OF_WINDOW, tag);
    else if (!collecting && stack->aps->reassemblies.length >= config->max_reassemblies)
        stack_drop(stack, DROP_APS_REASSEMBLY_FULL, tag);
    else
        collect(collecting ? collecting : reassembly_new(stack, block), block, index - window);
}
