#include "analysis/result_path.h"

#include "scenarios/loader/document.h"
#include "scenarios/loader/vocabulary.h"
#include "scenarios/world/loss_causes.h"
#include "stack/observation.h"

#include <math.h>
#include <string.h>

static void add_loss_causes(GPtrArray *names)
{
    static const tasim_extension built_in = {0};
    g_autoptr(GArray) causes = loss_causes_list();
    for (guint i = 0; i < causes->len; i++)
        g_ptr_array_add(names, (char *)g_array_index(causes, loss_cause, i).name);
    for (size_t i = 0; flow_type_at(&built_in, i); i++)
        for (const char *const *cause = flow_type_at(&built_in, i)->loss_causes; cause && *cause; cause++)
            g_ptr_array_add(names, (char *)*cause);
}

/* The counts that the map called `map_name` leaves out when they are zero. */
static void add_implied_names(GPtrArray *names, const char *section, size_t depth, const char *map_name)
{
    if (depth == 3 && strcmp(section, "flows") == 0 && strcmp(map_name, "lost") == 0)
        add_loss_causes(names);
    if (depth != 3 || strcmp(section, "nodes") != 0)
        return;
    for (size_t i = 0; i < STACK_DROP_CAUSES && strcmp(map_name, "drops") == 0; i++)
        g_ptr_array_add(names, (char *)stack_drops[i].name);
    for (size_t i = 0; i < STACK_OBSERVATIONS; i++)
        if (strcmp(map_name, stack_observations[i].layer) == 0)
            g_ptr_array_add(names, (char *)stack_observations[i].name);
}

/* Takes the longest key that starts the path, since a name such as fans[3] may hold the path's own marks. */
static const json_t *step_into(const json_t *parent, const char **rest, const char **key)
{
    const char *path = *rest + (**rest == '[');
    for (size_t length = strlen(path); length > 0; length--) {
        bool bracketed = path != *rest;
        if (bracketed ? path[length] != ']' : !strchr(".[", path[length]))
            continue;
        g_autofree char *name = g_strndup(path, length);
        const json_t *child = NULL;
        guint64 index = 0;
        if (json_is_array(parent) && g_ascii_string_to_unsigned(name, 10, 0, G_MAXSIZE, &index, NULL)) {
            child = json_array_get(parent, index);
            *key = "";
        }
        void *entry = json_object_iter_at((json_t *)parent, name);
        for (void *at = json_object_iter((json_t *)parent); at && !entry;
             at = json_object_iter_next((json_t *)parent, at))
            entry = names_match(json_object_iter_key(at), name) ? at : NULL;
        if (entry) {
            child = json_object_iter_value(entry);
            *key = json_object_iter_key(entry);
        }
        if (child) {
            *rest = path + length + bracketed;
            *rest += **rest == '.' && (*rest)[1];
            return child;
        }
    }
    return NULL;
}

static bool fail_unknown(const json_t *parent, GPtrArray *names, const char *path, const char *rest,
                         GError **error)
{
    for (void *at = json_object_iter((json_t *)parent); at; at = json_object_iter_next((json_t *)parent, at))
        g_ptr_array_add(names, (char *)json_object_iter_key(at));
    g_ptr_array_add(names, NULL);
    g_autofree char *unknown = g_strndup(rest, strcspn(rest, "."));
    const char *nearest = names_nearest(unknown, (const char *const *)names->pdata);
    g_autoptr(GString) hint = g_string_new("");
    if (nearest)
        g_string_printf(hint, "; did you mean %.*s%s%s?", (int)(rest - path), path, nearest,
                        rest + strlen(unknown));
    for (guint i = 0; !nearest && names->pdata[i] && i < 20; i++)
        g_string_append_printf(hint, "%s%s", i == 0 ? "; in that place there is " : ", ",
                               (char *)names->pdata[i]);
    g_set_error(error, INPUT_ERROR, 0, "the results have no %s%s", path, hint->str);
    return false;
}

static bool as_number(const json_t *found, const char *key, const char *path, double *value, GError **error)
{
    *value = json_is_null(found) ? NAN : json_number_value(found) + json_is_true(found);
    if (json_is_object(found) && (strcmp(key, "lost") == 0 || strcmp(key, "drops") == 0)) {
        for (void *at = json_object_iter((json_t *)found); at;
             at = json_object_iter_next((json_t *)found, at))
            *value += json_number_value(json_object_iter_value(at));
    } else if (json_object_size(found) > 0) {
        g_set_error(error, INPUT_ERROR, 0, "%s is not a number; name one of its fields, such as %s.%s", path,
                    path, json_object_iter_key(json_object_iter((json_t *)found)));
        return false;
    } else if (json_is_object(found) || json_is_array(found) || json_is_string(found)) {
        g_set_error(error, INPUT_ERROR, 0, "%s is not a number", path);
        return false;
    }
    return true;
}

bool result_lookup(const json_t *results, const char *path, double *value, GError **error)
{
    const json_t *found = results;
    const char *section = "";
    const char *key = "";
    const char *rest = path;
    for (size_t depth = 0; *rest; depth++) {
        const json_t *child = step_into(found, &rest, &key);
        if (child) {
            found = child;
            section = depth == 0 ? key : section;
            continue;
        }
        g_autoptr(GPtrArray) names = g_ptr_array_new();
        add_implied_names(names, section, depth, key);
        *value = 0;
        for (guint i = 0; i < names->len; i++)
            if (names_match(names->pdata[i], rest))
                return true;
        return fail_unknown(found, names, path, rest, error);
    }
    return as_number(found, key, path, value, error);
}
