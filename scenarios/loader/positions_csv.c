#include "scenarios/loader/positions_csv.h"

#include "scenarios/keys/structure.h"
#include "scenarios/loader/csv_table.h"
#include "scenarios/loader/document_edit.h"
#include "scenarios/loader/input_limits.h"
#include "scenarios/loader/quantity.h"
#include "scenarios/loader/text_file.h"

#include <string.h>

#define LONGEST_HEADING 64
#define NO_COLUMN SIZE_MAX
#define NAME_THE_COLUMNS "put a row above the numbers that names the columns x, y and perhaps z"

typedef struct {
    arena *scratch; /* for the cells, most of which are not kept */
    const document_node *rows;
    size_t first_row;     /* of the numbers */
    size_t columns[3];    /* of x, y and z */
    const char *units[3]; /* from headings such as "x (km)"; may be NULL */
    char decimal_mark;
    GError **error;
} position_table;

static bool is_number(const char *text)
{
    if (!strpbrk(text, "0123456789"))
        return false;
    g_autofree char *pointed = g_strdelimit(g_strdup(text), ",", '.');
    double value;
    return quantity_parse(&coordinate_key, pointed, &value, NULL);
}

static bool is_filler(const char *word)
{
    static const char *const fillers[] = {"in", "pos", "position", "coord", "coordinate", NULL};
    return g_strv_contains(fillers, word);
}

/* "X", "x (m)", "x_m", "pos x" or "x-coordinate". Gives the axis, or -1. Every cell above the heading comes
 * through here, so the words are split in place. */
static int axis_of(arena *memory, const char *heading, const char **unit)
{
    static const char breaks[] = " \n_-/()[]#.:";
    char lower[LONGEST_HEADING + 1] = {0};
    for (size_t i = 0; i < LONGEST_HEADING && heading[i]; i++)
        lower[i] = g_ascii_tolower(heading[i]);
    int axis = -1;
    char *rest = NULL;
    *unit = NULL;
    for (char *word = strtok_r(lower, breaks, &rest); word; word = strtok_r(NULL, breaks, &rest)) {
        if (is_filler(word))
            continue;
        if (axis < 0 && (!strchr("xyz", *word) || word[1]))
            return -1;
        if (*unit)
            return -1;
        if (axis < 0)
            axis = *word - 'x';
        else
            *unit = arena_strdup(memory, word);
    }
    return axis;
}

/* Leaves x and y without columns if the row is not the heading. */
static bool read_heading(position_table *table, const document_node *row)
{
    size_t columns[3] = {NO_COLUMN, NO_COLUMN, NO_COLUMN};
    const char *units[3] = {NULL};
    const document_node *repeated = NULL;
    for (size_t i = 0; i < row->count; i++) {
        const char *unit;
        int axis = axis_of(table->scratch, row->items[i]->text, &unit);
        if (axis < 0)
            continue;
        repeated = columns[axis] == NO_COLUMN ? repeated : row->items[i];
        columns[axis] = i;
        units[axis] = unit;
    }
    if (columns[0] == NO_COLUMN || columns[1] == NO_COLUMN)
        return true;
    memcpy(table->columns, columns, sizeof columns);
    memcpy(table->units, units, sizeof units);
    return !repeated || document_fail(table->error, repeated, "repeated column '%s'", repeated->text);
}

static size_t count_numbers(const document_node *row)
{
    size_t count = 0;
    for (size_t i = 0; i < row->count && count < 2; i++)
        count += is_number(row->items[i]->text);
    return count;
}

static bool counts_rows(const position_table *table, size_t column)
{
    double first = 0;
    for (size_t i = table->first_row; i < table->rows->count; i++) {
        const document_node *row = table->rows->items[i];
        double value = column < row->count ? g_ascii_strtod(row->items[column]->text, NULL) : -1;
        first = i == table->first_row ? value : first;
        if (value != first + (double)(i - table->first_row))
            return false;
    }
    return table->rows->count > table->first_row + 1;
}

/* Without a heading, only two or three columns of numbers after any names are beyond doubt. */
static bool assume_columns(position_table *table)
{
    for (size_t i = 0; i < table->first_row; i++)
        if (table->rows->items[i]->count > 1)
            return document_fail(
                table->error, table->rows->items[i],
                "this row is neither a position nor a heading with x and y; " NAME_THE_COLUMNS);
    const document_node *row = table->rows->items[table->first_row];
    size_t first = 0, widest = 0;
    while (!is_number(row->items[first]->text))
        first++;
    for (size_t i = table->first_row; i < table->rows->count; i++)
        widest = MAX(widest, table->rows->items[i]->count);
    if (widest - first > 3)
        return document_fail(table->error, row, "there are more columns than coordinates; " NAME_THE_COLUMNS);
    if (widest - first == 3 && counts_rows(table, first))
        return document_fail(table->error, row,
                             "the first numbers may be x or row numbers; " NAME_THE_COLUMNS);
    for (size_t axis = 0; axis < 3; axis++)
        table->columns[axis] = first + axis;
    return true;
}

static bool find_columns(position_table *table)
{
    const document_node *rows = table->rows;
    const document_node *heading = NULL;
    for (; table->first_row < rows->count && !heading; table->first_row++) {
        if (!read_heading(table, rows->items[table->first_row]))
            return false;
        if (table->columns[0] != NO_COLUMN)
            heading = rows->items[table->first_row];
        else if (count_numbers(rows->items[table->first_row]) >= 2)
            return assume_columns(table);
    }
    if (table->first_row == rows->count)
        return document_fail(table->error, rows, "found no rows with an x and a y");
    for (size_t i = table->first_row; heading && i < rows->count; i++)
        if (rows->items[i]->count > heading->count && is_number(rows->items[i]->items[heading->count]->text))
            return document_fail(table->error, rows->items[i],
                                 "this row has more numbers than there are headings; if they have decimal "
                                 "commas, separate the columns with semicolons");
    return true;
}

static const document_node *cell_at(const position_table *table, size_t row, size_t axis)
{
    const document_node *cells = table->rows->items[row];
    const document_node *cell =
        table->columns[axis] < cells->count ? cells->items[table->columns[axis]] : NULL;
    return document_is_empty(cell) ? NULL : cell;
}

/* In "1,234" and "1.234" the mark may group thousands. */
static bool may_group_thousands(const char *text, const char *mark)
{
    const char *digits = mark;
    while (digits > text && g_ascii_isdigit(digits[-1]))
        digits--;
    return digits < mark && mark - digits <= 3 && *digits != '0' && strspn(mark + 1, "0123456789") == 3;
}

/* The first number that can be read only one way decides; failing that, the separator does. */
static char find_decimal_mark(const position_table *table, char separator)
{
    for (size_t row = table->first_row; row < table->rows->count; row++) {
        for (size_t axis = 0; axis < 3; axis++) {
            const document_node *cell = cell_at(table, row, axis);
            const char *mark = cell ? strpbrk(cell->text, ".,") : NULL;
            if (mark && !may_group_thousands(cell->text, mark))
                return *mark;
        }
    }
    return separator == ';' ? ',' : '.';
}

static const document_node *read_coordinate(arena *memory, const position_table *table,
                                            const document_node *cell, size_t axis)
{
    if (strchr(cell->text, table->decimal_mark == '.' ? ',' : '.')) {
        document_fail(
            table->error, cell,
            "'%s' is ambiguous in a table that reads with a decimal %s; write every number that way, "
            "with no thousands separator",
            cell->text, table->decimal_mark == '.' ? "point" : "comma");
        return NULL;
    }
    bool has_unit = g_ascii_isalpha(cell->text[strlen(cell->text) - 1]);
    g_autofree char *text = g_strconcat(cell->text, has_unit ? NULL : table->units[axis], NULL);
    g_autoptr(GError) problem = NULL;
    double metres;
    if (!quantity_parse(&coordinate_key, g_strdelimit(text, ",", '.'), &metres, &problem)) {
        document_fail(table->error, cell, "%c: %s", (char)('x' + axis), problem->message);
        return NULL;
    }
    document_node *coordinate = document_new_scalar(memory, cell, text);
    /* Cells that touch would look like the halves of a number with a decimal comma. */
    coordinate->column = table->rows->items[0]->column;
    return coordinate;
}

/* A spreadsheet's closing row of sums would become a node. */
static bool refuse_totals(const position_table *table)
{
    static const char *const labels[] = {"total", "totals", "grand total", "sum", "average", "mean", NULL};
    const document_node *last = table->rows->items[table->rows->count - 1];
    for (size_t i = 0; i < last->count; i++) {
        g_autofree char *label = g_ascii_strdown(last->items[i]->text, -1);
        if (g_strv_contains(labels, g_strchomp(g_strdelimit(label, ":", ' '))))
            return document_fail(table->error, last, "the row '%s' seems to sum up the others; remove it",
                                 last->items[i]->text);
    }
    return true;
}

static bool check_row_count(const position_table *table)
{
    return table->rows->count - table->first_row <= LIMIT_NODES ||
           document_fail(table->error, table->rows, "the table passes the limit of %d nodes", LIMIT_NODES);
}

const document_node *positions_csv_read(arena *memory, const char *path, GError **error)
{
    g_autofree char *text = text_file_read(path, error);
    if (!text)
        return NULL;
    char separator = csv_separator(text);
    g_autoptr(arena) scratch = arena_new();
    position_table table = {.scratch = scratch,
                            .rows = csv_split(scratch, text, separator, path, error),
                            .columns = {NO_COLUMN, NO_COLUMN, NO_COLUMN},
                            .error = error};
    if (!table.rows || !find_columns(&table) || !check_row_count(&table) || !refuse_totals(&table))
        return NULL;
    table.decimal_mark = find_decimal_mark(&table, separator);

    document_node *points = document_new(memory, DOCUMENT_LIST, table.rows, table.rows->count);
    for (size_t row = table.first_row; row < table.rows->count; row++) {
        document_node *point = document_new(memory, DOCUMENT_LIST, table.rows->items[row], 3);
        for (size_t axis = 0; axis < 3; axis++) {
            const document_node *cell = cell_at(&table, row, axis);
            if (!cell && axis == 2)
                break;
            if (!cell)
                document_fail(error, point, "this row has no %c", "xyz"[axis]);
            const document_node *coordinate = cell ? read_coordinate(memory, &table, cell, axis) : NULL;
            if (!coordinate)
                return NULL;
            document_append(point, NULL, coordinate);
        }
        document_append(points, NULL, point);
    }
    return points;
}
