#include "analysis/sweep/warnings.h"

enum {
    SHOWN_OF_A_KIND = 3 /* and one more, to say so */
};

struct warning_filter {
    void (*note)(void *context, const char *text);
    void *context;
    GHashTable *told;  /* a set of texts */
    GHashTable *kinds; /* a text without its digits, to how many such were told */
};

warning_filter *warning_filter_new(void (*note)(void *context, const char *text), void *context)
{
    warning_filter *filter = g_new(warning_filter, 1);
    *filter = (warning_filter){note, context, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                               g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    return filter;
}

void warning_filter_free(warning_filter *filter)
{
    g_hash_table_unref(filter->told);
    g_hash_table_unref(filter->kinds);
    g_free(filter);
}

static char *kind_of(const char *warning)
{
    GString *kind = g_string_new("");
    for (; *warning; warning++)
        if (!g_ascii_isdigit(*warning) && *warning != '.')
            g_string_append_c(kind, *warning);
    return g_string_free(kind, false);
}

static void tell(warning_filter *filter, const char *place, const char *warning)
{
    g_autofree char *kind = kind_of(warning);
    guint earlier = GPOINTER_TO_UINT(g_hash_table_lookup(filter->kinds, kind));
    if (!filter->note || earlier > SHOWN_OF_A_KIND || !g_hash_table_add(filter->told, g_strdup(warning)))
        return;
    g_hash_table_insert(filter->kinds, g_steal_pointer(&kind), GUINT_TO_POINTER(earlier + 1));
    g_autofree char *line =
        g_strconcat("warning: ", place, warning,
                    earlier == SHOWN_OF_A_KIND ? "; more like this are not shown" : "", NULL);
    filter->note(filter->context, line);
}

void warning_filter_add(warning_filter *filter, const char *warning)
{
    tell(filter, "", warning);
}

void warning_filter_add_runs(warning_filter *filter, sweep_grid grid, const journal *runs,
                             const run_key *keys, size_t count)
{
    for (const run_key *key = keys; key < keys + count; key++) {
        const run_record *record = journal_find(runs, *key);
        if (!record || !record->warnings)
            continue;
        g_auto(GStrv) settings = grid_settings(grid, key->point);
        g_autofree char *point = g_strjoinv(" ", settings);
        g_autofree char *place =
            g_strdup_printf("at %s%sseed %" G_GUINT64_FORMAT ": ", point, *point ? ", " : "", key->seed);
        for (char **warning = record->warnings; *warning; warning++)
            tell(filter, place, *warning);
    }
}
