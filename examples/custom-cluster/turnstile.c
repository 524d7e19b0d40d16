#include "turnstile.h"

static const zcl_attribute attributes[] = {
    {"Capacity", TURNSTILE_CAPACITY, ZCL_UINT16, ZCL_ACCESS_READ_WRITE, .min = 1, .max = 5000,
     .initial.number = 100},
    {"Admitted", TURNSTILE_ADMITTED, ZCL_UINT16, .persistent = true, .reportable = true},
    {0}};

static zcl_status admit(zcl_cluster *gate, const zcl_message *message)
{
    int64_t admitted = zcl_get_number(gate, TURNSTILE_ADMITTED);
    turnstile_admit_response response = {.status = ZCL_INSUFFICIENT_SPACE};
    if (admitted < zcl_get_number(gate, TURNSTILE_CAPACITY)) {
        response = (turnstile_admit_response){ZCL_SUCCESS, (uint16_t)(admitted + 1)};
        zcl_set_number(gate, TURNSTILE_ADMITTED, response.seat);
    }
    return zcl_reply(gate, &message->origin, TURNSTILE_ADMIT_RESPONSE, &response, NULL);
}

static const zcl_field admit_fields[] = {
    {ZCL_FIELD("Ticket", ZCL_UINT32, turnstile_admit, ticket), .min = 1, .max = 999999}, {0}};

static const zcl_field response_fields[] = {
    {ZCL_STATUS("Status", turnstile_admit_response, status)},
    {ZCL_FIELD("Seat", ZCL_UINT16, turnstile_admit_response, seat), .when = ZCL_IF("Status", ZCL_SUCCESS)},
    {0}};

static const zcl_command commands[] = {{"Admit", TURNSTILE_ADMIT, ZCL_SERVER, .response = "AdmitResponse",
                                        ZCL_PAYLOAD(turnstile_admit, admit_fields), .handle = admit},
                                       {"AdmitResponse", TURNSTILE_ADMIT_RESPONSE, ZCL_CLIENT,
                                        ZCL_PAYLOAD(turnstile_admit_response, response_fields)},
                                       {0}};

const zcl_cluster_definition turnstile_cluster = {
    .name = "turnstile",
    .help = "Admits visitors until the venue is full.",
    .id = 0xfc10,
    .manufacturer = 0xfff1, /* a code that is set aside for tests */
    .attributes = attributes,
    .commands = commands,
};
