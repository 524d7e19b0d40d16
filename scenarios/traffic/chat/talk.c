/* What the members of a chat flow say, and the account of who heard it. */
#include "scenarios/traffic/chat/chat.h"
#include "scenarios/world/loss_causes.h"
#include "stack/zcl/octets.h"

#include <gsl/gsl_randist.h>

enum {
    PROSE_OFFSETS = 53
};

char *chat_prose_new(size_t message_size)
{
    static const char phrase[] = "What a goal! Did you see that? Meet at gate 4 later. ";
    char *prose = g_malloc(message_size + PROSE_OFFSETS);
    for (size_t i = 0; i < message_size + PROSE_OFFSETS; i++)
        prose[i] = phrase[i % (sizeof phrase - 1)];
    return prose;
}

static zcl_octets text_at(const chat_state *state, uint64_t offset)
{
    return (zcl_octets){(const uint8_t *)state->prose + offset, state->settings->size};
}

/* The next member after `previous`, or the first, that wants the same topic; NULL after the last. */
static chat_member *next_companion(const chat_member *member, const chat_member *previous)
{
    const chat_settings *settings = member->owner->settings;
    size_t ordinal = previous ? previous->ordinal + settings->rooms : member->ordinal % settings->rooms;
    return ordinal < settings->members.count ? &member->owner->members[ordinal] : NULL;
}

static void await_message(chat_member *receiver, stack_tag tag)
{
    GArray *awaited = receiver->awaited;
    if (!awaited)
        return;
    for (guint i = awaited->len; i > 0; i--)
        if (!flow_owns(receiver->owner->running, g_array_index(awaited, stack_tag, i - 1), NULL))
            g_array_remove_index_fast(awaited, i - 1);
    g_array_append_val(awaited, tag);
}

static void say(chat_member *sender, uint16_t to, size_t receivers)
{
    chat_state *state = sender->owner;
    uint64_t offset = random_next(&sender->choices) % PROSE_OFFSETS;
    stack_tag tag = flow_offer(state->running, sender->node->index, (node_set){state->audience, receivers},
                               state->settings->size, offset);
    for (size_t i = 0; i < receivers; i++) {
        chat_member *receiver = state->by_node[state->audience[i]];
        if (receiver->room == sender->room)
            await_message(receiver, tag);
        else if (receiver->state == MEMBER_GONE)
            flow_note_loss(state->running, tag, receiver->node->index, LOSS_LEFT_ROOM);
    }
    chat_say(sender->client, &(chat_remark){to, state->settings->private_route == PRIVATE_THROUGH_CHAIRMAN,
                                            text_at(state, offset), tag});
    flow_release(state->running, tag);
}

static void say_to_room(chat_member *sender)
{
    size_t count = 0;
    for (const chat_member *other = NULL; (other = next_companion(sender, other));)
        if (other != sender && other->room == sender->room)
            sender->owner->audience[count++] = other->node->index;
    say(sender, CHAT_EVERYONE, count);
}

/* The choice is made from the sender's own roster, which may be out of date. */
static void say_in_private(chat_member *sender)
{
    chat_state *state = sender->owner;
    const chat_users *roster = chat_known_users(sender->client);
    size_t count = 0;
    for (const chat_member *other = NULL; (other = next_companion(sender, other));)
        if (other != sender && chat_users_find(roster, other->id))
            state->audience[count++] = other->node->index;
    if (count == 0)
        return;
    state->audience[0] = state->audience[random_next(&sender->choices) % count];
    state->private_offered++;
    say(sender, state->by_node[state->audience[0]]->id, 1);
}

static void speak(void *context)
{
    chat_member *member = context;
    if (member->state == MEMBER_GONE)
        return;
    bool in_private = random_uniform(&member->choices) < member->owner->settings->private_share;
    if (member->client && member->room != CHAT_NO_ID)
        (in_private ? say_in_private : say_to_room)(member);
    chat_talk_begin(member);
}

void chat_talk_begin(chat_member *member)
{
    world *around = member->node->world;
    gsl_rng generator = random_as_gsl(&member->gaps);
    double gap = gsl_ran_exponential(&generator, (double)member->owner->settings->interval);
    if (gap < (double)(flow_entry(member->owner->running)->stop - world_now(around)))
        world_schedule(around, (sim_time)gap, speak, member);
}

void chat_talk_heard(chat_member *member, const zcl_message *message)
{
    chat_state *state = member->owner;
    const chat_message *said = message->payload;
    uint64_t offset = 0;
    if (!flow_owns(state->running, message->tag, &offset))
        return;
    if (!zcl_octets_equal(said->text, text_at(state, offset)))
        flow_note_loss(state->running, message->tag, member->node->index, LOSS_DAMAGED);
    else if (flow_deliver(state->running, message->tag, member->node->index))
        state->private_delivered += said->destination != CHAT_EVERYONE;
    for (guint i = 0; member->awaited && i < member->awaited->len; i++)
        if (g_array_index(member->awaited, stack_tag, i) == message->tag)
            g_array_remove_index_fast(member->awaited, i);
}

void chat_talk_left(chat_member *member)
{
    for (guint i = 0; member->awaited && i < member->awaited->len; i++)
        flow_note_loss(member->owner->running, g_array_index(member->awaited, stack_tag, i),
                       member->node->index, LOSS_LEFT_ROOM);
}
