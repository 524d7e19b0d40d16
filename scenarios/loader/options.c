/* What the command line changes in a scenario: --set, --vary and --seed. */
#include "scenarios/loader/loading.h"
#include "scenarios/loader/settings.h"

/* A PATH=null that found nothing to remove. Only the loaded scenario can tell whether PATH is a slip. */
typedef struct {
    const char *path;
    const GError *refusal;
} idle_removal;

static const document_node *apply_settings(arena *memory, const document_node *root,
                                           const char *const *settings, const char *origin, GArray *idle,
                                           GError **error)
{
    for (; root && settings && *settings; settings++) {
        const char *path = arena_own(memory, setting_removed_path(*settings), g_free);
        GError *refusal = NULL;
        const document_node *changed = settings_apply(memory, root, (const char *const[]){*settings, NULL},
                                                      origin, path ? &refusal : error);
        if (refusal)
            g_array_append_vals(
                idle, &(idle_removal){path, arena_own(memory, refusal, (GDestroyNotify)g_error_free)}, 1);
        else
            root = changed;
    }
    return root;
}

/* A key that the tables know, as against a name or an item of a list. */
static bool is_known_key(const scenario *plan, const char *path)
{
    const scenario_key *key = g_utf8_validate(path, -1, NULL) ? scenario_key_at(plan, path, NULL) : NULL;
    if (!key || key->type == KEY_DOCUMENT)
        return false;
    const document_node *steps = path_split(plan->loading->memory, path, plan->written, NULL);
    size_t index;
    return !path_index(steps->items[steps->count - 1], &index);
}

bool check_idle_removals(const scenario *plan, GError **error)
{
    const GArray *idle = plan->loading->idle_removals;
    for (guint i = 0; i < idle->len; i++) {
        const idle_removal *removal = &g_array_index(idle, idle_removal, i);
        if (!is_known_key(plan, removal->path)) {
            g_propagate_error(error, g_error_copy(removal->refusal));
            return false;
        }
    }
    return true;
}

const document_node *apply_options(scenario *plan, const document_node *root, const scenario_options *options,
                                   GError **error)
{
    arena *memory = plan->loading->memory;
    GArray *idle = plan->loading->idle_removals =
        arena_own(memory, g_array_new(FALSE, FALSE, sizeof(idle_removal)), (GDestroyNotify)g_array_unref);
    root = apply_settings(memory, root, options->settings, "--set", idle, error);
    root = apply_settings(memory, root, options->varied, "--vary", idle, error);
    if (!root || !options->has_seed)
        return root;
    g_autofree char *seed = g_strdup_printf("%" G_GUINT64_FORMAT, options->seed);
    return document_with(memory, root, "seed",
                         document_new_scalar(memory, &(document_node){.source = "--seed"}, seed));
}
