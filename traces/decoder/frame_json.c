#include "traces/decoder/frame_output.h"

#include "traces/decoder/im_json.h"
#include "traces/decoder/zcl_json.h"

#include <math.h>

static json_t *rows_json(const decoded_frame *frame, const frame_field *rows, uint32_t commands,
                         field_audience audience)
{
    json_t *object = json_object();
    for (const frame_field *row = rows; row->name; row++) {
        json_t *value = !commands || row->commands & commands ? frame_field_json(frame, row, audience) : NULL;
        if (value)
            json_object_set_new_nocheck(object, row->name, value);
    }
    return object;
}

json_t *frame_command_json(const decoded_frame *frame, kind_family family, field_audience audience)
{
    if (family == KIND_ZCL && im_is_carried_by(&frame->zcl) && im_is_well_formed(&frame->zcl))
        return im_message_json(&frame->zcl, audience);
    if (family == KIND_ZCL)
        return frame->zcl.record ? zcl_fields_json(&frame->zcl, audience) : NULL;
    frame_kind kind;
    if (!frame_kind_in(frame, family, &kind) || (family == KIND_BEACON && !frame->mac.has_beacon) ||
        (family == KIND_NWK_COMMAND && !frame->nwk.command_whole) ||
        (family == KIND_APS_COMMAND && !frame->aps.command_whole))
        return NULL;
    uint32_t commands = 0;
    const frame_field *rows = frame_command_fields(kind, &commands);
    return rows ? rows_json(frame, rows, commands, audience) : NULL;
}

static void add_command(json_t *layer, const decoded_frame *frame, kind_family family)
{
    frame_kind kind;
    if (!layer || !frame_kind_in(frame, family, &kind))
        return;
    const char *name = kind.command != KIND_ANY_COMMAND ? frame_kind_name(kind) : NULL;
    if (family == KIND_ZCL && frame->zcl.definition)
        json_object_set_new(layer, "cluster_name", json_string(frame->zcl.definition->name));
    if (family == KIND_ZCL && frame->zcl.command)
        name = frame->zcl.command->name;
    if (name)
        json_object_set_new(layer, "command", json_string(name));
    json_t *fields = frame_command_json(frame, family, FOR_PROGRAMS);
    if (fields)
        json_object_set_new(layer, "fields", fields);
}

static void add_layers(json_t *object, const decoded_frame *frame)
{
    for (const frame_layer *layer = frame_layers; layer->name; layer++)
        if (layer->present(frame))
            json_object_set_new_nocheck(object, layer->name,
                                        rows_json(frame, layer->fields, 0, FOR_PROGRAMS));
    add_command(json_object_get(object, "mac"), frame, KIND_BEACON);
    add_command(json_object_get(object, "mac"), frame, KIND_MAC_COMMAND);
    add_command(json_object_get(object, "nwk"), frame, KIND_NWK_COMMAND);
    add_command(json_object_get(object, "aps"), frame, KIND_APS_COMMAND);
    add_command(json_object_get(object, "zdp"), frame, KIND_ZDP);
    add_command(json_object_get(object, "zcl"), frame, KIND_ZCL);
}

static void add_capture(json_t *object, const captured_frame *capture)
{
    json_object_set_new(object, "length", json_integer((json_int_t)capture->psdu_length));
    if (capture->fcs != FCS_ABSENT)
        json_object_set_new(object, "fcs_ok", json_boolean(capture->fcs == FCS_GOOD));
    if (capture->has_channel)
        json_object_set_new(object, "channel", json_integer(capture->channel));
    if (capture->has_rssi)
        json_object_set_new(object, capture->rssi_is_raw ? "rssi_raw" : "rssi_dbm",
                            json_real(round(capture->rssi * 100.0) / 100));
    if (capture->has_lqi)
        json_object_set_new(object, "lqi", json_integer(capture->lqi));
}

json_t *frame_json(const decoded_frame *frame, int64_t origin)
{
    json_t *object =
        json_pack("{sI sf ss}", "frame", (json_int_t)frame->capture.number, "time_s",
                  (double)(frame->capture.time - origin) / G_USEC_PER_SEC, "kind", frame_highest_kind(frame));
    add_capture(object, &frame->capture);
    if (frame->sending != SENDING_FIRST) {
        json_object_set_new(object, "repeat", json_string(sending_name(frame->sending)));
        json_object_set_new(object, "original", json_integer((json_int_t)frame->original));
    }
    add_layers(object, frame);
    if (frame->tunnelled.present)
        add_layers(json_object_get(object, "aps"), &(decoded_frame){.aps = frame->tunnelled});
    if (frame->carried.present)
        add_layers(json_object_get(object, "partition"), &(decoded_frame){.zcl = frame->carried});
    if (frame->problem)
        json_object_set_new(object, "problem", json_string(frame->problem));
    return object;
}
