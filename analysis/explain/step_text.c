#include "analysis/explain/step_text.h"

#include "scenarios/frames/frame_watch.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/world/records.h"

#include <math.h>

typedef enum {
    ROUTINE,
    NOTABLE,
    IMPLIED
} prominence;

/* In a phrase, # stands for the step's value and @ for the node that the value names. */
static const struct {
    const char *phrase;
    prominence shown;
} wording[STACK_OBSERVATIONS] = {
    [OBSERVED_MAC_QUEUED] = {"queues it; frames ahead: #", ROUTINE},
    [OBSERVED_MAC_TRANSMITTED] = {NULL, IMPLIED},
    [OBSERVED_MAC_ACKNOWLEDGED] = {"hears the MAC acknowledgement", ROUTINE},
    [OBSERVED_MAC_RETRY] = {"hears no acknowledgement: MAC retry #", NOTABLE},
    [OBSERVED_MAC_DUPLICATE] = {"already had that frame, and ignores it", ROUTINE},
    [OBSERVED_MAC_HELD] = {"holds it until a sleeping child polls", ROUTINE},
    [OBSERVED_MAC_HELD_AGAIN] = {"failed to hand it over, and holds it for the next poll", NOTABLE},
    [OBSERVED_NWK_SENT] = {"addresses it to @", ROUTINE},
    [OBSERVED_NWK_RELAYED] = {"relays it to @", ROUTINE},
    [OBSERVED_NWK_DELIVERED] = {"takes it from the network; hops: #", ROUTINE},
    [OBSERVED_NWK_RETRY] = {"tries @ again: NWK retry", NOTABLE},
    [OBSERVED_NWK_PENDING] = {"has no way to @ yet, and holds it for a route or a parent", NOTABLE},
    [OBSERVED_NWK_BROADCAST_RETRY] = {"repeats the broadcast; neighbours not yet heard relaying: #", ROUTINE},
    [OBSERVED_NWK_BROADCAST_REFUSED] = {NULL, IMPLIED},
    [OBSERVED_NWK_LINK_FAILED] = {"gives up on the link to @", NOTABLE},
    [OBSERVED_NWK_ROUTE_DISCOVERY_FAILED] = {"got no reply to its route discovery", NOTABLE},
    [OBSERVED_NWK_SOURCE_ROUTED] = {"gives it a source route; relays: #", ROUTINE},
    [OBSERVED_APS_SENT] = {NULL, IMPLIED},
    [OBSERVED_APS_DELIVERED] = {NULL, IMPLIED},
    [OBSERVED_APS_RETRY] = {"got no APS acknowledgement in time: APS retry #", NOTABLE},
    [OBSERVED_APS_ACKNOWLEDGED] = {"has the APS acknowledgement", ROUTINE},
    [OBSERVED_APS_DUPLICATE] = {"already had the message, and does not deliver it again", ROUTINE},
    [OBSERVED_APS_BLOCK_SENT] = {"sends fragment #", ROUTINE},
    [OBSERVED_APS_REASSEMBLED] = {"has every fragment: # bytes", ROUTINE},
    [OBSERVED_ZCL_SENT] = {NULL, IMPLIED},
    [OBSERVED_ZCL_RECEIVED] = {NULL, IMPLIED},
    [OBSERVED_ZCL_REFUSED] = {"refuses the command with ZCL status #", NOTABLE},
    [OBSERVED_PARTITION_NACK] = {"asks for missing blocks again: #", NOTABLE},
    [OBSERVED_PARTITION_SENDER_TIMEOUT] = {"got no MultipleACK for the window from block #", NOTABLE},
    [OBSERVED_PARTITION_REASSEMBLED] = {"has every block: # bytes", NOTABLE},
};

time_text text_of_ms(sim_time time)
{
    time_text result;
    g_snprintf(result.text, sizeof result.text, "%lld.%03lld ms", (long long)time / 1000,
               (long long)time % 1000);
    return result;
}

time_text text_of_seconds(sim_time time)
{
    time_text result;
    g_snprintf(result.text, sizeof result.text, "%lld.%06lld s", (long long)time / 1000000,
               (long long)time % 1000000);
    return result;
}

/* Also for EVERY_NODE and NO_NODE. */
static const char *node_name(const scenario *plan, uint32_t node)
{
    if (node < plan->node_count)
        return plan->nodes[node].name;
    return node == EVERY_NODE ? "everyone" : "an unused address";
}

bool step_is_implied(const journey_step *step)
{
    if (step_observes(step, OBSERVED_MAC_QUEUED))
        return step->record.value == 0;
    return step->record.source == SIM_SOURCE_STACK && wording[step->record.kind].shown == IMPLIED;
}

bool step_is_notable(const journey_step *step)
{
    if (step->record.source == SIM_SOURCE_STACK)
        return wording[step->record.kind].shown == NOTABLE;
    return step->record.source != SIM_SOURCE_RADIO || step_is_miss(step);
}

static void describe_other_frame(const scenario *plan, const journey_step *step, GString *text)
{
    if (step->other_frame)
        g_string_append_printf(text, "frame %llu", (unsigned long long)step->other_frame);
    else
        g_string_append(text, "a frame");
    if (step->other != NO_NODE)
        g_string_append_printf(text, " from %s", plan->nodes[step->other].name);
}

static void describe_miss(const scenario *plan, const journey_step *step, GString *text)
{
    static const char *const reasons[RADIO_MISS_REASONS] = {
        [RADIO_MISS_COLLISION] = "collision with ",
        [RADIO_MISS_LOCKED] = "collision: it was already receiving ",
        [RADIO_MISS_WIFI] = "drowned by Wi-Fi interferer ",
        [RADIO_MISS_WEAK_SIGNAL] = "weak signal",
        [RADIO_MISS_TRANSMITTING] = "it was sending or turning round",
        [RADIO_MISS_ASLEEP] = "its receiver was off",
        [RADIO_MISS_POWERED_OFF] = "it has no power",
        [RADIO_MISS_OTHER_CHANNEL] = "it is on another channel",
        [RADIO_MISS_SCRIPTED] = "a drop event removed it",
        [RADIO_MISS_NO_ADDRESSEE] = "no node has that address"};
    radio_miss_reason reason = step->record.kind - RECORD_FRAME_MISSED;
    const scenario_node *sender = &plan->nodes[step->frame->sender];
    g_string_append_printf(text, "misses %sframe %llu from %s: %s",
                           step->frame->is_mac_ack ? "the acknowledgement in " : "",
                           (unsigned long long)step->frame->number, sender->name, reasons[reason]);
    if (reason == RADIO_MISS_WIFI) {
        g_string_append_printf(text, "%u", step->record.peer);
    } else if (reason == RADIO_MISS_WEAK_SIGNAL) {
        g_string_append_printf(text, " (%ld dBm on average)", lround(step->power_dbm));
    } else if (reason <= RADIO_MISS_LOCKED) {
        describe_other_frame(plan, step, text);
        if (step->hidden)
            g_string_append_printf(text, ", which is hidden from %s", sender->name);
    }
}

static void describe_radio(const scenario *plan, const journey_step *step, GString *text)
{
    const journey_frame *frame = step->frame;
    unsigned long long number = frame->number;
    if (step_is_miss(step))
        describe_miss(plan, step, text);
    else if (step->record.kind == RECORD_FRAME_RECEIVED)
        g_string_append_printf(text, "receives frame %llu from %s", number, plan->nodes[frame->sender].name);
    else if (frame->is_mac_ack)
        g_string_append_printf(text, "acknowledges in frame %llu", number);
    else
        g_string_append_printf(text, "sends frame %llu to %s: %s, %u bytes", number,
                               node_name(plan, frame->to), frame->title, frame->length);
}

static void describe_observation(const scenario *plan, const journey_step *step, GString *text)
{
    const stack_observation_info *info = &stack_observations[step->record.kind];
    const char *phrase = wording[step->record.kind].phrase;
    if (step_observes(step, OBSERVED_MAC_BACKOFF)) {
        g_string_append_printf(text, "backs off %s", text_of_ms(step->record.value).text);
    } else if (step_observes(step, OBSERVED_MAC_BUSY)) {
        g_string_append(text, step->other_frame ? "finds the channel busy with " : "finds the channel busy");
        if (step->other_frame)
            describe_other_frame(plan, step, text);
    } else if (!phrase) {
        g_string_append_printf(text, "counts %s.%s (%lld)", info->layer, info->name,
                               (long long)step->record.value);
    }
    for (; phrase && *phrase; phrase++) {
        if (*phrase == '#')
            g_string_append_printf(text, "%lld", (long long)step->record.value);
        else if (*phrase == '@')
            g_string_append(text, node_name(plan, step->other));
        else
            g_string_append_c(text, *phrase);
    }
}

void step_describe(const scenario *plan, const journey_step *step, GString *text)
{
    const sim_record *record = &step->record;
    if (record->source == SIM_SOURCE_RADIO)
        describe_radio(plan, step, text);
    else if (record->source == SIM_SOURCE_STACK)
        describe_observation(plan, step, text);
    else if (record->source == SIM_SOURCE_STACK_DROP)
        g_string_append_printf(text, "drops a frame: %s", stack_drops[record->kind].name);
    else if (record->kind == RECORD_OFFERED)
        g_string_append(text, "offers the message");
    else if (record->kind == RECORD_DELIVERED)
        g_string_append(text, "DELIVERED to the application");
    else
        g_string_append_printf(text, "LOST: %s", step->cause);
}
