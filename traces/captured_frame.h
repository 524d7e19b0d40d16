/* An 802.15.4 frame as a sniffer recorded it, and how to find one in each kind of capture record. */
#ifndef TRACES_CAPTURED_FRAME_H
#define TRACES_CAPTURED_FRAME_H

#include "traces/air_frame.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    FCS_ABSENT,
    FCS_GOOD,
    FCS_BAD
} fcs_state;

typedef struct {
    uint64_t number; /* of its record, from 1, as in Wireshark */
    int64_t time;    /* microseconds */
    const uint8_t *bytes;
    size_t length;      /* of `bytes`: the MAC header and payload, as far as they were recorded */
    size_t psdu_length; /* on the air, with the FCS */
    bool cut_short;     /* the sniffer left out the end of the payload */
    fcs_state fcs;
    bool has_channel, has_rssi, has_lqi;
    uint16_t channel;
    float rssi;
    bool rssi_is_raw; /* in dB above a level that depends on the radio, rather than in dBm */
    uint8_t lqi;
} captured_frame;

bool captured_link_type_supported(int link_type);

/* Fills all but `number` and `time` from a record of which `length` bytes out of `original_length` were
 * kept. False if it holds no 802.15.4 frame. */
bool captured_frame_unwrap(int link_type, const uint8_t *record, size_t length, size_t original_length,
                           captured_frame *frame);

captured_frame captured_frame_from_air(const air_frame *frame);

/* What to count times from: the first frame, unless the capture's clock is no date but began at zero, as a
 * simulation's does. */
static inline int64_t capture_origin(int64_t first_time)
{
    const int64_t ten_years = INT64_C(3650) * 24 * 3600 * 1000000;
    return first_time < ten_years ? 0 : first_time;
}

static inline int64_t captured_frame_airtime(const captured_frame *frame)
{
    return air_frame_duration((unsigned)frame->psdu_length);
}

#endif
