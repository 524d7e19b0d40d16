#include "ta_clusters/voice/activity.h"

enum {
    HANGOVER_SAMPLES = 1600 /* keeps the quiet ends of words */
};

bool voice_is_active(voice_activity *detector, const int16_t *samples, size_t count, uint8_t threshold)
{
    int64_t energy = 0;
    for (size_t i = 0; i < count; i++)
        energy += samples[i] * samples[i];
    if (energy >= (int64_t)count * threshold * threshold) {
        detector->hangover = HANGOVER_SAMPLES;
        return true;
    }
    bool lingers = detector->hangover > 0;
    detector->hangover -= count < detector->hangover ? count : detector->hangover;
    return lingers;
}
