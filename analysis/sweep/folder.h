/* What a finished sweep or tuning folder holds. */
#ifndef ANALYSIS_SWEEP_FOLDER_H
#define ANALYSIS_SWEEP_FOLDER_H

#include "analysis/statistics.h"

#include <glib.h>
#include <jansson.h>
#include <stdint.h>

enum {
    SWEEP_FORMAT = 1
};

/* In place of an index. */
#define SWEEP_NONE SIZE_MAX

typedef struct {
    char *path;
    char **values;   /* YAML text, in the order given, NULL-terminated */
    double *numbers; /* the same in `unit`, or NULL unless all are numbers */
    char *unit;      /* "" if there is none or it is not known */
    size_t value_count;
} sweep_parameter;

typedef enum {
    SWEEP_SEARCH,       /* every point of a sweep, and those that a tuning tried */
    SWEEP_CONFIRMATION, /* a tuning's choice, run again on fresh seeds */
    SWEEP_DEFAULTS      /* the scenario as written, on those same seeds */
} sweep_stage;

typedef struct {
    uint64_t seed;
    char *error;       /* NULL unless the run failed, and so has no values */
    char *fingerprint; /* "" if it failed */
    bool passed;       /* every expectation held */
    double *values;    /* by metric; NAN for none, such as the latency of a flow that delivered nothing */
} sweep_run;

typedef struct {
    sweep_stage stage;
    size_t *choices; /* by parameter, an index into its values; for SWEEP_DEFAULTS it may be SWEEP_NONE */
    sweep_run *runs; /* by seed */
    size_t run_count;
    estimate *metrics;
} sweep_point;

typedef struct {
    bool is_tuning;
    char *scenario; /* its name */
    sweep_parameter *parameters;
    size_t parameter_count;
    char **metrics; /* result paths, NULL-terminated */
    size_t metric_count;
    char **asked_metrics; /* the --metric options, NULL-terminated; never NULL itself */
    sweep_point *points; /* by stage, then in the grid's order, in which the last parameter changes fastest */
    size_t point_count;

    /* The rest is a tuning's. Indices are into `points`, and name SWEEP_CONFIRMATION ones. */
    struct {
        size_t metric;
        bool maximize;
    } objectives[2];
    size_t objective_count;
    char **constraints; /* "PATH OP NUMBER", NULL-terminated; never NULL itself */
    size_t best;        /* SWEEP_NONE if nothing was feasible */
    size_t defaults;    /* the SWEEP_DEFAULTS point, or SWEEP_NONE */
    size_t *front;      /* with two objectives, from best to worst in the first */
    size_t front_count;
    json_t *best_json; /* best.json itself, or NULL */
} sweep_folder;

/* Whether `path` is the folder of a sweep or a tuning, finished or not. */
bool sweep_folder_exists(const char *path);
/* An unfinished or damaged folder, or a later format, is an INPUT_ERROR. */
sweep_folder *sweep_folder_load(const char *path, GError **error);
void sweep_folder_free(sweep_folder *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(sweep_folder, sweep_folder_free)

/* The index of a result path, or SWEEP_NONE. */
size_t sweep_folder_metric(const sweep_folder *folder, const char *path);
size_t sweep_folder_run_count(const sweep_folder *folder);
/* "PATH=VALUE PATH=VALUE" */
char *sweep_point_label(const sweep_folder *folder, const sweep_point *point);

#endif
