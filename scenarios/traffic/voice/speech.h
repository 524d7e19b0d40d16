/* What a caller's microphone picks up: a recording, or made-up vowels and pauses. */
#ifndef SCENARIOS_TRAFFIC_VOICE_SPEECH_H
#define SCENARIOS_TRAFFIC_VOICE_SPEECH_H

#include "sim/random.h"

#include <glib.h>
#include <stdbool.h>

typedef struct {
    double feedback, last, before_last;
} formant;

/* Starts zeroed, but for the first three members. */
typedef struct {
    const GArray *recording; /* of int16_t; NULL makes speech up */
    bool loop;
    random_stream chance;

    size_t position;
    bool talking;
    uint32_t spell_left, syllable_left, pitch_period; /* in samples */
    formant formants[2];
} speech_source;

/* Silence follows the end of a recording. */
void speech_read(speech_source *speech, int16_t *samples, size_t count);
bool speech_is_over(const speech_source *speech);

#endif
