/* Every scenario key changes something. The cases are in every_key/, whose README.md gives their form. */
#include "analysis/results.h"
#include "analysis/run.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/vocabulary.h"
#include "stack/zcl/zcl.h"
#include "tests/support/json_checks.h"
#include "tests/support/program.h"
#include "tests/support/simulation.h"

#include <stdio.h>

#define FOLDER "tests/scenarios/every_key/"

/* These do nothing to a run, and have tests of their own below. */
static const char *const tested_apart[] = {"version", "seeds", "templates", NULL};

/* What no built-in cluster has: a second revision, two reportable attributes, and a command that hangs. */
typedef struct {
    uint8_t level, speed;
} dimming;

static zcl_status never_answer(zcl_cluster *lamp, const zcl_message *message)
{
    (void)lamp;
    (void)message;
    return ZCL_NO_REPLY;
}

static const zcl_field dimming_fields[] = {{ZCL_FIELD("Level", ZCL_UINT8, dimming, level)},
                                           {ZCL_FIELD("Speed", ZCL_UINT8, dimming, speed), .revision = 2},
                                           {0}};
static const zcl_cluster_definition lamp = {
    .name = "lamp",
    .id = 0xfc20,
    .manufacturer = 0xfff1,
    .revision = 2,
    .attributes = (const zcl_attribute[]){{"Level", 0, ZCL_UINT8, ZCL_ACCESS_READ, .reportable = true},
                                          {"Hue", 1, ZCL_UINT8, ZCL_ACCESS_READ, .reportable = true},
                                          {0}},
    .commands = (const zcl_command[]){{"Dim", 0, ZCL_SERVER, ZCL_PAYLOAD(dimming, dimming_fields)},
                                      {"Hang", 1, ZCL_SERVER, .handle = never_answer},
                                      {0}}};
static const tasim_extension with_lamp = {.clusters = (const zcl_cluster_definition *const[]){&lamp, NULL}};

typedef struct {
    GHashTable *keys;     /* name to row, for every key that holds no others */
    GHashTable *changed;  /* the names that have a case */
    GHashTable *zeroed;   /* those that a case sets to zero */
    GHashTable *observed; /* what earlier runs showed, by their scenario and settings */
    unsigned problems;
    char *base, *prefix; /* of the current block of cases */
    GPtrArray *shared;   /* its `with` settings */
} survey;

static G_GNUC_PRINTF(2, 3) void complain(survey *all, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    fprintf(stderr, "%s\n", text);
    all->problems++;
}

static void add_keys(survey *all, const scenario_key *table, const char *prefix)
{
    for (const scenario_key *key = table; key && key->name; key++) {
        const scenario_key *inner = key->type == KEY_LIST ? key->item->keys : key->keys;
        g_autofree char *name = g_strconcat(prefix, key->name, inner ? "." : "", NULL);
        if (inner)
            add_keys(all, inner, name);
        else
            g_hash_table_insert(all->keys, g_steal_pointer(&name), g_memdup2(key, sizeof *key));
    }
}

static void add_every_table(survey *all)
{
    add_keys(all, outline_keys, "");
    add_keys(all, section_keys, "");
    add_keys(all, surrounding_keys, "");
    add_keys(all, node_keys, "nodes.");
    add_keys(all, event_keys, "events.");
    for (size_t i = 0; event_type_at(NULL, i); i++)
        add_keys(all, (const scenario_key[]){event_type_at(NULL, i)->key, {0}}, "events.");
    /* Each type has to heed `start` and `stop` for itself. */
    for (size_t i = 0; flow_type_at(NULL, i); i++) {
        g_autofree char *prefix = g_strconcat("traffic.", flow_type_at(NULL, i)->name, ".", NULL);
        add_keys(all, flow_type_at(NULL, i)->keys, prefix);
        for (const scenario_key *key = flow_keys; key->name; key++)
            add_keys(all, (const scenario_key[]){*key, {0}},
                     g_str_equal(key->name, "type") ? "traffic." : prefix);
    }
}

static bool is_section(const char *name)
{
    const scenario_key *section = section_keys;
    while (section->name && !g_str_equal(section->name, name))
        section++;
    return section->name != NULL;
}

/* The name in `keys` of what a setting sets: without indices or a node's name, and with a flow's type. */
static char *key_of(const char *setting, const scenario *plan)
{
    g_autofree char *path = g_strndup(setting, strcspn(setting, "="));
    g_auto(GStrv) steps = g_strsplit(path, ".", -1);
    bool named = g_strv_length(steps) > 2;
    bool in_node = named && g_str_equal(steps[0], "nodes");
    bool in_flow = named && g_str_equal(steps[0], "traffic");
    GString *name = g_string_new("");
    for (size_t i = in_node && is_section(steps[2]) ? 2 : 0; steps[i]; i++) {
        const char *step = steps[i];
        if (g_ascii_isdigit(*step) || (i == 1 && (in_node || (in_flow && g_str_equal(steps[2], "type")))))
            continue;
        if (i == 1 && in_flow)
            step = scenario_find_flow(plan, step)->type->name;
        g_string_append_printf(name, "%s%s", name->len ? "." : "", step);
    }
    return g_string_free(name, FALSE);
}

static char *result_text(json_t *results, const char *path)
{
    json_t *value = json_at(results, path);
    return value ? json_dumps(value, JSON_ENCODE_ANY) : g_strdup("nothing");
}

/* Runs a scenario. `effect` is a path in the results, or "file NAME" in the output folder. */
static char *observe(const scenario *plan, const char *effect, GError **error)
{
    g_autoptr(scratch) folder = g_str_has_prefix(effect, "file ") ? scratch_new() : NULL;
    run_options options = {.out = folder ? scratch_path(folder, "") : NULL,
                           .trace = folder != NULL,
                           .with_nodes = g_str_has_prefix(effect, "nodes")};
    g_autoptr(json_t) results = run_scenario(plan, &options, error);
    if (!results)
        return NULL;
    if (!folder)
        return result_text(results, effect);
    g_autofree char *bytes = NULL;
    gsize length;
    if (!g_file_get_contents(scratch_path(folder, effect + strlen("file ")), &bytes, &length, error))
        return NULL;
    return g_compute_checksum_for_data(G_CHECKSUM_SHA1, (const guchar *)bytes, length);
}

static scenario *load(const survey *all, const GPtrArray *settings, GError **error)
{
    scenario_options options = {.settings = (const char *const *)settings->pdata, .extension = &with_lamp};
    return scenario_load_file(all->base, &options, error);
}

static const char *observe_once(survey *all, const GPtrArray *settings, const char *effect, GError **error)
{
    g_autofree char *joined = g_strjoinv(";", (char **)settings->pdata);
    g_autofree char *run = g_strjoin(";", all->base, effect, joined, NULL);
    char *seen = g_hash_table_lookup(all->observed, run);
    if (seen)
        return seen;
    g_autoptr(scenario) plan = load(all, settings, error);
    seen = plan ? observe(plan, effect, error) : NULL;
    if (seen)
        g_hash_table_insert(all->observed, g_steal_pointer(&run), seen);
    return seen;
}

static char *in_full(const survey *all, const char *setting)
{
    if (*setting == '/')
        return g_strdup(setting + 1);
    return g_strconcat(all->prefix, *all->prefix && *setting != '=' ? "." : "", setting, NULL);
}

static void note_case(survey *all, const char *change, const scenario *plan, const char *place)
{
    char *key = key_of(change, plan);
    const char *value = strchr(change, '=') + 1;
    if (!g_hash_table_contains(all->keys, key))
        complain(all, "%s: %s is not a single key", place, key);
    if (*value == '0' && g_ascii_strtod(value, NULL) == 0)
        g_hash_table_add(all->zeroed, g_strdup(key));
    g_hash_table_add(all->changed, key);
}

static void try_case(survey *all, const char *line, const char *place)
{
    g_auto(GStrv) halves = g_strsplit(line, " -> ", 2);
    const char *effect = halves[1] ? halves[1] : "fingerprint";
    g_auto(GStrv) parts = g_strsplit(halves[0], " ; ", -1);
    g_autoptr(GPtrArray) settings = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < all->shared->len; i++)
        g_ptr_array_add(settings, g_strdup(all->shared->pdata[i]));
    for (char **part = parts + 1; *part; part++)
        g_ptr_array_add(settings, in_full(all, *part));
    g_ptr_array_add(settings, NULL);

    g_autoptr(GError) error = NULL;
    const char *before = observe_once(all, settings, effect, &error);
    g_auto(GStrv) changes = g_strsplit(parts[0], " & ", -1);
    guint first_change = settings->len - 1;
    for (char **each = changes; *each; each++)
        g_ptr_array_insert(settings, (gint)settings->len - 1, in_full(all, *each));
    const char *change = settings->pdata[first_change];
    g_autoptr(scenario) plan = before ? load(all, settings, &error) : NULL;
    g_autofree char *after = plan ? observe(plan, effect, &error) : NULL;
    if (plan)
        note_case(all, change, plan, place);
    if (!after)
        complain(all, "%s: %s", place, error->message);
    else if (g_str_equal(before, after))
        complain(all, "%s: %s does not change %s", place, change, effect);
}

static void begin_block(survey *all, char *line)
{
    char *end = strchr(line, ']');
    ck_assert_ptr_nonnull(end);
    *end = '\0';
    g_free(all->base);
    g_free(all->prefix);
    all->base = g_strconcat(FOLDER, line + 1, ".yaml", NULL);
    all->prefix = g_strdup(g_strstrip(end + 1));
    g_ptr_array_set_size(all->shared, 0);
}

static void try_file(survey *all, const char *name)
{
    g_autofree char *path = g_strconcat(FOLDER, name, ".cases", NULL);
    g_autofree char *text = NULL;
    ck_assert(g_file_get_contents(path, &text, NULL, NULL));
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (size_t i = 0; lines[i]; i++) {
        g_autofree char *place = g_strdup_printf("%s:%zu", path, i + 1);
        if (*lines[i] == '[')
            begin_block(all, lines[i]);
        else if (g_str_has_prefix(lines[i], "with "))
            g_ptr_array_add(all->shared, in_full(all, lines[i] + strlen("with ")));
        else if (*lines[i] && *lines[i] != '#')
            try_case(all, lines[i], place);
    }
}

/* A zero is easily mistaken for "not set", and replaced by the default. */
static bool zero_differs_from_default(const scenario_key *key)
{
    bool number = key->type == KEY_INTEGER || key->type == KEY_REAL || key->type == KEY_DURATION;
    return number && key->min == 0 && key->fallback && g_ascii_strtod(key->fallback, NULL) != 0;
}

static void require_cases(survey *all)
{
    g_autoptr(GList) names = g_list_sort(g_hash_table_get_keys(all->keys), (GCompareFunc)strcmp);
    for (const GList *link = names; link; link = link->next) {
        const char *name = link->data;
        if (!g_hash_table_contains(all->changed, name) && !g_strv_contains(tested_apart, name))
            complain(all, "%s has no case", name);
        else if (zero_differs_from_default(g_hash_table_lookup(all->keys, name)) &&
                 !g_hash_table_contains(all->zeroed, name))
            complain(all, "%s has no case that sets it to zero", name);
    }
}

START_TEST(every_key_has_a_case_in_which_it_changes_the_run)
{
    g_autoptr(GHashTable) keys = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GHashTable) changed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) zeroed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) observed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GPtrArray) shared = g_ptr_array_new_with_free_func(g_free);
    survey all = {.keys = keys, .changed = changed, .zeroed = zeroed, .observed = observed, .shared = shared};
    add_every_table(&all);
    static const char *const files[] = {"world", "stack", "traffic", "events", "interaction_model"};
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++)
        try_file(&all, files[i]);
    require_cases(&all);
    g_free(all.base);
    g_free(all.prefix);
    ck_assert_msg(all.problems == 0, "%u problems among %u keys, listed above", all.problems,
                  g_hash_table_size(keys));
}
END_TEST

START_TEST(version_refuses_another_format)
{
    g_autofree char *refusal = simulation_refusal(FOLDER "room.yaml", "version=2", NULL);
    assert_contains(refusal, "unknown version '2'");
}
END_TEST

START_TEST(seeds_decides_how_many_runs_a_test_judges)
{
    static const char room[] = FOLDER "room.yaml";
    g_autoptr(program_result) one = run_tasim("test", room, "--set", "expect=[seed == 1]");
    assert_exit(one, 0);
    g_autoptr(program_result) two =
        run_tasim("test", room, "--set", "expect=[seed == 1]", "--set", "seeds=2");
    assert_exit(two, 1);
}
END_TEST

START_TEST(templates_holds_what_aliases_name)
{
    g_autoptr(simulation) run =
        simulation_run("duration: 1s\ntemplates: {few: &few {count: 3}}\nnodes: {hub: {}, g: *few}\n", NULL);
    assert_result(run, "network.nodes == 4");
}
END_TEST

void every_key_test(Suite *suite)
{
    tcase_add_test(test_heavy_case(suite, "cases"), every_key_has_a_case_in_which_it_changes_the_run);
    TCase *tests = test_case(suite, "apart");
    tcase_add_test(tests, version_refuses_another_format);
    tcase_add_test(tests, seeds_decides_how_many_runs_a_test_judges);
    tcase_add_test(tests, templates_holds_what_aliases_name);
}
