#include "analysis/replay.h"

#include "analysis/results.h"
#include "scenarios/loader/scenario.h"
#include "version.h"

#include <math.h>

scenario *replay_load(const char *folder, const tasim_extension *extension, GError **error)
{
    g_autofree char *path = g_build_filename(folder, "scenario.yaml", NULL);
    return scenario_load_file(path, &(scenario_options){.extension = extension}, error);
}

void replay_until(world *running, sim_time time, replay_progress progress)
{
    sim_time duration = world_scenario(running)->duration;
    sim_time reached = world_now(running);
    do {
        reached = MIN(time, reached + MAX(duration / 200, 1));
        world_run_until(running, reached);
        if (progress.show)
            progress.show(progress.context, (double)reached / (double)duration);
    } while (reached < time);
}

static const char *text_of(const json_t *results, const char *field)
{
    const char *text = json_string_value(json_object_get(results, field));
    return text ? text : "unknown";
}

bool replay_matches(const world *finished, const json_t *recorded, const char *folder, GError **error)
{
    g_autoptr(json_t) replayed = results_collect(finished);
    double duration = json_number_value(json_object_get(replayed, "duration_s"));
    double recorded_duration = json_number_value(json_object_get(recorded, "duration_s"));
    if (g_str_equal(text_of(replayed, "fingerprint"), text_of(recorded, "fingerprint")) &&
        fabs(duration - recorded_duration) <= duration * 1e-9)
        return true;
    g_set_error(error, INPUT_ERROR, 0,
                "%s: scenario.yaml no longer gives the run in results.json (fingerprint %s with tasim %s, "
                "now %s with tasim %s). The scenario, a file it names or tasim has changed; run it again.",
                folder, text_of(recorded, "fingerprint"), text_of(recorded, "version"),
                text_of(replayed, "fingerprint"), TASIM_VERSION);
    return false;
}
