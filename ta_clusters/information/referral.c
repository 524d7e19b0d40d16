/* Referrals run one at a time: the access point keeps one preference per sender, and a proxy speaks for many.
 */
#include "stack/zcl/copy.h"
#include "ta_clusters/information/sides.h"

enum {
    MOST_WAITING = 16
};

typedef struct {
    zcl_cluster *client;
    information_referral job;
    information_result *results;
    information_preference preference;
    zcl_arena memory;
} referral;

static void begin(referral *next);

static void free_referral(void *data)
{
    referral *ended = data;
    stack_release_tag(zcl_stack(ended->client), ended->job.call.tag);
    zcl_arena_clear(&ended->memory);
    g_free(ended);
}

static information_result answer_for(uint16_t id, const zcl_message *response)
{
    bool answered = response && !response->origin.header.global;
    const zcl_list *fetched = answered ? response->payload : &(zcl_list){0};
    const information_result *results = fetched->items;
    for (size_t i = 0; i < fetched->count; i++)
        if (results[i].content.id == id)
            return results[i];
    return (information_result){ZCL_FAILURE, {.id = id}};
}

static void finish(void *context, const zcl_message *response)
{
    referral *ended = context;
    information_client *state = zcl_state(ended->client);
    for (size_t i = 0; i < ended->job.results.count; i++)
        if (ended->results[i].status == ended->job.marker)
            ended->results[i] = answer_for(ended->results[i].content.id, response);
    g_queue_pop_head(&state->referrals);
    if (!g_queue_is_empty(&state->referrals))
        begin(g_queue_peek_head(&state->referrals));
    ended->job.done(ended->job.call.context, ZCL_SUCCESS, ended->job.results);
    free_referral(ended);
}

static void tell_access_point(referral *running, uint8_t command, const void *payload,
                              zcl_response_handler next)
{
    information_call call = {
        .link_key = running->job.call.link_key, .tag = running->job.call.tag, .context = running};
    information_send(running->client, command, payload, &call, next);
}

static void ask(referral *running)
{
    uint16_t *ids = zcl_arena_alloc(&running->memory, running->job.results.count * sizeof *ids);
    size_t count = 0;
    for (size_t i = 0; i < running->job.results.count; i++)
        if (running->results[i].status == running->job.marker)
            ids[count++] = running->results[i].content.id;
    information_inquiry inquiry = {.type = count == 1 ? INFORMATION_BY_ID : INFORMATION_BY_IDS,
                                   .types = running->job.types,
                                   .id = ids[0],
                                   .ids = {ids, count}};
    tell_access_point(running, INFORMATION_REQUEST, &inquiry, finish);
}

static void on_preference_taken(void *context, const zcl_message *response)
{
    referral *running = context;
    if (!response) {
        finish(running, NULL);
        return;
    }
    ((information_client *)zcl_state(running->client))->preference_at_access_point =
        !information_preference_is_empty(&running->preference);
    ask(running);
}

/* An empty preference withdraws the previous terminal's. */
static void begin(referral *next)
{
    information_client *state = zcl_state(next->client);
    state->preference_at_access_point |= !information_preference_is_empty(&next->preference);
    if (state->preference_at_access_point)
        tell_access_point(next, INFORMATION_SEND_PREFERENCE, &next->preference, on_preference_taken);
    else
        ask(next);
}

bool information_refer(zcl_cluster *client, const information_referral *job)
{
    information_client *state = zcl_state(client);
    const information_result *given = job->results.items;
    bool marked = false;
    for (size_t i = 0; i < job->results.count; i++)
        marked |= given[i].status == job->marker;
    if (!marked || state->referrals.length >= MOST_WAITING)
        return false;
    referral *added = g_new(referral, 1);
    *added = (referral){.client = client, .job = *job};
    added->job.results.items = added->results =
        zcl_arena_alloc(&added->memory, job->results.count * sizeof *given);
    for (size_t i = 0; i < job->results.count; i++) {
        added->results[i].status = given[i].status;
        zcl_copy_record(information_content_fields, &given[i].content, &added->results[i].content,
                        &added->memory);
    }
    if (job->preference)
        zcl_copy_record(information_preference_fields, job->preference, &added->preference, &added->memory);
    stack_hold_tag(zcl_stack(client), job->call.tag);
    g_queue_push_tail(&state->referrals, added);
    if (state->referrals.length == 1)
        begin(added);
    return true;
}

void information_referrals_destroy(zcl_cluster *client)
{
    g_queue_clear_full(&((information_client *)zcl_state(client))->referrals, free_referral);
}
