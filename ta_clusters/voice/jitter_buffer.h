/* Holds voice packets until their turn. Voice Transmission has no time stamp, so the sender's sequence number
 * serves as one: it counts packet intervals, called slots here. */
#ifndef TA_CLUSTERS_VOICE_JITTER_BUFFER_H
#define TA_CLUSTERS_VOICE_JITTER_BUFFER_H

#include "stack/zcl/zcl.h"

#include <glib.h>

typedef struct {
    int64_t slot;
    stack_tag tag;
    size_t length;
    uint8_t data[];
} jitter_packet;

/* Starts zeroed, but for `depth`. */
typedef struct {
    stack_time depth;    /* how long the quickest packets wait */
    stack_time interval; /* that of the first packet, which has slot zero; zero before it */
    uint8_t first_sequence;
    stack_time origin;                /* when slot zero is due */
    int64_t next, newest;             /* the first slot not yet played, and the highest that came */
    int64_t last_played, silent_from; /* the sender is silent if that slot lies between this and `next` */
    stack_time earliest_origin;       /* what each of the last `observed` arrivals would have allowed */
    unsigned observed;
    GQueue waiting; /* of jitter_packet, by slot */
} jitter_buffer;

typedef enum {
    JITTER_KEPT,
    JITTER_LATE,
    JITTER_DUPLICATE
} jitter_verdict;

/* With the first packet. */
void jitter_start(jitter_buffer *buffer, uint8_t sequence, stack_time interval, stack_time now);
/* The slot of a sequence number that arrives now. */
int64_t jitter_slot_of(const jitter_buffer *buffer, uint8_t sequence, stack_time now);
/* Copies the data if it keeps them. */
jitter_verdict jitter_put(jitter_buffer *buffer, int64_t slot, zcl_octets data, stack_tag tag,
                          stack_time now);
/* The sender has nothing to say from this slot until its next packet. */
void jitter_fall_silent(jitter_buffer *buffer, int64_t slot);

/* When the next slot is to be played; false while there is nothing to play or to conceal. */
bool jitter_next_due(const jitter_buffer *buffer, stack_time *due);
/* Moves past that slot and gives its packet for the caller to free, or NULL if it is missing. */
jitter_packet *jitter_take(jitter_buffer *buffer, int64_t *slot);

#endif
