/* What a sweep keeps of one run: its results, flattened to numbers named by path. */
#ifndef ANALYSIS_SWEEP_RECORD_H
#define ANALYSIS_SWEEP_RECORD_H

#include "analysis/sweep/folder.h"

typedef struct {
    size_t point; /* SWEEP_NONE: the scenario as written */
    uint64_t seed;
} run_key;

typedef struct {
    run_key key;
    char *error; /* NULL unless the run failed */
    char *fingerprint;
    char **warnings; /* NULL if there were none */
    bool passed;
    size_t count;
    GQuark *paths;
    double *values;
} run_record;

/* Each appends one line of JSON, without a line break. `extra_paths` is NULL-terminated; one that these
 * results lack has no value. */
void record_write(GString *line, run_key key, const json_t *results, char *const *extra_paths);
void record_write_failure(GString *line, run_key key, const char *message);

/* NULL if it is not such a line. */
run_record *record_parse(const char *line);
void record_free(run_record *record);

/* NAN if there is none. A cause of loss that this run did not meet counts zero. */
double record_value(const run_record *record, GQuark path);

#endif
