#include "scenarios/im/interaction.h"

static const scenario_key keys[] = {CHANGING_KEYS,
                                    {"attributes", KEY_LIST, INTERACTION(attributes), .item = &write_key,
                                     .required = true, .help = "What to write, in order."},
                                    {0}};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    return interaction_prepare(plan, entry, IM_WRITE_REQUEST, error);
}

const event_type im_write_event = {
    .key = {"im_write", KEY_SECTION, .size = sizeof(interaction_settings), .keys = keys,
            .help =
                "A Write interaction. Its outcome has `status` and `status_name` (the first error, if any), "
                "`responses`, `errors`, `latency_ms`, and `answers`, which lists the paths that failed."},
    .settings_size = sizeof(interaction_settings),
    .prepare = prepare,
    .create = interaction_create,
    .fire = interaction_fire,
};
