#include "analysis/sweep/overview.h"

#include "analysis/sweep/table.h"

#include <math.h>
#include <string.h>

enum {
    MOST_ROWS = 40,
    MOST_FAILURES = 10,
    USUAL_COLUMNS = 4,
    MOST_DECIMALS = 9
};

static bool looks_whole(double value, int decimals)
{
    return fabs(value - round(value)) <= 0.5 * pow(10, -decimals);
}

/* Four digits, and more where four would show runs that differ as alike, or as all giving a whole number: a
 * ratio of 1, say, or every node joined. */
static int decimals_for(double mean, double half)
{
    double size = MAX(fabs(mean), half);
    if (half == 0 && mean == round(mean))
        return 0;
    int decimals = (int)CLAMP(3 - floor(log10(size)), 0, MOST_DECIMALS);
    bool fractional = !looks_whole(mean, MOST_DECIMALS), noisy = !looks_whole(half, MOST_DECIMALS);
    while (half < 1 && ((fractional && looks_whole(mean, decimals)) ||
                        (noisy && half < 0.5 && looks_whole(half, decimals))))
        decimals++;
    return decimals;
}

char *overview_estimate(estimate value, size_t run_count)
{
    if (value.count == 0)
        return g_strdup("no value");
    double half = value.high > value.low ? (value.high - value.low) / 2 : 0;
    char format[8], digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_snprintf(format, sizeof format, "%%.%df", decimals_for(value.mean, half));
    GString *text = g_string_new(g_ascii_formatd(digits, sizeof digits, format, value.mean));
    if (half > 0)
        g_string_append_printf(text, " +/- %s", g_ascii_formatd(digits, sizeof digits, format, half));
    if (value.count < run_count)
        g_string_append_printf(text, " (%zu of %zu runs)", value.count, run_count);
    return g_string_free(text, false);
}

/* The heading takes two rows: the path up to its second dot, and the rest. */
static GPtrArray *new_column(const char *path)
{
    GPtrArray *cells = g_ptr_array_new_with_free_func(g_free);
    const char *first = strchr(path, '.'), *second = first ? strchr(first + 1, '.') : NULL;
    size_t cut = second ? (size_t)(second - path) + 1 : 0;
    g_ptr_array_add(cells, g_strndup(path, cut));
    g_ptr_array_add(cells, g_strdup(path + cut));
    return cells;
}

static void append_column(GPtrArray *lines, const GPtrArray *cells)
{
    glong width = 0;
    for (guint row = 0; row < cells->len; row++)
        width = MAX(width, g_utf8_strlen(cells->pdata[row], -1));
    for (guint row = 0; row < cells->len; row++) {
        char *before = lines->pdata[row];
        lines->pdata[row] = g_strdup_printf("%s  %s%*s", before ? before : "", (char *)cells->pdata[row],
                                            (int)(width - g_utf8_strlen(cells->pdata[row], -1)), "");
        g_free(before);
    }
}

void overview_append_table(GString *text, const sweep_folder *table, const size_t *points, size_t count,
                           char *const *paths)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_set_size(lines, (int)count + 2);
    for (size_t i = 0; i < table->parameter_count; i++) {
        g_autoptr(GPtrArray) cells = new_column(table->parameters[i].path);
        for (size_t row = 0; row < count; row++)
            g_ptr_array_add(cells,
                            g_strdup(table->parameters[i].values[table->points[points[row]].choices[i]]));
        append_column(lines, cells);
    }
    for (; *paths; paths++) {
        size_t metric = sweep_folder_metric(table, *paths);
        g_autoptr(GPtrArray) cells = new_column(*paths);
        for (size_t row = 0; row < count; row++) {
            const sweep_point *point = &table->points[points[row]];
            g_ptr_array_add(cells,
                            overview_estimate(metric == SWEEP_NONE ? (estimate){0} : point->metrics[metric],
                                              point->run_count));
        }
        append_column(lines, cells);
    }
    for (guint row = 0; row < lines->len; row++)
        if (lines->pdata[row] && *g_strchomp(lines->pdata[row]))
            g_string_append_printf(text, "%s\n", (char *)lines->pdata[row]);
}

static void choose_usual_paths(const sweep_folder *table, char **paths)
{
    static const char *const endings[] = {".delivery_ratio", ".goodput_kbps", ".latency_ms.p95"};
    size_t count = 0, flows = 0;
    for (char **path = table->metrics; *path; path++)
        flows += g_str_has_suffix(*path, endings[0]) != 0;
    for (char **path = table->metrics; *path && count < USUAL_COLUMNS; path++) {
        bool wanted =
            flows == 0 && (strcmp(*path, "network.joined") == 0 || strcmp(*path, "radio.frames") == 0);
        for (size_t i = flows > 1; i < G_N_ELEMENTS(endings); i++)
            wanted = wanted || g_str_has_suffix(*path, endings[i]);
        if (wanted)
            paths[count++] = *path;
    }
}

char *overview_text(const sweep_folder *table)
{
    GString *text = g_string_new("");
    size_t seeds = table->points[0].run_count, unmet = 0, points_unmet = 0;
    g_string_printf(text, "%s: %zu point%s on %zu seed%s", table->scenario, table->point_count,
                    table->point_count == 1 ? "" : "s", seeds, seeds == 1 ? "" : "s");
    if (table->point_count <= MOST_ROWS) {
        char *usual[USUAL_COLUMNS + 1] = {0};
        size_t points[MOST_ROWS];
        for (size_t i = 0; i < table->point_count; i++)
            points[i] = i;
        choose_usual_paths(table, usual);
        g_string_append(text, seeds > 1 ? ", as means with 95 % intervals\n\n" : "\n\n");
        overview_append_table(text, table, points, table->point_count,
                              *table->asked_metrics ? table->asked_metrics : usual);
    }
    g_string_append_c(text, '\n');
    for (size_t i = 0; i < table->point_count; i++) {
        size_t count = seeds - sweep_point_passed(&table->points[i]) - sweep_point_failed(&table->points[i]);
        unmet += count;
        points_unmet += count > 0;
    }
    if (unmet > 0)
        g_string_append_printf(text,
                               "An expectation failed in %zu of %zu runs, at %zu of the points: see the "
                               "column 'passed'\n",
                               unmet, seeds * table->point_count, points_unmet);
    return g_string_free(text, false);
}

char *overview_failures(const sweep_folder *table)
{
    GString *text = g_string_new("");
    size_t count = 0;
    for (const sweep_point *point = table->points; point < table->points + table->point_count; point++) {
        for (const sweep_run *run = point->runs; run < point->runs + point->run_count; run++) {
            if (!run->error || count++ >= MOST_FAILURES)
                continue;
            g_autofree char *label = sweep_point_label(table, point);
            g_string_append_printf(text, "%s, seed %" G_GUINT64_FORMAT ": %s\n", label, run->seed,
                                   run->error);
        }
    }
    if (count > 0)
        g_string_append_printf(text,
                               "%zu run%s failed: see the column 'error'. Repeating the command retries.\n",
                               count, count == 1 ? "" : "s");
    return g_string_free(text, false);
}
