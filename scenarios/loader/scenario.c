#include "scenarios/loader/scenario.h"

#include "scenarios/keys/install_codes.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/code_page.h"
#include "scenarios/loader/input_limits.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/sections.h"
#include "scenarios/loader/text_file.h"
#include "scenarios/loader/yaml_reader.h"

#include <string.h>

struct scenario_source {
    arena *memory;
    const char *folder, *default_name;
    const document_node *root;
    bool encoding_is_assumed;
};

static void clear_source(void *source)
{
    arena_free(((scenario_source *)source)->memory);
}

void scenario_source_free(scenario_source *source)
{
    if (source)
        g_atomic_rc_box_release_full(source, clear_source);
}

static char *name_from_path(const char *path)
{
    g_autofree char *base = g_path_get_basename(path);
    char *extension = strrchr(base, '.');
    if (extension && extension != base)
        *extension = '\0';
    char *name = g_utf8_make_valid(base, -1);
    while (strlen(name) > LIMIT_NAME_BYTES)
        *g_utf8_prev_char(name + strlen(name)) = '\0';
    return name;
}

scenario_source *scenario_source_parse(const void *bytes, size_t length, const char *label, GError **error)
{
    bool is_assumed = false;
    g_autofree char *text = text_decode(bytes, length, label, &is_assumed, error);
    if (!text)
        return NULL;
    g_autoptr(scenario_source) source = g_atomic_rc_box_new0(scenario_source);
    g_autofree char *folder = g_path_get_dirname(label);
    arena *memory = source->memory = arena_new();
    source->folder = arena_own(memory, g_canonicalize_filename(folder, NULL), g_free);
    source->default_name = arena_own(memory, name_from_path(label), g_free);
    source->root =
        yaml_read_file(memory, text, arena_own(memory, g_utf8_make_valid(label, -1), g_free), error);
    source->encoding_is_assumed = is_assumed;
    if (!source->root && source->encoding_is_assumed)
        code_page_add_doubt(error);
    if (!source->root)
        return NULL;
    if (source->root->kind != DOCUMENT_MAP) {
        document_fail(error, source->root, "%s; a scenario has keys such as `duration` and `nodes`",
                      document_is_empty(source->root) ? "the file is empty" : "this is not a scenario");
        return NULL;
    }
    return g_steal_pointer(&source);
}

scenario_source *scenario_source_read(const char *path, GError **error)
{
    g_autoptr(GByteArray) bytes = text_file_bytes(path, error);
    return bytes ? scenario_source_parse(bytes->data, bytes->len, path, error) : NULL;
}

static GHashTable *own_table(arena *memory, GHashFunc hash, GEqualFunc equal)
{
    return arena_own(memory, g_hash_table_new(hash, equal), (GDestroyNotify)g_hash_table_unref);
}

static scenario *scenario_new(scenario_source *source, const tasim_extension *extension)
{
    static const tasim_extension no_extension = {0};
    arena *memory = arena_new();
    arena_own(memory, g_atomic_rc_box_acquire(source), (GDestroyNotify)scenario_source_free);
    scenario *plan = arena_new_array(memory, scenario, 1);
    plan->extension = extension ? extension : &no_extension;
    plan->warnings =
        arena_own(memory, g_ptr_array_new_with_free_func(g_free), (GDestroyNotify)g_ptr_array_unref);
    scenario_loading *loading = plan->loading = arena_new_array(memory, scenario_loading, 1);
    loading->memory = memory;
    loading->folder = source->folder;
    loading->entries_by_name = own_table(memory, names_hash, names_equal);
    loading->warned = own_table(memory, g_str_hash, g_str_equal);
    loading->defaults = own_table(memory, g_str_hash, g_str_equal);
    loading->substitutes = own_table(memory, NULL, NULL);
    loading->input_files = arena_own(memory, g_ptr_array_new(), (GDestroyNotify)g_ptr_array_unref);
    return plan;
}

void scenario_free(scenario *plan)
{
    if (plan)
        arena_free(plan->loading->memory);
}

/* First of all, since a file of another version may differ in any other way. */
static bool check_version(scenario *plan, GError **error)
{
    const document_node *written = document_find(plan->written, "version");
    uint32_t version;
    if (!written || key_read(plan, keys_find(outline_keys, "version"), written, &version, NULL))
        return true;
    return document_fail(error, written, "unknown version '%s'; this tasim reads scenarios of version %d",
                         written->text ? written->text : "", SCENARIO_VERSION);
}

static bool load_document(scenario *plan, const char *default_name, GError **error)
{
    arena *memory = plan->loading->memory;
    scenario_outline outline;
    node_settings shared = {0};
    key_part parts[] = {{outline_keys, &outline}, {section_keys, NULL}, {surrounding_keys, NULL}, {0}};
    if (!check_version(plan, error) || !keys_read_parts(plan, parts, plan->written, error) ||
        !sections_read(plan, NULL, &shared, error))
        return false;
    plan->name = outline.name ? outline.name : default_name;
    plan->duration = outline.duration;
    plan->seed = outline.seed;
    plan->seeds = outline.seeds;
    plan->radio = shared.radio;
    plan->expect = document_as_list(memory, outline.expect, plan->written);

    /* Building nodes costs most, so it waits until the limits on them and on lists of them have held. */
    if (!load_node_entries(plan, outline.nodes, error) || !check_commissioned_count(plan, &shared, error))
        return false;
    name_nodes(plan);
    if (!load_flows(plan, outline.traffic, error) ||
        !load_events(plan, document_as_list(memory, outline.events, plan->written), error) ||
        !build_nodes(plan, &shared, error) || !settle_coordinators(plan, error))
        return false;
    install_codes_register(plan);
    parts[0].target = NULL;
    parts[2].target = plan;
    return keys_read_parts(plan, parts, plan->written, error) && im_settings_resolve(plan, error) &&
           prepare_flows(plan, error) && prepare_events(plan, error);
}

scenario *scenario_build(scenario_source *source, const scenario_options *options, GError **error)
{
    static const scenario_options no_options = {0};
    if (!options)
        options = &no_options;
    g_autoptr(scenario) plan = scenario_new(source, options->extension);
    plan->written = apply_options(plan, source->root, options, error);
    if (source->encoding_is_assumed)
        code_page_warn(plan, source->root);
    bool may_be_misread = plan->warnings->len > 0;
    if (!plan->written || !load_document(plan, source->default_name, error)) {
        if (may_be_misread)
            code_page_add_doubt(error);
        return NULL;
    }
    if (!check_idle_removals(plan, error))
        return NULL;
    g_ptr_array_add(plan->loading->input_files, NULL);
    return g_steal_pointer(&plan);
}

scenario *scenario_load_file(const char *path, const scenario_options *options, GError **error)
{
    g_autoptr(scenario_source) source = scenario_source_read(path, error);
    return source ? scenario_build(source, options, error) : NULL;
}

scenario *scenario_load_text(const char *text, const char *label, const scenario_options *options,
                             GError **error)
{
    g_autoptr(scenario_source) source = scenario_source_parse(text, strlen(text), label, error);
    return source ? scenario_build(source, options, error) : NULL;
}

bool scenario_parse_seed(const char *text, uint64_t *seed, GError **error)
{
    const document_node option = {.source = "--seed", .text = text};
    return key_read_scalar(NULL, keys_find(outline_keys, "seed"), &option, seed, error);
}

void *scenario_alloc(scenario *owner, size_t size)
{
    return arena_alloc(owner->loading->memory, size);
}

const char *scenario_strdup(scenario *owner, const char *text)
{
    return arena_strdup(owner->loading->memory, text);
}

void *scenario_own(scenario *owner, void *object, GDestroyNotify destroy)
{
    return arena_own(owner->loading->memory, object, destroy);
}

void scenario_warn(scenario *owner, const document_node *where, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *position = where ? document_position(where) : NULL;
    g_autofree char *warning = where ? g_strconcat(position, ": ", text, NULL) : g_strdup(text);
    if (g_hash_table_contains(owner->loading->warned, warning))
        return;
    g_hash_table_add(owner->loading->warned, warning);
    g_ptr_array_add(owner->warnings, g_steal_pointer(&warning));
}

const char *const *scenario_input_files(const scenario *plan)
{
    return (const char *const *)plan->loading->input_files->pdata;
}
