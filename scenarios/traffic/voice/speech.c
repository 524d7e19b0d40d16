#include "scenarios/traffic/voice/speech.h"

#include "ta_clusters/voice/codecs/codec.h"

#include <gsl/gsl_randist.h>
#include <math.h>

enum {
    MEAN_TALK_MS = 1000, /* a talker is active for about 40 % of a conversation */
    MEAN_PAUSE_MS = 1500,
    SYLLABLE_SAMPLES = 1600,
    SHORTEST_PITCH_PERIOD = 50,
    PITCH_SPREAD = 30,
    PULSE = 1000,
    ROOM_NOISE = 16
};

static const double pole_radius = 0.96;
static const double vowels_hz[][2] = {{730, 1090}, {270, 2290}, {300, 870}, {530, 1840}, {570, 840}};

static void begin_spell(speech_source *speech)
{
    gsl_rng generator = random_as_gsl(&speech->chance);
    speech->talking = !speech->talking;
    double milliseconds = gsl_ran_exponential(&generator, speech->talking ? MEAN_TALK_MS : MEAN_PAUSE_MS);
    speech->spell_left = 1 + (uint32_t)(milliseconds * VOICE_SAMPLE_RATE / 1000);
    speech->syllable_left = 0;
}

static void begin_syllable(speech_source *speech)
{
    const double *vowel = vowels_hz[random_below(&speech->chance, G_N_ELEMENTS(vowels_hz))];
    speech->pitch_period = SHORTEST_PITCH_PERIOD + random_below(&speech->chance, PITCH_SPREAD);
    speech->syllable_left = SYLLABLE_SAMPLES;
    for (size_t i = 0; i < G_N_ELEMENTS(speech->formants); i++)
        speech->formants[i].feedback = 2 * pole_radius * cos(2 * G_PI * vowel[i] / VOICE_SAMPLE_RATE);
}

/* Glottal pulses and a little noise, through two resonators side by side. */
static int16_t made_up_sample(speech_source *speech)
{
    if (speech->spell_left == 0)
        begin_spell(speech);
    if (speech->syllable_left == 0)
        begin_syllable(speech);
    speech->spell_left--;
    speech->syllable_left--;
    double excitation = (random_uniform(&speech->chance) - 0.5) * ROOM_NOISE, sum = 0;
    if (speech->talking && speech->syllable_left % speech->pitch_period == 0)
        excitation += PULSE;
    for (size_t i = 0; i < G_N_ELEMENTS(speech->formants); i++) {
        formant *ring = &speech->formants[i];
        double level =
            excitation + ring->feedback * ring->last - pole_radius * pole_radius * ring->before_last;
        ring->before_last = ring->last;
        ring->last = level;
        sum += level;
    }
    return (int16_t)CLAMP(sum, INT16_MIN, INT16_MAX);
}

bool speech_is_over(const speech_source *speech)
{
    return speech->recording && !speech->loop && speech->position >= speech->recording->len;
}

void speech_read(speech_source *speech, int16_t *samples, size_t count)
{
    for (size_t i = 0; i < count; i++, speech->position++) {
        if (!speech->recording)
            samples[i] = made_up_sample(speech);
        else if (speech_is_over(speech))
            samples[i] = 0;
        else
            samples[i] = g_array_index(speech->recording, int16_t, speech->position % speech->recording->len);
    }
}
