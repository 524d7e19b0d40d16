/* The rate calculation, which TA leaves to the implementer. A rate is in kbit/s of APS payload sent in full
 * frames, so that it stands for a share of the channel; shorter frames are charged by the time they take. */
#ifndef TA_CLUSTERS_DATA_RATE_CONTROL_AIRTIME_H
#define TA_CLUSTERS_DATA_RATE_CONTROL_AIRTIME_H

#include "stack/stack.h"

enum {
    RATE_LONG_SPACE_US = 640 /* after a frame's acknowledgement */
};

/* What a set of devices need together. A zeroed one needs nothing. */
typedef struct {
    unsigned kbps;
    stack_time average_latency, max_latency; /* the strictest, per hop; zero if none has any */
} rate_needs;

/* What a frame with this APS payload takes of one hop, from its first backoff to the end of the space after
 * its acknowledgement. */
stack_time rate_hop_time(const stack_config *config, size_t payload);
/* What is left for a link whose hops all share the channel with those devices. */
unsigned rate_available(const stack_config *config, const rate_needs *needs, unsigned hops);
/* The rate of taking `airtime` on each hop in every `period`, rounded up. */
unsigned rate_of(const stack_config *config, stack_time airtime, stack_time period);
/* The shortest period in which a rate allows that `airtime`. */
stack_time rate_period(const stack_config *config, stack_time airtime, unsigned kbps);

#endif
