#include "analysis/sweep/csv.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* An apostrophe before a cell makes it text. Quantities such as -3dBm can compute nothing, and go without. */
static bool needs_apostrophe(const char *text)
{
    return *text && strchr("=+-@'\t\r", *text) &&
           !g_regex_match_simple("^[-+][0-9.]+(e[-+][0-9]+)? ?[A-Za-z%]*\\z", text, 0, 0);
}

void csv_add_text(GString *table, const char *text)
{
    const char *quote = strpbrk(text, ",;\"\t\r\n") ? "\"" : "";
    g_string_append(table, quote);
    if (needs_apostrophe(text))
        g_string_append_c(table, '\'');
    for (const char *c = text; *c; c++) {
        if (*c == '"')
            g_string_append_c(table, '"');
        g_string_append_c(table, *c);
    }
    g_string_append(table, quote);
    g_string_append_c(table, ',');
}

void csv_add_number(GString *table, double number)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    if (isfinite(number))
        g_string_append(table, g_ascii_formatd(digits, sizeof digits, "%.12g", number));
    g_string_append_c(table, ',');
}

void csv_add_count(GString *table, guint64 count)
{
    g_string_append_printf(table, "%" G_GUINT64_FORMAT ",", count);
}

void csv_end_row(GString *table)
{
    table->str[table->len - 1] = '\n';
}

GPtrArray *csv_read_row(const char **cursor)
{
    g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) cell = g_string_new("");
    bool quoted = false;
    for (const char *c = *cursor; *c; c++) {
        if (*c == '"' && quoted && c[1] == '"') {
            g_string_append_c(cell, *c++);
        } else if (*c == '"') {
            quoted = !quoted;
        } else if (quoted || !strchr(",\r\n", *c)) {
            g_string_append_c(cell, *c);
        } else if (*c != '\r') {
            g_ptr_array_add(cells, g_strdup(cell->str + (*cell->str == '\'')));
            g_string_truncate(cell, 0);
            *cursor = c + 1;
            if (*c == '\n')
                return g_steal_pointer(&cells);
        }
    }
    return NULL;
}
