#include "scenarios/traffic/voice/wave.h"

#include "late_libraries.h"
#include "stack/bytes.h"
#include "ta_clusters/voice/codecs/codec.h"
#include "traces/late_library.h"

#include <math.h>
#include <samplerate.h>
#include <sndfile.h>

enum {
    LONGEST_MINUTES = 30,
    CHUNK_FRAMES = 1024,
    FULL_SCALE = 32768,
    HEADER_BYTES = 44
};

#define SNDFILE_FUNCTIONS(F) F(sf_open) F(sf_readf_float) F(sf_close)
#define SAMPLERATE_FUNCTIONS(F) F(src_is_valid_ratio) F(src_simple)

typedef struct {
    SNDFILE_FUNCTIONS(LATE_POINTER)
} sound_library;

typedef struct {
    SAMPLERATE_FUNCTIONS(LATE_POINTER)
} converter_library;

/* Goes by what can be read, since a header's length may be anything. False if the file is too long. */
static bool read_mono(const sound_library *sound, SNDFILE *file, const SF_INFO *format, GArray *mono)
{
    size_t channels = (size_t)format->channels;
    g_autofree float *chunk = g_new(float, CHUNK_FRAMES *channels);
    uint64_t most = MIN((uint64_t)format->samplerate * 60 * LONGEST_MINUTES, G_MAXINT / sizeof(float));
    for (sf_count_t got; mono->len <= most && (got = sound->sf_readf_float(file, chunk, CHUNK_FRAMES)) > 0;) {
        for (size_t frame = 0; frame < (size_t)got; frame++) {
            double sum = 0;
            for (size_t channel = 0; channel < channels; channel++)
                sum += chunk[frame * channels + channel];
            float mean = isfinite(sum) ? (float)CLAMP(sum / (double)channels, -1, 1) : 0;
            g_array_append_val(mono, mean);
        }
    }
    return mono->len <= most;
}

static GArray *quantise(const float *levels, size_t count)
{
    GArray *samples = g_array_sized_new(false, false, sizeof(int16_t), (guint)count);
    for (size_t i = 0; i < count; i++) {
        long level = lrintf(levels[i] * FULL_SCALE);
        int16_t sample = (int16_t)CLAMP(level, INT16_MIN, INT16_MAX);
        g_array_append_val(samples, sample);
    }
    return samples;
}

/* NULL if the rate is beyond the converter. */
static GArray *resample(const converter_library *converter, const GArray *mono, int rate)
{
    const float *levels = (const void *)mono->data;
    if (rate == VOICE_SAMPLE_RATE || mono->len == 0)
        return quantise(levels, mono->len);
    double ratio = (double)VOICE_SAMPLE_RATE / rate;
    if (!converter->src_is_valid_ratio(ratio))
        return NULL;
    long room = lround(mono->len * ratio);
    g_autofree float *converted = g_new0(float, (size_t)room + 1);
    SRC_DATA job = {.data_in = levels,
                    .data_out = converted,
                    .input_frames = mono->len,
                    .output_frames = room,
                    .src_ratio = ratio};
    return converter->src_simple(&job, SRC_SINC_MEDIUM_QUALITY, 1) == 0 ? quantise(converted, (size_t)room)
                                                                        : NULL;
}

GArray *wave_read(const char *path, const document_node *where, GError **error)
{
    sound_library sound;
    converter_library converter;
    if (!late_library_bind(LIBSNDFILE_FILE, LATE_NAMES(SNDFILE_FUNCTIONS), &sound, error) ||
        !late_library_bind(LIBSAMPLERATE_FILE, LATE_NAMES(SAMPLERATE_FUNCTIONS), &converter, error))
        return NULL;
    SF_INFO format = {0};
    SNDFILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? sound.sf_open(path, SFM_READ, &format) : NULL;
    if (!file) {
        document_fail(error, where, "%s is not a sound file that libsndfile reads, such as WAV or FLAC",
                      path);
        return NULL;
    }
    g_autoptr(GArray) mono = g_array_new(false, false, sizeof(float));
    bool whole = read_mono(&sound, file, &format, mono);
    sound.sf_close(file);
    g_autoptr(GArray) samples = whole ? resample(&converter, mono, format.samplerate) : NULL;
    if (!whole)
        document_fail(error, where, "%s lasts more than %d minutes; use a part of it, with loop", path,
                      LONGEST_MINUTES);
    else if (!samples)
        document_fail(error, where, "%s has a sampling rate of %d Hz, which cannot be converted to 8 kHz",
                      path, format.samplerate);
    else if (samples->len == 0)
        document_fail(error, where, "%s holds no sound", path);
    else
        return g_steal_pointer(&samples);
    return NULL;
}

GBytes *wave_write(const int16_t *samples, size_t count)
{
    size_t length = count * sizeof *samples;
    byte_writer writer = writer_over(g_malloc(HEADER_BYTES + length), HEADER_BYTES + length);
    write_bytes(&writer, "RIFF", 4);
    write_u32(&writer, (uint32_t)(HEADER_BYTES - 8 + length));
    write_bytes(&writer, "WAVEfmt ", 8);
    write_u32(&writer, 16); /* the length of the format */
    write_u16(&writer, 1);  /* linear PCM */
    write_u16(&writer, 1);  /* channels */
    write_u32(&writer, VOICE_SAMPLE_RATE);
    write_u32(&writer, VOICE_SAMPLE_RATE * sizeof *samples);
    write_u16(&writer, sizeof *samples);
    write_u16(&writer, 8 * sizeof *samples);
    write_bytes(&writer, "data", 4);
    write_u32(&writer, (uint32_t)length);
    for (size_t i = 0; i < count; i++)
        write_u16(&writer, (uint16_t)samples[i]);
    return g_bytes_new_take(writer.start, writer.length);
}
