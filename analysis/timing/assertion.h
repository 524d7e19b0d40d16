/* A timing assertion as read, and its state while a world runs. */
#ifndef ANALYSIS_TIMING_ASSERTION_H
#define ANALYSIS_TIMING_ASSERTION_H

#include "analysis/timing/timing.h"
#include "scenarios/frames/selector.h"

typedef enum {
    TIMING_GAP,
    TIMING_FOLLOWS,
    TIMING_FOLLOWED_BY,
    TIMING_ANSWERED_BY,
    TIMING_ORDER,
    TIMING_COUNT
} timing_kind;

typedef enum {
    TIMING_PER_PAIR,
    TIMING_PER_SENDER,
    TIMING_PER_NETWORK
} timing_scope;

typedef enum {
    TIMING_END_TO_START,
    TIMING_START_TO_START
} timing_measure;

struct timing_assertion {
    timing_kind kind;
    const char *name;
    const document_node *subject, *other;
    int64_t at_least, at_most, exactly; /* microseconds, or frames; a limit left out is the widest possible */
    int64_t start, stop;
    timing_scope per;
    timing_measure measure;

    frame_selector *selectors; /* the subject and then the other, or the steps of an order */
    const char **selector_texts;
    size_t selector_count;
};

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
