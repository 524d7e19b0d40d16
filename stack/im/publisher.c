/* Subscriptions at their publisher (8.5, 8.6). */
#include "stack/im/internal.h"

enum {
    PUBLISHER_LIMIT = 3600 /* SUBSCRIPTION_MAX_INTERVAL_PUBLISHER_LIMIT, in seconds */
};

typedef struct {
    bool changed;
    stack_tag tag;
} pending_change;

struct im_subscription {
    GList link;
    im_layer *layer;
    im_peer subscriber;
    uint32_t id;
    bool active, fabric_filtered;
    uint16_t min_interval, max_interval;
    GArray *attributes, *events; /* of im_target */
    pending_change *changes;     /* one for each attribute */
    bool has_news, is_urgent;
    uint64_t next_event;
    stack_time last_report;
    im_number last_transaction;
    im_exchange *exchange; /* the one transaction under way */
    stack_timer timer;
};

uint32_t im_subscription_id(const im_subscription *subscription)
{
    return subscription->id;
}

static void forget_change(im_subscription *subscription, pending_change *change, stack_drop_cause cause)
{
    if (change->tag != STACK_NO_TAG)
        stack_drop(subscription->layer->stack, cause, change->tag);
    stack_release_tag(subscription->layer->stack, change->tag);
    *change = (pending_change){0};
}

void im_subscription_free(im_subscription *subscription)
{
    zigbee_stack *stack = subscription->layer->stack;
    for (guint i = 0; subscription->changes && i < subscription->attributes->len; i++)
        stack_release_tag(stack, subscription->changes[i].tag);
    stack_timer_stop(stack, &subscription->timer);
    g_queue_unlink(&subscription->layer->subscriptions, &subscription->link);
    g_array_unref(subscription->attributes);
    g_array_unref(subscription->events);
    g_free(subscription->changes);
    g_free(subscription);
}

static void terminate(im_subscription *subscription, im_status status)
{
    if (subscription->exchange) {
        subscription->exchange->subscription = NULL;
        im_exchange_end(subscription->exchange, status);
    }
    if (subscription->active)
        stack_observe(subscription->layer->stack, OBSERVED_IM_UNPUBLISHED, STACK_NO_TAG, status);
    for (guint i = 0; subscription->changes && i < subscription->attributes->len; i++)
        forget_change(subscription, &subscription->changes[i], DROP_IM_NOT_SUBSCRIBED);
    im_subscription_free(subscription);
}

void im_publisher_forget_all(im_layer *layer)
{
    while (layer->subscriptions.head)
        terminate(layer->subscriptions.head->data, IM_FAILURE);
}

/* A message has room for one tag, which is the first change's. */
static void report_changes(im_subscription *subscription, im_exchange *exchange)
{
    for (guint i = 0; i < subscription->attributes->len; i++) {
        pending_change *change = &subscription->changes[i];
        if (!change->changed)
            continue;
        im_report_attribute(exchange, &g_array_index(subscription->attributes, im_target, i),
                            subscription->fabric_filtered);
        if (exchange->tag == STACK_NO_TAG)
            exchange->tag = change->tag;
        else
            stack_release_tag(subscription->layer->stack, change->tag);
        *change = (pending_change){0};
    }
}

static void report(void *context)
{
    im_subscription *subscription = context;
    im_layer *layer = subscription->layer;
    im_exchange *exchange = subscription->exchange = im_exchange_begin(layer, &subscription->subscriber);
    if (!exchange) {
        terminate(subscription, IM_BUSY);
        return;
    }
    exchange->subscription = subscription;
    report_changes(subscription, exchange);
    im_report_events(exchange, subscription->events, subscription->next_event);
    subscription->next_event = layer->next_event;
    subscription->has_news = subscription->is_urgent = false;
    subscription->last_report = stack_now(layer->stack);
    subscription->last_transaction = IM_NUMBER(exchange->id);
    if (exchange->attributes->len + exchange->events->len == 0)
        stack_observe(layer->stack, OBSERVED_IM_KEEP_ALIVE, STACK_NO_TAG, subscription->id);
    im_send_chunk(exchange);
}

/* A keep-alive must have arrived by the end of the maximum interval, so it leaves early. */
static void schedule(im_subscription *subscription)
{
    if (!subscription->active || subscription->exchange)
        return;
    zigbee_stack *stack = subscription->layer->stack;
    stack_time min = STACK_SECONDS(subscription->min_interval),
               max = STACK_SECONDS(subscription->max_interval);
    stack_time keep_alive = max - MIN(subscription->layer->config->keep_alive_lead, max / 2);
    stack_time wait = subscription->is_urgent ? 0 : subscription->has_news ? min : MAX(min, keep_alive);
    stack_timer_start(stack, &subscription->timer,
                      MAX(0, subscription->last_report + wait - stack_now(stack)), report, subscription);
}

void im_subscription_reported(im_subscription *subscription)
{
    if (subscription->active) {
        im_exchange_end(subscription->exchange, IM_SUCCESS);
        return;
    }
    zigbee_stack *stack = subscription->layer->stack;
    subscription->active = true;
    subscription->last_report = stack_now(stack);
    stack_observe(stack, OBSERVED_IM_PUBLISHING, STACK_NO_TAG, subscription->id);
    im_send(subscription->exchange,
            &(im_message){IM_SUBSCRIBE_RESPONSE, .subscription = IM_NUMBER(subscription->id),
                          .max_interval = subscription->max_interval},
            IM_CLOSING);
}

void im_subscription_transaction_ended(im_subscription *subscription, im_status status)
{
    subscription->exchange = NULL;
    if (status == IM_SUCCESS)
        schedule(subscription);
    else
        terminate(subscription, status);
}

void im_keep_alive_refused(im_layer *layer, const im_peer *from, uint8_t transaction, im_status status)
{
    for (const GList *link = layer->subscriptions.head; link; link = link->next) {
        im_subscription *subscription = link->data;
        if (im_is_same_peer(&subscription->subscriber, from) && subscription->last_transaction.given &&
            subscription->last_transaction.value == transaction) {
            terminate(subscription, status);
            return;
        }
    }
}

void im_publish_change(im_layer *layer, const zcl_cluster *cluster, const zcl_attribute *attribute,
                       stack_tag tag)
{
    bool covered = false;
    for (const GList *link = layer->subscriptions.head; link; link = link->next) {
        im_subscription *subscription = link->data;
        for (guint i = 0; i < subscription->attributes->len; i++) {
            const im_target *target = &g_array_index(subscription->attributes, im_target, i);
            if (target->cluster != cluster || target->attribute != attribute ||
                target->quality.changes_omitted)
                continue;
            stack_hold_tag(layer->stack, tag);
            forget_change(subscription, &subscription->changes[i], DROP_ZCL_OVERTAKEN);
            subscription->changes[i] = (pending_change){true, tag};
            covered = subscription->has_news = true;
            schedule(subscription);
        }
    }
    if (!covered && tag != STACK_NO_TAG)
        stack_drop(layer->stack, DROP_IM_NOT_SUBSCRIBED, tag);
}

void im_publish_event(im_layer *layer, const im_path *path, const im_quality *quality, uint8_t fabric)
{
    for (const GList *link = layer->subscriptions.head; link; link = link->next) {
        im_subscription *subscription = link->data;
        if (quality->fabric_scoped && fabric != subscription->subscriber.fabric)
            continue;
        for (guint i = 0; i < subscription->events->len; i++) {
            const im_path *wanted = &g_array_index(subscription->events, im_target, i).path;
            if (!im_cluster_matches(wanted, path) || wanted->element.value != path->element.value)
                continue;
            subscription->has_news = true;
            subscription->is_urgent |= wanted->urgent;
            schedule(subscription);
        }
    }
}

static bool is_replaced(const im_subscription *subscription, const im_exchange *exchange,
                        const im_message *request)
{
    return !request->keep_subscriptions && im_is_same_peer(&subscription->subscriber, &exchange->peer);
}

static im_status check_resources(const im_exchange *exchange, const im_message *request)
{
    const im_layer *layer = exchange->layer;
    size_t staying = 0;
    for (const GList *link = layer->subscriptions.head; link; link = link->next)
        staying += !is_replaced(link->data, exchange, request);
    if (request->attributes.count + request->events.count > layer->config->max_subscription_paths)
        return IM_PATHS_EXHAUSTED;
    return staying >= layer->config->max_subscriptions ? IM_RESOURCE_EXHAUSTED : IM_SUCCESS;
}

/* The ceiling, or where that leaves no time to keep the subscription alive, a second above the floor
 * (8.5.3.2). */
static uint16_t max_interval_for(const im_message *request)
{
    return (uint16_t)MIN(MAX(request->max_interval, request->min_interval + 1),
                         MAX(request->max_interval, PUBLISHER_LIMIT));
}

static im_subscription *add_subscription(im_exchange *exchange, const im_message *request)
{
    im_layer *layer = exchange->layer;
    /* From a random start, so that a subscriber does not mistake it for one from before a power cycle. */
    if (layer->next_subscription == 0)
        layer->next_subscription = stack_random_below(layer->stack, STACK_RANDOM_APPLICATION, UINT32_MAX);
    im_subscription *subscription = g_new(im_subscription, 1);
    *subscription = (im_subscription){.link.data = subscription,
                                      .layer = layer,
                                      .subscriber = exchange->peer,
                                      .id = layer->next_subscription++,
                                      .fabric_filtered = request->fabric_filtered,
                                      .min_interval = (uint16_t)request->min_interval,
                                      .max_interval = max_interval_for(request),
                                      .attributes = g_array_new(FALSE, FALSE, sizeof(im_target)),
                                      .events = g_array_new(FALSE, FALSE, sizeof(im_target)),
                                      .next_event = layer->next_event,
                                      .exchange = exchange};
    g_queue_push_tail_link(&layer->subscriptions, &subscription->link);
    return exchange->subscription = subscription;
}

void im_on_subscribe_request(im_exchange *exchange, const im_incoming *incoming)
{
    const im_message *request = &incoming->message;
    im_status status = check_resources(exchange, request);
    im_subscription *subscription = add_subscription(exchange, request);
    if (status == IM_SUCCESS)
        status = im_process_request(exchange, request, subscription->attributes, subscription->events);
    if (status == IM_SUCCESS && (subscription->attributes->len + subscription->events->len == 0 ||
                                 subscription->max_interval < subscription->min_interval))
        status = IM_INVALID_ACTION;
    if (status != IM_SUCCESS) {
        im_exchange_conclude(exchange, status);
        return;
    }
    subscription->changes = g_new0(pending_change, subscription->attributes->len);
    for (const GList *link = exchange->layer->subscriptions.head; link != &subscription->link;) {
        im_subscription *earlier = link->data;
        link = link->next;
        if (is_replaced(earlier, exchange, request))
            terminate(earlier, IM_INVALID_SUBSCRIPTION);
    }
    im_send_chunk(exchange);
}
