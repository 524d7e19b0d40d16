/* An input is a pcap or pcapng file, which is decoded and shown in every form that `tasim decode` has. */
#include "analysis/results.h"
#include "tests/fuzz/activities.h"
#include "tests/fuzz/target.h"
#include "traces/capture_reader.h"
#include "traces/capture_stats.h"
#include "traces/decoder/decoder.h"
#include "traces/decoder/frame_output.h"

#include <stdlib.h>

enum {
    LINK_TYPE_WITHOUT_FCS = 230,
    SEED_LENGTH = 1000
};

static void check_json(json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT);
    g_assert(text != NULL);
    free(text);
    json_decref(value);
}

static void show(const decoded_frame *frame, int64_t origin)
{
    check_json(frame_json(frame, origin));
    g_autoptr(GString) line = g_string_new("");
    frame_describe(frame, origin, line);
    g_assert(g_utf8_validate(line->str, (gssize)line->len, NULL));
    for (const char *at = line->str; *at; at = g_utf8_next_char(at))
        g_assert(!g_unichar_iscntrl(g_utf8_get_char(at)));
}

static void run(const void *shared, const uint8_t *input, size_t length)
{
    (void)shared;
    g_autoptr(capture_reader) reader = capture_reader_open_memory(input, length, NULL);
    if (!reader)
        return;
    g_autoptr(frame_decoder) decoder = decoder_new(NULL);
    g_autoptr(capture_stats) stats = capture_stats_new();
    decoder_ignore_fcs(decoder);
    int64_t origin = 0;
    captured_frame captured;
    for (size_t count = 0; capture_reader_next(reader, &captured, NULL); count++) {
        if (count == 0)
            origin = capture_origin(captured.time);
        /* In memory of its own, so that reading past its end is noticed. */
        g_autofree uint8_t *bytes = g_memdup2(captured.bytes, captured.length);
        captured.bytes = bytes ? bytes : captured.bytes;
        const decoded_frame *frame = decoder_decode(decoder, &captured);
        show(frame, origin);
        capture_stats_add(stats, frame);
    }
    json_t *summary = capture_stats_json(stats);
    g_free(capture_stats_text(summary));
    check_json(summary);
}

static void add_record(void *context, uint32_t sender, const decoded_frame *frame)
{
    (void)sender;
    GPtrArray *seeds = context;
    const captured_frame *captured = &frame->capture;
    GByteArray *file = seeds->len > 0 ? seeds->pdata[seeds->len - 1] : NULL;
    if (captured->number == 1 || !file || file->len > SEED_LENGTH) {
        const uint32_t header[] = {0xa1b2c3d4, 2 | 4 << 16, 0, 0, UINT16_MAX, LINK_TYPE_WITHOUT_FCS};
        file = fuzz_add_seed(seeds, header, sizeof header);
    }
    const uint32_t record[] = {(uint32_t)(captured->time / 1000000), (uint32_t)(captured->time % 1000000),
                               (uint32_t)captured->length, (uint32_t)captured->length};
    g_byte_array_append(file, (const uint8_t *)record, sizeof record);
    g_byte_array_append(file, captured->bytes, (guint)captured->length);
}

/* Mostly in the clear, since a changed frame that is secured is decoded no further than its MIC. */
static void add_seeds(const void *shared, GPtrArray *seeds)
{
    (void)shared;
    for (size_t i = 0; i < activity_count(); i++) {
        g_autofree char *text = activity_yaml(i);
        bool needs_keys = strstr(text, "link_key") || strstr(text, "start: join");
        g_autoptr(scenario) plan = activity_load(i, needs_keys ? NULL : "network.security=none");
        activity_watch(plan, add_record, seeds);
    }
}

const fuzz_target capture_target = {.name = "capture", .run = run, .add_seeds = add_seeds};
