#include "scenarios/frames/timing_assertion.h"
#include "scenarios/keys/keys.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/vocabulary.h"
#include "scenarios/schema/key_summary.h"
#include "scenarios/schema/schema.h"

/* Outside code spans, Markdown would take "<name>" for a tag. */
static void append_cell(GString *page, const char *text)
{
    bool in_code = false;
    g_string_append_c(page, ' ');
    for (const char *c = text ? text : ""; *c; c++) {
        in_code ^= *c == '`';
        if (*c == '|' || (!in_code && (*c == '<' || *c == '*')))
            g_string_append_c(page, '\\');
        g_string_append_c(page, *c == '\n' ? ' ' : *c);
    }
    g_string_append(page, " |");
}

static void append_rows(GString *page, const scenario_key *table, const char *prefix)
{
    for (const scenario_key *key = table; key && key->name; key++) {
        g_autofree char *values = key_summary_values(key);
        g_autofree char *fallback = key_summary_default(key);
        g_autofree char *help =
            g_strconcat(key->help ? key->help : "", key->global ? " Not per node." : "", NULL);
        g_string_append_printf(page, "| `%s%s` |", prefix, key->name);
        append_cell(page, values);
        append_cell(page, fallback);
        append_cell(page, help);
        g_string_append_c(page, '\n');
        bool is_list = key->type == KEY_LIST;
        g_autofree char *inner = g_strconcat(prefix, key->name, is_list ? "[]." : ".", NULL);
        append_rows(page, is_list ? key->item->keys : key->keys, inner);
    }
}

static void append_table(GString *page, const char *marks, const char *title, const char *about,
                         const scenario_key *table)
{
    g_string_append_printf(page, "\n%s %s\n\n%s\n\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n",
                           marks, title, about);
    append_rows(page, table, "");
}

static void append_flows(GString *page, const tasim_extension *extension)
{
    append_table(page, "##", "traffic", "Every flow has these keys, and those of its type.", flow_keys);
    const flow_type *type;
    for (size_t i = 0; (type = flow_type_at(extension, i)); i++) {
        g_autofree char *title = g_strconcat("type: ", type->name, NULL);
        append_table(page, "###", title, type->help, type->keys);
        if (type->results && type->results->name)
            g_string_append(page, "\n| Adds to `flows.NAME` | Meaning |\n|---|---|\n");
        for (const result_field *field = type->results; field && field->name; field++) {
            g_string_append_printf(page, "| `%s` |", field->name);
            append_cell(page, field->help);
            g_string_append_c(page, '\n');
        }
    }
}

static void append_events(GString *page, const tasim_extension *extension)
{
    append_table(page, "##", "events", "An event has a time and exactly one of the actions.", event_keys);
    for (size_t i = 0; event_type_at(extension, i); i++) {
        scenario_key action[] = {event_type_at(extension, i)->key, {0}};
        action[0].required = false;
        action[0].fallback = NULL;
        action[0].if_absent = "(an action)";
        append_rows(page, action, "");
    }
}

static void append_assertions(GString *page)
{
    g_string_append(page,
                    "\n## expect\n\nAn entry that is a map is a [timing assertion](timing.md), in one of "
                    "these forms. It picks its frames with\n[selectors](#selectors).\n");
    for (const timing_form *form = timing_forms; form->name; form++)
        append_table(page, "###", form->name, form->help, form->keys);
    append_table(page, "###", "Selectors",
                 "The bare name of a command or of a kind of frame, or a map all of whose keys must hold.",
                 selector_keys);
}

static void append_presets(GString *page)
{
    g_string_append(page, "\n## Presets\n\n| `preset` | Stack | Sets |\n|---|---|---|\n");
    for (const stack_preset *preset = stack_presets; preset->name; preset++) {
        g_autofree char *settings = g_strjoinv("`, `", (char **)preset->settings);
        g_string_append_printf(page, "| `%s` |", preset->name);
        append_cell(page, preset->help);
        g_string_append_printf(page, " `%s` |\n", settings);
    }
}

char *schema_markdown(const tasim_extension *extension)
{
    GString *page = g_string_new("# Scenario reference\n\n"
                                 "Every key of a scenario file. [Scenario files](scenarios.md) explains the "
                                 "format and the units.\nThis page is generated: "
                                 "`build/tasim schema --markdown > docs/scenario-reference.md`.\n");
    append_table(page, "##", "Top level", "The sections further down go here too.", outline_keys);
    append_table(page, "##", "nodes", "Each entry takes these keys.", node_keys);
    g_string_append(page, "\nA node may also override the sections");
    for (const scenario_key *section = section_keys; section->name; section++)
        g_string_append_printf(page, " `%s`%s", section->name, section[1].name ? "," : ".\n");
    g_autofree const char **devices = device_names(extension);
    g_autofree char *device_list = g_strjoinv("`, `", (char **)devices);
    g_string_append_printf(page, "\nThe values of `device` are `%s`.\n", device_list);

    const scenario_key *const tables[] = {section_keys, surrounding_keys};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        for (const scenario_key *section = tables[i]; section->name; section++)
            append_table(page, "##", section->name, section->help, section->keys);
    append_flows(page, extension);
    append_events(page, extension);
    append_assertions(page);
    append_presets(page);
    return g_string_free(page, FALSE);
}
