#include "traces/cluster_reference.h"

#include "stack/zcl/global.h"
#include "traces/decoder/decoder.h"
#include "traces/decoder/zcl_json.h"

#include <inttypes.h>

static const char introduction[] =
    "# Cluster reference\n\n"
    "Generated from the cluster tables by `build/tasim clusters > docs/cluster-reference.md`.\n\n"
    "Scenario files, `tasim decode` and the Wireshark plug-in all use these names. M is mandatory and O "
    "optional.\n"
    "Access is R for read and W for write, with P if the attribute can be reported and N if it survives a "
    "power\n"
    "cycle. A blank default is zero or worked out by the device.\n"
    "Every cluster also has `ClusterRevision` (0xfffd) and the [global commands](#global-commands).\n\n"
    "| Cluster | ID | Purpose |\n|---|---|---|\n";

static void append_cell_text(GString *page, const char *text)
{
    for (; text && *text; text++)
        g_string_append_printf(page, "%s%c", strchr("|<*", *text) ? "\\" : "", *text == '\n' ? ' ' : *text);
}

static void append_names(GString *page, zcl_type type, const zcl_name *names)
{
    if (names == zcl_status_names || names == zcl_type_names) {
        g_string_append(page, names == zcl_status_names ? "a ZCL status" : "a ZCL data type");
        return;
    }
    for (const zcl_name *name = names; name->name; name++)
        g_string_append_printf(page, zcl_names_are_masks(type) ? "%s0x%02" PRIx64 " %s" : "%s%" PRId64 " %s",
                               name == names ? "" : ", ", name->value, name->name);
}

static void append_range(GString *page, int64_t min, int64_t max)
{
    if (max == INT64_MAX)
        g_string_append_printf(page, "at least %" PRId64, min);
    else
        g_string_append_printf(page, "%" PRId64 " to %" PRId64, min, max);
}

static void append_default(GString *page, const zcl_cluster_definition *cluster,
                           const zcl_attribute *attribute)
{
    zcl_value initial = attribute->initial;
    initial.type = attribute->type;
    const zcl_behaviour *behaviour = attribute->side == ZCL_SERVER ? &cluster->server : &cluster->client;
    if (behaviour->compute && attribute->access == ZCL_ACCESS_READ && initial.number == 0 &&
        initial.octets.length == 0)
        return; /* the stored zero may never be seen */
    json_t *value = zcl_value_json(&initial, FOR_PEOPLE);
    char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(7));
    bool bare = json_is_string(value) && zcl_type_describe(attribute->type)->form != ZCL_FORM_TEXT;
    append_cell_text(page, bare ? json_string_value(value) : text);
    free(text);
    json_decref(value);
}

static void append_attribute(GString *page, const zcl_cluster_definition *cluster,
                             const zcl_attribute *attribute)
{
    static const char *const access[] = {
        [ZCL_ACCESS_READ] = "R", [ZCL_ACCESS_READ_WRITE] = "RW", [ZCL_ACCESS_WRITE] = "W"};
    g_string_append_printf(page, "| 0x%04x | `%s`%s | %s | %s%s%s | %c | ", attribute->id, attribute->name,
                           attribute->side == ZCL_CLIENT ? " (client)" : "",
                           zcl_type_describe(attribute->type)->name, access[attribute->access],
                           attribute->reportable ? "P" : "", attribute->persistent ? "N" : "",
                           attribute->mandatory ? 'M' : 'O');
    append_default(page, cluster, attribute);
    g_string_append(page, " | ");
    append_cell_text(page, attribute->unit);
    g_string_append(page, " | ");
    if (attribute->names) {
        append_names(page, attribute->type, attribute->names);
    } else if (attribute->min != 0 || attribute->max != 0) {
        append_range(page, attribute->min, attribute->max);
        g_string_append(page, zcl_type_describe(attribute->type)->width == 0 ? " long" : "");
    }
    g_string_append(page, " |\n");
}

static void append_condition(GString *page, const char *lead, const zcl_condition *condition)
{
    if (!condition->field)
        return;
    g_string_append_printf(page, " %s %s", lead, condition->field);
    if (condition->mask != UINT64_MAX)
        g_string_append_printf(page, " & 0x%02" PRIx64, condition->mask);
    g_string_append_printf(page, " %s %" PRIu64, condition->negated ? "!=" : "=", condition->value);
}

static void append_fields(GString *page, const zcl_field *fields, const char *separator);

static void append_field_type(GString *page, const zcl_field *field)
{
    g_string_append(page, field->kind == ZCL_FIELD_LIST ? "list of " : "");
    if (field->fields) {
        g_string_append_c(page, '{');
        append_fields(page, field->fields, "; ");
        g_string_append_c(page, '}');
    } else if (field->kind == ZCL_FIELD_FIXED) {
        g_string_append_printf(page, "%zu bytes", field->size);
    } else if (field->kind == ZCL_FIELD_BYTES || field->kind == ZCL_FIELD_VALUE) {
        g_string_append(page, field->kind == ZCL_FIELD_BYTES ? "bytes" : "typed value");
    } else {
        g_string_append(page, zcl_type_describe(field->type)->name);
    }
    if (field->count_prefix)
        g_string_append_printf(page, " after a %u-byte count", field->count_prefix);
    else if (field->count_field)
        g_string_append_printf(page, " counted by %s", field->count_field);
}

static void append_fields(GString *page, const zcl_field *fields, const char *separator)
{
    for (const zcl_field *field = fields; field && field->name; field++) {
        g_string_append_printf(page, "%s`%s` ", field == fields ? "" : separator, field->name);
        append_field_type(page, field);
        g_string_append(page, field->unit ? " in " : "");
        append_cell_text(page, field->unit);
        if (field->names) {
            g_string_append(page, " (");
            append_names(page, field->type, field->names);
            g_string_append_c(page, ')');
        }
        append_condition(page, "if", &field->when);
        append_condition(page, field->when.field ? "and" : "if", &field->also);
        if (field->analog_type_field)
            g_string_append_printf(page, " if %s is analog", field->analog_type_field);
        g_string_append(page, field->optional || field->revision ? ", optional" : "");
    }
}

static void append_command(GString *page, const zcl_command *command)
{
    g_string_append_printf(page, "| 0x%02x | `%s` | %s | %c | ", command->id, command->name,
                           command->to == ZCL_SERVER ? "server" : "client", command->mandatory ? 'M' : 'O');
    append_fields(page, command->fields, "<br>");
    g_auto(GStrv) responses = g_strsplit(command->response ? command->response : "", "|", -1);
    g_autofree char *answers = g_strjoinv(" or ", responses);
    g_string_append_printf(page, " | %s |\n", answers);
}

static void append_cluster(GString *page, const zcl_cluster_definition *cluster)
{
    g_string_append_printf(page, "## %s\n\nCluster 0x%04x", cluster->name, cluster->id);
    if (cluster->manufacturer)
        g_string_append_printf(page, " of manufacturer 0x%04x", cluster->manufacturer);
    g_string_append(page, cluster->partitioned ? ", with long frames over Partition" : "");
    g_string_append(page, cluster->link_key ? ", secured with a link key" : "");
    g_string_append(page, ". ");
    append_cell_text(page, cluster->help);
    g_string_append_c(page, '\n');
    for (const zcl_attribute *attribute = cluster->attributes; attribute && attribute->name; attribute++) {
        if (attribute == cluster->attributes)
            g_string_append(page, "\n| ID | Attribute | Type | Access | M/O | Default | Unit | Values |\n"
                                  "|---|---|---|---|---|---|---|---|\n");
        append_attribute(page, cluster, attribute);
    }
    for (const zcl_command *command = cluster->commands; command && command->name; command++) {
        if (command == cluster->commands)
            g_string_append(page,
                            "\n| ID | Command | To | M/O | Fields | Answer |\n|---|---|---|---|---|---|\n");
        append_command(page, command);
    }
}

char *cluster_reference_section(const zcl_cluster_definition *cluster)
{
    GString *page = g_string_new("");
    append_cluster(page, cluster);
    return g_string_free(page, FALSE);
}

char *cluster_reference(const zcl_cluster_definition *const *clusters)
{
    GString *page = g_string_new(introduction);
    const zcl_cluster_definition *cluster = NULL;
    for (size_t i = 0; (cluster = decoder_cluster_at(clusters, i)); i++) {
        g_string_append_printf(page, "| [%s](#%s) | 0x%04x | ", cluster->name, cluster->name, cluster->id);
        append_cell_text(page, cluster->help);
        g_string_append(page, " |\n");
    }
    for (size_t i = 0; (cluster = decoder_cluster_at(clusters, i)); i++) {
        g_string_append_c(page, '\n');
        append_cluster(page, cluster);
    }
    g_string_append(page, "\n## Global commands\n\n| ID | Command | Fields |\n|---|---|---|\n");
    for (const zcl_command *command = zcl_global_commands; command->name; command++) {
        g_string_append_printf(page, "| 0x%02x | `%s` | ", command->id, command->name);
        append_fields(page, command->fields, "<br>");
        g_string_append(page, " |\n");
    }
    return g_string_free(page, FALSE);
}
