#include "analysis/report/report.h"

#include "analysis/report/run_data.h"
#include "analysis/report/sweep_data.h"
#include "analysis/results.h"
#include "scenarios/loader/document.h"
#include "traces/output_folder.h"

#include <string.h>

#define DATA_MARK "{{data}}"

enum {
    RESULT_DIGITS = 12, /* as in results.json, since the last of them can decide an expectation */
    CHART_DIGITS = 7
};

/* The files in page/ and Chart.js, put together by cmake/EmbedReport.cmake. */
extern const unsigned char report_template[];

/* Without a "<" in it, nothing can end the element that holds the data. */
static int append_json(const char *json, size_t length, void *html)
{
    for (const char *next = json; next < json + length; next++) {
        if (*next == '<')
            g_string_append(html, "\\u003c");
        else
            g_string_append_c(html, *next);
    }
    return 0;
}

/* The page's script reads all text from this JSON and shows it only as text. */
static GString *page_with(json_t *data)
{
    const char *page = (const char *)report_template;
    const char *mark = strstr(page, DATA_MARK);
    GString *html = g_string_new_len(page, mark - page);
    char separator = '{';
    for (void *at = json_object_iter(data); at; at = json_object_iter_next(data, at), separator = ',') {
        const char *name = json_object_iter_key(at);
        size_t digits = g_str_equal(name, "results") ? RESULT_DIGITS : CHART_DIGITS;
        g_string_append_printf(html, "%c\"%s\":", separator, name);
        json_dump_callback(json_object_iter_value(at), append_json, html,
                           JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(digits));
    }
    g_string_append_c(html, '}');
    return g_string_append(html, mark + strlen(DATA_MARK));
}

bool report_write(const char *folder, const report_options *options, char **warning, GError **error)
{
    if (!g_file_test(folder, G_FILE_TEST_IS_DIR)) {
        g_set_error(error, INPUT_ERROR, 0,
                    "%s: this is not a folder; give the --out of a run, a sweep or a tuning", folder);
        return false;
    }
    g_autoptr(json_t) data =
        sweep_folder_exists(folder) ? sweep_data(folder, error) : run_data(folder, options, warning, error);
    const char *const names[] = {"report.html", NULL};
    g_autoptr(output_folder) output = data ? output_folder_open(folder, OUTPUT_ADD, names, error) : NULL;
    if (!output)
        return false;
    g_autoptr(GString) html = page_with(data);
    return output_folder_write(output, names[0], html->str, html->len, error) &&
           output_folder_commit(output, error);
}
