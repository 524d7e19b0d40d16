#include "analysis/compare/comparison.h"
#include "analysis/compare/trace_parting.h"
#include "analysis/results.h"
#include "cli/capture_input.h"
#include "cli/command.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    ROWS_SHOWN = 60,
    USUAL_DIGITS = 7,
    STORED_DIGITS = 12
};

static comparison *compare_paths(char *const paths[2], const comparison_rules *rules, GError **error)
{
    if (sweep_folder_exists(paths[0]) && sweep_folder_exists(paths[1])) {
        g_autoptr(sweep_folder) before = sweep_folder_load(paths[0], error);
        g_autoptr(sweep_folder) after = before ? sweep_folder_load(paths[1], error) : NULL;
        return after ? compare_sweeps(before, after, rules) : NULL;
    }
    if (sweep_folder_exists(paths[0]) || sweep_folder_exists(paths[1])) {
        g_set_error(error, INPUT_ERROR, 0,
                    "%s and %s: give two runs or two sweeps; only one of these is a sweep", paths[0],
                    paths[1]);
        return NULL;
    }
    g_autoptr(json_t) before = results_load(paths[0], error);
    g_autoptr(json_t) after = before ? results_load(paths[1], error) : NULL;
    return after ? compare_runs(before, after, rules) : NULL;
}

static int digits_that_tell_apart(double one, double other)
{
    int digits = USUAL_DIGITS;
    for (char first[G_ASCII_DTOSTR_BUF_SIZE], second[G_ASCII_DTOSTR_BUF_SIZE]; digits < STORED_DIGITS;
         digits++) {
        g_snprintf(first, sizeof first, "%.*g", digits, one);
        g_snprintf(second, sizeof second, "%.*g", digits, other);
        if (strcmp(first, second) != 0)
            break;
    }
    return digits;
}

static void print_value(double value, int digits)
{
    if (isnan(value))
        printf(" %12s", "none");
    else
        printf(" %12.*g", digits, value);
}

/* With the decimals that keep it from reading as no change, or as nothing left. */
static void print_percent(double percent)
{
    double margin = MIN(fabs(percent), fabs(fabs(percent) - 100));
    int decimals = 1;
    while (margin > 1e-10 && margin <= 0.5 * pow(10, -decimals))
        decimals++;
    printf(" (%+.*f %%)", decimals, percent);
}

static void print_moved(const GArray *moved, guint shown)
{
    int width = 0;
    for (guint i = 0; i < shown; i++)
        width = MAX(width, (int)strlen(g_array_index(moved, metric_change, i).path));
    if (shown > 0)
        printf("  %-*s %12s %12s  Change\n", width, "Metric", "A", "B");
    for (guint i = 0; i < shown; i++) {
        const metric_change *change = &g_array_index(moved, metric_change, i);
        if (change->point && *change->point && (i == 0 || strcmp(change->point, change[-1].point) != 0))
            printf("%s\n", change->point);
        printf("  %-*s", width, change->path);
        int digits = digits_that_tell_apart(change->before, change->after);
        print_value(change->before, digits);
        print_value(change->after, digits);
        double difference = change->after - change->before;
        if (!isnan(difference))
            printf("  %+.4g", difference);
        if (!isnan(difference) && change->before != 0)
            print_percent(100 * difference / fabs(change->before));
        if (!isnan(change->low))
            printf(", 95 %% interval %+.4g to %+.4g", change->low, change->high);
        putchar('\n');
    }
    if (shown < moved->len)
        printf("  and %u more; --all shows them\n", moved->len - shown);
}

static void print_lines(const char *prefix, const GPtrArray *lines, guint most)
{
    for (guint i = 0; i < MIN(lines->len, most); i++)
        printf("%s%s\n", prefix, (const char *)lines->pdata[i]);
    if (lines->len > most)
        printf("%sand %u more; --all shows them\n", prefix, lines->len - most);
}

static frame_decoder *decoder_for(const cli_call *call, const capture_input *input)
{
    frame_decoder *decoder = decoder_new(call->extension ? call->extension->clusters : NULL);
    for (unsigned i = 0; i < input->keys->len; i++)
        decoder_add_key(decoder, g_array_index(input->keys, capture_key, i).bytes);
    return decoder;
}

static bool has_capture(const char *folder)
{
    g_autofree char *path = g_build_filename(folder, "trace.pcap", NULL);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static bool print_parting(const cli_call *call, GError **error)
{
    if (!has_capture(call->argv[1]) || !has_capture(call->argv[2])) {
        puts("The frames on the air differ. To see where, compare two runs that both have trace.pcap.");
        return true;
    }
    g_auto(capture_input) before = {0};
    g_auto(capture_input) after = {0};
    if (!capture_input_open(&before, call->argv[1], NULL, NULL, error) ||
        !capture_input_open(&after, call->argv[2], NULL, NULL, error))
        return false;
    g_autoptr(frame_decoder) first = decoder_for(call, &before);
    g_autoptr(frame_decoder) second = decoder_for(call, &after);
    g_autofree char *text = trace_parting((const char *const[]){before.path, after.path},
                                          (frame_decoder *const[]){first, second}, error);
    if (text)
        fputs(*text ? text : "The frames on the air differ, but not those that were captured.\n", stdout);
    return text != NULL;
}

static exit_status run(cli_call *call)
{
    g_auto(GStrv) tolerance_texts = NULL;
    g_auto(GStrv) only = NULL;
    gboolean exact = false;
    gboolean all = false;
    const GOptionEntry options[] = {
        {"tolerance", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &tolerance_texts,
         "Allow this much change, as in 5% or flows.*.latency_ms=0.5; repeatable", "[PATH=]N[%]"},
        {"only", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &only,
         "Compare these paths, as in flows.photo or '*'; repeatable", "PATH"},
        {"exact", 0, 0, G_OPTION_ARG_NONE, &exact, "Also fail if any frame or its time differs", NULL},
        {"all", 0, 0, G_OPTION_ARG_NONE, &all, "Show every change, however many", NULL},
        {0},
    };
    if (!cli_parse(call, options, 2, 2))
        return EXIT_BAD_INPUT;
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) tolerances = tolerances_new();
    for (char **text = tolerance_texts; text && *text; text++)
        if (!tolerances_add(tolerances, *text, &error))
            return cli_fail(error);
    g_autoptr(comparison) found =
        compare_paths(call->argv + 1, &(comparison_rules){tolerances, (const char *const *)only}, &error);
    if (!found)
        return cli_fail(error);
    if (found->compared == 0)
        return cli_bad_usage(call, only ? "--only matches no result" : "the two have no point in common");
    guint most = all ? G_MAXUINT : ROWS_SHOWN;
    print_moved(found->moved, MIN(found->moved->len, most));
    print_lines("", found->breaches, most);
    print_lines("note: ", found->notes, most);
    if (found->same_frames)
        puts("The frames on the air are identical.");
    else if (!print_parting(call, &error))
        return cli_fail(error);
    bool changed = found->moved->len > 0 || found->breaches->len > 0 || (exact && !found->same_frames);
    printf("%s: %u of %zu metrics moved; %zu more differ within tolerance and %zu within noise\n",
           changed ? "CHANGED" : "UNCHANGED", found->moved->len, found->compared, found->within_tolerance,
           found->within_noise);
    return changed ? EXIT_EXPECTATION_FAILED : EXIT_DONE;
}

const cli_command compare_command = {
    .name = "compare",
    .operands = "A B",
    .summary = "Say what changed between two runs or two sweeps; exit status 1 if anything did",
    .example = "tasim compare baseline/ out/partition-link --tolerance 2%",
    .run = run,
};
