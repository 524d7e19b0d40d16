/* The billing platform: prepaid accounts of seconds. It charges a record once, knowing it by its user and
 * timestamp, and tells the access point when a running session has used up the credit. */
#include "stack/zcl/octets.h"
#include "ta_clusters/billing/sides.h"

enum {
    REMEMBERED_RECORDS = 8
};

typedef struct {
    book_octets user;
    int64_t charged;
    uint64_t records;
    book_octets timestamps[REMEMBERED_RECORDS]; /* a ring */
    stack_time exhausted_at;                    /* zero unless a session is using limited credit */
    zcl_address access_point;
    /* Not stored. */
    zcl_cluster *client;
    stack_timer timer;
} account;

static void cut_off(void *context);

static void watch(account *owing, stack_time exhausted_at)
{
    zigbee_stack *stack = zcl_stack(owing->client);
    owing->exhausted_at = exhausted_at;
    book_save(&((billing_client *)zcl_state(owing->client))->accounts, owing);
    zcl_cancel(stack, owing);
    stack_timer_stop(stack, &owing->timer);
    if (exhausted_at)
        stack_timer_start(stack, &owing->timer, MAX(exhausted_at - stack_now(stack), 0), cut_off, owing);
}

static void on_cut_off(void *context, const zcl_message *response)
{
    if (response)
        watch(context, 0);
    else
        cut_off(context);
}

static void cut_off(void *context)
{
    account *owing = context;
    zcl_send(owing->client, BILLING_STATUS_NOTIFICATION,
             &(billing_notification){book_octets_view(&owing->user), BILLING_NOT_ALLOWED},
             &(zcl_request){
                 .to = owing->access_point, .aps_ack = true, .on_response = on_cut_off, .context = owing});
}

static account *account_for(zcl_cluster *client, const billing_usage *usage)
{
    account *owing = book_enter(&((billing_client *)zcl_state(client))->accounts, usage->user);
    if (owing)
        owing->client = client;
    return owing;
}

static zcl_status notify(const account *owing, const zcl_message *message)
{
    int64_t credit = ((billing_client *)zcl_state(owing->client))->credit;
    billing_notification verdict = {book_octets_view(&owing->user), credit == 0 || owing->charged < credit
                                                                        ? BILLING_ALLOWED
                                                                        : BILLING_NOT_ALLOWED};
    return zcl_reply(owing->client, &message->origin, BILLING_STATUS_NOTIFICATION, &verdict,
                     &(zcl_request){.tag = message->tag});
}

/* An access point checks just before a session starts. */
zcl_status billing_handle_check(zcl_cluster *client, const zcl_message *message)
{
    account *owing = account_for(client, message->payload);
    if (!owing)
        return ZCL_INSUFFICIENT_SPACE;
    int64_t left = ((billing_client *)zcl_state(client))->credit - owing->charged;
    owing->access_point = message->origin.from;
    watch(owing, left > 0 ? stack_now(zcl_stack(client)) + STACK_SECONDS(left) : 0);
    return notify(owing, message);
}

static bool was_charged(const account *owing, zcl_octets timestamp)
{
    for (size_t i = 0; i < MIN(owing->records, REMEMBERED_RECORDS); i++)
        if (zcl_octets_equal(book_octets_view(&owing->timestamps[i]), timestamp))
            return true;
    return false;
}

zcl_status billing_handle_record(zcl_cluster *client, const zcl_message *message)
{
    const billing_usage *record = message->payload;
    account *owing = record->timestamp.length <= BOOK_MAX_OCTETS ? account_for(client, record) : NULL;
    if (!owing)
        return ZCL_INSUFFICIENT_SPACE;
    bool repeat = was_charged(owing, record->timestamp);
    if (!repeat) {
        book_octets_set(&owing->timestamps[owing->records++ % REMEMBERED_RECORDS], record->timestamp);
        owing->charged += record->duration;
        watch(owing, 0);
    }
    zcl_raise(client, repeat ? BILLING_REPEAT_SEEN : BILLING_CHARGED,
              &(billing_entry){record->user, record->duration});
    return notify(owing, message);
}

void billing_set_credit(zcl_cluster *client, int64_t seconds)
{
    ((billing_client *)zcl_state(client))->credit = seconds;
}

void billing_platform_open(zcl_cluster *client)
{
    book *accounts = &((billing_client *)zcl_state(client))->accounts;
    book_open(accounts, client, BOOK_OF_ACCOUNTS, sizeof(account), offsetof(account, client));
    for (guint i = 0; i < accounts->rows->len; i++) {
        account *owing = accounts->rows->pdata[i];
        owing->client = client;
        if (owing->exhausted_at)
            watch(owing, owing->exhausted_at);
    }
}

void billing_platform_close(zcl_cluster *client)
{
    book_close(&((billing_client *)zcl_state(client))->accounts);
}

void billing_platform_erase(zcl_cluster *client)
{
    book *accounts = &((billing_client *)zcl_state(client))->accounts;
    for (guint i = 0; i < accounts->rows->len; i++)
        watch(accounts->rows->pdata[i], 0);
    book_erase(accounts);
}
