#include "analysis/sweep/store.h"

#include "analysis/results.h"
#include "analysis/sweep/table.h"
#include "scenarios/loader/document.h"
#include "traces/file_error.h"
#include "traces/output_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define OTHER_PROGRAM "the tasim program differs"

static const struct {
    const char *key, *difference;
} identity_parts[] = {
    {"kind", "one is a sweep and the other a tuning"},
    {"scenario_text", "the scenario or its --set options differ"},
    {"parameters", "the --vary options differ"},
    {"input_files", "a file that the scenario reads differs"},
    {"first_seed", "the first seed differs"},
    {"tuning", "the objectives, constraints or budget differ"},
    {"metrics", "the --metric options differ"},
    {"program", OTHER_PROGRAM},
};

static char *text_of(const json_t *value, size_t flags)
{
    char *dumped = json_dumps(value, flags | JSON_ENCODE_ANY);
    char *text = g_strconcat(dumped ? dumped : "", "\n", NULL);
    free(dumped);
    return text;
}

char *store_identity(const json_t *definition)
{
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    for (size_t i = 0; i < G_N_ELEMENTS(identity_parts); i++) {
        g_autofree char *text =
            text_of(json_object_get(definition, identity_parts[i].key), JSON_COMPACT | JSON_SORT_KEYS);
        g_checksum_update(digest, (const guchar *)text, -1);
    }
    return g_strdup(g_checksum_get_string(digest));
}

const char *store_difference(const json_t *one, const json_t *other)
{
    for (size_t i = 0; i < G_N_ELEMENTS(identity_parts); i++) {
        const json_t *first = json_object_get(one, identity_parts[i].key);
        const json_t *second = json_object_get(other, identity_parts[i].key);
        if ((first || second) && !json_equal(first, second))
            return identity_parts[i].difference;
    }
    return NULL;
}

json_t *store_read_definition(const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, "sweep.json", NULL);
    json_error_t problem;
    g_autoptr(json_t) definition = json_load_file(path, 0, &problem);
    json_int_t format = json_integer_value(json_object_get(definition, "format"));
    if (!definition && problem.line < 1)
        g_set_error(error, INPUT_ERROR, 0, "%s is not the folder of a sweep: %s", folder, problem.text);
    else if (!definition)
        g_set_error(error, INPUT_ERROR, 0, "%s:%d:%d: %s", path, problem.line, problem.column, problem.text);
    else if (format > SWEEP_FORMAT)
        g_set_error(error, INPUT_ERROR, 0, "%s: format %lld needs a later tasim; this one reads format %d",
                    path, (long long)format, SWEEP_FORMAT);
    else if (format < 1 || !json_is_array(json_object_get(definition, "parameters")))
        g_set_error(error, INPUT_ERROR, 0, "%s: this is not the definition of a tasim sweep", path);
    else
        return g_steal_pointer(&definition);
    return NULL;
}

static bool is_mixed(const json_t *definition)
{
    return json_is_true(json_object_get(definition, "mixed_programs"));
}

/* The journal's checksums cover `program`, so a sweep keeps that of the program that began it. */
bool store_adopt_program(const char *folder, json_t *definition)
{
    g_autoptr(json_t) stored = store_read_definition(folder, NULL);
    json_t *program = json_object_get(stored, "program");
    if (!program || (json_equal(program, json_object_get(definition, "program")) && !is_mixed(stored)))
        return false;
    json_object_set(definition, "program", program);
    json_object_set(definition, "version", json_object_get(stored, "version"));
    json_object_set_new(definition, "mixed_programs", json_true());
    return true;
}

static bool has_file(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

/* sweep.json goes last: until then the folder is still known as the earlier sweep's. */
static bool set_aside(const char *folder, GError **error)
{
    static const char *const names[] = {"summary.csv", "runs.csv",     "best.json", "report.html",
                                        "slurm.log",   JOURNAL_FOLDER, "sweep.json"};
    g_autofree char *aside = NULL;
    for (unsigned number = 1; !aside || g_file_test(aside, G_FILE_TEST_EXISTS); number++) {
        g_free(aside);
        aside = g_strdup_printf("%s/previous-%u", folder, number);
    }
    bool moved = g_mkdir(aside, 0777) == 0;
    for (size_t i = 0; moved && i < G_N_ELEMENTS(names); i++) {
        g_autofree char *from = g_build_filename(folder, names[i], NULL);
        g_autofree char *to = g_build_filename(aside, names[i], NULL);
        moved = g_rename(from, to) == 0 || errno == ENOENT;
    }
    return moved || file_fail(error, "move the earlier sweep to", aside);
}

static json_int_t seeds_of(const json_t *definition)
{
    return json_integer_value(json_object_get(definition, "seeds"));
}

static bool check_same(const char *folder, const json_t *stored, const json_t *definition, GError **error)
{
    const char *difference = store_difference(stored, definition);
    if (!difference && seeds_of(stored) > seeds_of(definition))
        difference = "it has more seeds";
    if (!difference && is_mixed(stored) && !is_mixed(definition))
        difference = OTHER_PROGRAM;
    if (difference)
        g_set_error(error, OUTPUT_IN_THE_WAY, 0,
                    "%s holds another sweep: %s; choose another folder, or add --restart to move that one "
                    "into a subfolder%s",
                    folder, difference,
                    g_str_equal(difference, OTHER_PROGRAM) ? ", or --keep-runs to go on with its runs" : "");
    return !difference;
}

static bool claim_folder(const char *folder, const json_t *definition, GError **error)
{
    g_autoptr(json_t) stored = NULL;
    if (sweep_folder_exists(folder)) {
        stored = store_read_definition(folder, error);
        if (!stored || !check_same(folder, stored, definition, error))
            return false;
    } else if (has_file(folder, "results.json")) {
        g_set_error(error, OUTPUT_IN_THE_WAY, 0, "%s holds the results of a run; choose another folder",
                    folder);
        return false;
    }
    /* Shards share a folder, and have no need to stage anything in it. */
    bool is_new =
        seeds_of(stored) != seeds_of(definition) || is_mixed(stored) != is_mixed(definition) || !stored;
    if (!is_new)
        return true;
    const char *const names[] = {"runs.csv", "summary.csv",
                                 json_object_get(definition, "tuning") ? "best.json" : NULL, NULL};
    g_autoptr(output_folder) output = output_folder_open(folder, OUTPUT_ADD, names, error);
    g_autofree char *path = g_build_filename(folder, "sweep.json", NULL);
    g_autofree char *text = text_of(definition, JSON_INDENT(2));
    return output && g_file_set_contents(path, text, -1, error);
}

journal *store_open(const char *folder, const json_t *definition, bool restart, GError **error)
{
    if (g_file_test(folder, G_FILE_TEST_EXISTS) && !g_file_test(folder, G_FILE_TEST_IS_DIR)) {
        g_set_error(error, OUTPUT_IN_THE_WAY, 0, "%s is not a folder", folder);
        return NULL;
    }
    if (restart && sweep_folder_exists(folder) && !set_aside(folder, error))
        return NULL;
    g_autofree char *inside = g_build_filename(folder, JOURNAL_FOLDER, NULL);
    int lock = g_mkdir_with_parents(inside, 0777) == 0 ? open(inside, O_RDONLY | O_CLOEXEC) : -1;
    if (lock < 0) {
        file_fail(error, "write to", folder);
        return NULL;
    }
    flock(lock, LOCK_EX); /* shards may start together */
    bool claimed = claim_folder(folder, definition, error);
    if (!claimed && !sweep_folder_exists(folder))
        g_rmdir(inside);
    close(lock);
    g_autofree char *identity = store_identity(definition);
    g_autoptr(journal) runs = journal_new(identity);
    return claimed && journal_read(runs, folder, error) ? g_steal_pointer(&runs) : NULL;
}

bool store_finish(const char *folder, const json_t *definition, const sweep_folder *table, GError **error)
{
    g_autoptr(json_t) stored = store_read_definition(folder, error);
    if (!stored || !check_same(folder, stored, definition, error))
        return false;
    const char *const names[] = {"runs.csv", "summary.csv", table->best_json ? "best.json" : NULL, NULL};
    g_autoptr(output_folder) output = output_folder_open(folder, OUTPUT_ADD, names, error);
    g_autoptr(GString) runs = table_runs_csv(table);
    g_autoptr(GString) summary = table_summary_csv(table);
    g_autofree char *best = text_of(table->best_json, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
    return output && output_folder_write(output, "runs.csv", runs->str, runs->len, error) &&
           (!table->best_json || output_folder_write(output, "best.json", best, strlen(best), error)) &&
           output_folder_write(output, "summary.csv", summary->str, summary->len, error) &&
           output_folder_commit(output, error);
}
