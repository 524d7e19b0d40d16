/* What ties an answer to the frame that it answers. */
#ifndef ANALYSIS_TIMING_REQUEST_H
#define ANALYSIS_TIMING_REQUEST_H

#include "scenarios/frames/frame_watch.h"

typedef struct {
    uint64_t number, original;
    uint32_t from, to, hop_from;
    /* What an answer in each layer would repeat; negative if there is no such number. */
    int aps_counter, transaction, route_request;
    /* What tells it from a later frame with the same numbers. */
    uint32_t command, digest;
    bool may_be_retried;
} timing_request;

timing_request timing_request_of(const watched_frame *frame);
bool timing_request_is_answered(const timing_request *request, const watched_frame *answer,
                                bool each_transmission);
/* The numbers have eight bits. Once a later message has taken one, an answer that bears it is that one's. */
void timing_request_yield(timing_request *request, const timing_request *later);

#endif
