#include "scenarios/events/binding.h"

static void fire(world_event *event)
{
    binding_request(event, ZDP_UNBIND);
}

const event_type unbind_event = {
    .key = {"unbind", KEY_SECTION, .size = sizeof(binding_settings), .keys = binding_keys,
            .help = "Removes a binding with Unbind_req. Its outcome has the response's status."},
    .settings_size = sizeof(binding_settings),
    .prepare = binding_prepare,
    .create = procedure_expect_responses,
    .fire = fire,
};
