/* A timing assertion's state while a world runs. */
#ifndef ANALYSIS_TIMING_CHECK_H
#define ANALYSIS_TIMING_CHECK_H

#include "analysis/timing/timing.h"

enum {
    TIMING_FAULTS_KEPT = 5
};

typedef struct {
    uint64_t earlier, later; /* frame numbers; zero for one that never came */
    int64_t interval;
} timing_fault;

typedef struct {
    uint64_t judged, failed, missing;
    int64_t least, most; /* of the intervals */
    timing_fault faults[TIMING_FAULTS_KEPT];
} timing_tally;

typedef struct {
    const timing_assertion *assertion;
    selector_memory *memories; /* one per selector */
    timing_tally tally;
    GHashTable *latest;      /* per scope, the frame that the next is timed from */
    GArray *waiting;         /* frames that await another, the oldest first */
    size_t step, early_step; /* of an order: the one that is due, and one that came out of turn */
    uint64_t last_number;
} timing_check;

void timing_check_start(timing_check *check, const timing_assertion *assertion);
void timing_check_see(timing_check *check, const watched_frame *frame);
/* The tally, counting as failures those frames whose time to be followed has run out by `now`. */
timing_tally timing_check_tally(const timing_check *check, sim_time now);
void timing_check_clear(timing_check *check);

json_t *timing_verdict(const timing_check *check, sim_time now);

#endif
