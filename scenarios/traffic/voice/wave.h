/* Sound files, to and from the codecs' 8 kHz mono. Nothing else calls libsndfile or libsamplerate. */
#ifndef SCENARIOS_TRAFFIC_VOICE_WAVE_H
#define SCENARIOS_TRAFFIC_VOICE_WAVE_H

#include "scenarios/loader/document.h"

#include <stdint.h>

/* Of int16_t: the mean of the channels, resampled. NULL, and an error at `where`, if it cannot be used. */
GArray *wave_read(const char *path, const document_node *where, GError **error);
/* A WAV file. */
GBytes *wave_write(const int16_t *samples, size_t count);

#endif
