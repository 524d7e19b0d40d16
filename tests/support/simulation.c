#include "tests/support/simulation.h"

#include "analysis/result_check.h"
#include "analysis/result_path.h"
#include "analysis/results.h"
#include "analysis/run.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/zcl/node_clusters.h"
#include "traces/capture_writer.h"

static scenario *load(const char *source, va_list more, GError **error)
{
    g_autoptr(GPtrArray) settings = g_ptr_array_new();
    do
        g_ptr_array_add(settings, va_arg(more, char *));
    while (settings->pdata[settings->len - 1]);
    scenario_options options = {.settings = (const char *const *)settings->pdata};
    return g_str_has_suffix(source, ".yaml") ? scenario_load_file(source, &options, error)
                                             : scenario_load_text(source, "test.yaml", &options, error);
}

static void keep_frame(void *frames, const air_frame *frame)
{
    air_frame copy = *frame;
    copy.psdu = g_memdup2(frame->psdu, frame->length);
    g_array_append_val(frames, copy);
}

static void clear_frame(void *frame)
{
    g_free((void *)((air_frame *)frame)->psdu);
}

static simulation *start(const char *source, va_list more)
{
    g_autoptr(GError) error = NULL;
    simulation *run = g_new0(simulation, 1);
    run->plan = load(source, more, &error);
    run->world = run->plan ? world_create(run->plan, &error) : NULL;
    ck_assert_msg(run->world != NULL, "%s", error ? error->message : "");
    run->frames = g_array_new(false, false, sizeof(air_frame));
    g_array_set_clear_func(run->frames, clear_frame);
    world_add_frame_listener(run->world, keep_frame, run->frames);
    return run;
}

simulation *simulation_start(const char *source, ...)
{
    va_list more;
    va_start(more, source);
    simulation *run = start(source, more);
    va_end(more);
    return run;
}

simulation *simulation_run(const char *source, ...)
{
    va_list more;
    va_start(more, source);
    simulation *run = start(source, more);
    va_end(more);
    simulation_finish(run);
    return run;
}

void simulation_advance_to(simulation *run, sim_time time)
{
    world_run_until(run->world, time);
}

void simulation_advance_by(simulation *run, sim_time time)
{
    simulation_advance_to(run, world_now(run->world) + time);
}

void simulation_finish(simulation *run)
{
    world_run_until(run->world, run->plan->duration);
    world_finish(run->world);
    run->results = results_collect(run->world);
    results_add_nodes(run->results, run->world);
}

void simulation_free(simulation *run)
{
    json_decref(run->results);
    world_destroy(run->world);
    scenario_free(run->plan);
    g_array_unref(run->frames);
    g_free(run);
}

char *simulation_refusal(const char *source, ...)
{
    g_autoptr(GError) error = NULL;
    va_list more;
    va_start(more, source);
    g_autoptr(scenario) plan = load(source, more, &error);
    va_end(more);
    ck_assert_msg(!plan || !run_check(plan, &error), "the scenario was accepted");
    ck_assert(error->domain == INPUT_ERROR);
    return g_strdup(error->message);
}

world_node *simulation_node(const simulation *run, const char *name)
{
    uint32_t index = scenario_find_node(run->plan, name);
    ck_assert_msg(index != NO_NODE, "no node %s", name);
    return world_node_at(run->world, index);
}

zigbee_stack *simulation_stack(const simulation *run, const char *node)
{
    return simulation_node(run, node)->stack;
}

zcl_cluster *simulation_cluster(const simulation *run, const char *node, uint16_t id, zcl_side side)
{
    return zcl_find_cluster(simulation_node(run, node)->endpoint, id, side);
}

void simulation_power_cycle(const simulation *run, const char *node)
{
    world_power_off(simulation_node(run, node));
    world_power_on(simulation_node(run, node));
}

zcl_address simulation_address(const world_node *node)
{
    zcl_address address = {.mode = ZCL_TO_NODE, .endpoint = NODE_ENDPOINT};
    ck_assert(world_node_address(node, &address.address));
    return address;
}

const air_frame *simulation_frame(const simulation *run, size_t index)
{
    ck_assert_uint_lt(index, run->frames->len);
    return &g_array_index(run->frames, air_frame, index);
}

double simulation_result(simulation *run, const char *path)
{
    g_autoptr(json_t) results = results_collect(run->world);
    if (g_str_has_prefix(path, "nodes"))
        results_add_nodes(results, run->world);
    g_autoptr(GError) error = NULL;
    double value = 0;
    bool found = result_lookup(results, path, &value, &error);
    ck_assert_msg(found, "%s", error ? error->message : "");
    return value;
}

void simulation_assert(simulation *run, const char *check, const char *file, int line)
{
    result_check parsed;
    ck_assert_msg(result_check_parse(check, &parsed, NULL), "%s:%d: bad check %s", file, line, check);
    double actual = simulation_result(run, parsed.path);
    ck_assert_msg(result_check_holds(&parsed, actual), "%s:%d: %s, but it is %.10g", file, line, check,
                  actual);
    result_check_clear(&parsed);
}

const char *simulation_first_warning(const simulation *run)
{
    return json_string_value(json_array_get(json_object_get(run->results, "warnings"), 0));
}

void simulation_assert_warned(simulation *run, const char *part, const char *file, int line)
{
    if (!run->results)
        simulation_finish(run);
    g_autofree char *warnings = json_dumps(json_object_get(run->results, "warnings"), 0);
    test_assert_contains(warnings, part, file, line);
}

void simulation_write_capture(const simulation *run, const char *path)
{
    capture_writer *writer = capture_writer_open(path, NULL);
    ck_assert_ptr_nonnull(writer);
    for (guint i = 0; i < run->frames->len; i++)
        capture_writer_add(writer, &g_array_index(run->frames, air_frame, i));
    ck_assert(capture_writer_close(writer, NULL));
}
