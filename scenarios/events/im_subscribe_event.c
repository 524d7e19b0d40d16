#include "scenarios/im/interaction.h"
#include "stack/aps/aps.h"

static const scenario_key keys[] = {
    READING_KEYS,
    {"min_interval", KEY_INTEGER, INTERACTION(message.min_interval), .unit = UNIT_SECONDS, .max = 65535,
     .fallback = "0s", .help = "MinIntervalFloor."},
    {"max_interval", KEY_INTEGER, INTERACTION(message.max_interval), .unit = UNIT_SECONDS, .max = 65535,
     .fallback = "60s", .help = "MaxIntervalCeiling."},
    {"keep_subscriptions", KEY_BOOL, INTERACTION(message.keep_subscriptions), .fallback = "true",
     .help = "False ends the subscriber's other subscriptions to this publisher."},
    {"until", KEY_DURATION, INTERACTION(until), .if_absent = "the end of the run",
     .help = "When the subscriber gives the subscription up."},
    {0}};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    const interaction_settings *settings = entry->settings;
    const document_node *until = document_find(entry->written, "until");
    if (until && settings->until <= entry->at)
        return document_fail(error, until, "'until' must be later than 'at'");
    if (settings->message.min_interval > settings->message.max_interval)
        return document_fail(error, document_place(entry->written, "min_interval"),
                             "min_interval must not exceed max_interval");
    return interaction_prepare(plan, entry, IM_SUBSCRIBE_REQUEST, error);
}

static void give_up(void *context)
{
    world_event *event = context;
    zigbee_stack *stack =
        world_node_at(event->world, ((const interaction_settings *)event->entry->settings)->from)->stack;
    if (!stack)
        return;
    aps_cancel_confirms(stack, event); /* it may still await its link key */
    if (im_cancel(stack, event))
        interaction_note_end(event, IM_INVALID_SUBSCRIPTION);
}

static void fire(world_event *event)
{
    const interaction_settings *settings = event->entry->settings;
    interaction_fire(event);
    if (settings->until)
        world_schedule(event->world, settings->until - event->entry->at, give_up, event);
}

const event_type im_subscribe_event = {
    .key = {"im_subscribe", KEY_SECTION, .size = sizeof(interaction_settings), .keys = keys,
            .help = "A Subscribe interaction, which is not renewed. Its outcome is that of `im_read`, with "
                    "the `answers` of the latest report, and also `max_interval_s` once it is active, the "
                    "number of later `reports` and `keep_alives`, and `ended_at_s` and `end_status` if the "
                    "subscriber sees it end."},
    .settings_size = sizeof(interaction_settings),
    .prepare = prepare,
    .create = interaction_create,
    .fire = fire,
};
