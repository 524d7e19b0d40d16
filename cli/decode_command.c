#include "cli/capture_input.h"
#include "cli/command.h"
#include "traces/capture_reader.h"
#include "traces/capture_stats.h"
#include "traces/decoder/decoder.h"
#include "traces/decoder/frame_output.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    JSON_DIGITS = JSON_REAL_PRECISION(15)
};

typedef struct {
    gboolean json, stats, ignore_fcs;
} decode_options;

typedef struct {
    uint64_t frames, bad_fcs, undecrypted;
} frame_counts;

/* A key that is sent late in a capture also opens the frames before it. */
static void learn_keys(frame_decoder *decoder, const char *path)
{
    if (strcmp(path, "-") == 0 || !g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
        g_str_has_prefix(path, "/dev/"))
        return;
    g_autoptr(capture_reader) reader = capture_reader_open(path, NULL);
    captured_frame frame;
    while (reader && capture_reader_next(reader, &frame, NULL))
        decoder_decode(decoder, &frame);
    decoder_rewind(decoder);
}

static void print_json(json_t *value, size_t flags)
{
    char *text = json_dumps(value, flags | JSON_DIGITS);
    puts(text);
    free(text);
    json_decref(value);
}

static void print_frame(const decoded_frame *frame, int64_t origin, bool as_json)
{
    if (as_json) {
        print_json(frame_json(frame, origin), JSON_COMPACT);
        return;
    }
    g_autoptr(GString) line = g_string_new("");
    frame_describe(frame, origin, line);
    puts(line->str);
}

static void print_stats(const capture_stats *stats, bool as_json)
{
    json_t *summary = capture_stats_json(stats);
    if (as_json) {
        print_json(summary, JSON_INDENT(2));
        return;
    }
    g_autofree char *text = capture_stats_text(summary);
    fputs(text, stdout);
    json_decref(summary);
}

static void advise(const frame_counts *counts, uint64_t skipped)
{
    fflush(stdout);
    if (counts->frames == 0)
        fprintf(stderr, "tasim: none of the capture's %" PRIu64 " records is an 802.15.4 frame\n", skipped);
    if (counts->undecrypted > 0)
        fprintf(stderr,
                "tasim: %" PRIu64 " of %" PRIu64 " frames stay encrypted; --key gives a network key\n",
                counts->undecrypted, counts->frames);
    if (2 * counts->bad_fcs > counts->frames)
        fprintf(stderr,
                "tasim: most frames have a bad FCS; if the sniffer overwrites it, add --ignore-fcs\n");
}

static exit_status decode_all(capture_reader *reader, frame_decoder *decoder, const decode_options *options)
{
    g_autoptr(capture_stats) stats = options->stats ? capture_stats_new() : NULL;
    g_autoptr(GError) damage = NULL;
    frame_counts counts = {0};
    int64_t origin = 0;
    captured_frame captured;
    while (!ferror(stdout) && capture_reader_next(reader, &captured, &damage)) {
        const decoded_frame *frame = decoder_decode(decoder, &captured);
        if (counts.frames++ == 0)
            origin = capture_origin(captured.time);
        counts.bad_fcs += frame->damaged;
        counts.undecrypted += frame->nwk.security.present && !frame->nwk.security.decrypted;
        if (stats)
            capture_stats_add(stats, frame);
        else
            print_frame(frame, origin, options->json);
    }
    if (stats)
        print_stats(stats, options->json);
    if (damage && counts.frames == 0)
        return cli_fail(damage);
    advise(&counts, capture_reader_skipped(reader));
    /* A sniffer that was stopped leaves such a file, and all that it holds has been shown. */
    if (damage)
        fprintf(stderr, "tasim: warning: %s\n", damage->message);
    return EXIT_DONE;
}

static exit_status run(cli_call *call)
{
    decode_options chosen = {0};
    g_auto(GStrv) keys = NULL;
    g_auto(GStrv) install_codes = NULL;
    const GOptionEntry options[] = {CAPTURE_KEY_OPTIONS(&keys, &install_codes),
                                    {"json", 0, 0, G_OPTION_ARG_NONE, &chosen.json,
                                     "Print a line of JSON per frame, or the statistics as JSON", NULL},
                                    {"stats", 0, 0, G_OPTION_ARG_NONE, &chosen.stats,
                                     "Print airtime, retries and Partition timings instead of frames", NULL},
                                    {"ignore-fcs", 0, 0, G_OPTION_ARG_NONE, &chosen.ignore_fcs,
                                     "Decode frames whose checksum is wrong", NULL},
                                    {0}};
    if (!cli_parse(call, options, 1, 1))
        return EXIT_BAD_INPUT;
    g_autoptr(GError) error = NULL;
    g_auto(capture_input) input = {0};
    if (!capture_input_open(&input, call->argv[1], keys, install_codes, &error))
        return cli_fail(error);
    g_autoptr(capture_reader) reader = capture_reader_open(input.path, &error);
    if (!reader)
        return cli_fail(error);

    g_autoptr(frame_decoder) decoder = decoder_new(call->extension ? call->extension->clusters : NULL);
    for (unsigned i = 0; i < input.keys->len; i++)
        decoder_add_key(decoder, g_array_index(input.keys, capture_key, i).bytes);
    if (chosen.ignore_fcs)
        decoder_ignore_fcs(decoder);
    learn_keys(decoder, input.path);
    return decode_all(reader, decoder, &chosen);
}

const cli_command decode_command = {.name = "decode",
                                    .operands = "CAPTURE",
                                    .summary =
                                        "Decode a pcap or pcapng file from any sniffer, or a run's folder",
                                    .example = "tasim decode out/partition-link\ntasim decode sniffer.pcapng "
                                               "--key 000102030405060708090a0b0c0d0e0f --stats",
                                    .run = run};
