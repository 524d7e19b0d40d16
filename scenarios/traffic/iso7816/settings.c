#include "scenarios/traffic/iso7816/settings.h"

#include "scenarios/traffic/common/partition_setup.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/iso7816/iso7816.h"

static const char *const carrier_names[] = {"fragmentation", "partition", NULL};

#define SETTING(member) KEY_IN(tunnel_settings, member)
const scenario_key tunnel_keys[] = {
    {"from", KEY_NODES, SETTING(series.from), .required = true, .help = "The cards."},
    {"to", KEY_NODES, SETTING(series.to), .required = true, .help = "The one reader."},
    {"apdus", KEY_INTEGER, SETTING(apdus), .min = 1, .max = UINT16_MAX, .fallback = "4",
     .help = "Commands per session, each with its response."},
    {"command_size", KEY_INTEGER, SETTING(command_size), UNIT_BYTES, 4, ISO7816_MAX_APDU, .fallback = "13",
     .help = "Each APDU from the reader."},
    {"response_size", KEY_INTEGER, SETTING(response_size), UNIT_BYTES, 2, ISO7816_MAX_APDU, .fallback = "34",
     .help = "Each APDU from the card, with its status word."},
    {"long_apdus", KEY_CHOICE, SETTING(carrier), .fallback = "fragmentation", .choices = carrier_names,
     .help = "What carries an APDU that does not fit one frame."},
    {"card_time", KEY_DURATION, SETTING(card_time), .fallback = "0s",
     .help = "The card's time to work out a response."},
    {"attempts", KEY_INTEGER, SETTING(attempts), .min = 1, .max = UINT16_MAX, .fallback = "10",
     .help = "Insertions that a card tries while the reader is busy or silent."},
    {"retry_delay", KEY_DURATION, SETTING(retry_delay), .fallback = "1s",
     .help = "Between those attempts, on average; each is drawn from half to one and a half times this."},
    {"timeout", KEY_DURATION, SETTING(timeout), .min = 1000, .max = 3600e6, .fallback = "30s",
     .help = "The silence after which a card is extracted, or the reader frees itself."},
    {"presence_check", KEY_DURATION, SETTING(presence_check), .min = 1000, .max = 3600e6,
     .if_absent = "never",
     .help =
         "The silence after which the reader sends its card Match_Desc_req, and frees itself if that goes "
         "unanswered."},
    FINDER_KEY(tunnel_settings, series.discovery, "A card"),
    SERIES_KEYS(tunnel_settings),
    {0},
};

bool tunnel_prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    const tunnel_settings *settings = entry->settings;
    const document_node *to = document_place(entry->written, "to");
    if (settings->series.to.count != 1)
        return document_fail(error, to, "to must name one reader");
    if (!series_check(entry, &settings->series, error))
        return false;
    uint32_t reader = settings->series.to.indices[0];
    node_add_cluster(plan, reader, &iso7816_cluster, ZCL_SERVER, to);
    for (size_t i = 0; i < settings->series.from.count; i++) {
        uint32_t holder = settings->series.from.indices[i];
        node_add_cluster(plan, holder, &iso7816_cluster, ZCL_CLIENT, document_place(entry->written, "from"));
        partition_parameters up = partition_node_parameters(plan, holder);
        partition_parameters down = partition_node_parameters(plan, reader);
        if (settings->carrier == BY_PARTITION &&
            (!partition_prepare_pair(plan, entry, holder, reader, &up, error) ||
             !partition_prepare_pair(plan, entry, reader, holder, &down, error)))
            return false;
    }
    return true;
}
