/* The runs that are done, in files that are only ever appended to, so that a killed sweep loses none. Each
 * process has its own file. A line is a checksum and a record; one that is torn, damaged or from another
 * sweep fails its checksum, and its run is simply missing. */
#ifndef ANALYSIS_SWEEP_JOURNAL_H
#define ANALYSIS_SWEEP_JOURNAL_H

#include "analysis/sweep/record.h"

/* In a sweep's folder. */
#define JOURNAL_FOLDER "sweep-journal"

typedef struct journal journal;

journal *journal_new(const char *identity);
void journal_free(journal *runs);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(journal, journal_free)

/* Takes in whatever is new in the files of the sweep in `folder`. After journal_start_file, it also copies
 * what it takes in to that file. */
bool journal_read(journal *runs, const char *folder, GError **error);
/* Fails if another process is writing that file. Reading `folder` after this would give up the claim. */
bool journal_start_file(journal *runs, const char *folder, const char *name, GError **error);
bool journal_add(journal *runs, const char *record, GError **error);

/* NULL if it is missing. A run that succeeded replaces one that failed. */
const run_record *journal_find(const journal *runs, run_key key);
size_t journal_count(const journal *runs);

#endif
