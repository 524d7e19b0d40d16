#include "traces/decoder/frame_output.h"

#include <inttypes.h>

enum {
    LONGEST_VALUE = 48, /* characters */
    LONGEST_LIST = 16
};

static void append_string(GString *line, const char *text)
{
    bool plain = *text != '\0';
    for (const char *at = text; *at; at++)
        plain = plain && (g_ascii_isalnum(*at) || strchr("_:.-", *at));
    if (!plain)
        g_string_append_c(line, '"');
    const char *at = text;
    for (unsigned shown = 0; *at && shown < LONGEST_VALUE; shown++, at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        if (character == '"' || character == '\\')
            g_string_append_printf(line, "\\%c", *at);
        else if (g_unichar_isprint(character))
            g_string_append_unichar(line, character);
        else
            g_string_append_printf(line, "\\u%04x", character);
    }
    g_string_append(line, *at ? "..." : "");
    if (!plain)
        g_string_append_c(line, '"');
}

static void append_value(GString *line, json_t *value);

static void append_members(GString *line, json_t *object, const char *lead)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(object, name, value)
    {
        g_string_append_printf(line, "%s%s=", lead, name);
        append_value(line, value);
        lead = " ";
    }
}

static void append_value(GString *line, json_t *value)
{
    if (json_is_object(value)) {
        g_string_append_c(line, '{');
        append_members(line, value, "");
        g_string_append_c(line, '}');
    } else if (json_is_array(value)) {
        g_string_append_c(line, '[');
        for (size_t i = 0; i < MIN(json_array_size(value), LONGEST_LIST); i++) {
            g_string_append(line, i > 0 ? " " : "");
            append_value(line, json_array_get(value, i));
        }
        g_string_append(line, json_array_size(value) > LONGEST_LIST ? " ...]" : "]");
    } else if (json_is_string(value)) {
        append_string(line, json_string_value(value));
    } else {
        char text[G_ASCII_DTOSTR_BUF_SIZE];
        size_t length = json_dumpb(value, text, sizeof text, JSON_ENCODE_ANY | JSON_REAL_PRECISION(7));
        g_string_append_len(line, text, (gssize)MIN(length, sizeof text));
    }
}

static void append_octets(GString *line, const char *name, zcl_octets octets)
{
    if (octets.length == 0)
        return;
    json_t *hex = octets_json(octets.bytes, MIN(octets.length, LONGEST_VALUE));
    g_string_append_printf(line, " %s=", name);
    append_value(line, hex);
    json_decref(hex);
}

void frame_title(const decoded_frame *frame, GString *text)
{
    const decoded_zcl *zcl = &frame->zcl;
    if (!zcl->present) {
        g_string_append(text, frame_highest_kind(frame));
        if (frame->zdp.present && !frame->zdp.layout)
            g_string_append_printf(text, " 0x%04x", frame->zdp.message.cluster);
        return;
    }
    if (zcl->definition)
        g_string_append(text, zcl->definition->name);
    else
        g_string_append_printf(text, "cluster 0x%04x", zcl->cluster);
    if (zcl->command)
        g_string_append_printf(text, " %s", zcl->command->name);
    else
        g_string_append_printf(text, " command 0x%02x", zcl->header.command);
}

static void append_content(GString *line, const decoded_frame *frame)
{
    frame_title(frame, line);
    for (kind_family family = 0; family < KIND_FAMILIES; family++) {
        json_t *fields = frame_command_json(frame, family, FOR_PEOPLE);
        append_members(line, fields, " ");
        json_decref(fields);
    }
    if (frame->zcl.present && !frame->zcl.record)
        append_octets(line, "payload", frame->zcl.payload);
    else if (frame->zdp.present && !frame->zdp.whole)
        append_octets(line, "payload", frame->zdp.payload);
    if (frame->green_power.present && frame->green_power.has_source_id)
        g_string_append_printf(line, " source_id=0x%08x", frame->green_power.source_id);
    if (frame->green_power.present && frame->green_power.has_command)
        g_string_append_printf(line, " command=0x%02x", frame->green_power.command);
    if (frame->aps.present && frame->aps.header.type == APS_FRAME_ACK)
        g_string_append_printf(line, " counter=%u", frame->aps.header.counter);
    if (frame->aps.present && frame->aps.header.fragmentation != APS_WHOLE)
        g_string_append_printf(
            line, frame->aps.header.fragmentation == APS_FIRST_BLOCK ? " blocks=%u" : " block=%u",
            frame->aps.header.block);
}

static void append_address(GString *text, const mac_address *address)
{
    if (address->mode == MAC_ADDRESS_NONE)
        g_string_append_c(text, '-');
    else
        g_string_append_printf(text, "%0*" PRIx64, address->mode == MAC_ADDRESS_SHORT ? 4 : 16,
                               address->address);
}

static void append_ends(GString *line, const decoded_frame *frame)
{
    mac_address from = {0};
    mac_address to = {0};
    if (decoded_is_routed(frame)) {
        from = mac_short_address(0, frame->nwk.header.source);
        to = mac_short_address(0, frame->nwk.header.destination);
    } else if (decoded_is_mac_ack(frame)) {
        from = frame->mac.acknowledged.destination;
        to = frame->mac.acknowledged.source;
    } else if (frame->mac.present) {
        from = frame->mac.header.source;
        to = frame->mac.header.destination;
    }
    g_autoptr(GString) ends = g_string_new("");
    append_address(ends, &from);
    g_string_append(ends, " > ");
    append_address(ends, &to);
    g_string_append_printf(line, "%-11s  ", ends->str);
}

static void append_notes(GString *line, const decoded_frame *frame)
{
    const mac_frame *hop = &frame->mac.header;
    if (frame->mac.acknowledged.number != 0)
        g_string_append_printf(line, " of %" PRIu64, frame->mac.acknowledged.number);
    if (decoded_is_mac_ack(frame) && hop->frame_pending)
        g_string_append(line, " [pending]");
    if (decoded_is_routed(frame) && (hop->source.address != frame->nwk.header.source ||
                                     (hop->destination.address != frame->nwk.header.destination &&
                                      !mac_is_broadcast(&hop->destination)))) {
        g_string_append(line, " [hop ");
        append_address(line, &hop->source);
        g_string_append(line, " > ");
        append_address(line, &hop->destination);
        g_string_append_c(line, ']');
    }
    if (frame->sending != SENDING_FIRST)
        g_string_append_printf(line, " [%s of %" PRIu64 "]", sending_name(frame->sending), frame->original);
    if (frame->aps.retry)
        g_string_append(line, " [aps_retry]");
    if (frame->partition.resent)
        g_string_append(line, " [resent]");
    if (frame->partition.completes)
        g_string_append_printf(line, " [completes %zu bytes]", frame->partition.large_frame.length);
    if (frame->problem)
        g_string_append_printf(line, " [%s]", frame->problem);
}

void frame_describe(const decoded_frame *frame, int64_t origin, GString *line)
{
    char seconds[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(seconds, sizeof seconds, "%.6f", (double)(frame->capture.time - origin) / G_USEC_PER_SEC);
    g_string_append_printf(line, "%6" PRIu64 " %11s  ", frame->capture.number, seconds);
    append_ends(line, frame);
    append_content(line, frame);
    append_notes(line, frame);
    if (frame->tunnelled.present) {
        g_string_append(line, " carrying ");
        append_content(line, &(decoded_frame){.aps = frame->tunnelled});
    }
    if (frame->carried.present) {
        g_string_append(line, " carrying ");
        append_content(line, &(decoded_frame){.zcl = frame->carried});
    }
}
