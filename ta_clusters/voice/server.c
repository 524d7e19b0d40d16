/* The receiving side: accepts a codec, buffers the packets, and plays or conceals each in its turn. */
#include "stack/nwk/nwk.h"
#include "ta_clusters/voice/jitter_buffer.h"
#include "ta_clusters/voice/sides.h"

typedef struct {
    zcl_cluster *server;
    zcl_address source;
    const voice_codec *codec;
    voice_decoder *decoder;
    bool conceal;
    size_t packet_samples; /* zero until the first packet */
    jitter_buffer buffer;
    stack_timer playout;
    stack_timer patience; /* runs while the source owes a packet */
} connection;

uint8_t voice_attribute(const zcl_endpoint *endpoint, uint16_t attribute)
{
    const zcl_cluster *server = zcl_find_cluster(endpoint, VOICE_CLUSTER, ZCL_SERVER);
    return (uint8_t)(server ? zcl_get_number(server, attribute)
                            : zcl_find_attribute(&voice_cluster, ZCL_SERVER, attribute)->initial.number);
}

static connection *find_connection(const zcl_cluster *server, uint16_t source)
{
    for (const GSList *link = ((voice_side *)zcl_state(server))->connections; link; link = link->next)
        if (((connection *)link->data)->source.address == source)
            return link->data;
    return NULL;
}

static void tell(const connection *open, int event, stack_tag tag)
{
    zcl_raise(open->server, event,
              &(voice_heard){.source = open->source.address, .codec = open->codec, .tag = tag});
}

static void free_connection(void *data)
{
    connection *open = data;
    zigbee_stack *stack = zcl_stack(open->server);
    stack_timer_stop(stack, &open->playout);
    stack_timer_stop(stack, &open->patience);
    for (jitter_packet *packet; (packet = g_queue_pop_head(&open->buffer.waiting)); g_free(packet))
        stack_release_tag(stack, packet->tag);
    voice_decoder_free(open->decoder);
    g_free(open);
}

static void close_connection(zcl_cluster *server, uint16_t source)
{
    voice_side *side = zcl_state(server);
    connection *open = find_connection(server, source);
    if (!open)
        return;
    for (const GList *link = open->buffer.waiting.head; link; link = link->next)
        tell(open, VOICE_UNUSABLE, ((const jitter_packet *)link->data)->tag);
    side->connections = g_slist_remove(side->connections, open);
    free_connection(open);
}

void voice_server_destroy(zcl_cluster *server)
{
    g_slist_free_full(((voice_side *)zcl_state(server))->connections, free_connection);
}

void voice_control(zcl_cluster *server, zcl_address source, voice_control_type type)
{
    zcl_send(server, VOICE_CONTROL, &(voice_order){(uint8_t)type},
             &(zcl_request){.to = source, .aps_ack = true});
    if (type == VOICE_DISCONNECT)
        close_connection(server, source.address);
}

/* Establishment */

static void lose_patience(void *context)
{
    const connection *open = context;
    tell(open, VOICE_TIMED_OUT, STACK_NO_TAG);
    voice_control(open->server, open->source, VOICE_DISCONNECT);
}

static void await_packet(connection *open)
{
    zigbee_stack *stack = zcl_stack(open->server);
    stack_time timeout = voice_establishment_timeout(open->server);
    stack_timer_start(stack, &open->patience, timeout, lose_patience, open);
    nwk_poll_fast_for(stack, timeout);
}

static bool supports(const zcl_cluster *server, uint8_t type)
{
    static const uint16_t listed[] = {VOICE_CODEC_TYPE, VOICE_CODEC_TYPE_SUB1, VOICE_CODEC_TYPE_SUB2,
                                      VOICE_CODEC_TYPE_SUB3};
    for (size_t i = 0; type != VOICE_NO_CODEC && i < G_N_ELEMENTS(listed); i++)
        if (zcl_get_number(server, listed[i]) == type)
            return true;
    return false;
}

static uint8_t suggestion(const zcl_cluster *server, const voice_establishment *request)
{
    for (size_t i = 0; i < VOICE_SUBSTITUTES; i++)
        if (supports(server, request->substitutes[i]))
            return request->substitutes[i];
    return (uint8_t)zcl_get_number(server, VOICE_CODEC_TYPE);
}

static void open_connection(zcl_cluster *server, zcl_address source, const voice_codec *codec)
{
    voice_side *side = zcl_state(server);
    close_connection(server, source.address);
    connection *open = g_new(connection, 1);
    *open = (connection){.server = server,
                         .source = source,
                         .codec = codec,
                         .decoder = voice_decoder_new(codec),
                         .conceal = zcl_get_number(server, VOICE_OPTION_FLAGS) & VOICE_OPTION_PLC,
                         .buffer.depth = STACK_MS(VOICE_DEFAULT_JITTER_BUFFER_MS)};
    side->connections = g_slist_prepend(side->connections, open);
    zcl_set_number(server, VOICE_SAMPLING_FREQUENCY, codec->sampling);
    zcl_set_number(server, VOICE_CODEC_RATE, codec->rate);
    if (codec->companding)
        zcl_set_number(server, VOICE_COMPRESSION_TYPE, codec->companding);
    await_packet(open);
    tell(open, VOICE_CONNECTED, STACK_NO_TAG);
}

zcl_status voice_handle_establishment(zcl_cluster *server, const zcl_message *message)
{
    if (!message->origin.unicast)
        return ZCL_FAILURE;
    const voice_establishment *request = message->payload;
    const voice_codec *codec = supports(server, request->type) ? voice_codec_requested(request) : NULL;
    voice_answer answer = {codec ? VOICE_ACK : VOICE_NAK,
                           codec ? request->type : suggestion(server, request)};
    zcl_reply(server, &message->origin, VOICE_ESTABLISHMENT_RESPONSE, &answer, NULL);
    if (codec && request->flags & VOICE_HAS_COMPRESSION)
        zcl_set_number(server, VOICE_COMPRESSION_RATE, request->compression_rate);
    if (codec)
        open_connection(server, message->origin.from, codec);
    return ZCL_SUCCESS;
}

void voice_set_playout(zcl_cluster *server, uint16_t source, stack_time depth, bool conceal)
{
    connection *open = find_connection(server, source);
    if (open) {
        open->buffer.depth = depth;
        open->conceal = conceal;
    }
}

/* Playout */

static void play_slot(void *context);

static void schedule_playout(connection *open)
{
    zigbee_stack *stack = zcl_stack(open->server);
    stack_time due;
    if (jitter_next_due(&open->buffer, &due))
        stack_timer_start(stack, &open->playout, MAX(due - stack_now(stack), 0), play_slot, open);
    else
        stack_timer_stop(stack, &open->playout);
}

static void play_slot(void *context)
{
    connection *open = context;
    int16_t samples[VOICE_LONGEST_PACKET] = {0};
    int64_t slot;
    g_autofree jitter_packet *packet = jitter_take(&open->buffer, &slot);
    if (packet)
        voice_decode(open->decoder, packet->data, samples,
                     voice_samples_in(open->codec, (zcl_octets){packet->data, packet->length}));
    else if (open->conceal)
        voice_conceal(open->decoder, samples, open->packet_samples);
    voice_heard heard = {.source = open->source.address,
                         .codec = open->codec,
                         .tag = packet ? packet->tag : STACK_NO_TAG,
                         .samples = samples,
                         .count = open->packet_samples,
                         .position = slot * (int64_t)open->packet_samples};
    zcl_raise(open->server, packet ? VOICE_PLAYED : VOICE_MISSED, &heard);
    stack_release_tag(zcl_stack(open->server), heard.tag);
    schedule_playout(open);
}

static void complain(zcl_cluster *server, const zcl_message *message, uint8_t error)
{
    zcl_reply(server, &message->origin, VOICE_TRANSMISSION_RESPONSE,
              &(voice_complaint){message->origin.header.sequence, error}, NULL);
}

zcl_status voice_handle_transmission(zcl_cluster *server, const zcl_message *message)
{
    connection *open = find_connection(server, message->origin.from.address);
    if (!open)
        return ZCL_FAILURE;
    zcl_octets data = ((const voice_transmission *)message->payload)->data;
    size_t samples = voice_samples_in(open->codec, data);
    if (samples == 0 || (open->packet_samples != 0 && samples > open->packet_samples)) {
        complain(server, message, VOICE_DECODE_FAILURE);
        tell(open, VOICE_UNUSABLE, message->tag);
        return ZCL_SUCCESS;
    }
    stack_time now = stack_now(zcl_stack(server));
    if (open->packet_samples == 0) {
        open->packet_samples = samples;
        jitter_start(&open->buffer, message->origin.header.sequence, (stack_time)samples * VOICE_SAMPLE_US,
                     now);
    }
    int64_t slot = jitter_slot_of(&open->buffer, message->origin.header.sequence, now);
    if (slot <= open->buffer.newest)
        complain(server, message, VOICE_WRONG_ORDER);
    if (slot >= open->buffer.silent_from)
        await_packet(open);
    jitter_verdict verdict = jitter_put(&open->buffer, slot, data, message->tag, now);
    if (verdict == JITTER_KEPT)
        stack_hold_tag(zcl_stack(server), message->tag);
    if (verdict != JITTER_DUPLICATE)
        tell(open, verdict == JITTER_KEPT ? VOICE_BUFFERED : VOICE_LATE, message->tag);
    schedule_playout(open);
    return ZCL_SUCCESS;
}

zcl_status voice_handle_completion(zcl_cluster *server, const zcl_message *message)
{
    connection *open = find_connection(server, message->origin.from.address);
    if (!open)
        return ZCL_FAILURE;
    zigbee_stack *stack = zcl_stack(server);
    if (open->packet_samples != 0) {
        int64_t slot = jitter_slot_of(&open->buffer, message->origin.header.sequence, stack_now(stack));
        if (slot <= open->buffer.newest) /* a retry that the next words have overtaken */
            return ZCL_SUCCESS;
        jitter_fall_silent(&open->buffer, slot);
        schedule_playout(open);
    }
    stack_timer_stop(stack, &open->patience);
    return ZCL_SUCCESS;
}
