/* The sending side: negotiates a codec, numbers the packets, and obeys Control commands. */
#include "stack/zcl/global.h"
#include "ta_clusters/voice/sides.h"

typedef enum {
    CALL_NEGOTIATING,
    CALL_STARTING, /* established, and the peer awaits the first word or silence */
    CALL_TALKING,
    CALL_SILENT
} call_state;

struct voice_call {
    zcl_cluster *client;
    voice_dialling dialling;
    call_state state;
    size_t proposed; /* the codec last asked for */
    unsigned tried;  /* a bit for each that has been */
    bool stopped;
    uint8_t sequence;
    voice_encoder *encoder;
};

static voice_call *find_call(const zcl_cluster *client, uint16_t peer)
{
    for (const GSList *link = ((voice_side *)zcl_state(client))->connections; link; link = link->next)
        if (((voice_call *)link->data)->dialling.peer.address == peer)
            return link->data;
    return NULL;
}

static voice_call *established_call(const zcl_cluster *client, const zcl_message *message)
{
    voice_call *call = find_call(client, message->origin.from.address);
    return call && call->state != CALL_NEGOTIATING ? call : NULL;
}

static void free_call(void *data)
{
    voice_call *call = data;
    g_clear_pointer(&call->encoder, voice_encoder_free);
    g_free(call);
}

static void remove_call(voice_call *call)
{
    voice_side *side = zcl_state(call->client);
    side->connections = g_slist_remove(side->connections, call);
    zcl_cancel(zcl_stack(call->client), call);
    free_call(call);
}

static void notify(voice_call *call, voice_call_event event)
{
    voice_dialling dialling = call->dialling;
    if (event >= VOICE_CALL_REFUSED)
        remove_call(call);
    dialling.notify(dialling.context, event);
}

static zcl_request next_in_stream(voice_call *call)
{
    return (zcl_request){.to = call->dialling.peer,
                         .disable_default_response = true,
                         .use_sequence = true,
                         .sequence = call->sequence++};
}

/* A call starts in CALL_NEGOTIATING. Each packet interval enters CALL_TALKING or CALL_SILENT anew. */
static void enter(voice_call *call, call_state state)
{
    if (state == CALL_STARTING) {
        call->encoder = voice_encoder_new(call->dialling.codecs.items[call->proposed]);
    } else if (state == CALL_SILENT) {
        zcl_request request = next_in_stream(call);
        request.aps_ack = true;
        /* The Completion tells the peer that the gap which follows is silence, not loss. */
        if (call->state != CALL_SILENT)
            zcl_send(call->client, VOICE_TRANSMISSION_COMPLETION, NULL, &request);
    }
    call->state = state;
}

/* The other types that the caller has go along as substitutes. */
static voice_establishment request_for(const voice_call *call)
{
    const voice_codec_list *codecs = &call->dialling.codecs;
    const voice_codec *codec = codecs->items[call->proposed];
    voice_establishment request = {
        .flags = codec->companding ? VOICE_HAS_COMPRESSION : 0,
        .type = (uint8_t)codec->type,
        .sampling = (uint8_t)codec->sampling,
        .rate = (uint8_t)codec->rate,
        .service = (uint8_t)call->dialling.service,
        .companding = (uint8_t)codec->companding,
        .compression_rate = voice_attribute(zcl_endpoint_of(call->client), VOICE_COMPRESSION_RATE)};
    unsigned named = 1U << codec->type, count = 0;
    for (size_t i = 0; i < codecs->count; i++) {
        voice_codec_type type = codecs->items[i]->type;
        if (call->tried & 1U << i || named & 1U << type)
            continue;
        named |= 1U << type;
        request.flags |= (uint8_t)(VOICE_HAS_SUBSTITUTE << count);
        request.substitutes[count++] = (uint8_t)type;
    }
    return request;
}

static void on_answer(void *context, const zcl_message *response);

static void propose(voice_call *call, size_t codec)
{
    call->proposed = codec;
    call->tried |= 1U << codec;
    voice_establishment request = request_for(call);
    zcl_send(call->client, VOICE_ESTABLISHMENT_REQUEST, &request,
             &(zcl_request){.to = call->dialling.peer,
                            .aps_ack = true,
                            .on_response = on_answer,
                            .timeout = voice_establishment_timeout(call->client),
                            .context = call});
}

/* TA A.7.3.4.2. No codec is asked for twice, so this ends. */
static void fall_back(voice_call *call, voice_codec_type suggested)
{
    const voice_codec_list *codecs = &call->dialling.codecs;
    for (size_t i = 0; i < codecs->count; i++) {
        if (!(call->tried & 1U << i) &&
            (suggested == VOICE_NO_CODEC || codecs->items[i]->type == suggested)) {
            propose(call, i);
            return;
        }
    }
    notify(call, VOICE_CALL_REFUSED);
}

static void on_answer(void *context, const zcl_message *response)
{
    voice_call *call = context;
    if (!response || response->origin.header.global) {
        notify(call, response ? VOICE_CALL_REFUSED : VOICE_CALL_UNANSWERED);
        return;
    }
    const voice_answer *answer = response->payload;
    const voice_codec *codec = call->dialling.codecs.items[call->proposed];
    if (answer->verdict == VOICE_NAK || (answer->type != VOICE_NO_CODEC && answer->type != codec->type)) {
        fall_back(call, (voice_codec_type)answer->type);
        return;
    }
    enter(call, CALL_STARTING);
    call->sequence = (uint8_t)(response->origin.header.sequence + 1);
    notify(call, VOICE_CALL_ESTABLISHED);
}

voice_call *voice_dial(zcl_cluster *client, const voice_dialling *dialling)
{
    if (dialling->codecs.count == 0 || find_call(client, dialling->peer.address))
        return NULL;
    voice_side *side = zcl_state(client);
    voice_call *call = g_new(voice_call, 1);
    *call = (voice_call){.client = client, .dialling = *dialling, .stopped = dialling->stopped};
    side->connections = g_slist_prepend(side->connections, call);
    propose(call, 0);
    return call;
}

const voice_codec *voice_call_codec(const voice_call *call)
{
    return call->state == CALL_NEGOTIATING ? NULL : call->dialling.codecs.items[call->proposed];
}

bool voice_call_is_stopped(const voice_call *call)
{
    return call->stopped;
}

void voice_send(voice_call *call, const int16_t *samples, size_t count, stack_tag tag)
{
    uint8_t data[VOICE_LONGEST_PACKET];
    voice_encode(call->encoder, samples, count, data);
    zcl_request request = next_in_stream(call);
    request.tag = tag;
    enter(call, CALL_TALKING);
    zcl_send(call->client, VOICE_TRANSMISSION,
             &(voice_transmission){{data, voice_bytes_for(voice_call_codec(call), count)}}, &request);
}

void voice_pass(voice_call *call)
{
    enter(call, CALL_SILENT);
}

void voice_hang_up(voice_call *call)
{
    if (call->state != CALL_NEGOTIATING)
        voice_pass(call);
    remove_call(call);
}

zcl_status voice_handle_control(zcl_cluster *client, const zcl_message *message)
{
    voice_call *call = established_call(client, message);
    uint8_t type = ((const voice_order *)message->payload)->type;
    if (call || message->origin.unicast)
        zcl_reply(client, &message->origin, VOICE_CONTROL_RESPONSE,
                  &(voice_answer){.verdict = call ? VOICE_ACK : VOICE_NAK}, NULL);
    if (!call)
        return ZCL_SUCCESS;
    call->stopped = type != VOICE_PLAY;
    notify(call, type == VOICE_PLAY   ? VOICE_CALL_PLAYED
                 : type == VOICE_STOP ? VOICE_CALL_STOPPED
                                      : VOICE_CALL_DISCONNECTED);
    return ZCL_SUCCESS;
}

static bool denies_connection(const zcl_message *message)
{
    const zcl_default_response *response = message->payload;
    return message->command == &zcl_global_commands[ZCL_DEFAULT_RESPONSE] &&
           response->status == ZCL_FAILURE &&
           (response->command == VOICE_TRANSMISSION || response->command == VOICE_TRANSMISSION_COMPLETION);
}

/* Packets are too many to open a transaction for each, so what comes back about them is picked up here. */
static void on_received(void *context, zcl_cluster *client, const zcl_message *message)
{
    (void)context;
    const zcl_header *header = &message->origin.header;
    voice_call *call = established_call(client, message);
    if (call && denies_connection(message))
        notify(call, VOICE_CALL_DISCONNECTED);
    else if (call && !header->global && header->command == VOICE_TRANSMISSION_RESPONSE)
        notify(call, VOICE_CALL_FAULTED);
}

void voice_client_create(zcl_cluster *client)
{
    static const zcl_listener listener = {.received = on_received};
    zcl_listen(client, &listener, NULL);
}

void voice_client_destroy(zcl_cluster *client)
{
    g_slist_free_full(((voice_side *)zcl_state(client))->connections, free_call);
}
