/* Assertions about frames on the air, which are the entries of `expect` that are maps. */
#ifndef SCENARIOS_FRAMES_TIMING_ASSERTION_H
#define SCENARIOS_FRAMES_TIMING_ASSERTION_H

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

typedef struct {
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
} timing_assertion;

/* A row of type KEY_DOCUMENT takes a selector, or in an order a list of them. */
typedef struct {
    const char *name; /* the key that tells it from the others */
    const scenario_key *keys;
    const char *help;
} timing_form;

/* By timing_kind. The table ends with a zeroed row. */
extern const timing_form timing_forms[];

/* NULL and an INPUT_ERROR that says where. The assertion belongs to the scenario. */
const timing_assertion *timing_read(scenario *plan, const document_node *entry, GError **error);

#endif
