#include "scenarios/im/interaction.h"

static const scenario_key keys[] = {READING_KEYS, {0}};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    return interaction_prepare(plan, entry, IM_READ_REQUEST, error);
}

const event_type im_read_event = {
    .key = {"im_read", KEY_SECTION, .size = sizeof(interaction_settings), .keys = keys,
            .help = "A Read interaction. Its outcome has `status` and `status_name` (the first error, if "
                    "any), `responses`, `errors`, `latency_ms`, the list of `answers`, how many `attributes` "
                    "and `events` came, `values.CLUSTER.ATTRIBUTE` and `data_versions.CLUSTER`."},
    .settings_size = sizeof(interaction_settings),
    .prepare = prepare,
    .create = interaction_create,
    .fire = interaction_fire,
};
