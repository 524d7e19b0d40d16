#include "scenarios/loader/code_page.h"

#define ASSUMED "the file is not UTF-8, so it was read as Windows-1252"
#define CURE "save it as UTF-8"

enum {
    LONGEST_QUOTED = 40
};

typedef struct {
    const document_node *value;
    size_t bytes; /* beyond ASCII */
} sample;

/* The value with most, since a lone micro sign or dash looks right in many code pages. */
static void find_sample(const document_node *value, sample *best)
{
    size_t bytes = 0;
    for (const char *c = value->text; c && *c; c++)
        bytes += (guchar)*c >= 0x80;
    if (bytes > best->bytes)
        *best = (sample){value, bytes};
    for (size_t i = 0; i < value->count; i++) {
        if (value->keys)
            find_sample(value->keys[i], best);
        find_sample(value->items[i], best);
    }
}

void code_page_warn(scenario *plan, const document_node *root)
{
    sample best = {0};
    find_sample(root, &best);
    if (!best.value)
        return;
    const char *text = best.value->text;
    g_autofree char *quoted = g_utf8_substring(text, 0, MIN(g_utf8_strlen(text, -1), LONGEST_QUOTED));
    scenario_warn(plan, best.value, ASSUMED ", which gives '%s'; if that is not what you wrote, " CURE,
                  quoted);
}

void code_page_add_doubt(GError **error)
{
    if (!error || !*error)
        return;
    char *message =
        g_strconcat((*error)->message, "\n  " ASSUMED "; if it is in another code page, " CURE, NULL);
    g_free((*error)->message);
    (*error)->message = message;
}
