/* RFC 4180 tables whose text a spreadsheet cannot take for a formula, and that read back exactly. */
#ifndef ANALYSIS_SWEEP_CSV_H
#define ANALYSIS_SWEEP_CSV_H

#include <glib.h>

/* Each adds a cell. NAN is an empty one. */
void csv_add_text(GString *table, const char *text);
void csv_add_number(GString *table, double number);
void csv_add_count(GString *table, guint64 count);
void csv_end_row(GString *table);

/* The cells of the row at `*cursor`, which moves on to the next. NULL if the row has no end. */
GPtrArray *csv_read_row(const char **cursor);

#endif
