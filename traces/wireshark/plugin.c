#include "traces/wireshark/plugin.h"

#include "stack/zcl/global.h"
#include "traces/decoder/decoder.h"
#include "traces/decoder/zcl_json.h"
#include "traces/wireshark/im_tables.h"
#include "version.h"

#include <inttypes.h>

static const unsigned char dissector[] = {
#include "wireshark_dissector.inc"
};

static const char *truth(bool value)
{
    return value ? "true" : "false";
}

static void append_string(GString *lua, const char *text)
{
    g_string_append_c(lua, '"');
    for (const char *at = text; *at; at++) {
        if (g_ascii_isprint(*at) && *at != '"' && *at != '\\')
            g_string_append_c(lua, *at);
        else
            g_string_append_printf(lua, "\\%03u", (unsigned char)*at);
    }
    g_string_append_c(lua, '"');
}

static void append_text(GString *lua, const char *key, const char *text)
{
    if (!text)
        return;
    g_string_append_printf(lua, ", %s = ", key);
    append_string(lua, text);
}

static void append_number(GString *lua, const char *key, uint64_t number)
{
    if (number != 0)
        g_string_append_printf(lua, ", %s = %" PRIu64, key, number);
}

/* Begins a table with a name, and that name as display filters can spell it. */
static void open_named(GString *lua, const char *name, unsigned depth)
{
    g_string_append_printf(lua, "\n%*s{name = ", (int)(2 * depth), "");
    append_string(lua, name);
    g_autofree char *filter = g_strcanon(g_strdup(name), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS, '_');
    append_text(lua, "filter", filter);
}

static void append_types(GString *lua)
{
    static const char *const forms[] = {[ZCL_FORM_NONE] = "none",
                                        [ZCL_FORM_UNSIGNED] = "unsigned",
                                        [ZCL_FORM_SIGNED] = "signed",
                                        [ZCL_FORM_REAL] = "real",
                                        [ZCL_FORM_OCTETS] = "octets",
                                        [ZCL_FORM_TEXT] = "text",
                                        [ZCL_FORM_COLLECTION] = "collection"};
    g_string_append(lua, "local TYPES = {");
    for (unsigned id = 0; id <= UINT8_MAX; id++) {
        const zcl_type_info *type = zcl_type_describe((zcl_type)id);
        if (type)
            g_string_append_printf(lua,
                                   "\n  [0x%02x] = {name = \"%s\", form = \"%s\", width = %u, prefix = %u, "
                                   "analog = %s, hex = %s},",
                                   id, type->name, forms[type->form], type->width, type->prefix,
                                   truth(type->analog), truth(zcl_reads_as_identifier((zcl_type)id)));
    }
    g_string_append(lua, "\n}\n\n");
}

static void append_type(GString *lua, zcl_type type, const zcl_name *names, const char *unit, unsigned depth)
{
    g_string_append_printf(lua, ", type = 0x%02x", type);
    append_text(lua, "unit", unit);
    if (!names)
        return;
    bool flags = zcl_names_are_masks(type);
    g_string_append(lua, flags ? ", flags = {" : ", names = {");
    for (const zcl_name *name = names; name->name; name++) {
        if (!flags) {
            g_string_append_printf(lua, "[%" PRId64 "] = ", name->value);
            append_string(lua, name->name);
            g_string_append(lua, ", ");
        } else if (name->value != 0) {
            open_named(lua, name->name, depth + 1);
            g_string_append_printf(lua, ", mask = 0x%" PRIx64 "},", (uint64_t)name->value);
        }
    }
    g_string_append_c(lua, '}');
}

static void append_condition(GString *lua, const char *key, const zcl_condition *condition)
{
    if (!condition->field)
        return;
    g_string_append_printf(lua, ", %s = {value = %" PRId64 ", negated = %s", key, (int64_t)condition->value,
                           truth(condition->negated));
    append_text(lua, "field", condition->field);
    append_number(lua, "mask", condition->mask == UINT64_MAX ? 0 : condition->mask);
    g_string_append_c(lua, '}');
}

static void append_rows(GString *lua, const zcl_field *fields, unsigned depth)
{
    static const char *const kinds[] = {
        [ZCL_FIELD_SCALAR] = "scalar", [ZCL_FIELD_FIXED] = "bytes", [ZCL_FIELD_BYTES] = "bytes",
        [ZCL_FIELD_RECORD] = "record", [ZCL_FIELD_LIST] = "list",   [ZCL_FIELD_VALUE] = "value"};
    g_string_append(lua, ", rows = {");
    for (const zcl_field *field = fields; field && field->name; field++) {
        bool bytes = field->kind == ZCL_FIELD_FIXED || field->kind == ZCL_FIELD_BYTES;
        open_named(lua, field->name, depth);
        append_text(lua, "kind", kinds[field->kind]);
        append_condition(lua, "when", &field->when);
        append_condition(lua, "also", &field->also);
        append_number(lua, "size", field->kind == ZCL_FIELD_FIXED ? field->size : 0);
        append_number(lua, "count_prefix", field->count_prefix);
        append_text(lua, "count_field", field->count_field);
        append_number(lua, "count_mask", field->count_mask);
        append_text(lua, "type_field", field->analog_type_field);
        g_string_append(lua, field->optional || field->revision ? ", optional = true" : "");
        if (field->fields)
            append_rows(lua, field->fields, depth + 1);
        else if (field->kind != ZCL_FIELD_VALUE)
            append_type(lua, bytes ? ZCL_LONG_OCTETS : field->type, field->names, field->unit, depth);
        g_string_append(lua, "},");
    }
    g_string_append_c(lua, '}');
}

static void append_identity(GString *lua, const zcl_cluster_definition *cluster, unsigned id, zcl_side side,
                            uint16_t manufacturer)
{
    g_string_append_printf(lua, ", id = 0x%02x, to_client = %s, manufacturer = 0x%04x", id,
                           truth(side == ZCL_CLIENT), manufacturer ? manufacturer : cluster->manufacturer);
}

static void append_cluster(GString *lua, const zcl_cluster_definition *cluster)
{
    open_named(lua, cluster->name, 1);
    g_string_append_printf(lua, ", id = 0x%04x, manufacturer = 0x%04x, attributes = {", cluster->id,
                           cluster->manufacturer);
    for (zcl_side side = ZCL_SERVER; side <= ZCL_CLIENT; side++) {
        const zcl_attribute *attribute = NULL;
        for (size_t i = 0; (attribute = zcl_attribute_at(cluster, side, i)); i++) {
            open_named(lua, attribute->name, 2);
            append_identity(lua, cluster, attribute->id, side, attribute->manufacturer);
            append_type(lua, attribute->type, attribute->names, attribute->unit, 2);
            g_string_append(lua, "},");
        }
    }
    g_string_append(lua, "\n  }, commands = {");
    for (const zcl_command *command = cluster->commands; command && command->name; command++) {
        open_named(lua, command->name, 2);
        append_identity(lua, cluster, command->id, command->to, command->manufacturer);
        append_rows(lua, command->fields, 3);
        g_string_append(lua, "},");
    }
    g_string_append(lua, "\n  }},");
}

static void append_global_commands(GString *lua)
{
    g_string_append(lua, "local GLOBAL_COMMANDS = {");
    for (const zcl_command *command = zcl_global_commands; command->name; command++) {
        zcl_header to_server = {.global = true, .to = ZCL_SERVER, .command = command->id};
        open_named(lua, command->name, 1);
        g_string_append_printf(lua, ", of_sender = %s", truth(zcl_attribute_side(&to_server) == ZCL_CLIENT));
        append_rows(lua, command->fields, 2);
        g_string_append(lua, "},");
    }
    g_string_append(lua, "\n}\n\n");
}

char *wireshark_plugin(const zcl_cluster_definition *const *clusters, bool for_one_launch)
{
    GString *lua = g_string_new(WIRESHARK_PLUGIN_MARK " " TASIM_VERSION " from its cluster tables.\n\n");
    g_string_append_printf(
        lua, "if _G.tasim_plugin_loaded%s then\n    return\nend\n_G.tasim_plugin_loaded = true\n\n",
        for_one_launch ? "" : " or os.getenv(\"" WIRESHARK_LAUNCH_VARIABLE "\")");
    append_types(lua);
    append_global_commands(lua);
    g_string_append(lua, "local CLUSTERS = {");
    const zcl_cluster_definition *cluster = NULL;
    for (size_t i = 0; (cluster = decoder_cluster_at(clusters, i)); i++)
        append_cluster(lua, cluster);
    g_string_append(lua, "\n}\n\n");
    wireshark_append_interaction_model(lua);
    g_string_append_len(lua, (const char *)dissector, sizeof dissector);
    return g_string_free(lua, FALSE);
}
