#include "scenarios/loader/csv_table.h"

#include "scenarios/loader/document_edit.h"
#include "scenarios/loader/input_limits.h"

#include <string.h>

typedef struct {
    const char *next, *line_start;
    char separator;
    document_node place;
    GString *cell;
} csv_reader;

static bool announces_separator(const char *text)
{
    return g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] && text[5] == '\n';
}

/* Commas may be decimal and a title may hold anything, so the first candidate in half of the rows wins. */
char csv_separator(const char *text)
{
    static const char candidates[] = "\t;|,";
    if (announces_separator(text))
        return text[4];
    size_t rows = 0, rows_with[sizeof candidates] = {0};
    bool quoted = false;
    for (const char *c = text; *c; c += *c == '\n') {
        bool has[sizeof candidates] = {false}, has_digit = false;
        for (; *c && (quoted || *c != '\n'); c++) {
            quoted ^= *c == '"';
            has_digit |= g_ascii_isdigit(*c) != 0;
            for (size_t i = 0; candidates[i]; i++)
                has[i] |= !quoted && *c == candidates[i];
        }
        rows += has_digit;
        for (size_t i = 0; candidates[i]; i++)
            rows_with[i] += has_digit && has[i];
    }
    for (size_t i = 0; candidates[i]; i++)
        if (rows_with[i] > 0 && 2 * rows_with[i] >= rows)
            return candidates[i];
    return ' ';
}

static char take(csv_reader *reader)
{
    char taken = *reader->next++;
    if (taken == '\n') {
        reader->place.line++;
        reader->line_start = reader->next;
    }
    return taken;
}

static bool read_quoted(csv_reader *reader)
{
    for (take(reader); *reader->next;) {
        char taken = take(reader);
        if (taken == '"' && *reader->next != '"')
            return true;
        g_string_append_c(reader->cell, taken == '"' ? take(reader) : taken);
    }
    return false;
}

static const document_node *read_cell(csv_reader *reader, arena *memory, GError **error)
{
    reader->next += strspn(reader->next, " ");
    document_node place = reader->place;
    place.column = (unsigned)(reader->next - reader->line_start) + 1;
    g_string_truncate(reader->cell, 0);
    if (*reader->next == '"' && !read_quoted(reader)) {
        document_fail(error, &place, "this quotation mark is never closed");
        return NULL;
    }
    while (*reader->next && *reader->next != '\n' && *reader->next != reader->separator)
        g_string_append_c(reader->cell, take(reader));
    return document_new_scalar(memory, &place, g_strstrip(reader->cell->str));
}

static const document_node *list_of(arena *memory, const document_node *place, const GPtrArray *items,
                                    size_t count)
{
    document_node *list = document_new(memory, DOCUMENT_LIST, place, count);
    for (size_t i = 0; i < count; i++)
        document_append(list, NULL, items->pdata[i]);
    return list;
}

const document_node *csv_split(arena *memory, const char *text, char separator, const char *source,
                               GError **error)
{
    g_autoptr(GString) cell_text = g_string_new("");
    g_autoptr(GPtrArray) rows = g_ptr_array_new();
    g_autoptr(GPtrArray) cells = g_ptr_array_new();
    csv_reader reader = {text + (announces_separator(text) ? 5 : 0), text, separator,
                         (document_node){.source = source, .line = 1}, cell_text};
    for (size_t total = 0, filled = 0;; take(&reader)) {
        const document_node *cell = read_cell(&reader, memory, error);
        if (!cell)
            return NULL;
        if (++total > LIMIT_VALUES) {
            document_fail(error, cell, "the table passes the limit of %d cells", LIMIT_VALUES);
            return NULL;
        }
        g_ptr_array_add(cells, (document_node *)cell);
        filled = *cell->text ? cells->len : filled;
        if (*reader.next && *reader.next != '\n')
            continue;
        const document_node *first = cells->pdata[0];
        if (filled && !(filled == 1 && first->text[0] == '#'))
            g_ptr_array_add(rows, (document_node *)list_of(memory, first, cells, filled));
        g_ptr_array_set_size(cells, 0);
        filled = 0;
        if (!*reader.next)
            return list_of(memory, &(document_node){.source = source}, rows, rows->len);
    }
}
