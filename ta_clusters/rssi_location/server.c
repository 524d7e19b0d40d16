/* What a node knows of its position, and the base cluster's ways to set it. */
#include "ta_clusters/rssi_location/sides.h"

location_policy *location_policy_of(zcl_cluster *server)
{
    return &((location_server *)zcl_state(server))->policy;
}

location_data location_data_of(const zcl_cluster *server)
{
    return (location_data){.type = (uint8_t)zcl_get_number(server, LOCATION_TYPE),
                           .at = {(int16_t)zcl_get_number(server, LOCATION_X),
                                  (int16_t)zcl_get_number(server, LOCATION_Y),
                                  (int16_t)zcl_get_number(server, LOCATION_Z)},
                           .channel = {(int16_t)zcl_get_number(server, LOCATION_POWER),
                                       (uint16_t)zcl_get_number(server, LOCATION_EXPONENT)},
                           .method = (uint8_t)zcl_get_number(server, LOCATION_METHOD),
                           .quality = (uint8_t)zcl_get_number(server, LOCATION_QUALITY),
                           .age = (uint16_t)zcl_get_number(server, LOCATION_AGE)};
}

static void set_type_bit(zcl_cluster *server, int bit, bool on)
{
    int64_t type = zcl_get_number(server, LOCATION_TYPE);
    zcl_set_number(server, LOCATION_TYPE, on ? type | bit : type & ~bit);
}

static void set_place(zcl_cluster *server, location_point at)
{
    zcl_set_number(server, LOCATION_X, at.x);
    zcl_set_number(server, LOCATION_Y, at.y);
    zcl_set_number(server, LOCATION_Z, at.z);
}

static void set_channel(zcl_cluster *server, location_channel channel)
{
    zcl_set_number(server, LOCATION_POWER, channel.power);
    zcl_set_number(server, LOCATION_EXPONENT, channel.exponent);
}

void location_adopt(zcl_cluster *server, location_point at, uint8_t quality, size_t devices)
{
    location_server *state = zcl_state(server);
    state->calculated = true;
    state->calculated_at = stack_now(zcl_stack(server));
    set_type_bit(server, LOCATION_ABSOLUTE, false);
    set_place(server, at);
    zcl_set_number(server, LOCATION_QUALITY, quality);
    zcl_set_number(server, LOCATION_DEVICES, (int64_t)devices);
    location_answer_waiting(server);
}

/* Settings */

zcl_status location_handle_set_absolute(zcl_cluster *server, const zcl_message *message)
{
    const location_data *given = message->payload;
    set_channel(server, given->channel);
    if (zcl_get_number(server, LOCATION_METHOD) == LOCATION_CENTRALIZED) {
        location_adopt(server, given->at, 0, (size_t)zcl_get_number(server, LOCATION_DEVICES));
        zcl_raise(server, LOCATION_TOLD, &(location_result){.estimate.at = given->at});
    } else {
        location_end_round(server);
        set_place(server, given->at);
        set_type_bit(server, LOCATION_ABSOLUTE, location_is_known(given->at));
        location_answer_waiting(server);
        location_schedule_round(server);
    }
    return ZCL_SUCCESS;
}

zcl_status location_handle_set_configuration(zcl_cluster *server, const zcl_message *message)
{
    const location_configuration *given = message->payload;
    if (zcl_get_number(server, LOCATION_TYPE) & LOCATION_ABSOLUTE)
        return ZCL_FAILURE;
    set_channel(server, given->channel);
    zcl_set_number(server, LOCATION_CALCULATION_PERIOD, given->calculation_period);
    zcl_set_number(server, LOCATION_MEASUREMENTS, given->measurements);
    zcl_set_number(server, LOCATION_REPORTING_PERIOD, given->reporting_period);
    return ZCL_SUCCESS;
}

zcl_status location_handle_get_configuration(zcl_cluster *server, const zcl_message *message)
{
    bool meant = ((const location_device *)message->payload)->address == zcl_stack(server)->ieee_address;
    if (!meant && !message->origin.unicast)
        return ZCL_NO_REPLY;
    location_configuration own = {meant ? ZCL_SUCCESS : ZCL_NOT_FOUND, location_data_of(server).channel,
                                  (uint16_t)zcl_get_number(server, LOCATION_CALCULATION_PERIOD),
                                  (uint8_t)zcl_get_number(server, LOCATION_MEASUREMENTS),
                                  (uint16_t)zcl_get_number(server, LOCATION_REPORTING_PERIOD)};
    return zcl_reply(server, &message->origin, LOCATION_CONFIGURATION_RESPONSE, &own,
                     &(zcl_request){.tag = message->tag});
}

/* Life cycle */

void location_server_compute(const zcl_cluster *server, const zcl_attribute *attribute, zcl_value *value)
{
    const location_server *state = zcl_state(server);
    if (attribute->id != LOCATION_AGE)
        return;
    int64_t seconds = (stack_now(zcl_stack(server)) - state->calculated_at) / STACK_SECONDS(1);
    value->number = state->calculated ? MIN(seconds, UINT16_MAX) : UINT16_MAX;
}

void location_server_changed(zcl_cluster *server, const zcl_attribute *attribute)
{
    if (attribute->id == LOCATION_Z)
        set_type_bit(server, LOCATION_FLAT, zcl_get_number(server, LOCATION_Z) == LOCATION_UNKNOWN);
    else if (attribute->id == LOCATION_REPORTING_PERIOD)
        location_restart_report_timer(server);
    else if (attribute->id == LOCATION_CALCULATION_PERIOD || attribute->id == LOCATION_METHOD)
        location_schedule_round(server);
    if (attribute->id == LOCATION_METHOD)
        location_refuse_waiting(server);
}

static void start(zcl_cluster *server)
{
    ((location_server *)zcl_state(server))->round.began = stack_now(zcl_stack(server));
    set_type_bit(server, LOCATION_FLAT, zcl_get_number(server, LOCATION_Z) == LOCATION_UNKNOWN);
    location_restart_report_timer(server);
    location_schedule_round(server);
}

void location_server_create(zcl_cluster *server)
{
    location_server *state = zcl_state(server);
    state->policy.rules = LATERATION_DEFAULTS;
    state->gateway.mode = ZCL_TO_BINDINGS;
    start(server);
}

void location_server_destroy(zcl_cluster *server)
{
    location_server *state = zcl_state(server);
    location_end_round(server);
    location_forget_askers(server);
    if (state->anchors)
        g_array_unref(g_steal_pointer(&state->anchors));
}

void location_server_reset(zcl_cluster *server)
{
    location_server_destroy(server);
    ((location_server *)zcl_state(server))->calculated = false;
    start(server);
}
