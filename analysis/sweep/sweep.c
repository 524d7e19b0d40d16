#include "analysis/sweep/sweep.h"

#include "analysis/results.h"
#include "analysis/sweep/slurm.h"
#include "analysis/sweep/store.h"
#include "analysis/sweep/table.h"

typedef struct {
    size_t points, seeds;
    uint64_t first_seed;
} sweep_size;

/* Shards take runs in turn, which spreads the slow corners of a grid over all of them. */
static GArray *keys_of(sweep_size size, size_t shard, size_t shard_count)
{
    GArray *keys = g_array_new(false, false, sizeof(run_key));
    for (size_t i = shard ? shard - 1 : 0; i < size.points * size.seeds; i += MAX(shard_count, 1)) {
        run_key key = {i / size.seeds, size.first_seed + i % size.seeds};
        g_array_append_val(keys, key);
    }
    return keys;
}

typedef struct {
    size_t missing, failed;
} shortfall;

static shortfall shortfall_of(const journal *runs, const GArray *keys)
{
    shortfall lack = {0};
    for (guint i = 0; i < keys->len; i++) {
        const run_record *record = journal_find(runs, g_array_index(keys, run_key, i));
        lack.missing += !record;
        lack.failed += record && record->error;
    }
    return lack;
}

static sweep_folder *finish(const char *out, const json_t *definition, const journal *runs,
                            const GArray *keys, GError **error)
{
    g_autoptr(GArray) rows = g_array_sized_new(false, false, sizeof(table_row), keys->len);
    for (guint i = 0; i < keys->len; i++) {
        table_row row = {SWEEP_SEARCH, g_array_index(keys, run_key, i)};
        g_array_append_val(rows, row);
    }
    g_autoptr(sweep_folder) table = table_new(definition);
    table_fill(table, runs, rows);
    return store_finish(out, definition, table, error) ? g_steal_pointer(&table) : NULL;
}

static bool run_here(study *work, const sweep_options *options, journal *runs, const GArray *keys,
                     GError **error)
{
    g_autofree char *name = options->shard
                                ? g_strdup_printf("shard-%zu-of-%zu", options->shard, options->shard_count)
                                : g_strdup("all");
    work->runs_expected = keys->len;
    return journal_start_file(runs, work->options->out, name, error) &&
           study_run(work, runs, (const run_key *)keys->data, keys->len, error);
}

static bool run_on_slurm(const study *work, const sweep_options *options, const json_t *definition,
                         journal *runs, const GArray *keys, GError **error)
{
    g_autofree char *identity = store_identity(definition);
    slurm_sweep job = {work, options, identity, runs, keys->len};
    /* The array of a killed command runs on, and is waited for rather than submitted twice. */
    if (!slurm_wait(&job, error))
        return false;
    shortfall lack = shortfall_of(runs, keys);
    if (lack.missing + lack.failed > 0 && !(slurm_submit(&job, error) && slurm_wait(&job, error)))
        return false;
    warning_filter_add_runs(work->warnings, work->grid, runs, (const run_key *)keys->data, keys->len);
    lack = shortfall_of(runs, keys);
    if (lack.missing > 0)
        g_set_error(
            error, SLURM_FAILED, 0,
            "the Slurm job ended with %zu of %u runs missing; see %s/slurm.log, and repeat the command "
            "to do the rest. Every node must see this folder, the scenario and tasim",
            lack.missing, keys->len, work->options->out);
    return lack.missing == 0;
}

static json_t *check_and_define(study *work, size_t seeds, GError **error)
{
    double points = grid_size(work->grid);
    if (points * (double)seeds > STUDY_MOST_RUNS) {
        document_fail(error, NULL,
                      "%.0f points on %zu seeds are more than the %d runs that a sweep may have; use larger "
                      "steps, or tasim tune",
                      points, seeds, STUDY_MOST_RUNS);
        return NULL;
    }
    json_t *definition =
        study_check(work, NULL, (size_t)points, NULL, error) ? study_definition(work, "sweep", error) : NULL;
    json_object_set_new(definition, "seeds", json_integer((json_int_t)seeds));
    return definition;
}

bool sweep_perform(const study_options *common, const sweep_options *options, sweep_outcome *outcome,
                   GError **error)
{
    if (options->slurm && !slurm_check_installed(error))
        return false;
    g_autoptr(study) work = study_new(common, NULL, error);
    g_autoptr(json_t) definition = work ? check_and_define(work, options->seeds, error) : NULL;
    g_autoptr(journal) runs = definition ? store_open(common->out, definition, common->restart, error) : NULL;
    if (!runs)
        return false;
    sweep_size size = {(size_t)grid_size(work->grid), options->seeds, work->written->seed};
    g_autoptr(GArray) keys = keys_of(size, options->shard, options->shard_count);
    shortfall lack = shortfall_of(runs, keys);
    *outcome = (sweep_outcome){.runs = keys->len};
    size_t reused = keys->len - lack.missing - lack.failed;
    if (reused > 0)
        study_note(work, "Resuming: %zu of %zu runs are already done", reused, outcome->runs);
    if (!(options->slurm ? run_on_slurm(work, options, definition, runs, keys, error)
                         : run_here(work, options, runs, keys, error)))
        return false;
    outcome->failed = shortfall_of(runs, keys).failed;
    if (options->shard)
        return true;
    outcome->table = finish(common->out, definition, runs, keys, error);
    return outcome->table != NULL;
}

static json_t *common_definition(char *const *folders, GError **error)
{
    g_autoptr(json_t) first = store_read_definition(folders[0], error);
    for (size_t i = 1; first && folders[i]; i++) {
        g_autoptr(json_t) other = store_read_definition(folders[i], error);
        if (!other)
            return NULL;
        const char *difference = store_difference(first, other);
        if (!difference && !json_equal(json_object_get(first, "seeds"), json_object_get(other, "seeds")))
            difference = "the number of seeds differs";
        if (difference) {
            document_fail(error, NULL, "%s and %s are not shards of one sweep: %s", folders[0], folders[i],
                          difference);
            return NULL;
        }
    }
    return g_steal_pointer(&first);
}

static GArray *keys_of_definition(const json_t *definition, const char *folder, GError **error)
{
    g_autoptr(sweep_folder) table = table_new(definition);
    double points = table ? grid_size((sweep_grid){table->parameters, table->parameter_count}) : 0;
    double seeds = json_number_value(json_object_get(definition, "seeds"));
    if (table && table->is_tuning)
        document_fail(error, NULL, "%s holds a tuning, which has no shards", folder);
    else if (points * seeds < 1 || points * seeds > STUDY_MOST_RUNS)
        document_fail(error, NULL, "%s/sweep.json is damaged", folder);
    else
        return keys_of((sweep_size){(size_t)points, (size_t)seeds,
                                    (uint64_t)json_integer_value(json_object_get(definition, "first_seed"))},
                       0, 0);
    return NULL;
}

static bool read_all(journal *runs, char *const *folders, GError **error)
{
    for (; *folders; folders++)
        if (!journal_read(runs, *folders, error))
            return false;
    return true;
}

static bool check_complete(const json_t *definition, char *const *folders, const char *out,
                           const GArray *keys, GError **error)
{
    g_autofree char *identity = store_identity(definition);
    g_autoptr(journal) runs = journal_new(identity);
    if (!read_all(runs, folders, error) || !journal_read(runs, out, error))
        return false;
    size_t missing = shortfall_of(runs, keys).missing;
    return missing == 0 ||
           document_fail(error, NULL,
                         "%zu of the %u runs are missing: a shard was left out, or has not finished", missing,
                         keys->len);
}

sweep_folder *sweep_merge(char *const *folders, const char *out, warning_filter *warnings, GError **error)
{
    g_autoptr(json_t) definition = common_definition(folders, error);
    g_autoptr(GArray) keys = definition ? keys_of_definition(definition, folders[0], error) : NULL;
    if (!keys || !check_complete(definition, folders, out, keys, error))
        return NULL;
    g_autoptr(journal) runs = store_open(out, definition, false, error);
    if (!runs || !journal_start_file(runs, out, "merged", error) || !read_all(runs, folders, error))
        return NULL;
    sweep_folder *table = finish(out, definition, runs, keys, error);
    if (table)
        warning_filter_add_runs(warnings, (sweep_grid){table->parameters, table->parameter_count}, runs,
                                (const run_key *)keys->data, keys->len);
    return table;
}
