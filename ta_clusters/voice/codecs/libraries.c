/* G.711, G.726 and their concealment from SpanDSP, G.729 from bcg729, and AMR from OpenCORE. */
#include "ta_clusters/voice/codecs/codec.h"

#include <bcg729/decoder.h>
#include <bcg729/encoder.h>
#include <glib.h>
#include <opencore-amrnb/interf_dec.h>
#include <opencore-amrnb/interf_enc.h>
#include <spandsp.h>

enum {
    LONGEST_FRAME = 32,
    AMR_NO_DATA = 15 << 3 | 0x04
};

struct voice_encoder {
    const voice_codec *codec;
    void *state;
};

struct voice_decoder {
    const voice_codec *codec;
    void *state;
    plc_state_t *concealer; /* for the codecs that have none built in */
};

static bool is_waveform(const voice_codec *codec)
{
    return codec->type == VOICE_G711 || codec->type == VOICE_G726;
}

/* G.726 is packed from the least significant bit, as in RTP. */
static void *waveform_open(const voice_codec *codec)
{
    if (codec->type == VOICE_G711)
        return g711_init(NULL, codec->companding == VOICE_MU_LAW ? G711_ULAW : G711_ALAW);
    return g726_init(NULL, codec->bit_rate, G726_ENCODING_LINEAR, G726_PACKING_RIGHT);
}

static void waveform_close(const voice_codec *codec, void *state)
{
    if (codec->type == VOICE_G711)
        g711_free(state);
    else
        g726_free(state);
}

voice_encoder *voice_encoder_new(const voice_codec *codec)
{
    voice_encoder *encoder = g_new(voice_encoder, 1);
    encoder->codec = codec;
    if (is_waveform(codec))
        encoder->state = waveform_open(codec);
    else if (codec->type == VOICE_CELP)
        encoder->state = initBcg729EncoderChannel(false);
    else
        encoder->state = Encoder_Interface_init(false);
    return encoder;
}

static void encode_frame(voice_encoder *encoder, const int16_t *samples, uint8_t *data)
{
    const voice_codec *codec = encoder->codec;
    uint8_t length;
    if (codec->type == VOICE_G711) {
        g711_encode(encoder->state, data, samples, (int)codec->frame_samples);
    } else if (codec->type == VOICE_G726) {
        g726_encode(encoder->state, data, samples, (int)codec->frame_samples);
    } else if (codec->type == VOICE_CELP) {
        bcg729Encoder(encoder->state, samples, data, &length);
    } else {
        int16_t copy[VOICE_LONGEST_PACKET]; /* OpenCORE filters its input in place */
        memcpy(copy, samples, codec->frame_samples * sizeof *copy);
        Encoder_Interface_Encode(encoder->state, MR122, copy, data, false);
    }
}

void voice_encode(voice_encoder *encoder, const int16_t *samples, size_t count, uint8_t *data)
{
    for (size_t at = 0; at < count; at += encoder->codec->frame_samples)
        encode_frame(encoder, samples + at, data + voice_bytes_for(encoder->codec, at));
}

void voice_encoder_free(voice_encoder *encoder)
{
    if (is_waveform(encoder->codec))
        waveform_close(encoder->codec, encoder->state);
    else if (encoder->codec->type == VOICE_CELP)
        closeBcg729EncoderChannel(encoder->state);
    else
        Encoder_Interface_exit(encoder->state);
    g_free(encoder);
}

voice_decoder *voice_decoder_new(const voice_codec *codec)
{
    voice_decoder *decoder = g_new0(voice_decoder, 1);
    decoder->codec = codec;
    if (is_waveform(codec)) {
        decoder->state = waveform_open(codec);
        decoder->concealer = plc_init(NULL);
    } else if (codec->type == VOICE_CELP) {
        decoder->state = initBcg729DecoderChannel();
    } else {
        decoder->state = Decoder_Interface_init();
    }
    return decoder;
}

/* A frame of G.729 or AMR, or with NULL its erasure. */
static void decode_frame(voice_decoder *decoder, const uint8_t *data, int16_t *samples)
{
    static const uint8_t erased[LONGEST_FRAME] = {AMR_NO_DATA};
    if (decoder->codec->type == VOICE_CELP)
        bcg729Decoder(decoder->state, data ? data : erased, (uint8_t)decoder->codec->frame_bytes, !data,
                      false, false, samples);
    else
        Decoder_Interface_Decode(decoder->state, data ? data : erased, samples, !data);
}

void voice_decode(voice_decoder *decoder, const uint8_t *data, int16_t *samples, size_t count)
{
    const voice_codec *codec = decoder->codec;
    int length = (int)voice_bytes_for(codec, count);
    if (!is_waveform(codec)) {
        for (size_t at = 0; at < count; at += codec->frame_samples)
            decode_frame(decoder, data + voice_bytes_for(codec, at), samples + at);
        return;
    }
    if (codec->type == VOICE_G711)
        g711_decode(decoder->state, samples, data, length);
    else
        g726_decode(decoder->state, samples, data, length);
    plc_rx(decoder->concealer, samples, (int)count);
}

/* SpanDSP 0.0.6 would do this itself, but by a memcpy between overlapping ranges. */
static void straighten_history(plc_state_t *concealer)
{
    int16_t history[PLC_HISTORY_LEN];
    for (int i = 0; i < PLC_HISTORY_LEN; i++)
        history[i] = concealer->history[(concealer->buf_ptr + i) % PLC_HISTORY_LEN];
    memcpy(concealer->history, history, sizeof history);
    concealer->buf_ptr = 0;
}

void voice_conceal(voice_decoder *decoder, int16_t *samples, size_t count)
{
    if (!is_waveform(decoder->codec)) {
        for (size_t at = 0; at < count; at += decoder->codec->frame_samples)
            decode_frame(decoder, NULL, samples + at);
        return;
    }
    /* SpanDSP blends over a quarter of a pitch period, however few samples it was asked for. */
    int16_t made_up[VOICE_LONGEST_PACKET];
    straighten_history(decoder->concealer);
    plc_fillin(decoder->concealer, made_up, (int)count);
    memcpy(samples, made_up, count * sizeof *samples);
}

void voice_decoder_free(voice_decoder *decoder)
{
    if (is_waveform(decoder->codec)) {
        waveform_close(decoder->codec, decoder->state);
        plc_free(decoder->concealer);
    } else if (decoder->codec->type == VOICE_CELP) {
        closeBcg729DecoderChannel(decoder->state);
    } else {
        Decoder_Interface_exit(decoder->state);
    }
    g_free(decoder);
}
