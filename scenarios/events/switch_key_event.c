#include "scenarios/events/procedure.h"
#include "stack/security/key_services.h"
#include "traces/hex.h"

typedef struct {
    uint32_t from;
    uint8_t key[SECURITY_KEY_LENGTH];
    int64_t delay;
} switch_key_settings;

static const scenario_key keys[] = {
    {"from", KEY_NODE, KEY_IN(switch_key_settings, from), .required = true, .help = "The trust center."},
    {"key", KEY_HEX, KEY_IN(switch_key_settings, key), .if_absent = "a random one",
     .help = "The new network key."},
    {"delay", KEY_DURATION, KEY_IN(switch_key_settings, delay), .fallback = "9s",
     .help = "From the broadcast of the key to the order to use it."},
    {0}};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    const scenario_node *node = &plan->nodes[((const switch_key_settings *)entry->settings)->from];
    const stack_config *config = &node->settings->stack;
    return (config->role == ROLE_COORDINATOR && config->network.security != NETWORK_SECURITY_NONE) ||
           document_fail(
               error, document_place(entry->written, "from"),
               "%s is no trust center; only the coordinator of a secured network can switch its key",
               node->name);
}

static void create(world_event *event)
{
    json_object_set_new(event->outcome, "key", json_null());
}

static void fire(world_event *event)
{
    switch_key_settings settings = *(const switch_key_settings *)event->entry->settings;
    zigbee_stack *stack = procedure_joined_stack(event, settings.from);
    if (!stack)
        return;
    if (!document_find(event->entry->written, "key"))
        trust_center_random_key(stack, settings.key);
    if (!trust_center_switch_key(stack, settings.key, settings.delay)) {
        world_warn(event->world, "event %s (switch_key) did nothing: another switch was under way",
                   event->entry->name);
        return;
    }
    g_autofree char *hex = hex_text(settings.key, sizeof settings.key);
    json_object_set_new(event->outcome, "key", json_string(hex));
}

const event_type switch_key_event = {
    .key = {"switch_key", KEY_SECTION, .size = sizeof(switch_key_settings), .keys = keys,
            .help = "The trust center broadcasts a new network key, then the order to use it. Its outcome "
                    "has the key."},
    .settings_size = sizeof(switch_key_settings),
    .prepare = prepare,
    .create = create,
    .fire = fire,
};
