/* The events of the next few milliseconds: a queue for each microsecond, and a bit for each queue that is not
 * empty. Adding and taking an event compare nothing. Private to sim/. */
#ifndef SIM_WHEEL_H
#define SIM_WHEEL_H

#include "sim/scheduler.h"

enum {
    WHEEL_US = 16384,
    WHEEL_WORDS = WHEEL_US / 64,
    WHEEL_GROUPS = WHEEL_WORDS / 64
};

/* An event's name is its slot and the slot's generation, which is odd while the event is pending. */
typedef struct {
    sim_callback callback;
    void *context;
    uint32_t generation;
    uint32_t next; /* in a queue, which is a ring; in a free slot, the next free one */
} event_slot;

typedef struct {
    sim_time first; /* SIM_NEVER if it is empty */
    size_t count;
    uint64_t groups[WHEEL_GROUPS]; /* a bit for each word that is not zero */
    uint64_t words[WHEEL_WORDS];
    uint32_t last_slots[WHEEL_US]; /* meaningful only where the bit is set */
} event_wheel;

static inline uint64_t wheel_bit(size_t index)
{
    return UINT64_C(1) << index % 64;
}

/* The time must be less than WHEEL_US after the present. */
static inline void wheel_add(event_wheel *wheel, event_slot *slots, uint32_t slot, sim_time time)
{
    size_t queue = (size_t)time % WHEEL_US;
    slots[slot].next = slot;
    if (wheel->words[queue / 64] & wheel_bit(queue)) {
        event_slot *last = &slots[wheel->last_slots[queue]];
        slots[slot].next = last->next;
        last->next = slot;
    }
    wheel->last_slots[queue] = slot;
    wheel->words[queue / 64] |= wheel_bit(queue);
    wheel->groups[queue / 64 / 64] |= wheel_bit(queue / 64);
    wheel->first = time < wheel->first ? time : wheel->first;
    wheel->count++;
}

/* The first queue with an event, going round from `queue`. There must be one. */
static inline size_t wheel_next_queue(const event_wheel *wheel, size_t queue)
{
    size_t word = queue / 64, group = word / 64;
    uint64_t bits = wheel->words[word] & -wheel_bit(queue);
    if (bits == 0) {
        uint64_t words = wheel->groups[group] & -wheel_bit(word) << 1;
        while (words == 0) {
            group = (group + 1) % WHEEL_GROUPS;
            words = wheel->groups[group];
        }
        word = group * 64 + (size_t)__builtin_ctzll(words);
        bits = wheel->words[word];
    }
    return word * 64 + (size_t)__builtin_ctzll(bits);
}

static inline uint32_t wheel_take_first(event_wheel *wheel, event_slot *slots)
{
    size_t queue = (size_t)wheel->first % WHEEL_US;
    uint32_t last = wheel->last_slots[queue], taken = slots[last].next;
    wheel->count--;
    if (taken != last) {
        slots[last].next = slots[taken].next;
        return taken;
    }
    wheel->words[queue / 64] &= ~wheel_bit(queue);
    wheel->groups[queue / 64 / 64] &= ~(wheel->words[queue / 64] == 0 ? wheel_bit(queue / 64) : 0);
    if (wheel->count == 0)
        wheel->first = SIM_NEVER;
    else
        wheel->first += (sim_time)((wheel_next_queue(wheel, queue) - queue) % WHEEL_US);
    return taken;
}

#endif
