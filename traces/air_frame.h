/* A frame as it was on the air, whether simulated or captured. */
#ifndef TRACES_AIR_FRAME_H
#define TRACES_AIR_FRAME_H

#include <stdint.h>

typedef struct {
    uint64_t number; /* from 1, as Wireshark numbers a capture of the whole medium */
    int64_t start;   /* microseconds, at the first symbol of the preamble */
    const uint8_t *psdu;
    uint8_t length; /* with the FCS */
    uint8_t channel;
    float signal_dbm; /* as sent, or as one listener heard it */
    uint32_t sender;  /* a node's index */
    uint64_t tag;
} air_frame;

/* Preamble, SFD and PHR add 6 octets, and an octet takes 32 us (802.15.4-2006 6.3, 6.5). */
static inline int64_t air_frame_duration(unsigned length)
{
    return (6 + (int64_t)length) * 32;
}

#endif
