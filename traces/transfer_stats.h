/* The timings of the Partition transfers in a capture. */
#ifndef TRACES_TRANSFER_STATS_H
#define TRACES_TRANSFER_STATS_H

#include "traces/decoder/decoded_frame.h"

#include <jansson.h>

typedef struct transfer_stats transfer_stats;

transfer_stats *transfer_stats_new(void);
void transfer_stats_free(transfer_stats *stats);

void transfer_stats_add(transfer_stats *stats, const decoded_frame *frame);
/* An array with an object per transfer. Times are counted from `origin`. */
json_t *transfer_stats_json(const transfer_stats *stats, int64_t origin);

#endif
