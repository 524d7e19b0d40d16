/* Confirms and responses that the layer owes to senders. */
#include "stack/nwk/nwk.h"
#include "stack/security/link_keys.h"
#include "stack/zcl/internal.h"

typedef enum {
    AWAITING_CONFIRM, /* a lower layer holds a pointer to it; the response may still come first */
    AWAITING_RESPONSE
} transaction_state;

struct zcl_transaction {
    GList link;
    transaction_state state;
    zcl_endpoint *endpoint;
    uint16_t cluster_id;
    zcl_header header;
    const zcl_command *command;
    uint32_t invocation;
    zcl_request request; /* a callback that is no longer owed is NULL */
    stack_timer timer;
    bool polling; /* a sleepy node polls fast while a response can come */
};

zcl_transaction *zcl_transaction_open(zcl_endpoint *endpoint, uint16_t cluster_id, const zcl_header *header,
                                      const zcl_command *command, const zcl_request *request)
{
    zcl_transaction *transaction = g_new(zcl_transaction, 1);
    *transaction = (zcl_transaction){.link.data = transaction,
                                     .state = AWAITING_CONFIRM,
                                     .endpoint = endpoint,
                                     .cluster_id = cluster_id,
                                     .header = *header,
                                     .command = command,
                                     .request = *request};
    g_queue_push_tail_link(&endpoint->stack->zcl->transactions, &transaction->link);
    return transaction;
}

void zcl_transaction_free(zcl_transaction *transaction)
{
    zigbee_stack *stack = transaction->endpoint->stack;
    stack_timer_stop(stack, &transaction->timer);
    if (transaction->polling)
        nwk_end_fast_polling(stack);
    g_queue_unlink(&stack->zcl->transactions, &transaction->link);
    g_free(transaction);
}

static void stop_awaiting_response(zcl_transaction *transaction)
{
    transaction->request.on_response = NULL;
    if (transaction->state == AWAITING_RESPONSE)
        zcl_transaction_free(transaction);
}

static void time_out(void *context)
{
    zcl_transaction *transaction = context;
    zcl_request request = transaction->request;
    if (zcl_is_unicast(&request.to) && !transaction->invocation)
        stack_observe(transaction->endpoint->stack, OBSERVED_ZCL_RESPONSE_TIMEOUT, STACK_NO_TAG,
                      transaction->header.command);
    zcl_transaction_free(transaction);
    request.on_response(request.context, NULL);
}

/* A frame whose acknowledgement was lost may have arrived, so a failure waits for its response too. */
void zcl_transaction_confirm(void *context, bool sent)
{
    zcl_transaction *transaction = context;
    zigbee_stack *stack = transaction->endpoint->stack;
    zcl_request request = transaction->request;
    transaction->state = AWAITING_RESPONSE;
    transaction->polling = request.on_response && !transaction->invocation;
    if (transaction->polling)
        nwk_begin_fast_polling(stack);
    if (request.on_response)
        stack_timer_start(stack, &transaction->timer,
                          request.timeout ? request.timeout : stack->config->zcl.response_timeout, time_out,
                          transaction);
    else
        zcl_transaction_free(transaction);
    if (request.confirm)
        request.confirm(request.context, sent);
}

static void confirm_as_sent(void *transaction)
{
    zcl_transaction_confirm(transaction, true);
}

void zcl_transaction_confirm_soon(zcl_transaction *transaction)
{
    stack_timer_start(transaction->endpoint->stack, &transaction->timer, 0, confirm_as_sent, transaction);
}

uint32_t zcl_invocation_open(zcl_endpoint *endpoint, const zcl_request *request)
{
    struct zcl *layer = endpoint->stack->zcl;
    zcl_transaction *transaction = zcl_transaction_open(endpoint, 0, &(zcl_header){0}, NULL, request);
    layer->last_invocation = layer->last_invocation % UINT32_MAX + 1;
    transaction->invocation = layer->last_invocation;
    zcl_transaction_confirm(transaction, true);
    return layer->last_invocation;
}

bool zcl_answers(const zcl_command *request, const zcl_command *response)
{
    size_t length = strlen(response->name);
    for (const char *name = request->response; name; name = strchr(name, '|') ? strchr(name, '|') + 1 : NULL)
        if (strncmp(name, response->name, length) == 0 && (name[length] == '\0' || name[length] == '|'))
            return true;
    return false;
}

/* Where the tables have forgotten both ends of the question, the sequence number must do. */
static bool may_belong_to(const zigbee_stack *stack, uint16_t address, uint64_t ieee_address)
{
    uint64_t owner = 0;
    uint16_t known = 0;
    if (nwk_find_address(stack, ieee_address, &known))
        return known == address;
    return !link_keys_partner_at(stack, address, &owner) || owner == 0 || owner == ieee_address;
}

static bool comes_from(const zigbee_stack *stack, const zcl_address *asked, const zcl_address *from)
{
    if (!zcl_is_unicast(asked))
        return true;
    return (asked->mode == ZCL_TO_IEEE ? may_belong_to(stack, from->address, asked->ieee_address)
                                       : asked->address == from->address) &&
           (asked->endpoint == ZCL_EVERY_ENDPOINT || asked->endpoint == from->endpoint);
}

static bool is_answered_by(const zcl_transaction *transaction, const zcl_message *message)
{
    const zcl_header *header = &message->origin.header;
    if (transaction->invocation || message->origin.invocation)
        return transaction->invocation == message->origin.invocation;
    if (transaction->header.sequence != header->sequence || transaction->cluster_id != message->cluster_id ||
        transaction->header.to == header->to ||
        !comes_from(transaction->endpoint->stack, &transaction->request.to, &message->origin.from))
        return false;
    if (header->global && header->command == ZCL_DEFAULT_RESPONSE)
        return message->bytes.length > 0 && message->bytes.bytes[0] == transaction->header.command;
    if (!transaction->command)
        return header->global == transaction->header.global;
    return message->command && zcl_answers(transaction->command, message->command);
}

static zcl_transaction *find_awaiting(const zcl_endpoint *endpoint, const zcl_message *message)
{
    for (const GList *link = endpoint->stack->zcl->transactions.head; link; link = link->next) {
        zcl_transaction *transaction = link->data;
        if (transaction->request.on_response && transaction->endpoint == endpoint &&
            is_answered_by(transaction, message))
            return transaction;
    }
    return NULL;
}

bool zcl_is_awaited(const zcl_endpoint *endpoint, const zcl_message *message)
{
    return find_awaiting(endpoint, message) != NULL;
}

void zcl_hand_over(const zcl_endpoint *endpoint, const zcl_message *message)
{
    zcl_transaction *transaction = find_awaiting(endpoint, message);
    if (!transaction)
        return;
    zcl_request request = transaction->request;
    if (transaction->invocation || zcl_is_unicast(&request.to))
        stop_awaiting_response(transaction);
    request.on_response(request.context, message);
}

void zcl_cancel(zigbee_stack *stack, const void *context)
{
    for (GList *link = stack->zcl->transactions.head; link;) {
        zcl_transaction *transaction = link->data;
        link = link->next;
        if (transaction->request.context == context) {
            transaction->request.confirm = NULL;
            stop_awaiting_response(transaction);
        }
    }
}

zcl_status zcl_response_status(const zcl_message *response)
{
    if (!response)
        return ZCL_TIMEOUT;
    if (response->command != &zcl_global_commands[ZCL_DEFAULT_RESPONSE])
        return ZCL_SUCCESS;
    return (zcl_status)((const zcl_default_response *)response->payload)->status;
}
