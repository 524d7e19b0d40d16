/* Running the commands of an Invoke Request or Response, and answering them (8.8). */
#include "stack/im/internal.h"
#include "stack/zcl/internal.h"

/* A command, which is run unless its result is known beforehand. */
typedef struct {
    im_exchange *exchange;
    zcl_cluster *cluster;
    const zcl_command *command;
    const im_block *request;
    im_block result;
    bool may_be_answered; /* the result is a command that has a response of its own */
} command_run;

typedef struct im_invocation {
    GArray *runs;
    size_t unfinished;
    bool suppress_response;
} im_invocation;

void im_invocation_cancel(im_exchange *exchange)
{
    im_invocation *invocation = g_steal_pointer(&exchange->invocation);
    if (!invocation)
        return;
    for (guint i = 0; i < invocation->runs->len; i++)
        zcl_cancel(exchange->layer->stack, &g_array_index(invocation->runs, command_run, i));
    g_array_unref(invocation->runs);
}

void im_send_commands(im_exchange *exchange, const im_message *message, im_state next)
{
    g_array_set_size(exchange->asked, 0);
    for (size_t i = 0; i < message->commands.count; i++)
        if (!message->commands.items[i].has_status)
            g_array_append_val(exchange->asked, message->commands.items[i].path);
    im_send(exchange, message, next);
}

/* A command that a groupcast calls for starts a transaction of its own (8.8.2). */
static void answer_groupcast(const im_exchange *exchange, const im_block *result)
{
    im_block command = *result;
    command.path.from_server = true;
    im_start(exchange->peer.via,
             &(im_message){IM_INVOKE_REQUEST, .suppress_response = true, .commands = {&command, 1}},
             &(im_options){.to = exchange->peer.address});
}

/* Invoke Response Generation (8.8.3.2). The response asks for none, so only a command prolongs the
 * transaction. */
static void finish_one(im_exchange *exchange)
{
    im_invocation *invocation = exchange->invocation;
    if (--invocation->unfinished > 0)
        return;
    g_autoptr(GArray) results = g_array_new(FALSE, FALSE, sizeof(im_block));
    bool responds = !invocation->suppress_response, may_be_answered = false;
    for (guint i = 0; i < invocation->runs->len; i++) {
        const command_run *run = &g_array_index(invocation->runs, command_run, i);
        g_array_append_val(results, run->result);
        responds |= run->result.has_data;
        may_be_answered |= run->may_be_answered;
        if (exchange->groupcast && run->result.has_data)
            answer_groupcast(exchange, &run->result);
    }
    im_invocation_cancel(exchange);
    if (exchange->groupcast || !responds)
        im_exchange_end(exchange, IM_SUCCESS);
    else
        im_send_commands(
            exchange,
            &(im_message){IM_INVOKE_RESPONSE, .suppress_response = true, .commands = im_blocks_of(results)},
            may_be_answered ? IM_AWAITING_FOLLOW_UP : IM_CLOSING);
}

static void answered(void *context, const zcl_message *response)
{
    command_run *run = context;
    im_block result = {.path = run->result.path, .has_data = true};
    if (!response || response->origin.header.global) {
        result = im_translate_status(&result.path, zcl_response_status(response));
    } else {
        result.path.element = IM_NUMBER(im_id(response->command->manufacturer, response->command->id));
        result.data = im_fields_to_tlv(response->command, response->payload, &run->exchange->arena);
        run->may_be_answered = response->command->response != NULL;
    }
    result.command_reference = run->result.command_reference;
    run->result = result;
    finish_one(run->exchange);
}

/* Invoke Execution (8.8.2.3). Commands start in order, and one that answers later does not hold up the next.
 */
static void execute(im_exchange *exchange, const im_incoming *incoming, GArray *runs)
{
    im_invocation *invocation = exchange->invocation = zcl_arena_alloc(&exchange->arena, sizeof *invocation);
    *invocation = (im_invocation){g_array_ref(runs), 1, incoming->message.suppress_response};
    im_exchange_enter(exchange, IM_EXECUTING);
    for (guint i = 0; i < runs->len; i++) {
        command_run *run = &g_array_index(runs, command_run, i);
        void *payload = NULL;
        run->result.command_reference = run->request->command_reference;
        if (run->result.status == IM_SUCCESS)
            run->result.status =
                im_fields_from_tlv(run->command, &run->request->data, &exchange->arena, &payload);
        if (run->result.status != IM_SUCCESS)
            continue;
        invocation->unfinished++;
        zcl_invoke(run->cluster, run->command, payload, incoming->carrier,
                   exchange->layer->config->command_timeout, answered, run);
    }
    finish_one(exchange);
}

/* Privileges and qualities are those of a server, so they do not restrict what a client is sent. */
static im_status check_invocable(const im_exchange *exchange, const im_target *target)
{
    if (zcl_side_of(target->cluster) == ZCL_CLIENT)
        return IM_SUCCESS;
    if (!im_is_granted(exchange->layer, &exchange->peer, target->cluster, target->quality.to_change) ||
        (target->quality.fabric_scoped && exchange->peer.fabric == IM_NO_FABRIC))
        return IM_UNSUPPORTED_ACCESS;
    return target->quality.timed && !exchange->timed ? IM_NEEDS_TIMED_INTERACTION : IM_SUCCESS;
}

static void add_run(GArray *runs, im_exchange *exchange, const im_target *target, const im_block *request,
                    im_status status)
{
    command_run run = {
        exchange, target->cluster, target->command, request, im_status_block(&target->path, status), false};
    g_array_append_val(runs, run);
}

static void plan_path(im_exchange *exchange, const im_block *request, GArray *runs)
{
    g_autoptr(GArray) targets = g_array_new(FALSE, FALSE, sizeof(im_target));
    im_status status = im_expand(exchange, IM_COMMAND, &request->path, targets);
    if (status != IM_SUCCESS)
        add_run(runs, exchange, &(im_target){.path = request->path}, request, status);
    for (guint i = 0; i < targets->len; i++) {
        const im_target *target = &g_array_index(targets, im_target, i);
        status = check_invocable(exchange, target);
        if (status == IM_SUCCESS || im_is_concrete(&request->path))
            add_run(runs, exchange, target, request, status);
    }
}

void im_on_invoke_request(im_exchange *exchange, const im_incoming *incoming)
{
    const im_message *request = &incoming->message;
    im_status status = im_check_change(exchange, request);
    if (status != IM_SUCCESS) {
        im_exchange_conclude(exchange, status);
        return;
    }
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(command_run));
    for (size_t i = 0; i < request->commands.count; i++)
        plan_path(exchange, &request->commands.items[i], runs);
    im_client_tell_groups(exchange->layer, incoming);
    execute(exchange, incoming, runs);
}

/* The local side of the cluster in a path of this transaction, or NULL. */
static zcl_cluster *own_cluster(const im_exchange *exchange, const im_path *path)
{
    bool is_client = exchange->initiator != path->from_server;
    const zcl_endpoint *endpoint =
        is_client ? exchange->peer.via
                  : zcl_find_endpoint(exchange->layer->stack, (uint8_t)path->endpoint.value);
    zcl_cluster *cluster = endpoint ? zcl_find_cluster(endpoint, (uint16_t)path->cluster.value,
                                                       is_client ? ZCL_CLIENT : ZCL_SERVER)
                                    : NULL;
    return cluster && im_cluster_id(zcl_definition(cluster)) == path->cluster.value ? cluster : NULL;
}

/* Whether the command answers one of those last sent (8.8.3.3). If so, fills in the target. */
static bool is_expected(const im_exchange *exchange, const im_path *path, im_target *target)
{
    zcl_cluster *cluster = im_is_concrete(path) ? own_cluster(exchange, path) : NULL;
    const zcl_command *command =
        cluster ? im_find_command(zcl_definition(cluster), zcl_side_of(cluster), path->element.value) : NULL;
    for (guint i = 0; command && i < exchange->asked->len; i++) {
        const im_path *asked = &g_array_index(exchange->asked, im_path, i);
        const zcl_command *request =
            im_find_command(zcl_definition(cluster), zcl_other_side(command->to), asked->element.value);
        if (im_cluster_matches(asked, path) && request && zcl_answers(request, command)) {
            *target = (im_target){*path, cluster, .command = command,
                                  .quality = im_quality_of(exchange->layer, IM_COMMAND, cluster,
                                                           (uint32_t)path->element.value)};
            return true;
        }
    }
    return false;
}

void im_on_invoke_response(im_exchange *exchange, const im_incoming *incoming)
{
    im_message response = incoming->message;
    g_autoptr(GArray) kept = g_array_new(FALSE, FALSE, sizeof(im_block));
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(command_run));
    for (size_t i = 0; i < response.commands.count; i++) {
        const im_block *entry = &response.commands.items[i];
        im_target target;
        if (entry->has_data && !is_expected(exchange, &entry->path, &target))
            continue;
        if (entry->has_data)
            add_run(runs, exchange, &target, entry, check_invocable(exchange, &target));
        g_array_append_vals(kept, entry, 1);
    }
    response.commands = im_blocks_of(kept);
    im_client_tell(exchange->client, &response, incoming->carrier->tag);
    execute(exchange, incoming, runs);
}
