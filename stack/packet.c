#include "stack/packet.h"

#include <glib.h>
#include <string.h>

packet *packet_new(zigbee_stack *stack, stack_tag tag, const uint8_t *bytes, size_t length)
{
    g_assert(length <= PACKET_CAPACITY);
    packet *buffer = stack->spare_packets;
    if (buffer)
        stack->spare_packets = buffer->next;
    else
        buffer = g_new(packet, 1);
    buffer->next = NULL;
    buffer->tag = tag;
    buffer->length = (uint8_t)length;
    if (length > 0)
        memcpy(buffer->bytes, bytes, length);
    stack_hold_tag(stack, tag);
    return buffer;
}

void packet_free(zigbee_stack *stack, packet *buffer)
{
    if (!buffer)
        return;
    stack_release_tag(stack, buffer->tag);
#ifdef __SANITIZE_ADDRESS__
    /* A pool would hide use after free from the sanitizer. */
    g_free(buffer);
#else
    buffer->next = stack->spare_packets;
    stack->spare_packets = buffer;
#endif
}

void packet_free_spares(zigbee_stack *stack)
{
    while (stack->spare_packets) {
        packet *buffer = stack->spare_packets;
        stack->spare_packets = buffer->next;
        g_free(buffer);
    }
}
