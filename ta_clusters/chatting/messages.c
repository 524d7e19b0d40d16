/* ChatMessage: to the room, straight to one user, or to one user through the chairman (TA A.10.2.3.6). */
#include "stack/zcl/codec.h"
#include "ta_clusters/chatting/sides.h"

/* A private message that waits for its receiver's address. It owns its text and holds its tag. */
typedef struct {
    zcl_cluster *client;
    chat_remark remark;
} lookup;

static zcl_status send_remark(zcl_cluster *client, const chat_remark *remark, zcl_request request)
{
    chat_user own = chat_own_user(client);
    request.tag = remark->tag;
    return zcl_send(
        client, CHAT_MESSAGE,
        &(chat_message){remark->to, own.id, chat_current_room(client), own.nickname, remark->text}, &request);
}

static void free_lookup(void *item)
{
    lookup *waiting = item;
    stack_release_tag(zcl_stack(waiting->client), waiting->remark.tag);
    chat_text_free(&waiting->remark.text);
    g_free(waiting);
}

void chat_drop_lookups(zcl_cluster *client)
{
    g_queue_clear_full(&((chat_client *)zcl_state(client))->lookups, free_lookup);
}

static void lookup_answered(void *context, const zcl_message *response)
{
    lookup *waiting = context;
    chat_client *self = zcl_state(waiting->client);
    const chat_notice *found = response && !response->origin.header.global ? response->payload : NULL;
    if (found && found->status == ZCL_SUCCESS && found->room == self->room &&
        found->user.id == waiting->remark.to) {
        chat_users_put(&self->users, &found->user);
        send_remark(waiting->client, &waiting->remark, chat_unicast(chat_address_of(&found->user)));
    } else {
        if (found && found->status == ZCL_NOT_FOUND &&
            response->origin.from.address == self->chairman.address)
            chat_users_remove(&self->users, waiting->remark.to);
        zcl_raise(waiting->client, CHAT_LOOKUP_FAILED, &waiting->remark.tag);
    }
    g_queue_remove(&self->lookups, waiting);
    free_lookup(waiting);
}

static zcl_status look_up(zcl_cluster *client, const chat_remark *remark)
{
    chat_client *self = zcl_state(client);
    lookup *waiting = g_new(lookup, 1);
    *waiting = (lookup){client, *remark};
    waiting->remark.text = chat_text_copy(remark->text);
    stack_hold_tag(zcl_stack(client), remark->tag);
    g_queue_push_tail(&self->lookups, waiting);
    zcl_request request = chat_unicast(self->chairman);
    request.on_response = lookup_answered;
    request.context = waiting;
    return zcl_send(client, CHAT_NODE_REQUEST, &(chat_notice){.room = self->room, .user.id = remark->to},
                    &request);
}

zcl_status chat_say(zcl_cluster *client, const chat_remark *remark)
{
    const chat_client *self = zcl_state(client);
    if (self->room == CHAT_NO_ID)
        return ZCL_FAILURE;
    if (remark->to == CHAT_EVERYONE)
        return send_remark(client, remark, chat_multicast(self->room));
    if (remark->through_chairman)
        return send_remark(client, remark, chat_unicast(self->chairman));
    const chat_user *peer = chat_users_find(chat_known_users(client), remark->to);
    if (peer && peer->endpoint != 0)
        return send_remark(client, remark, chat_unicast(chat_address_of(peer)));
    return look_up(client, remark);
}

/* A station has no client to send it from, so the frame is put together here. */
static zcl_status forward(zcl_cluster *server, const zcl_message *message, const chat_user *receiver)
{
    size_t capacity = ZCL_MAX_HEADER + message->bytes.length;
    g_autofree uint8_t *frame = g_malloc(capacity);
    byte_writer writer = writer_over(frame, capacity);
    zcl_write_header(&writer, &(zcl_header){.to = ZCL_SERVER,
                                            .disable_default_response = true,
                                            .sequence = zcl_next_sequence(zcl_stack(server)),
                                            .command = CHAT_MESSAGE});
    write_bytes(&writer, message->bytes.bytes, message->bytes.length);
    zcl_request request = chat_unicast(chat_address_of(receiver));
    request.tag = message->tag;
    return zcl_send_frame(zcl_endpoint_of(server), CHATTING_CLUSTER, (zcl_octets){frame, writer.length},
                          &request);
}

zcl_status chat_handle_message(zcl_cluster *server, const zcl_message *message)
{
    const chat_message *said = message->payload;
    zcl_cluster *client = chat_side(server, ZCL_CLIENT);
    if (client && said->room != CHAT_NO_ID && said->room == chat_current_room(client) &&
        (said->destination == CHAT_EVERYONE || said->destination == zcl_get_number(server, CHAT_USER_ID))) {
        zcl_raise(client, CHAT_HEARD, message);
        return ZCL_SUCCESS;
    }
    if (!message->origin.unicast)
        return ZCL_SUCCESS;
    chat_redirect(server, message, said->room);
    const chat_users *users = chat_room_users(server, said->room);
    const chat_user *receiver = users ? chat_users_find(users, said->destination) : NULL;
    /* A receiver at this very endpoint would have been served above: forwarding would never end. */
    if (!receiver || !chat_users_find(users, said->source) || chat_is_here(server, chat_address_of(receiver)))
        return ZCL_INVALID_FIELD;
    return forward(server, message, receiver);
}
