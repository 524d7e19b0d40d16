/* The three commands that carry a list. A list too long for one packet is fragmented or partitioned. One
 * that is too long even for that goes as several commands, whose lists the receiver adds up. */
#include "stack/config.h"
#include "ta_clusters/chatting/sides.h"

enum {
    LONGEST_HEAD = 6,          /* the ZCL header, a status and a C_ID */
    NAMED_ITEM = 3,            /* an identifier and a string's length */
    ADDRESSED_ITEM = 6,        /* and an address and an endpoint */
    PARTITIONED_LIST = 1 << 14 /* a size that the Partition cluster's defaults allow */
};

typedef struct {
    zcl_cluster *server;
    uint8_t command;
    zcl_origin request; /* only `from`, for a Switch Chairman Confirm */
    uint16_t room, left_out;
    uint32_t next; /* a room's index, or the lowest U_ID still to go, so the table may change meanwhile */
    bool more;
} listing;

static size_t list_capacity(const zcl_cluster *server)
{
    const chat_policy *policy = &((const chat_server *)zcl_state(server))->policy;
    size_t longest = zcl_stack(server)->config->aps.max_transfer_size;
    if (policy->partitioned)
        return PARTITIONED_LIST;
    if (policy->longest_frame)
        longest = MIN(longest, policy->longest_frame);
    return MAX(longest, zcl_max_payload(server, NULL) + 3) - LONGEST_HEAD;
}

uint8_t chat_search_options(const zcl_cluster *server)
{
    return zcl_get_number(server, CHAT_ENABLE_ADD) && chat_can_add_room(server) ? 0 : CHAT_ADDING_FORBIDDEN;
}

static void send_page(listing *job);

static void finish_page(listing *job, bool arrived)
{
    if (arrived && job->more) {
        send_page(job);
        return;
    }
    zcl_cluster *server = job->server;
    bool was_for_successor = job->command == CHAT_SWITCH_CONFIRM;
    g_queue_remove(&((chat_server *)zcl_state(server))->listings, job);
    g_free(job);
    if (was_for_successor)
        chat_successor_answered(server, arrived);
}

static void page_confirmed(void *job, bool sent)
{
    finish_page(job, sent);
}

static void page_answered(void *job, const zcl_message *response)
{
    finish_page(job, zcl_response_status(response) == ZCL_SUCCESS);
}

static zcl_status transmit(listing *job, const void *payload)
{
    zcl_request request = {.to = job->request.from, .aps_ack = true, .context = job};
    request.long_frames = ((const chat_server *)zcl_state(job->server))->policy.partitioned
                              ? ZCL_LONG_PARTITIONED
                              : ZCL_LONG_FRAGMENTED;
    if (job->command == CHAT_SWITCH_CONFIRM) {
        request.on_response = page_answered;
        return zcl_send(job->server, job->command, payload, &request);
    }
    request.confirm = page_confirmed;
    return zcl_reply(job->server, &job->request, job->command, payload, &request);
}

static zcl_status send_rooms(listing *job)
{
    const chat_server *self = zcl_state(job->server);
    g_autofree chat_listed_room *page = g_new(chat_listed_room, self->room_count);
    size_t count = 0, used = 0, capacity = list_capacity(job->server);
    for (; job->next < self->room_count; job->next++) {
        used += NAMED_ITEM + self->rooms[job->next].listed.name.length;
        if (used > capacity && count > 0)
            break;
        page[count++] = self->rooms[job->next].listed;
    }
    job->more = job->next < self->room_count;
    return transmit(job, &(chat_room_list){chat_search_options(job->server), {page, count}});
}

static zcl_status send_users(listing *job)
{
    const chat_users *users = chat_room_users(job->server, job->room);
    g_autofree chat_user *page = g_new(chat_user, users->count);
    size_t count = 0, used = 0, capacity = list_capacity(job->server);
    size_t index = chat_users_from(users, job->next);
    for (; index < users->count; index++) {
        const chat_user *user = &users->items[index];
        if (user->id == job->left_out)
            continue;
        used += (job->command == CHAT_SWITCH_CONFIRM ? ADDRESSED_ITEM : NAMED_ITEM) + user->nickname.length;
        if (used > capacity && count > 0)
            break;
        page[count++] = *user;
        job->next = user->id + 1U;
    }
    job->more = index < users->count;
    return transmit(job, &(chat_roster){ZCL_SUCCESS, job->room, {page, count}});
}

static void send_page(listing *job)
{
    if ((job->command == CHAT_SEARCH_RESPONSE ? send_rooms(job) : send_users(job)) != ZCL_SUCCESS)
        finish_page(job, false);
}

static void begin(listing plan)
{
    listing *job = g_memdup2(&plan, sizeof plan);
    g_queue_push_tail(&((chat_server *)zcl_state(plan.server))->listings, job);
    send_page(job);
}

void chat_list_rooms(zcl_cluster *server, const zcl_origin *request)
{
    begin((listing){server, CHAT_SEARCH_RESPONSE, .request = *request});
}

void chat_list_users(zcl_cluster *server, const zcl_origin *request, uint16_t room, uint16_t newcomer)
{
    begin((listing){server, CHAT_JOIN_RESPONSE, *request, room, .left_out = newcomer});
}

void chat_list_for_successor(zcl_cluster *server, const chat_notice *successor)
{
    begin((listing){server,
                    CHAT_SWITCH_CONFIRM,
                    {.from = chat_address_of(&successor->user)},
                    successor->room,
                    .left_out = CHAT_NO_ID});
}

void chat_drop_listings(zcl_cluster *server)
{
    chat_server *self = zcl_state(server);
    for (listing *job; (job = g_queue_pop_head(&self->listings)); g_free(job))
        zcl_cancel(zcl_stack(server), job);
}
