/* Why a message was late or lost: picks one from a run and tells its journey. */
#ifndef ANALYSIS_EXPLAIN_EXPLAIN_H
#define ANALYSIS_EXPLAIN_EXPLAIN_H

#include "analysis/replay.h"

typedef enum {
    EXPLAIN_WORST, /* the first lost, or else the slowest */
    EXPLAIN_FIRST_LOST,
    EXPLAIN_SLOWEST,
    EXPLAIN_MESSAGE,
    EXPLAIN_FRAME,
    EXPLAIN_CANDIDATES /* no journey, but a list to choose from */
} explain_choice;

typedef struct {
    explain_choice choice;
    uint64_t number;      /* of the message in its flow, or of the frame */
    const char *flow;     /* NULL: any */
    const char *receiver; /* NULL: any */
    bool full;
    /* The results that the run must reproduce, and their folder; NULL for a scenario file. */
    const json_t *recorded;
    const char *folder;
    replay_progress progress;
} explain_request;

/* NULL and an INPUT_ERROR if there is no such message, or the run is not the recorded one. */
char *explain(const scenario *plan, const explain_request *request, GError **error);

#endif
