#include "scenarios/im/interaction.h"

static const scenario_key keys[] = {CHANGING_KEYS,
                                    {"commands", KEY_LIST, INTERACTION(commands), .item = &command_key,
                                     .required = true, .help = "What to invoke, in order."},
                                    {0}};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    return interaction_prepare(plan, entry, IM_INVOKE_REQUEST, error);
}

const event_type im_invoke_event = {
    .key = {"im_invoke", KEY_SECTION, .size = sizeof(interaction_settings), .keys = keys,
            .help = "An Invoke interaction. Its outcome has `status` and `status_name` (the first error, if "
                    "any), `responses`, `errors`, `latency_ms`, the list of `answers`, and the name "
                    "(`response`) and `fields` of the last command that answered."},
    .settings_size = sizeof(interaction_settings),
    .prepare = prepare,
    .create = interaction_create,
    .fire = interaction_fire,
};
