/* A server pushes contents, when told to and by its timer, and hears who answered. */
#include "stack/bdb/bdb.h"
#include "ta_clusters/information/selection.h"

zcl_status information_push(zcl_cluster *server, zcl_list ids, uint8_t types, const zcl_request *request)
{
    if (!zcl_get_number(server, INFORMATION_DELIVERY_ENABLE))
        return (zcl_status)INFORMATION_REQUEST_DENIED;
    zcl_origin reader = {.from = request->to, .link_key = request->link_key};
    information_selection chosen = {.server = server, .reader = &reader, .types = types};
    g_autoptr(GArray) contents = g_array_new(FALSE, FALSE, sizeof(information_content));
    for (size_t i = 0; i < ids.count; i++) {
        information_result result = information_look_up(&chosen, ((const uint16_t *)ids.items)[i]);
        if (information_has_content(result.status))
            g_array_append_val(contents, result.content);
    }
    return contents->len == 0
               ? ZCL_NOT_FOUND
               : zcl_send(server, INFORMATION_PUSH, &(zcl_list){contents->data, contents->len}, request);
}

zcl_status information_handle_push_response(zcl_cluster *server, const zcl_message *message)
{
    if (!zcl_get_number(server, INFORMATION_DELIVERY_ENABLE))
        return (zcl_status)INFORMATION_REQUEST_DENIED;
    const zcl_list *notifications = message->payload;
    zcl_cluster *client = information_client_beside(server);
    if (!information_policy_of(server)->reports_presence || !client || notifications->count == 0)
        return ZCL_SUCCESS;
    /* The access point's own answer to such a report is no visitor. */
    zcl_address from = message->origin.from,
                access_point = ((information_client *)zcl_state(client))->access_point;
    if (access_point.endpoint != 0 && from.address == access_point.address)
        return ZCL_SUCCESS;
    uint8_t address[] = {(uint8_t)from.address, (uint8_t)(from.address >> 8)};
    information_content presence = {.id = ((const information_notification *)notifications->items)->id,
                                    .types = INFORMATION_OCTETS,
                                    .octets = {address, sizeof address}};
    information_exchange(client, server, INFORMATION_PUSH, &(zcl_list){&presence, 1}, &(information_call){0},
                         NULL);
    return ZCL_SUCCESS;
}

static void push_on_timer(void *context)
{
    zcl_cluster *server = context;
    stack_timer_start(zcl_stack(server), &((information_server *)zcl_state(server))->push_timer,
                      STACK_MS(zcl_get_number(server, INFORMATION_PUSH_TIMER)), push_on_timer, server);
    bool taken = false, *flag = &taken;
    zcl_raise(server, INFORMATION_PUSH_DUE, (const void *)&flag);
    uint16_t root = (uint16_t)zcl_get_number(server, INFORMATION_ROOT_ID);
    if (!taken && bdb_on_network(zcl_stack(server)))
        information_push(
            server, (zcl_list){&root, 1}, INFORMATION_TITLE,
            &(zcl_request){.to = {ZCL_TO_NODE, ZCL_EVERY_NODE, ZCL_EVERY_ENDPOINT, 0}, .radius = 1});
}

/* The first push comes at a random point of the period, or nodes that start together would collide for ever.
 */
void information_restart_push_timer(zcl_cluster *server)
{
    zigbee_stack *stack = zcl_stack(server);
    stack_timer *timer = &((information_server *)zcl_state(server))->push_timer;
    uint32_t period = (uint32_t)zcl_get_number(server, INFORMATION_PUSH_TIMER);
    stack_timer_stop(stack, timer);
    if (period > 0 && zcl_get_number(server, INFORMATION_DELIVERY_ENABLE))
        stack_timer_start(stack, timer,
                          STACK_MS(stack_random_below(stack, STACK_RANDOM_APPLICATION, period) + 1),
                          push_on_timer, server);
}
