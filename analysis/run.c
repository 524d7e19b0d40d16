#include "analysis/run.h"

#include "analysis/expectations.h"
#include "analysis/results.h"
#include "analysis/sweep/folder.h"
#include "scenarios/world/host.h"
#include "traces/capture_writer.h"
#include "traces/output_folder.h"

#include <string.h>

typedef struct {
    world *world;
    const run_options *options;
    output_folder *folder;
    capture_writer *capture;
    const char *capture_path;
} run;

static void capture_frame(void *writer, const air_frame *frame)
{
    capture_writer_add(writer, frame);
}

static bool open_capture(run *current, GError **error)
{
    current->capture_path = output_folder_stage(current->folder, "trace.pcap");
    current->capture = capture_writer_open(current->capture_path, error);
    if (current->capture)
        world_capture(current->world, (frame_listener){capture_frame, current->capture});
    return current->capture != NULL;
}

static bool is_interrupted(const run *current)
{
    return current->options->interrupted && *current->options->interrupted;
}

/* In slices, between which it looks for an interrupt or a full disk. Slicing does not affect the run. */
static bool simulate(run *current, GError **error)
{
    sim_time duration = world_scenario(current->world)->duration;
    sim_time slice = CLAMP(duration / 200, 1, SIM_SECONDS(1));
    sim_time reached = 0;
    while (reached < duration && !is_interrupted(current) &&
           !(current->capture && capture_writer_failed(current->capture))) {
        reached = MIN(duration, reached + slice);
        world_run_until(current->world, reached);
        if (current->options->progress)
            current->options->progress(current->options->context, (double)reached / (double)duration);
    }
    if (current->capture && !capture_writer_close(current->capture, error))
        return false;
    if (reached == duration) {
        world_finish(current->world);
        return true;
    }
    if (current->capture)
        output_folder_keep_staged(current->folder);
    g_set_error(error, RUN_INTERRUPTED, 0,
                "interrupted after %lld simulated seconds; no results were written%s%s",
                (long long)(reached / SIM_SECONDS(1)), current->capture ? ", and the capture so far is " : "",
                current->capture ? current->capture_path : "");
    return false;
}

static bool write_outputs(const run *current, const json_t *results, GError **error)
{
    for (guint i = 0; i < current->world->files->len; i++) {
        const flow_file *file = &g_array_index(current->world->files, flow_file, i);
        if (!output_folder_write(current->folder, file->name, g_bytes_get_data(file->contents, NULL),
                                 g_bytes_get_size(file->contents), error))
            return false;
    }
    g_autofree char *yaml = scenario_resolved_yaml(world_scenario(current->world));
    g_autoptr(GString) text = results_text(results, current->world);
    return output_folder_write(current->folder, "scenario.yaml", yaml, strlen(yaml), error) &&
           output_folder_write(current->folder, "results.json", text->str, text->len, error) &&
           output_folder_commit(current->folder, error);
}

json_t *run_scenario(const scenario *plan, const run_options *options, GError **error)
{
    if (options->out && sweep_folder_exists(options->out)) {
        g_set_error(error, OUTPUT_IN_THE_WAY, 0, "%s holds a sweep; choose another folder", options->out);
        return NULL;
    }
    g_autoptr(world) running = world_create(plan, error);
    g_autoptr(expectations) expected = running ? expectations_attach(running, error) : NULL;
    if (!expected)
        return NULL;
    const char *const names[] = {"results.json", "scenario.yaml", options->trace ? "trace.pcap" : NULL, NULL};
    g_autoptr(output_folder) folder =
        options->out ? output_folder_open(options->out, OUTPUT_REPLACE, names, error) : NULL;
    run current = {running, options, folder, NULL, NULL};
    if ((options->out && !folder) || (folder && options->trace && !open_capture(&current, error)))
        return NULL;
    if (options->attach)
        options->attach(options->context, running);
    if (!simulate(&current, error))
        return NULL;
    g_autoptr(json_t) results = results_collect(running);
    if (options->with_nodes)
        results_add_nodes(results, running);
    expectations_judge(expected, results);
    if (options->inspect)
        options->inspect(options->context, running);
    return !folder || write_outputs(&current, results, error) ? g_steal_pointer(&results) : NULL;
}

bool run_check(const scenario *plan, GError **error)
{
    g_autoptr(world) created = world_create(plan, error);
    g_autoptr(expectations) expected = created ? expectations_attach(created, error) : NULL;
    return expected != NULL;
}

bool run_passed(const json_t *results)
{
    const json_t *verdicts = json_object_get(results, "expectations");
    for (size_t i = 0; i < json_array_size(verdicts); i++)
        if (!json_is_true(json_object_get(json_array_get(verdicts, i), "passed")))
            return false;
    return true;
}
