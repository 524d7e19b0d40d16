#include "scenarios/events/procedure.h"
#include "stack/aps/aps.h"

typedef struct {
    node_set from;
    uint32_t partner;
} link_key_settings;

static const scenario_key keys[] = {
    {"from", KEY_NODES, KEY_IN(link_key_settings, from), .required = true, .help = "The nodes that ask."},
    {"partner", KEY_NODE, KEY_IN(link_key_settings, partner), .required = true,
     .help = "The node that each wants a key with."},
    {0}};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    const link_key_settings *settings = entry->settings;
    for (size_t i = 0; i < settings->from.count; i++)
        if (settings->from.indices[i] == settings->partner)
            return document_fail(error, document_place(entry->written, "partner"),
                                 "%s cannot be its own partner", plan->nodes[settings->partner].name);
    return plan->nodes[settings->partner].settings->stack.network.security != NETWORK_SECURITY_NONE ||
           document_fail(error, entry->written,
                         "request_link_key needs a trust center, and `security: none` has none");
}

static void create(world_event *event)
{
    json_object_update_new(event->outcome,
                           json_pack("{si si si}", "granted", 0, "failed", 0, "unfinished", 0));
}

static void request_ended(void *event, aps_status status)
{
    procedure_add(event, "unfinished", -1);
    procedure_count(event, status == APS_SUCCESS ? "granted" : "failed");
}

static void fire(world_event *event)
{
    const link_key_settings *settings = event->entry->settings;
    for (size_t i = 0; i < settings->from.count; i++) {
        zigbee_stack *stack = procedure_joined_stack(event, settings->from.indices[i]);
        procedure_count(event, stack ? "unfinished" : "failed");
        if (stack)
            aps_request_link_key(stack, world_ieee_address(settings->partner), request_ended, event);
    }
}

const event_type request_link_key_event = {
    .key =
        {"request_link_key", KEY_SECTION, .size = sizeof(link_key_settings), .keys = keys,
         .help =
             "Asks the trust center for application link keys. Its outcome counts each node of `from` as "
             "`granted`, as `failed`, or as `unfinished` if a power cut or the end of the run came first."},
    .settings_size = sizeof(link_key_settings),
    .prepare = prepare,
    .create = create,
    .fire = fire,
};
