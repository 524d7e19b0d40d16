#include "stack/zcl/general/on_off.h"

static zcl_status switch_state(zcl_cluster *cluster, const zcl_message *message)
{
    uint8_t command = message->command->id;
    return zcl_set_number(cluster, ON_OFF_STATE,
                          command == ON_OFF_TOGGLE ? !zcl_get_number(cluster, ON_OFF_STATE)
                                                   : command == ON_OFF_ON);
}

static const zcl_attribute attributes[] = {
    {"OnOff", ON_OFF_STATE, ZCL_BOOL, .mandatory = true, .reportable = true}, {0}};

static const zcl_command commands[] = {
    {"Off", ON_OFF_OFF, ZCL_SERVER, .mandatory = true, .handle = switch_state},
    {"On", ON_OFF_ON, ZCL_SERVER, .mandatory = true, .handle = switch_state},
    {"Toggle", ON_OFF_TOGGLE, ZCL_SERVER, .mandatory = true, .handle = switch_state},
    {0}};

const zcl_cluster_definition on_off_cluster = {
    .name = "on_off",
    .help = "A two-state switch.",
    .id = ON_OFF_CLUSTER,
    .attributes = attributes,
    .commands = commands,
};
