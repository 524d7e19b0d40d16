#include "ta_clusters/data_rate_control/airtime.h"

#include "stack/config.h"
#include "stack/mac/frame.h"

#include <math.h>

enum {
    OCTET_US = 32,
    BACKOFF_US = 320,
    ASSESS_AND_TURN_US = 128 + 192,
    TURN_AND_ACK_US = 192 + 352,
    PHY_HEADER = 6,
    UNSECURED_PAYLOAD = 100,
    SECURED_PAYLOAD = 82
};

/* Beyond this share of the time, unslotted CSMA-CA starts to give up on frames. */
static const double usable_share = 0.8;
/* The 95th percentile of an exponential delay, in means. */
static const double tail_factor = 3;

static size_t full_payload(const stack_config *config)
{
    return config->network.security == NETWORK_SECURITY_NONE ? UNSECURED_PAYLOAD : SECURED_PAYLOAD;
}

stack_time rate_hop_time(const stack_config *config, size_t payload)
{
    size_t octets = PHY_HEADER + MAC_MAX_PSDU - full_payload(config) + payload;
    stack_time mean_backoff = ((1 << config->mac.min_be) - 1) * BACKOFF_US / 2;
    return mean_backoff + ASSESS_AND_TURN_US + (stack_time)octets * OCTET_US + TURN_AND_ACK_US +
           RATE_LONG_SPACE_US;
}

static double full_frame_time(const stack_config *config)
{
    return (double)rate_hop_time(config, full_payload(config));
}

static double capacity_kbps(const stack_config *config)
{
    return 8000 * (double)full_payload(config) / full_frame_time(config);
}

/* The channel is taken for a queue, in which a frame spends T / (usable share - load) on average. */
unsigned rate_available(const stack_config *config, const rate_needs *needs, unsigned hops)
{
    double frame = full_frame_time(config), headroom = 0;
    if (needs->average_latency)
        headroom = frame / (double)needs->average_latency;
    if (needs->max_latency)
        headroom = fmax(headroom, tail_factor * frame / (double)needs->max_latency);
    double spare = (usable_share - headroom) * capacity_kbps(config) - needs->kbps;
    return (unsigned)(fmax(spare, 0) / fmax(hops, 1));
}

unsigned rate_of(const stack_config *config, stack_time airtime, stack_time period)
{
    return (unsigned)ceil(capacity_kbps(config) * (double)airtime / (double)period);
}

stack_time rate_period(const stack_config *config, stack_time airtime, unsigned kbps)
{
    return (stack_time)ceil(capacity_kbps(config) * (double)airtime / kbps);
}
