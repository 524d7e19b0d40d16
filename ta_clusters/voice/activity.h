/* Voice activity detection by loudness. */
#ifndef TA_CLUSTERS_VOICE_ACTIVITY_H
#define TA_CLUSTERS_VOICE_ACTIVITY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A zeroed one has heard only silence. */
typedef struct {
    size_t hangover; /* samples that still count as speech */
} voice_activity;

/* True if the samples' root mean square reaches the Threshold attribute, or did so in the last 200 ms. */
bool voice_is_active(voice_activity *detector, const int16_t *samples, size_t count, uint8_t threshold);

#endif
