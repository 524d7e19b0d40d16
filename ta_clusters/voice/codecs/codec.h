/* The speech codecs. Nothing outside this folder calls their libraries. All take 8 kHz, 16-bit samples. */
#ifndef TA_CLUSTERS_VOICE_CODECS_CODEC_H
#define TA_CLUSTERS_VOICE_CODECS_CODEC_H

#include "ta_clusters/voice/commands.h"

enum {
    VOICE_SAMPLE_RATE = 8000,
    VOICE_SAMPLE_US = 125,
    VOICE_LONGEST_PACKET = 1600 /* samples */
};

typedef enum {
    VOICE_CODEC_G711_A_LAW,
    VOICE_CODEC_G711_MU_LAW,
    VOICE_CODEC_G726_40,
    VOICE_CODEC_G726_32,
    VOICE_CODEC_G726_24,
    VOICE_CODEC_G726_16,
    VOICE_CODEC_G729,
    VOICE_CODEC_AMR,
    VOICE_CODECS
} voice_codec_id;

typedef struct {
    /* As an Establishment Request names it. */
    voice_codec_type type;
    voice_sampling sampling;
    voice_rate rate;
    voice_companding companding;

    int bit_rate;
    size_t frame_samples, frame_bytes; /* a packet is a whole number of frames */
    stack_time look_ahead;
    double impairment, robustness; /* the E-model's Ie, and its Bpl with concealment */
} voice_codec;

extern const voice_codec voice_codecs[VOICE_CODECS];
extern const char *const voice_codec_names[VOICE_CODECS + 1];

/* NULL if there is none. G.711 is A-law unless the request says otherwise. */
const voice_codec *voice_codec_requested(const voice_establishment *request);

static inline size_t voice_bytes_for(const voice_codec *codec, size_t samples)
{
    return samples / codec->frame_samples * codec->frame_bytes;
}

/* Zero unless the data are whole frames of this codec, and no longer than the longest packet. */
size_t voice_samples_in(const voice_codec *codec, zcl_octets data);

/* Each holds the state of one stream. A count of samples is always that of whole frames. */
typedef struct voice_encoder voice_encoder;
voice_encoder *voice_encoder_new(const voice_codec *codec);
void voice_encode(voice_encoder *encoder, const int16_t *samples, size_t count, uint8_t *data);
void voice_encoder_free(voice_encoder *encoder);

typedef struct voice_decoder voice_decoder;
voice_decoder *voice_decoder_new(const voice_codec *codec);
void voice_decode(voice_decoder *decoder, const uint8_t *data, int16_t *samples, size_t count);
/* Makes up the samples of a packet that did not come. */
void voice_conceal(voice_decoder *decoder, int16_t *samples, size_t count);
void voice_decoder_free(voice_decoder *decoder);

#endif
