#include "scenarios/events/binding.h"

static void fire(world_event *event)
{
    binding_request(event, ZDP_BIND);
}

const event_type bind_event = {
    .key = {"bind", KEY_SECTION, .size = sizeof(binding_settings), .keys = binding_keys,
            .help = "Adds a binding with Bind_req. Its outcome has the response's status."},
    .settings_size = sizeof(binding_settings),
    .prepare = binding_prepare,
    .create = procedure_expect_responses,
    .fire = fire,
};
