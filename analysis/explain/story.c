#include "analysis/explain/story.h"

#include "analysis/explain/listing.h"
#include "analysis/explain/step_text.h"
#include "scenarios/frames/frame_watch.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/world/records.h"

#include <math.h>

static const char *cause_at(const journey_step *step)
{
    if (step->record.tag == STACK_NO_TAG)
        return NULL;
    if (step_is_miss(step))
        return loss_cause_of_miss(step->record.kind - RECORD_FRAME_MISSED);
    return step->record.source == SIM_SOURCE_STACK_DROP ? stack_drops[step->record.kind].name : NULL;
}

/* As in the ledger, what concerns many is judged nearest the receiver. */
static int nearness_of(const journey *travelled, const journey_step *step)
{
    uint32_t node = step->record.node;
    if (!travelled->to_many && !(step_is_miss(step) && step->frame->to == EVERY_NODE))
        return 2;
    return node == NO_NODE ? 0 : 2 * (node == travelled->receiver) + (node == travelled->parent);
}

/* The last step that shows the cause. */
static guint find_evidence(const journey *travelled, const char *cause)
{
    guint found = NO_STEP;
    int best_nearness = 0;
    for (guint i = 0; i < travelled->steps->len; i++) {
        const journey_step *step = journey_at(travelled, i);
        int nearness = nearness_of(travelled, step);
        if (nearness >= best_nearness && g_strcmp0(cause_at(step), cause) == 0) {
            found = i;
            best_nearness = nearness;
        }
    }
    return found;
}

/* A MAC acknowledgement is heard one node behind the message. */
static guint last_own_step(const journey *travelled)
{
    guint last = travelled->steps->len - 1;
    while (last > 0 && (journey_at(travelled, last)->record.tag == STACK_NO_TAG ||
                        journey_at(travelled, last)->record.source == SIM_SOURCE_FLOW ||
                        step_observes(journey_at(travelled, last), OBSERVED_MAC_ACKNOWLEDGED)))
        last--;
    return last;
}

static void append_count(GString *text, const char *label, unsigned count)
{
    if (count > 0)
        g_string_append_printf(text, ", %s %u", label, count);
}

/* Frames, as in radio.collisions, however many receivers each lost. A frame's misses are told together. */
static unsigned count_collisions(const journey *travelled)
{
    unsigned count = 0;
    const journey_frame *counted = NULL;
    for (guint i = 0; i < travelled->steps->len; i++) {
        const journey_step *step = journey_at(travelled, i);
        bool collided = step_is(step, SIM_SOURCE_RADIO, RECORD_FRAME_MISSED + RADIO_MISS_COLLISION) ||
                        step_is(step, SIM_SOURCE_RADIO, RECORD_FRAME_MISSED + RADIO_MISS_LOCKED);
        if (collided && step->record.tag != STACK_NO_TAG && step->frame != counted) {
            counted = step->frame;
            count++;
        }
    }
    return count;
}

static void append_totals(const journey *travelled, GString *text)
{
    unsigned observed[STACK_OBSERVATIONS] = {0};
    unsigned frames = 0;
    unsigned outcomes[RECORD_LOST + 1] = {0};
    for (guint i = 0; i < travelled->steps->len; i++) {
        const sim_record *record = &journey_at(travelled, i)->record;
        if (record->source == SIM_SOURCE_STACK)
            observed[record->kind]++;
        else if (record->source == SIM_SOURCE_RADIO && record->tag != STACK_NO_TAG)
            frames += record->kind == RECORD_FRAME_STARTED;
        else if (record->source == SIM_SOURCE_FLOW)
            outcomes[record->kind]++;
    }
    if (travelled->to_many)
        g_string_append_printf(text, "Receivers: reached %u, lost %u\n", outcomes[RECORD_DELIVERED],
                               outcomes[RECORD_LOST]);
    g_string_append_printf(text, "In all: frames %u", frames);
    append_count(text, "busy assessments", observed[OBSERVED_MAC_BUSY]);
    append_count(text, "collisions", count_collisions(travelled));
    append_count(text, "MAC retries", observed[OBSERVED_MAC_RETRY]);
    append_count(text, "NWK retries", observed[OBSERVED_NWK_RETRY] + observed[OBSERVED_NWK_BROADCAST_RETRY]);
    append_count(text, "APS retries", observed[OBSERVED_APS_RETRY]);
    append_count(text, "Partition timeouts", observed[OBSERVED_PARTITION_SENDER_TIMEOUT]);
    g_string_append_c(text, '\n');
}

static void append_route(const journey *travelled, const critical_path *path, bool arrived, GString *text)
{
    /* A transfer goes back and forth; show its last leg. */
    guint first = 0;
    for (guint i = 0; i + 1 < path->nodes->len; i++)
        if (g_array_index(path->nodes, uint32_t, i) == travelled->message.sender)
            first = i;
    g_string_append(text, arrived ? "Route: " : "Route to where it stopped: ");
    for (guint i = first; i < path->nodes->len; i++)
        g_string_append_printf(text, "%s%s", i > first ? " > " : "",
                               travelled->plan->nodes[g_array_index(path->nodes, uint32_t, i)].name);
    g_string_append_c(text, '\n');
}

static int percent_of(sim_time part, sim_time whole)
{
    return (int)lround(100.0 * (double)part / (double)whole);
}

/* Largest first; returns the largest. */
static delay_kind append_delays(const critical_path *path, sim_time total, GString *text)
{
    bool listed[DELAY_KINDS] = {false};
    delay_kind largest = DELAY_KINDS;
    g_string_append(text, "\nWhere the time went:\n");
    for (;;) {
        delay_kind next = DELAY_KINDS;
        for (delay_kind kind = 0; kind < DELAY_KINDS; kind++)
            if (!listed[kind] && path->delay[kind].total > (next < DELAY_KINDS ? path->delay[next].total : 0))
                next = kind;
        if (next == DELAY_KINDS)
            return largest;
        listed[next] = true;
        largest = largest == DELAY_KINDS ? next : largest;
        g_string_append_printf(text, "%15s %4d %%  %s\n", text_of_ms(path->delay[next].total).text,
                               percent_of(path->delay[next].total, total), delay_description(next));
    }
}

static void append_step_as_sentence(const journey *travelled, const char *lead, guint index, GString *text)
{
    const journey_step *step = journey_at(travelled, index);
    g_string_append_printf(
        text, "%s, after %s: %s ", lead, text_of_ms(step->record.time - travelled->message.offered_at).text,
        step->record.node == NO_NODE ? "everyone" : travelled->plan->nodes[step->record.node].name);
    step_describe(travelled->plan, step, text);
    g_string_append(text, ".\n");
}

/* A retry is never the whole story: name what last went wrong before the first one of that kind. */
static void append_reason_for_retry(const journey *travelled, const critical_path *path, delay_kind delay,
                                    GString *text)
{
    static const stack_observation retries[] = {[DELAY_FAILED_ATTEMPT] = OBSERVED_MAC_RETRY,
                                                [DELAY_NWK_RETRY] = OBSERVED_NWK_RETRY,
                                                [DELAY_APS_TIMEOUT] = OBSERVED_APS_RETRY,
                                                [DELAY_PARTITION_TIMEOUT] =
                                                    OBSERVED_PARTITION_SENDER_TIMEOUT};
    if (delay >= G_N_ELEMENTS(retries) || !retries[delay])
        return;
    guint mishap = NO_STEP;
    for (guint i = 0; i < travelled->steps->len; i++) {
        const journey_step *step = journey_at(travelled, i);
        if ((step->record.source == SIM_SOURCE_STACK_DROP && !stack_drops[step->record.kind].symptom) ||
            (step_is_miss(step) && step->frame->to != EVERY_NODE))
            mishap = i;
        if (path->has_step[i] && step_observes(step, retries[delay]) && mishap != NO_STEP) {
            append_step_as_sentence(travelled, "What went wrong before that", mishap, text);
            return;
        }
    }
}

static void append_why_late(const journey *travelled, const critical_path *path, guint arrival, double median,
                            GString *text)
{
    sim_time latency = journey_at(travelled, arrival)->record.time - travelled->message.offered_at;
    delay_kind largest = latency > 0 ? append_delays(path, latency, text) : DELAY_KINDS;
    g_string_append_printf(text, "\nIt reached %s after %s", travelled->plan->nodes[travelled->receiver].name,
                           text_of_ms(latency).text);
    if (!isnan(median))
        g_string_append_printf(text, "; the flow's median is %s", text_of_ms(llround(median)).text);
    g_string_append(text, ".\n");
    if (largest == DELAY_KINDS)
        return;
    const delay_share *share = &path->delay[largest];
    g_string_append_printf(text, "The largest part, %d %%, went on %s; the longest stretch was at %s.\n",
                           percent_of(share->total, latency), delay_description(largest),
                           travelled->plan->nodes[share->longest_at].name);
    append_reason_for_retry(travelled, path, largest, text);
}

static void append_fate_of_parent(const journey *travelled, GString *text)
{
    guint last_miss = NO_STEP;
    for (guint i = 0; i < travelled->steps->len; i++) {
        const journey_step *step = journey_at(travelled, i);
        if (step->record.node != travelled->parent || step->record.tag == STACK_NO_TAG)
            continue;
        if (!step_is_miss(step))
            return;
        last_miss = i;
    }
    g_string_append_printf(text, "Its parent, %s, never got a copy.\n",
                           travelled->plan->nodes[travelled->parent].name);
    if (last_miss != NO_STEP)
        append_step_as_sentence(travelled, "The parent's last chance", last_miss, text);
}

static void append_why_lost(const journey *travelled, const char *cause, guint evidence, GString *text)
{
    const char *meaning = loss_cause_help(cause);
    g_string_append_printf(text, "\nIt was lost for %s, to %s. %s\n",
                           travelled->plan->nodes[travelled->receiver].name, cause,
                           meaning ? meaning : "The flow's application gave this cause.");
    if (evidence != NO_STEP)
        append_step_as_sentence(travelled, "The cause was noted", evidence, text);
    if (travelled->to_many && journey_depends_on_parent(travelled))
        append_fate_of_parent(travelled, text);
}

void story_tell(const journey *travelled, double median, bool full, GString *text)
{
    const scenario *plan = travelled->plan;
    const census_entry *message = &travelled->message;
    guint arrival = journey_find_at_receiver(travelled, SIM_SOURCE_FLOW, RECORD_DELIVERED);
    guint loss = journey_find_at_receiver(travelled, SIM_SOURCE_FLOW, RECORD_LOST);
    const char *cause = loss != NO_STEP ? journey_at(travelled, loss)->cause : NULL;
    guint evidence = cause ? find_evidence(travelled, cause) : NO_STEP;
    /* An application may count as lost what did arrive, such as speech that came too late to play. */
    if (cause && evidence == NO_STEP)
        arrival = journey_find_at_receiver(travelled, SIM_SOURCE_STACK, OBSERVED_APS_DELIVERED);
    guint last = arrival != NO_STEP ? arrival : evidence;
    g_autoptr(critical_path) path =
        critical_path_to(travelled, last != NO_STEP ? last : last_own_step(travelled));

    g_string_append_printf(text, "Message %llu of flow %s, from %s to %s%s, offered at %s\n",
                           (unsigned long long)message->number, plan->flows[message->flow].name,
                           plan->nodes[message->sender].name,
                           travelled->receiver == NO_NODE ? "a group" : plan->nodes[travelled->receiver].name,
                           travelled->to_many && travelled->receiver != NO_NODE ? " and others" : "",
                           text_of_seconds(message->offered_at).text);
    append_route(travelled, path, arrival != NO_STEP, text);
    append_totals(travelled, text);
    g_string_append_c(text, '\n');
    listing_append(travelled, path, full, text);
    /* The median runs until the application accepts a message, which a lost one never was. */
    if (arrival != NO_STEP)
        append_why_late(travelled, path, arrival, cause ? NAN : median, text);
    if (cause)
        append_why_lost(travelled, cause, evidence, text);
    else if (arrival == NO_STEP)
        g_string_append(text, travelled->receiver == NO_NODE
                                  ? "\nBy the end of the run no receiver had got it or lost it.\n"
                                  : "\nIt was still on its way when the run ended.\n");
}
