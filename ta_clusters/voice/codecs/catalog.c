#include "ta_clusters/voice/codecs/codec.h"

enum {
    AMR_MODE_MASK = 0x78,
    AMR_MODE_12_2 = 7 << 3
};

const char *const voice_codec_names[VOICE_CODECS + 1] = {
    "g711", "g711-ulaw", "g726-40", "g726-32", "g726-24", "g726-16", "g729", "amr", NULL};

/* The waveform codecs have no frames of their own: a millisecond is the least that is always whole bytes.
 * docs/clusters/voice.md says which of the E-model's constants are assumptions. */
const voice_codec voice_codecs[VOICE_CODECS] = {
    [VOICE_CODEC_G711_A_LAW] = {VOICE_G711, VOICE_SF_8K, VOICE_CR_64K, VOICE_A_LAW, 64000, 8, 8, 0, 0, 25.1},
    [VOICE_CODEC_G711_MU_LAW] = {VOICE_G711, VOICE_SF_8K, VOICE_CR_64K, VOICE_MU_LAW, 64000, 8, 8, 0, 0,
                                 25.1},
    [VOICE_CODEC_G726_40] = {VOICE_G726, VOICE_SF_8K, VOICE_CR_40K, VOICE_NO_COMPANDING, 40000, 8, 5, 0, 2,
                             15},
    [VOICE_CODEC_G726_32] = {VOICE_G726, VOICE_SF_8K, VOICE_CR_32K, VOICE_NO_COMPANDING, 32000, 8, 4, 0, 7,
                             15},
    [VOICE_CODEC_G726_24] = {VOICE_G726, VOICE_SF_8K, VOICE_CR_24K, VOICE_NO_COMPANDING, 24000, 8, 3, 0, 25,
                             15},
    [VOICE_CODEC_G726_16] = {VOICE_G726, VOICE_SF_8K, VOICE_CR_16K, VOICE_NO_COMPANDING, 16000, 8, 2, 0, 50,
                             15},
    [VOICE_CODEC_G729] = {VOICE_CELP, VOICE_SF_8K, VOICE_CR_8K, VOICE_NO_COMPANDING, 8000, 80, 10,
                          STACK_MS(5), 11, 19},
    /* TA's "3.5 kHz" is narrow-band AMR's bandwidth. Each frame starts with an octet that gives its mode. */
    [VOICE_CODEC_AMR] = {VOICE_AMR, VOICE_SF_3_5K, VOICE_CR_AMR_NB, VOICE_NO_COMPANDING, 12200, 160, 32,
                         STACK_MS(5), 5, 10},
};

const voice_codec *voice_codec_requested(const voice_establishment *request)
{
    voice_companding companding = request->companding == VOICE_MU_LAW ? VOICE_MU_LAW : VOICE_A_LAW;
    for (const voice_codec *codec = voice_codecs; codec < voice_codecs + VOICE_CODECS; codec++)
        if (codec->type == request->type && codec->rate == request->rate &&
            (codec->sampling == request->sampling || request->sampling == VOICE_SF_8K) &&
            (codec->companding == VOICE_NO_COMPANDING || codec->companding == companding))
            return codec;
    return NULL;
}

size_t voice_samples_in(const voice_codec *codec, zcl_octets data)
{
    size_t samples = data.length / codec->frame_bytes * codec->frame_samples;
    if (data.length % codec->frame_bytes != 0 || samples > VOICE_LONGEST_PACKET)
        return 0;
    for (size_t at = 0; codec->type == VOICE_AMR && at < data.length; at += codec->frame_bytes)
        if ((data.bytes[at] & AMR_MODE_MASK) != AMR_MODE_12_2)
            return 0;
    return samples;
}
