#include "analysis/compare/trace_parting.h"

#include "traces/capture_reader.h"
#include "traces/decoder/frame_output.h"

#include <inttypes.h>
#include <string.h>

static bool same_bytes(const captured_frame *one, const captured_frame *other)
{
    return one->channel == other->channel && one->length == other->length &&
           memcmp(one->bytes, other->bytes, one->length) == 0;
}

static char *describe(const captured_frame frames[2], const decoded_frame *const decoded[2])
{
    GString *text = g_string_new("");
    g_string_printf(text, "The traces part at frame %" PRIu64, frames[decoded[0] ? 0 : 1].number);
    if (decoded[0] && decoded[1] && same_bytes(&frames[0], &frames[1]))
        g_string_append_printf(text, ", the same frame %.3f ms %s",
                               (double)ABS(frames[1].time - frames[0].time) / 1000,
                               frames[1].time > frames[0].time ? "later" : "earlier");
    g_string_append(text, ":\n");
    for (int i = 0; i < 2; i++) {
        g_autoptr(GString) line = g_string_new(decoded[i] ? "" : "the capture ends");
        if (decoded[i])
            frame_describe(decoded[i], 0, line);
        g_string_append_printf(text, "  %c %s\n", "AB"[i], line -> str);
    }
    return g_string_free(text, false);
}

char *trace_parting(const char *const paths[2], frame_decoder *const decoders[2], GError **error)
{
    g_autoptr(capture_reader) first = capture_reader_open(paths[0], error);
    g_autoptr(capture_reader) second = first ? capture_reader_open(paths[1], error) : NULL;
    if (!second)
        return NULL;
    for (;;) {
        captured_frame frames[2] = {0};
        const decoded_frame *decoded[2] = {NULL, NULL};
        for (int i = 0; i < 2; i++) {
            GError *damage = NULL;
            if (capture_reader_next(i == 0 ? first : second, &frames[i], &damage))
                decoded[i] = decoder_decode(decoders[i], &frames[i]);
            if (damage) {
                g_propagate_error(error, damage);
                return NULL;
            }
        }
        if (!decoded[0] && !decoded[1])
            return g_strdup("");
        if (!decoded[0] || !decoded[1] || frames[0].time != frames[1].time ||
            !same_bytes(&frames[0], &frames[1]))
            return describe(frames, decoded);
    }
}
