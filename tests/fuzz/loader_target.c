/* An input is a scenario file. A refusal must be an input error in readable text. What is accepted must
 * resolve to YAML that loads again and, if it is small, start to run. */
#include "analysis/results.h"
#include "analysis/run.h"
#include "scenarios/loader/text_file.h"
#include "scenarios/loader/yaml_reader.h"
#include "test_paths.h"
#include "tests/fuzz/activities.h"
#include "tests/fuzz/target.h"

#define EXAMPLES TEST_SOURCE_DIR "/scenarios"
#define LABEL EXAMPLES "/fuzz.yaml"

enum {
    MOST_NODES_CREATED = 200,
    MOST_NODES_RUN = 6,
    RUN_TIME = 100000
};

static bool is_outside_path(const document_node *value)
{
    if (value->kind == DOCUMENT_SCALAR) {
        const char *start = value->text + strspn(value->text, " \t\n");
        return *start == '/' || *start == '~' || strstr(start, "..") != NULL;
    }
    for (size_t i = 0; i < value->count; i++)
        if (is_outside_path(value->items[i]))
            return true;
    return false;
}

/* The fuzzer must not open whatever path it dreams up. */
static bool may_read_outside_examples(const uint8_t *input, size_t length)
{
    g_autofree char *text = text_decode(input, length, LABEL, NULL, NULL);
    g_autoptr(arena) memory = arena_new();
    const document_node *document = text ? yaml_read_file(memory, text, LABEL, NULL) : NULL;
    return document && is_outside_path(document);
}

static void check_refusal(const GError *error)
{
    g_assert(error && error->domain == INPUT_ERROR);
    g_assert(g_utf8_validate(error->message, -1, NULL));
}

static void use(const scenario *plan)
{
    g_autoptr(GError) error = NULL;
    if (!run_check(plan, &error)) {
        check_refusal(error);
        return;
    }
    g_autofree char *resolved = scenario_resolved_yaml(plan);
    scenario *again = scenario_load_text(resolved, LABEL, NULL, &error);
    g_assert_no_error(error);
    scenario_free(again);
    if (plan->node_count > MOST_NODES_RUN)
        return;
    world *running = world_create(plan, NULL);
    world_run_until(running, MIN(plan->duration, RUN_TIME));
    world_finish(running);
    json_decref(results_collect(running));
    world_destroy(running);
}

static void run(const void *shared, const uint8_t *input, size_t length)
{
    (void)shared;
    if (may_read_outside_examples(input, length))
        return;
    g_autoptr(GError) error = NULL;
    g_autoptr(scenario_source) source = scenario_source_parse(input, length, LABEL, &error);
    g_autoptr(scenario) plan = source ? scenario_build(source, NULL, &error) : NULL;
    if (!plan)
        check_refusal(error);
    else if (plan->node_count <= MOST_NODES_CREATED)
        use(plan);
}

/* Without its comments, which would soak up most mutations. */
static void add_example(GPtrArray *seeds, const char *name)
{
    g_autofree char *path = g_build_filename(EXAMPLES, name, NULL);
    g_autofree char *text = text_file_read(path, NULL);
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    g_autoptr(GString) kept = g_string_new("");
    for (char **line = lines; *line; line++)
        if ((*line)[strspn(*line, " ")] != '#')
            g_string_append_printf(kept, "%s\n", *line);
    fuzz_add_seed(seeds, kept->str, kept->len);
}

static void add_seeds(const void *shared, GPtrArray *seeds)
{
    (void)shared;
    g_autoptr(GDir) examples = g_dir_open(EXAMPLES, 0, NULL);
    for (const char *name; (name = g_dir_read_name(examples));)
        if (g_str_has_suffix(name, ".yaml"))
            add_example(seeds, name);
    for (size_t i = 0; i < activity_count(); i++) {
        g_autofree char *text = activity_yaml(i);
        fuzz_add_seed(seeds, text, strlen(text));
    }
    g_autofree char *plain = activity_yaml(0);
    gsize length = 0;
    g_autofree char *wide = g_convert(plain, -1, "UTF-16", "UTF-8", NULL, &length, NULL);
    fuzz_add_seed(seeds, wide, length);
}

const fuzz_target loader_target = {.name = "loader", .run = run, .add_seeds = add_seeds};
