/* The access point. It meters each subscriber's session, and stores the record until the platform has it. A
 * subscriber's next session waits for that, so the platform always judges credit on complete books. */
#include "stack/zcl/octets.h"
#include "ta_clusters/billing/sides.h"

#define REPORT_PAUSE STACK_SECONDS(10) /* between rounds of attempts at a silent platform */

typedef enum {
    SESSION_NONE,
    SESSION_CHECKING,
    SESSION_RUNNING,
    SESSION_REPORTING
} session_phase;

typedef struct {
    book_octets user;
    bool subscribed, barred;
    session_phase phase;
    stack_time started_at, heard_at;
    int64_t stamp, unreported; /* seconds: the record's timestamp, and the time not yet reported */
    /* Not stored. */
    zcl_cluster *server;
    bool start_wanted, kept_alive;
    zcl_origin start;
    uint16_t granted_by; /* the platform's network address */
    stack_timer timer;
    exchange asking;
    billing_usage record;
    book_octets timestamp;
} subscriber;

static void enter(subscriber *member, session_phase phase, stack_tag tag);

static void save(const subscriber *member)
{
    book_save(&((billing_server *)zcl_state(member->server))->subscribers, member);
}

static void tell(const subscriber *member, int event, int64_t seconds)
{
    zcl_raise(member->server, event, &(billing_entry){book_octets_view(&member->user), seconds});
}

/* The timestamp identifies the record, so no two of one user may share it. */
static void end_session(subscriber *member, stack_time until, int event)
{
    member->unreported = (until - member->started_at + STACK_MS(500)) / STACK_SECONDS(1);
    member->stamp = MAX(member->started_at / STACK_SECONDS(1), member->stamp + 1);
    enter(member, SESSION_REPORTING, STACK_NO_TAG);
    tell(member, event, member->unreported);
}

/* A user that fails pays until its last keep-alive (A.3.4.5.2). */
static void on_timer(void *context)
{
    subscriber *member = context;
    if (member->phase == SESSION_RUNNING)
        end_session(member, member->heard_at, BILLING_SESSION_EXPIRED);
    else
        enter(member, SESSION_REPORTING, STACK_NO_TAG);
}

static void answer_start(subscriber *member, zcl_status status)
{
    if (member->start_wanted)
        zcl_reply_status(member->server, &member->start, status);
    member->start_wanted = false;
}

static void on_status(void *context, const zcl_message *answer)
{
    subscriber *member = context;
    const billing_notification *verdict = answer && !answer->origin.header.global ? answer->payload : NULL;
    if (verdict && !zcl_octets_equal(verdict->user, book_octets_view(&member->user))) {
        enter(member, member->phase, STACK_NO_TAG); /* another's cut-off had this sequence number */
    } else if (member->phase == SESSION_CHECKING) {
        bool allowed = verdict && verdict->status == BILLING_ALLOWED;
        member->barred = verdict && !allowed;
        member->started_at = stack_now(zcl_stack(member->server));
        member->kept_alive = false;
        member->granted_by = answer ? answer->origin.from.address : 0;
        answer_start(member, allowed ? ZCL_SUCCESS : verdict ? ZCL_NOT_AUTHORIZED : ZCL_FAILURE);
        enter(member, allowed ? SESSION_RUNNING : SESSION_NONE, STACK_NO_TAG);
    } else if (!verdict) {
        answer_start(member, ZCL_FAILURE);
        stack_timer_start(zcl_stack(member->server), &member->timer, REPORT_PAUSE, on_timer, member);
    } else if (member->unreported > member->record.duration) {
        member->unreported -= member->record.duration;
        member->stamp += member->record.duration;
        enter(member, SESSION_REPORTING, STACK_NO_TAG);
    } else {
        enter(member, member->start_wanted ? SESSION_CHECKING : SESSION_NONE, STACK_NO_TAG);
    }
}

static void ask_platform(subscriber *member, uint8_t command, stack_tag tag)
{
    zcl_cluster *server = member->server;
    const billing_server *state = zcl_state(server);
    member->timestamp = book_timestamp(STACK_SECONDS(member->stamp), "%Y%m%dT%H%M%S");
    member->record =
        (billing_usage){.user = book_octets_view(&member->user),
                        .service = (uint16_t)zcl_get_number(server, BILLING_SERVICE_ID),
                        .provider = (uint16_t)zcl_get_number(server, BILLING_SERVICE_PROVIDER_ID),
                        .timestamp = book_octets_view(&member->timestamp),
                        .duration = (uint16_t)MIN(member->unreported, UINT16_MAX)};
    if (state->platform.ieee_address)
        exchange_start(&member->asking, &(exchange_request){.cluster = server,
                                                            .peer = state->platform,
                                                            .command = command,
                                                            .sequence = zcl_next_sequence(zcl_stack(server)),
                                                            .payload = &member->record,
                                                            .tag = tag,
                                                            .patience = state->patience,
                                                            .done = on_status,
                                                            .context = member});
}

static void enter(subscriber *member, session_phase phase, stack_tag tag)
{
    zcl_cluster *server = member->server;
    zigbee_stack *stack = zcl_stack(server);
    stack_timer_stop(stack, &member->timer);
    exchange_cancel(&member->asking);
    member->phase = phase;
    if (phase == SESSION_RUNNING) {
        member->heard_at = stack_now(stack);
        stack_timer_start(stack, &member->timer,
                          STACK_SECONDS(zcl_get_number(server, BILLING_SESSION_INTERVAL)), on_timer, member);
    }
    save(member);
    if (phase == SESSION_CHECKING) {
        ask_platform(member, BILLING_CHECK_STATUS, tag);
    } else if (phase == SESSION_REPORTING) {
        ask_platform(member, BILLING_SEND_RECORD, tag);
        zcl_set(server, BILLING_USER_ID, (zcl_value){.octets = member->record.user});
        zcl_set(server, BILLING_TIMESTAMP, (zcl_value){.octets = member->record.timestamp});
        zcl_set_number(server, BILLING_DURATION, member->record.duration);
    }
}

static zcl_status start(subscriber *member, const zcl_message *message)
{
    if (!((billing_server *)zcl_state(member->server))->platform.ieee_address)
        return ZCL_FAILURE;
    if (member->phase == SESSION_RUNNING) {
        if (!member->kept_alive && member->start.header.sequence == message->origin.header.sequence)
            return ZCL_SUCCESS;
        end_session(member, member->heard_at, BILLING_SESSION_EXPIRED);
    }
    member->start_wanted = true;
    member->start = message->origin;
    if (!member->asking.running)
        enter(member, member->phase == SESSION_REPORTING ? SESSION_REPORTING : SESSION_CHECKING,
              message->tag);
    return ZCL_NO_REPLY;
}

/* False if there was no session, running or wanted. */
static bool stop(subscriber *member)
{
    bool any = member->start_wanted || member->phase == SESSION_RUNNING;
    answer_start(member, ZCL_FAILURE);
    if (member->phase == SESSION_RUNNING)
        end_session(member, stack_now(zcl_stack(member->server)), BILLING_SESSION_STOPPED);
    else if (member->phase == SESSION_CHECKING)
        enter(member, SESSION_NONE, STACK_NO_TAG);
    return any;
}

static zcl_status keep_alive(subscriber *member)
{
    if (member->phase != SESSION_RUNNING)
        return member->barred ? ZCL_NOT_AUTHORIZED : ZCL_NOT_FOUND;
    member->kept_alive = true;
    enter(member, SESSION_RUNNING, STACK_NO_TAG);
    tell(member, BILLING_KEPT_ALIVE, 0);
    return ZCL_SUCCESS;
}

static zcl_status set_subscribed(subscriber *member, bool subscribed)
{
    if (member->subscribed != subscribed) {
        member->subscribed = subscribed;
        save(member);
        tell(member, subscribed ? BILLING_SUBSCRIBED : BILLING_UNSUBSCRIBED, 0);
    }
    return ZCL_SUCCESS;
}

zcl_status billing_handle_user(zcl_cluster *server, const zcl_message *message)
{
    const billing_usage *wanted = message->payload;
    uint8_t command = message->origin.header.command;
    book *subscribers = &((billing_server *)zcl_state(server))->subscribers;
    if (wanted->service != zcl_get_number(server, BILLING_SERVICE_ID) ||
        wanted->provider != zcl_get_number(server, BILLING_SERVICE_PROVIDER_ID))
        return ZCL_INVALID_FIELD;
    if (command == BILLING_SUBSCRIBE) {
        subscriber *member = book_enter(subscribers, wanted->user);
        if (!member)
            return ZCL_INSUFFICIENT_SPACE;
        member->server = server;
        return set_subscribed(member, true);
    }
    subscriber *member = book_find(subscribers, wanted->user);
    if (!member || !member->subscribed)
        return ZCL_NOT_FOUND;
    if (command == BILLING_START_SESSION)
        return start(member, message);
    if (command == BILLING_KEEP_ALIVE)
        return keep_alive(member);
    bool stopped = stop(member);
    if (command == BILLING_UNSUBSCRIBE)
        return set_subscribed(member, false);
    return stopped ? ZCL_SUCCESS : ZCL_NOT_FOUND;
}

zcl_status billing_handle_notification(zcl_cluster *server, const zcl_message *message)
{
    const billing_notification *verdict = message->payload;
    const billing_server *state = zcl_state(server);
    subscriber *member = book_find(&state->subscribers, verdict->user);
    if (!member)
        return ZCL_NOT_FOUND;
    if (member->phase != SESSION_RUNNING || verdict->status == BILLING_ALLOWED)
        return ZCL_SUCCESS;
    if (message->origin.from.address != member->granted_by)
        return ZCL_NOT_AUTHORIZED;
    member->barred = true;
    end_session(member, stack_now(zcl_stack(server)), BILLING_SESSION_CUT_OFF);
    return ZCL_SUCCESS;
}

bool billing_has_session(const zcl_cluster *server, uint16_t address)
{
    const GPtrArray *rows = ((const billing_server *)zcl_state(server))->subscribers.rows;
    for (guint i = 0; i < rows->len; i++) {
        const subscriber *member = rows->pdata[i];
        if (member->phase == SESSION_RUNNING && member->start.from.endpoint != 0 &&
            member->start.from.address == address)
            return true;
    }
    return false;
}

void billing_set_platform(zcl_cluster *server, uint64_t ieee_address, uint8_t endpoint,
                          exchange_patience patience)
{
    billing_server *state = zcl_state(server);
    state->platform = (zcl_address){.mode = ZCL_TO_IEEE, .ieee_address = ieee_address, .endpoint = endpoint};
    state->patience = patience;
}

/* Sessions that a power cut interrupted expire at once. */
void billing_server_create(zcl_cluster *server)
{
    book *subscribers = &((billing_server *)zcl_state(server))->subscribers;
    book_open(subscribers, server, BOOK_OF_SUBSCRIBERS, sizeof(subscriber), offsetof(subscriber, server));
    for (guint i = 0; i < subscribers->rows->len; i++) {
        subscriber *member = subscribers->rows->pdata[i];
        member->server = server;
        if (member->phase == SESSION_CHECKING)
            member->phase = SESSION_NONE;
        else if (member->phase != SESSION_NONE)
            stack_timer_start(zcl_stack(server), &member->timer, 0, on_timer, member);
    }
}

void billing_server_destroy(zcl_cluster *server)
{
    book *subscribers = &((billing_server *)zcl_state(server))->subscribers;
    for (guint i = 0; i < subscribers->rows->len; i++)
        exchange_destroy(&((subscriber *)subscribers->rows->pdata[i])->asking);
    book_close(subscribers);
}

void billing_server_reset(zcl_cluster *server)
{
    book *subscribers = &((billing_server *)zcl_state(server))->subscribers;
    for (guint i = 0; i < subscribers->rows->len; i++)
        enter(subscribers->rows->pdata[i], SESSION_NONE, STACK_NO_TAG);
    book_erase(subscribers);
}
