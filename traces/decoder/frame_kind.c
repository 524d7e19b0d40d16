#include "traces/decoder/frame_kind.h"

static const char *const family_names[KIND_FAMILIES] = {[KIND_BEACON] = "beacon",
                                                        [KIND_MAC_ACK] = "mac_ack",
                                                        [KIND_MAC_DATA] = "mac_data",
                                                        [KIND_MAC_COMMAND] = "mac_command",
                                                        [KIND_GREEN_POWER] = "green_power",
                                                        [KIND_NWK_DATA] = "nwk_data",
                                                        [KIND_NWK_COMMAND] = "nwk_command",
                                                        [KIND_APS_DATA] = "aps_data",
                                                        [KIND_APS_ACK] = "aps_ack",
                                                        [KIND_APS_COMMAND] = "aps_command",
                                                        [KIND_ZDP] = "zdp",
                                                        [KIND_ZCL] = "zcl"};

static const char *const mac_command_names[] = {
    [MAC_ASSOCIATION_REQUEST] = "association_request",
    [MAC_ASSOCIATION_RESPONSE] = "association_response",
    [MAC_DISASSOCIATION_NOTIFICATION] = "disassociation_notification",
    [MAC_DATA_REQUEST] = "data_request",
    [MAC_PAN_ID_CONFLICT_NOTIFICATION] = "pan_id_conflict_notification",
    [MAC_ORPHAN_NOTIFICATION] = "orphan_notification",
    [MAC_BEACON_REQUEST] = "beacon_request",
    [MAC_COORDINATOR_REALIGNMENT] = "coordinator_realignment",
    [MAC_GTS_REQUEST] = "gts_request"};

const char *frame_kind_name(frame_kind kind)
{
    if (kind.command == KIND_ANY_COMMAND)
        return family_names[kind.family];
    switch (kind.family) {
    case KIND_MAC_COMMAND:
        return (size_t)kind.command < G_N_ELEMENTS(mac_command_names) ? mac_command_names[kind.command]
                                                                      : NULL;
    case KIND_NWK_COMMAND:
        return nwk_command_name((nwk_command_id)kind.command);
    case KIND_APS_COMMAND:
        return aps_command_name((aps_command_id)kind.command);
    case KIND_ZDP: {
        const zdp_layout *layout = zdp_find_layout((uint16_t)kind.command);
        return layout ? layout->name : NULL;
    }
    default:
        return NULL;
    }
}

static void add_if_named(GArray *kinds, frame_kind kind)
{
    if (frame_kind_name(kind))
        g_array_append_val(kinds, kind);
}

GArray *frame_kinds(void)
{
    GArray *kinds = g_array_new(FALSE, FALSE, sizeof(frame_kind));
    for (kind_family family = 0; family < KIND_FAMILIES; family++) {
        add_if_named(kinds, (frame_kind){family, KIND_ANY_COMMAND});
        for (int command = 0; command <= UINT8_MAX; command++) {
            add_if_named(kinds, (frame_kind){family, command});
            add_if_named(kinds, (frame_kind){family, command | ZDP_RESPONSE});
        }
    }
    return kinds;
}

static bool in_family(const decoded_frame *frame, kind_family family)
{
    int mac = frame->mac.present ? (int)frame->mac.header.type : -1;
    int nwk = frame->nwk.present ? (int)frame->nwk.header.type : -1;
    int aps = frame->aps.present ? (int)frame->aps.header.type : -1;
    const bool member[KIND_FAMILIES] = {[KIND_BEACON] = mac == MAC_FRAME_BEACON,
                                        [KIND_MAC_ACK] = mac == MAC_FRAME_ACK,
                                        [KIND_MAC_DATA] = mac == MAC_FRAME_DATA,
                                        [KIND_MAC_COMMAND] = mac == MAC_FRAME_COMMAND,
                                        [KIND_GREEN_POWER] = frame->green_power.present,
                                        [KIND_NWK_DATA] = nwk == NWK_FRAME_DATA,
                                        [KIND_NWK_COMMAND] = nwk == NWK_FRAME_COMMAND,
                                        [KIND_APS_DATA] = aps == APS_FRAME_DATA,
                                        [KIND_APS_ACK] = aps == APS_FRAME_ACK,
                                        [KIND_APS_COMMAND] = aps == APS_FRAME_COMMAND,
                                        [KIND_ZDP] = frame->zdp.present,
                                        [KIND_ZCL] = frame->zcl.present};
    return member[family];
}

bool frame_kind_in(const decoded_frame *frame, kind_family family, frame_kind *kind)
{
    *kind = (frame_kind){family, KIND_ANY_COMMAND};
    if (family == KIND_MAC_COMMAND && frame->mac.has_command)
        kind->command = (int)frame->mac.command.id;
    else if (family == KIND_NWK_COMMAND && frame->nwk.has_command)
        kind->command = (int)frame->nwk.command.id;
    else if (family == KIND_APS_COMMAND && frame->aps.has_command)
        kind->command = (int)frame->aps.command.id;
    else if (family == KIND_ZDP)
        kind->command = frame->zdp.message.cluster;
    return in_family(frame, family);
}

bool frame_is_kind(const decoded_frame *frame, frame_kind kind)
{
    frame_kind found;
    return frame_kind_in(frame, kind.family, &found) &&
           (kind.command == KIND_ANY_COMMAND || kind.command == found.command);
}

const char *frame_highest_kind(const decoded_frame *frame)
{
    for (int family = KIND_FAMILIES - 1; family >= 0; family--) {
        frame_kind kind;
        if (frame_kind_in(frame, (kind_family)family, &kind))
            return frame_kind_name(kind) ? frame_kind_name(kind) : family_names[family];
    }
    return "unknown";
}
