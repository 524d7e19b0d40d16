#include "traces/wireshark/im_tables.h"

#include "stack/im/im.h"
#include "stack/im/schema.h"

static const unsigned char dissector[] = {
#include "wireshark_interaction_model.inc"
};

static void append_rows(GString *lua, const im_row *rows)
{
    static const char *const kinds[] = {
        [IM_ROW_NUMBER] = "number", [IM_ROW_OPTION] = "number", [IM_ROW_FLAG] = "flag",
        [IM_ROW_DATA] = "data",     [IM_ROW_LEVELS] = "data",   [IM_ROW_RECORD] = "record",
        [IM_ROW_BLOCKS] = "blocks"};
    g_string_append_c(lua, '{');
    for (const im_row *row = rows; row->name; row++) {
        g_string_append_printf(lua, "\n  {name = \"%s\", tag = %u, kind = \"%s\", optional = %s, wide = %s",
                               row->name, row->tag, kinds[row->kind], row->optional ? "true" : "false",
                               row->max > UINT32_MAX ? "true" : "false");
        if (row->rows)
            append_rows(g_string_append(lua, ", rows = "), row->rows);
        g_string_append(lua, "},");
    }
    g_string_append_c(lua, '}');
}

void wireshark_append_interaction_model(GString *lua)
{
    g_string_append_printf(lua, "local IM = {cluster = 0x%04x, deepest = %d, statuses = {", IM_CLUSTER,
                           TLV_MAX_DEPTH);
    for (const zcl_name *status = im_status_names; status->name; status++)
        g_string_append_printf(lua, "[%d] = \"%s\", ", (int)status->value, status->name);
    g_string_append(lua, "}, actions = {");
    for (im_action action = IM_STATUS_RESPONSE; action <= IM_TIMED_REQUEST; action++) {
        append_rows(lua, im_rows_of(action));
        g_string_append_c(lua, ',');
    }
    g_string_append(lua, "\n}}\n\n");
    g_string_append_len(lua, (const char *)dissector, sizeof dissector);
}
