#include "radio_model/prefetch.h"

static inline void prefetch_lines(const void *start, size_t length)
{
    __asm__ volatile(""); /* or GCC drops the calls of a function that only prefetches */
    for (size_t offset = 0; offset < length; offset += CACHE_LINE)
        __builtin_prefetch((const char *)start + offset);
}

void medium_prefetch_radio(const radio_medium *medium, uint32_t radio)
{
    prefetch_lines(&medium->radios[radio], offsetof(transceiver, position));
}

/* Where a broadcast reaches much of the network, the one before it has brought the listeners in. */
static bool are_few(const radio_medium *medium, size_t listeners)
{
    return listeners < medium->radio_count / 8;
}

void prefetch_receiver_list(const radio_medium *medium, const transmission *sent)
{
    const radio_destination *to = &sent->frame.destination;
    const audience *listeners = &medium->radios[sent->frame.sender].still_audience;
    if (to->mode == RADIO_TO_SHORT) {
        __builtin_prefetch(address_index_chain(&medium->by_short_address, to->address));
    } else if (to->mode == RADIO_TO_BROADCAST && are_few(medium, listeners->radios.count)) {
        prefetch_lines(listeners->radios.items, listeners->radios.count * sizeof(uint32_t));
        prefetch_lines(listeners->dbm.items, listeners->dbm.count * sizeof(float));
    }
}

static void prefetch_audience(const radio_medium *medium, const radio_frame *frame)
{
    const audience *listeners = &medium->radios[frame->sender].still_audience;
    for (size_t i = 0; are_few(medium, listeners->radios.count) && i < listeners->radios.count; i++)
        prefetch_lines(&medium->radios[listeners->radios.items[i]], offsetof(transceiver, medium));
}

static void prefetch_addressee(const radio_medium *medium, const radio_frame *frame)
{
    const address_index *index = &medium->by_short_address;
    for (uint32_t i = *address_index_chain(index, frame->destination.address); i != RADIO_NOBODY;
         i = index->next[i]) {
        medium->callbacks.approaching(medium->callbacks.context, i, frame);
    }
}

void prefetch_receivers(const radio_medium *medium, const transmission *sent)
{
    if (sent->frame.destination.mode == RADIO_TO_SHORT)
        prefetch_addressee(medium, &sent->frame);
    else if (sent->frame.destination.mode == RADIO_TO_BROADCAST)
        prefetch_audience(medium, &sent->frame);
}

void prefetch_received(const radio_medium *medium, const radio_frame *frame)
{
    if (frame->destination.mode != RADIO_TO_BROADCAST ||
        !are_few(medium, medium->received.count + medium->missed.count))
        return;
    for (size_t i = 0; i < medium->received.count; i++)
        medium->callbacks.approaching(medium->callbacks.context, medium->received.items[i].radio, frame);
}
