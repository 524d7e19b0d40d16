/* The application on a listening node: accounts for each packet, and records the loudspeaker. */
#include "scenarios/traffic/voice/legs.h"
#include "scenarios/traffic/voice/wave.h"

#include <stdlib.h>

enum {
    NO_DELAY = -1,
    LONGEST_RECORDING = 12 * 3600 * VOICE_SAMPLE_RATE
};

static void on_connected(voice_leg *leg, zcl_cluster *server, const voice_heard *heard)
{
    const voice_settings *settings = leg->owner->settings;
    leg->placed = false;
    leg->last_delay = NO_DELAY;
    if (!leg->call) /* it is another flow's */
        return;
    leg->concealed = settings->concealment_given
                         ? settings->concealment
                         : zcl_get_number(server, VOICE_OPTION_FLAGS) & VOICE_OPTION_PLC;
    voice_set_playout(server, heard->source, settings->jitter_buffer, leg->concealed);
    if (leg->opposite && !leg->answers)
        voice_talker_answer(leg->opposite, heard->codec);
}

static void on_arrival(voice_leg *leg, sim_time delay)
{
    voice_state *state = leg->owner;
    histogram_add(&state->network_delay, delay);
    if (leg->last_delay != NO_DELAY) {
        state->total_variation += llabs(delay - leg->last_delay);
        state->variations++;
    }
    leg->last_delay = delay;
}

static void record(voice_leg *leg, const voice_heard *heard)
{
    int64_t start = leg->offset + heard->position, end = start + (int64_t)heard->count;
    if (!leg->heard || !leg->placed || start < 0)
        return;
    if (end > LONGEST_RECORDING) {
        world_warn(leg->to->world, "flow %s: only the first 12 hours of speech are written",
                   flow_entry(leg->owner->running)->name);
        return;
    }
    g_array_set_size(leg->heard, MAX(leg->heard->len, (guint)end));
    memcpy(&g_array_index(leg->heard, int16_t, start), heard->samples, heard->count * sizeof(int16_t));
}

/* The recording starts with the first word, so that it lines up with the file that was sent. */
static void on_played(voice_leg *leg, const voice_heard *heard, sim_time sent_at)
{
    voice_state *state = leg->owner;
    sim_time spoken_at = sent_at - (sim_time)heard->count * VOICE_SAMPLE_US;
    if (!leg->placed)
        leg->offset = (spoken_at - leg->origin + VOICE_SAMPLE_US / 2) / VOICE_SAMPLE_US - heard->position;
    leg->placed = true;
    record(leg, heard);
    if (!flow_deliver(state->running, heard->tag, leg->to->index))
        return;
    state->played++;
    voice_opinion_played(state->opinion, heard->tag);
    state->total_mouth_to_ear += world_now(leg->to->world) - spoken_at + heard->codec->look_ahead;
}

static void on_packet(voice_leg *leg, int event, const voice_heard *heard, sim_time sent_at)
{
    voice_state *state = leg->owner;
    if (event == VOICE_BUFFERED || event == VOICE_LATE)
        on_arrival(leg, world_now(leg->to->world) - sent_at);
    if (event == VOICE_PLAYED)
        on_played(leg, heard, sent_at);
    if (event == VOICE_LATE || event == VOICE_UNUSABLE)
        flow_note_loss(state->running, heard->tag, leg->to->index,
                       event == VOICE_LATE ? LOSS_LATE : LOSS_NO_CALL);
    state->late += event == VOICE_LATE;
}

static void on_event(void *context, zcl_cluster *server, int event, const void *data)
{
    voice_leg *leg = context;
    const voice_state *state = leg->owner;
    const voice_heard *heard = data;
    uint64_t memo;
    uint16_t talker;
    if (event < 0)
        return;
    if (flow_owns(state->running, heard->tag, &memo)) {
        if (&state->legs[memo % state->leg_count] == leg)
            on_packet(leg, event, heard, (sim_time)(memo / state->leg_count));
    } else if (world_node_address(leg->from, &talker) && talker == heard->source) {
        if (event == VOICE_CONNECTED)
            on_connected(leg, server, heard);
        else if (event == VOICE_MISSED)
            record(leg, heard);
        else if (event == VOICE_TIMED_OUT)
            voice_count_drop(leg);
    }
}

void voice_listener_started(voice_leg *leg)
{
    static const zcl_listener listener = {.event = on_event};
    zcl_listen(zcl_find_cluster(leg->to->endpoint, VOICE_CLUSTER, ZCL_SERVER), &listener, leg);
}

void voice_listener_finish(const voice_leg *leg)
{
    if (!leg->heard)
        return;
    size_t count = leg->heard->len;
    if (leg->speech_end > 0) /* the last packet was padded */
        count = MIN(count, (size_t)leg->speech_end);
    g_autofree char *name = leg->owner->leg_count == 1
                                ? g_strdup("received.wav")
                                : g_strdup_printf("%s-to-%s.wav", leg->from->name, leg->to->name);
    g_autoptr(GBytes) file = wave_write((const void *)leg->heard->data, count);
    flow_add_file(leg->owner->running, name, file);
}
