/* The steps of a journey as a table, condensed to what matters if there are many. */
#ifndef ANALYSIS_EXPLAIN_LISTING_H
#define ANALYSIS_EXPLAIN_LISTING_H

#include "analysis/explain/critical_path.h"

/* Ends with a Wireshark filter for the frames that it names. */
void listing_append(const journey *travelled, const critical_path *path, bool full, GString *text);

#endif
