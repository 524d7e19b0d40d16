/* The chain of steps that led to a given one, and what the time along it was spent on. */
#ifndef ANALYSIS_EXPLAIN_CRITICAL_PATH_H
#define ANALYSIS_EXPLAIN_CRITICAL_PATH_H

#include "analysis/explain/journey.h"

typedef enum {
    DELAY_AIR,
    DELAY_BACKOFF,
    DELAY_BUSY_CHANNEL,
    DELAY_FAILED_ATTEMPT,
    DELAY_MAC_QUEUE,
    DELAY_POLL,
    DELAY_ROUTE,
    DELAY_RELAY,
    DELAY_NWK_RETRY,
    DELAY_APS_TIMEOUT,
    DELAY_PARTITION_TIMEOUT,
    DELAY_PROCESSING,
    DELAY_UPPER_LAYERS,
    DELAY_KINDS
} delay_kind;

typedef struct {
    sim_time total;
    sim_time longest; /* single wait */
    uint32_t longest_at;
} delay_share;

typedef struct {
    GArray *nodes;                  /* of uint32_t, from the sender on */
    bool *has_step;                 /* by step */
    delay_share delay[DELAY_KINDS]; /* these add up to the time from the offer to the last step */
} critical_path;

critical_path *critical_path_to(const journey *travelled, guint last_step);
void critical_path_free(critical_path *path);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(critical_path, critical_path_free)

/* Completes "the time went on ...". */
const char *delay_description(delay_kind kind);

#endif
