/* The application on a talking node: gets a rate, dials, feeds the microphone in, and takes turns. */
#include "scenarios/traffic/voice/legs.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/config.h"

enum {
    FRAGMENT_HEADER = 2,
    REDIAL_PAUSE_MS = 1000
};

/* Rates */

static unsigned rate_needed(const voice_leg *leg, const voice_codec *codec)
{
    const voice_settings *settings = leg->owner->settings;
    const stack_config *config = leg->from->stack->config;
    size_t samples = voice_packet_samples(settings, config, codec);
    size_t payload = VOICE_ZCL_HEADER + voice_bytes_for(codec, samples),
           room = VOICE_ZCL_HEADER + voice_frame_room(config);
    stack_time airtime = rate_hop_time(config, payload);
    if (payload > room) {
        size_t blocks = (payload - 1) / (room - FRAGMENT_HEADER) + 1;
        size_t acknowledgements = (blocks - 1) / config->aps.max_window_size + 1;
        airtime += (stack_time)(blocks - 1 + acknowledgements) * rate_hop_time(config, FRAGMENT_HEADER);
    }
    return rate_of(config, airtime * (settings->mode == MODE_TWO_WAY ? 2 : 1),
                   (stack_time)samples * VOICE_SAMPLE_US);
}

/* Keeps the codecs that fit, and gives what the most demanding of them needs. */
static unsigned choose_codecs(void *context, unsigned kbps)
{
    voice_leg *leg = context;
    const voice_codec_list *all = &leg->owner->settings->codecs;
    unsigned most = 0;
    leg->codecs.count = 0;
    for (size_t i = 0; i < all->count; i++) {
        unsigned needed = rate_needed(leg, all->items[i]);
        if (needed > kbps)
            continue;
        leg->codecs.items[leg->codecs.count++] = all->items[i];
        most = MAX(most, needed);
    }
    return most;
}

/* Dialling */

static void dial(void *context);

static void dial_after(voice_leg *leg, sim_time delay)
{
    if (!leg->redial && !leg->over)
        leg->redial = world_schedule(leg->from->world, delay, dial, leg);
}

static void put_down(voice_leg *leg)
{
    g_clear_pointer(&leg->call, voice_hang_up);
    finder_stop(&leg->finding);
    rate_claim_close(&leg->rate);
}

static void try_again(voice_leg *leg)
{
    put_down(leg);
    dial_after(leg, SIM_MS(REDIAL_PAUSE_MS));
}

static void end_leg(void *context)
{
    voice_leg *leg = context;
    leg->over = true;
    put_down(leg);
    if (leg->from->stack)
        stack_timer_stop(leg->from->stack, &leg->microphone);
}

static bool find_peer(const voice_leg *leg, zcl_address *peer)
{
    *peer = (zcl_address){.mode = ZCL_TO_NODE, .endpoint = NODE_ENDPOINT};
    return world_node_is_joined(leg->from) && world_peer_address(leg->from, leg->to, &peer->address);
}

/* A reset or an address conflict leaves the call with an address from which no refusal will ever come. */
static bool peer_has_moved(const voice_leg *leg)
{
    uint16_t address;
    return leg->call && world_node_address(leg->to, &address) && address != leg->dialled;
}

void voice_count_drop(voice_leg *leg)
{
    leg->owner->dropped += leg->may_drop && !leg->over;
    leg->may_drop = false;
}

static void warn(const voice_leg *leg, const char *problem)
{
    world_warn(leg->from->world, "flow %s: %s called %s, %s", flow_entry(leg->owner->running)->name,
               leg->from->name, leg->to->name, problem);
}

static void on_call_event(void *context, voice_call_event event);

static void place_call(void *context, bool has_rate)
{
    voice_leg *leg = context;
    voice_dialling dialling = {.codecs = leg->codecs,
                               .service = leg->owner->settings->service,
                               .stopped = !leg->has_floor,
                               .notify = on_call_event,
                               .context = leg};
    g_clear_pointer(&leg->call, voice_hang_up);
    if (has_rate && find_peer(leg, &dialling.peer)) {
        leg->call = voice_dial(zcl_find_cluster(leg->from->endpoint, VOICE_CLUSTER, ZCL_CLIENT), &dialling);
        leg->dialled = dialling.peer.address;
        if (!leg->call)
            warn(leg, "but had another flow's call to it open, and waited");
    }
    if (!leg->call)
        try_again(leg);
}

static void dial(void *context)
{
    voice_leg *leg = context;
    leg->redial = 0;
    if (leg->over || !leg->from->stack || leg->call || leg->rate.link || finder_running(&leg->finding))
        return;
    if (leg->must_find && world_node_is_joined(leg->from))
        finder_start(&leg->finding, leg->from, leg->to);
    else if (leg->answers || !leg->owner->settings->data_rate_control)
        place_call(leg, true);
    else if (rate_claim_was_just_refused(&leg->rate) ||
             !rate_claim_open(&leg->rate, (rate_request){.kbps = choose_codecs(leg, UINT_MAX)}))
        try_again(leg);
}

static void on_found(void *context, const zcl_address *peer)
{
    voice_leg *leg = context;
    leg->must_find = !peer;
    if (!peer)
        warn(leg, "which discovery did not find");
    dial_after(leg, peer ? 0 : SIM_MS(REDIAL_PAUSE_MS));
}

static void forget_peer(voice_leg *leg)
{
    leg->must_find = leg->owner->settings->discovery && !leg->answers;
}

void voice_talker_answer(voice_leg *leg, const voice_codec *codec)
{
    const voice_settings *settings = leg->owner->settings;
    if (world_now(leg->from->world) < flow_entry(leg->owner->running)->start ||
        (leg->call && leg->codecs.items[0] == codec && !peer_has_moved(leg)))
        return;
    if (peer_has_moved(leg))
        voice_count_drop(leg);
    leg->codecs = (voice_codec_list){{codec}, 1};
    for (size_t i = 0; i < settings->codecs.count; i++) {
        const voice_codec *other = settings->codecs.items[i];
        if (other != codec &&
            (!settings->data_rate_control || rate_needed(leg, other) <= rate_needed(leg, codec)))
            leg->codecs.items[leg->codecs.count++] = other;
    }
    put_down(leg);
    dial_after(leg, 0);
}

/* Talking */

static bool is_speech(voice_leg *leg, const int16_t *samples)
{
    const voice_settings *settings = leg->owner->settings;
    const zcl_endpoint *endpoint = leg->from->endpoint;
    bool detects = settings->vad_given ? settings->vad
                                       : voice_attribute(endpoint, VOICE_OPTION_FLAGS) & VOICE_OPTION_VAD;
    return !detects || voice_is_active(&leg->activity, samples, leg->packet_samples,
                                       voice_attribute(endpoint, VOICE_THRESHOLD));
}

/* What is said while a broken call is being dialled again is lost. False if nothing was sent. */
static bool speak(voice_leg *leg, voice_call *call)
{
    voice_state *state = leg->owner;
    int16_t samples[VOICE_LONGEST_PACKET];
    speech_read(&leg->speech, samples, leg->packet_samples);
    if (speech_is_over(&leg->speech))
        leg->speech_end = leg->place - (int64_t)(leg->speech.position - leg->speech.recording->len);
    if (!is_speech(leg, samples)) {
        state->suppressed++;
        return false;
    }
    stack_tag tag = flow_offer_to(state->running, leg->from->index, leg->to->index,
                                  voice_bytes_for(leg->codec, leg->packet_samples), voice_memo(leg));
    voice_opinion_offered(state->opinion, tag, leg->codec, leg->concealed, leg->packet_samples);
    if (call)
        voice_send(call, samples, leg->packet_samples, tag);
    else
        flow_note_loss(state->running, tag, leg->from->index, LOSS_NO_CALL);
    flow_release(state->running, tag);
    return true;
}

static void on_packet_time(void *context);

static void await_packet_time(voice_leg *leg)
{
    stack_timer_start(leg->from->stack, &leg->microphone, (stack_time)leg->packet_samples * VOICE_SAMPLE_US,
                      on_packet_time, leg);
}

static void on_packet_time(void *context)
{
    voice_leg *leg = context;
    if (speech_is_over(&leg->speech) && (!leg->opposite || speech_is_over(&leg->opposite->speech))) {
        end_leg(leg);
        return;
    }
    if (peer_has_moved(leg)) {
        voice_count_drop(leg);
        forget_peer(leg);
        try_again(leg);
    }
    leg->place += (int64_t)leg->packet_samples;
    voice_call *call = leg->call && voice_call_codec(leg->call) ? leg->call : NULL;
    bool may_talk = call ? !voice_call_is_stopped(call) : leg->has_floor;
    if (!(may_talk && !speech_is_over(&leg->speech) && speak(leg, call)) && call)
        voice_pass(call);
    await_packet_time(leg);
}

/* Turns */

static void command_peer(const voice_leg *leg, voice_control_type type)
{
    zcl_address peer;
    if (find_peer(leg, &peer))
        voice_control(zcl_find_cluster(leg->from->endpoint, VOICE_CLUSTER, ZCL_SERVER), peer, type);
}

/* The listener presses the button, which stops the talker, who then tells the listener to play. */
static void change_turn(void *context)
{
    voice_leg *next = context;
    if (next->over)
        return;
    next->has_floor = true;
    next->opposite->has_floor = false;
    command_peer(next, VOICE_STOP);
    world_schedule(next->from->world, next->owner->settings->turn, change_turn, next->opposite);
}

static void on_established(voice_leg *leg)
{
    voice_state *state = leg->owner;
    bool first = !leg->codec;
    leg->may_drop = true;
    leg->codec = voice_call_codec(leg->call);
    leg->packet_samples = voice_packet_samples(state->settings, leg->from->stack->config, leg->codec);
    await_packet_time(leg);
    leg->origin = world_now(leg->from->world) - leg->place * VOICE_SAMPLE_US;
    if (leg->answers)
        return;
    state->established++;
    state->codec = leg->codec;
    state->packet_samples = leg->packet_samples;
    if (!first)
        return;
    state->calls_begun++;
    state->total_setup += world_now(leg->from->world) - flow_entry(state->running)->start;
    if (state->settings->mode == MODE_WALKIE_TALKIE)
        world_schedule(leg->from->world, state->settings->turn, change_turn, leg->opposite);
}

static void on_call_event(void *context, voice_call_event event)
{
    voice_leg *leg = context;
    voice_state *state = leg->owner;
    if (event >= VOICE_CALL_REFUSED) {
        leg->call = NULL;
        try_again(leg);
    }
    switch (event) {
    case VOICE_CALL_ESTABLISHED:
        on_established(leg);
        break;
    case VOICE_CALL_PLAYED:
        state->turns++;
        break;
    case VOICE_CALL_STOPPED:
        if (state->settings->mode == MODE_WALKIE_TALKIE)
            command_peer(leg, VOICE_PLAY);
        break;
    case VOICE_CALL_FAULTED:
        state->faults++;
        break;
    case VOICE_CALL_REFUSED:
        warn(leg, "which refused every codec that it was offered");
        leg->over = !leg->codec; /* a peer that has spoken before may do so again */
        break;
    case VOICE_CALL_UNANSWERED:
        warn(leg, "which did not answer");
        forget_peer(leg);
        break;
    case VOICE_CALL_DISCONNECTED:
        voice_count_drop(leg);
        break;
    }
}

void voice_talker_create(voice_leg *leg)
{
    voice_state *state = leg->owner;
    const voice_settings *settings = state->settings;
    leg->has_floor = !leg->answers || settings->mode != MODE_WALKIE_TALKIE;
    leg->speech =
        (speech_source){.recording = settings->recording,
                        .loop = settings->loop,
                        .chance = flow_random(state->running, (uint32_t)(leg - state->legs), "speech")};
    leg->rate = (rate_claim){state->running, &state->grants, leg->from,     leg->to,
                             choose_codecs,  place_call,     .context = leg};
    leg->finding = (finder){&state->sought, .done = on_found, .context = leg};
    if (!leg->answers)
        leg->codecs = settings->codecs;
    world_schedule(leg->from->world, flow_entry(state->running)->stop, end_leg, leg);
}

void voice_talker_started(voice_leg *leg)
{
    forget_peer(leg);
    if (leg->codec && !leg->over) { /* speech has begun, and does not wait for the next call */
        leg->place = MAX(leg->place, (world_now(leg->from->world) - leg->origin) / VOICE_SAMPLE_US);
        await_packet_time(leg);
    }
    if (!leg->answers || leg->codecs.count > 0)
        dial_after(leg, MAX(flow_entry(leg->owner->running)->start - world_now(leg->from->world), 0));
}

void voice_talker_stopped(voice_leg *leg)
{
    leg->call = NULL;
    finder_stop(&leg->finding);
    rate_claim_node_stopped(&leg->rate, leg->from);
}
