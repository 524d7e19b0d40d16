/* What a capture says about a network: airtime, retries and Partition timings. */
#ifndef TRACES_CAPTURE_STATS_H
#define TRACES_CAPTURE_STATS_H

#include "traces/decoder/decoded_frame.h"

#include <glib.h>
#include <jansson.h>

typedef struct capture_stats capture_stats;

capture_stats *capture_stats_new(void);
void capture_stats_free(capture_stats *stats);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(capture_stats, capture_stats_free)

void capture_stats_add(capture_stats *stats, const decoded_frame *frame);
json_t *capture_stats_json(const capture_stats *stats);
/* Lays out what capture_stats_json gave. */
char *capture_stats_text(json_t *summary);

#endif
