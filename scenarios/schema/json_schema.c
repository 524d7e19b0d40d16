#include "scenarios/frames/timing_assertion.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/quantity.h"
#include "scenarios/loader/sections.h"
#include "scenarios/loader/vocabulary.h"
#include "scenarios/schema/key_summary.h"
#include "scenarios/schema/schema.h"
#include "ta_clusters/catalog.h"

#include <jansson.h>

static json_t *value_schema(const scenario_key *key);

/* Matches a name in either case, with or without a separator between its words. */
static void append_loose_pattern(GString *pattern, const char *name)
{
    g_string_append(pattern, pattern->len ? "|" : "^(");
    for (const char *c = name; *c; c++) {
        bool begins_word = c > name && g_ascii_isupper(*c) &&
                           (g_ascii_islower(c[-1]) || (g_ascii_isupper(c[-1]) && g_ascii_islower(c[1])));
        if (begins_word || *c == '_' || *c == '-')
            g_string_append(pattern, "[-_ ]?");
        if (g_ascii_isalpha(*c))
            g_string_append_printf(pattern, "[%c%c]", g_ascii_tolower(*c), g_ascii_toupper(*c));
        else if (*c != '_' && *c != '-')
            g_string_append_printf(pattern, g_ascii_isdigit(*c) ? "%c" : "[%c]", *c);
    }
}

static json_t *finish_pattern(GString *pattern)
{
    json_t *text = json_sprintf("%s)$", pattern->str);
    g_string_free(pattern, TRUE);
    return text;
}

/* The enumeration is what an editor offers; the pattern lets the other spellings pass. */
static json_t *choice_schema(const char *const *choices)
{
    json_t *names = json_array();
    GString *pattern = g_string_new("");
    for (; *choices; choices++) {
        json_array_append_new(names, json_string(*choices));
        append_loose_pattern(pattern, *choices);
        guint64 number;
        if (g_ascii_string_to_unsigned(*choices, 10, 0, G_MAXINT32, &number, NULL))
            json_array_append_new(names, json_integer((json_int_t)number));
    }
    return json_pack("{s:[{s:o},{s:s,s:o}]}", "anyOf", "enum", names, "type", "string", "pattern",
                     finish_pattern(pattern));
}

static json_t *number_schema(const scenario_key *key)
{
    double unused;
    if (!quantity_parse(key, "1", &unused, NULL))
        return json_pack("{s:[{s:s,s:s},{s:i}]}", "anyOf", "type", "string", "pattern",
                         "^0$|[0-9.] ?[^0-9., ]", "const", 0);
    json_t *schema = json_pack("{s:[s,s],s:s}", "type", key->type == KEY_INTEGER ? "integer" : "number",
                               "string", "pattern", "^[^A-Za-z,]*[0-9][^,]*$");
    if (key->min != 0 || key->max != 0 || key->type == KEY_INTEGER)
        json_object_set_new(schema, "minimum", json_real(key->min));
    if (key->max >= key->min && (key->min != 0 || key->max != 0))
        json_object_set_new(schema, "maximum", json_real(key->max));
    return schema;
}

static json_t *reference(const char *definition)
{
    return json_pack("{s:[{s:s+}]}", "allOf", "$ref", "#/definitions/", definition);
}

static json_t *one_or_list(json_t *item)
{
    return json_pack("{s:[O,{s:[s,s],s:o}]}", "anyOf", item, "type", "array", "null", "items", item);
}

static json_t *described(json_t *schema, const scenario_key *key)
{
    g_autofree char *values = key_summary_values(key);
    g_autofree char *fallback = key_summary_default(key);
    g_autoptr(GString) text = g_string_new(key->help);
    if (values)
        g_string_append_printf(text, "\nTakes: %s.", values);
    if (fallback && !key->required)
        g_string_append_printf(text, "\nDefault: %s.", fallback);
    json_object_set_new(schema, "description", json_string(text->str));
    return schema;
}

static json_t *add_rows(json_t *properties, const scenario_key *table)
{
    for (const scenario_key *key = table; key && key->name; key++)
        json_object_set_new(properties, key->name, described(value_schema(key), key));
    return properties;
}

/* Required keys go unmarked, since they may be merged in or spelled another way. */
static json_t *map_schema(json_t *properties)
{
    GString *pattern = g_string_new("^(<<");
    const char *name;
    json_t *value;
    json_object_foreach(properties, name, value) append_loose_pattern(pattern, name);
    return json_pack("{s:[s,s],s:o,s:{s:o}}", "type", "object", "null", "properties", properties,
                     "propertyNames", "pattern", finish_pattern(pattern));
}

static json_t *value_schema(const scenario_key *key)
{
    switch (key->type) {
    case KEY_BOOL:
        return json_pack(
            "{s:[{s:s},o,{s:[i,i]}]}", "anyOf", "type", "boolean",
            choice_schema((const char *const[]){"true", "false", "yes", "no", "on", "off", NULL}), "enum", 0,
            1);
    case KEY_INTEGER:
    case KEY_REAL:
    case KEY_DURATION:
        return number_schema(key);
    case KEY_CHOICE:
        return choice_schema(key->choices);
    case KEY_POINT:
        return json_pack("{s:s,s:i,s:i,s:o}", "type", "array", "minItems", 2, "maxItems", 3, "items",
                         number_schema(&coordinate_key));
    case KEY_NODES:
        return one_or_list(json_pack("{s:[s,s]}", "type", "string", "number"));
    case KEY_SECTION:
        return map_schema(add_rows(json_object(), key->keys));
    case KEY_LIST:
        return one_or_list(value_schema(key->item));
    case KEY_DOCUMENT:
        return json_object();
    default:
        /* YAML takes unquoted digits for a number, whatever they were meant as. */
        return json_pack("{s:[s,s,s]}", "type", "string", "number", "boolean");
    }
}

/* Gives a shape to a key whose row leaves that to the loader. */
static void refine(json_t *properties, const char *name, json_t *schema)
{
    json_object_update_new(json_object_get(properties, name), schema);
}

static json_t *add_inherited(json_t *properties)
{
    for (const scenario_key *section = section_keys; section->name; section++)
        json_object_set_new(properties, section->name, described(reference(section->name), section));
    g_autofree const char **presets = preset_names();
    refine(properties, "preset", choice_schema(presets));
    return properties;
}

static void add_cluster(json_t *clusters, const zcl_cluster_definition *cluster)
{
    json_t *attributes = json_object();
    for (const zcl_attribute *attribute = cluster->attributes; attribute && attribute->name; attribute++)
        json_object_set_new(attributes, attribute->name, json_object());
    json_object_set_new(clusters, cluster->name,
                        json_pack("{s:s*,s:o}", "description", cluster->help, "properties", attributes));
}

static json_t *node_schema(const tasim_extension *extension)
{
    json_t *clusters = json_object();
    for (size_t i = 0; catalog_cluster_at(i); i++)
        add_cluster(clusters, catalog_cluster_at(i));
    for (size_t i = 0; extension && extension->clusters && extension->clusters[i]; i++)
        add_cluster(clusters, extension->clusters[i]);
    g_autofree const char **devices = device_names(extension);
    json_t *properties = add_inherited(add_rows(json_object(), node_keys));
    refine(properties, "device", choice_schema(devices));
    refine(properties, "clusters", json_pack("{s:o}", "properties", clusters));
    refine(properties, "members", json_pack("{s:o}", "additionalProperties", reference("node")));
    return map_schema(properties);
}

static json_t *flow_schema(const tasim_extension *extension)
{
    json_t *variants = json_array();
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    const flow_type *type;
    for (size_t i = 0; (type = flow_type_at(extension, i)); i++) {
        json_t *condition = json_pack("{s:[s],s:{s:o}}", "required", "type", "properties", "type",
                                      choice_schema((const char *const[]){type->name, NULL}));
        json_t *keys = map_schema(add_rows(add_rows(json_object(), flow_keys), type->keys));
        json_array_append_new(variants, json_pack("{s:o,s:o}", "if", condition, "then", keys));
        g_ptr_array_add(names, (char *)type->name);
    }
    g_ptr_array_add(names, NULL);
    json_t *common = add_rows(json_object(), flow_keys);
    refine(common, "type", choice_schema((const char *const *)names->pdata));
    return json_pack("{s:s,s:o,s:o}", "type", "object", "properties", common, "allOf", variants);
}

static json_t *event_schema(const tasim_extension *extension)
{
    json_t *properties = add_rows(json_object(), event_keys);
    for (size_t i = 0; event_type_at(extension, i); i++)
        add_rows(properties, (const scenario_key[]){event_type_at(extension, i)->key, {0}});
    return map_schema(properties);
}

static json_t *text_or(json_t *map)
{
    return json_pack("{s:[{s:s},o]}", "anyOf", "type", "string", map);
}

static json_t *timing_properties(const timing_form *form)
{
    json_t *properties = add_rows(json_object(), form->keys);
    for (const scenario_key *key = form->keys; key->name; key++)
        if (key->type == KEY_DOCUMENT)
            refine(properties, key->name,
                   form == &timing_forms[TIMING_ORDER]
                       ? json_pack("{s:s,s:i,s:o}", "type", "array", "minItems", 2, "items",
                                   reference("selector"))
                       : reference("selector"));
    return properties;
}

/* Until a map shows its form only the selectors are offered, since the limits differ in type between forms.
 */
static json_t *assertion_schema(void)
{
    json_t *variants = json_array(), *any_form = json_object(), *selectors = json_object();
    for (const timing_form *form = timing_forms; form->name; form++) {
        json_t *properties = timing_properties(form);
        json_object_update(any_form, properties);
        for (const scenario_key *key = form->keys; key->name; key++)
            if (key->type == KEY_DOCUMENT)
                json_object_set(selectors, key->name, json_object_get(properties, key->name));
        json_array_append_new(variants, json_pack("{s:{s:[s]},s:o}", "if", "required", form->name, "then",
                                                  map_schema(properties)));
    }
    json_t *schema = map_schema(any_form);
    json_object_update_new(
        schema, json_pack("{s:s,s:o,s:o}", "type", "object", "properties", selectors, "allOf", variants));
    return schema;
}

char *schema_json(const tasim_extension *extension)
{
    json_t *definitions = json_pack("{s:o,s:o,s:o}", "node", node_schema(extension), "flow",
                                    flow_schema(extension), "event", event_schema(extension));
    json_object_set_new(definitions, "assertion", assertion_schema());
    json_object_set_new(definitions, "selector", text_or(map_schema(add_rows(json_object(), selector_keys))));
    for (const scenario_key *section = section_keys; section->name; section++)
        json_object_set_new(definitions, section->name, value_schema(section));

    json_t *top = add_rows(add_inherited(add_rows(json_object(), outline_keys)), surrounding_keys);
    refine(top, "nodes", json_pack("{s:s,s:o}", "type", "object", "additionalProperties", reference("node")));
    refine(top, "traffic", json_pack("{s:o}", "additionalProperties", reference("flow")));
    refine(top, "events", one_or_list(reference("event")));
    refine(top, "expect", one_or_list(text_or(reference("assertion"))));

    json_t *schema = json_pack("{s:s,s:s}", "$schema", "http://json-schema.org/draft-07/schema#", "title",
                               "tasim scenario");
    json_object_update_new(schema, map_schema(top));
    json_object_set_new(schema, "definitions", definitions);
    char *dumped = json_dumps(schema, JSON_INDENT(2) | JSON_REAL_PRECISION(16));
    char *text = g_strconcat(dumped, "\n", NULL);
    free(dumped);
    json_decref(schema);
    return text;
}
