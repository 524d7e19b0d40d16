#include "stack/bdb/finding_binding.h"

#include "stack/aps/aps.h"
#include "stack/bdb/internal.h"
#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "stack/zcl/general/basic.h"
#include "stack/zcl/general/commissioning.h"
#include "stack/zcl/general/groups.h"
#include "stack/zcl/general/identify.h"
#include "stack/zdo/zdo.h"

#include <glib.h>

/* The query collects targets, which are then asked one at a time. */
typedef enum {
    QUERYING,
    ASKING_ADDRESS,
    ASKING_DESCRIPTOR
} initiator_state;

typedef struct {
    initiator_state state;
    zcl_endpoint *endpoint;
    finding_binding_options options;
    finding_binding_result result;
    GArray *targets; /* of zcl_address; the first is being asked */
    GArray *grouped; /* of uint16_t: the clusters that have been bound to the group */
} initiator;

bool finding_binding_target(zcl_endpoint *endpoint, uint16_t seconds)
{
    zcl_cluster *server = zcl_find_cluster(endpoint, IDENTIFY_CLUSTER, ZCL_SERVER);
    return server && zcl_set_number(server, IDENTIFY_TIME, seconds) == ZCL_SUCCESS;
}

static void discard(void *procedure)
{
    initiator *running = procedure;
    g_array_unref(running->targets);
    g_array_unref(running->grouped);
    g_free(running);
}

static identify_client *client_of(const zcl_endpoint *endpoint)
{
    const zcl_cluster *cluster = zcl_find_cluster(endpoint, IDENTIFY_CLUSTER, ZCL_CLIENT);
    return cluster ? zcl_state(cluster) : NULL;
}

void finding_binding_cancel(zcl_endpoint *endpoint)
{
    identify_client *client = client_of(endpoint);
    if (!client || !client->procedure)
        return;
    zcl_cancel(zcl_endpoint_stack(endpoint), client->procedure);
    zdo_cancel(zcl_endpoint_stack(endpoint), client->procedure);
    discard(g_steal_pointer(&client->procedure));
}

static void finish(initiator *running)
{
    finding_binding_options options = running->options;
    finding_binding_result result = running->result;
    if (result.targets == 0 && result.status == FINDING_BINDING_SUCCESS)
        result.status = FINDING_BINDING_NO_RESPONSE;
    finding_binding_cancel(running->endpoint);
    if (options.finished)
        options.finished(options.context, &result);
}

void finding_binding_abandon(zigbee_stack *stack)
{
    const zcl_endpoint *endpoint;
    for (size_t i = 0; (endpoint = zcl_endpoint_at(stack, i)); i++) {
        const identify_client *client = client_of(endpoint);
        initiator *running = client ? client->procedure : NULL;
        if (running) {
            running->result.status = FINDING_BINDING_NO_NETWORK;
            running->result.bindings = 0; /* they went with the network */
            finish(running);
        }
    }
}

static void report_progress(const initiator *running)
{
    if (running->options.progressed)
        running->options.progressed(running->options.context, &running->result);
}

static zcl_address *current_target(const initiator *running)
{
    return &g_array_index(running->targets, zcl_address, 0);
}

static void on_zdo_response(void *context, uint16_t source, const zdp_message *response);

static void enter(initiator *running, initiator_state state)
{
    const zcl_address *target = current_target(running);
    running->state = state;
    zdo_request(zcl_endpoint_stack(running->endpoint), target->address,
                &(zdp_message){.cluster = state == ASKING_ADDRESS ? ZDP_IEEE_ADDR : ZDP_SIMPLE_DESC,
                               .address = target->address,
                               .endpoint = target->endpoint},
                0, on_zdo_response, running);
}

static void ask_next_target(initiator *running)
{
    if (running->targets->len == 0 || running->result.status != FINDING_BINDING_SUCCESS) {
        finish(running);
        return;
    }
    zcl_address *target = current_target(running);
    bool known =
        nwk_find_ieee_address(zcl_endpoint_stack(running->endpoint), target->address, &target->ieee_address);
    enter(running, known ? ASKING_DESCRIPTOR : ASKING_ADDRESS);
}

/* Clusters that manage a device carry none of its application, and are not bound. */
static bool is_utility(uint16_t cluster)
{
    return cluster == BASIC_CLUSTER || cluster == IDENTIFY_CLUSTER || cluster == GROUPS_CLUSTER ||
           cluster == COMMISSIONING_CLUSTER;
}

static bool matches(const initiator *running, const zdp_message *descriptor, uint16_t id, zcl_side own_side)
{
    return zcl_find_cluster(running->endpoint, id, own_side) &&
           zdp_list_has(own_side == ZCL_CLIENT ? &descriptor->input_clusters : &descriptor->output_clusters,
                        id);
}

/* One binding to a group serves all its targets. */
static void count_binding(initiator *running, uint16_t cluster)
{
    for (guint i = 0; i < running->grouped->len; i++)
        if (g_array_index(running->grouped, uint16_t, i) == cluster)
            return;
    if (running->options.group)
        g_array_append_val(running->grouped, cluster);
    running->result.bindings++;
}

static bool bind_cluster(initiator *running, uint16_t cluster)
{
    const finding_binding_options *options = &running->options;
    const zcl_address *target = current_target(running);
    if (options->approve &&
        !options->approve(options->context, target->ieee_address, target->endpoint, cluster))
        return false;
    aps_binding binding = {
        zcl_endpoint_number(running->endpoint),
        cluster,
        {.mode = APS_TO_IEEE, .ieee_address = target->ieee_address, .endpoint = target->endpoint}};
    if (options->group)
        binding.destination = (aps_destination){.mode = APS_TO_GROUP, .address = options->group};
    bool bound = aps_bind(zcl_endpoint_stack(running->endpoint), &binding) == APS_SUCCESS;
    if (bound)
        count_binding(running, cluster);
    else
        running->result.status = FINDING_BINDING_TABLE_FULL;
    return bound;
}

static void bind_matches(initiator *running, const zdp_message *descriptor)
{
    bool bound = false;
    const zcl_cluster *own;
    for (size_t i = 0; (own = zcl_cluster_at(running->endpoint, i)); i++) {
        uint16_t id = zcl_definition(own)->id;
        /* A binding has no side, so a cluster that matches both ways is bound once. */
        bool left_to_client = zcl_side_of(own) == ZCL_SERVER && matches(running, descriptor, id, ZCL_CLIENT);
        if (!is_utility(id) && !left_to_client && matches(running, descriptor, id, zcl_side_of(own)))
            bound |= bind_cluster(running, id);
    }
    if (running->options.group && bound)
        zcl_send(zcl_find_cluster(running->endpoint, GROUPS_CLUSTER, ZCL_CLIENT), GROUPS_ADD,
                 &(groups_entry){.group = running->options.group},
                 &(zcl_request){.to = *current_target(running), .aps_ack = true});
}

static void on_zdo_response(void *context, G_GNUC_UNUSED uint16_t source, const zdp_message *response)
{
    initiator *running = context;
    if (!response || response->status != ZDP_SUCCESS) {
        running->result.unreachable++;
    } else if (running->state == ASKING_ADDRESS) {
        current_target(running)->ieee_address = response->ieee_address;
        enter(running, ASKING_DESCRIPTOR);
        return;
    } else if (response->profile == zcl_endpoint_device(running->endpoint)->profile) {
        bind_matches(running, response);
    }
    g_array_remove_index(running->targets, 0);
    report_progress(running);
    ask_next_target(running);
}

static void on_query_response(void *context, const zcl_message *response)
{
    initiator *running = context;
    if (!response) {
        ask_next_target(running);
        return;
    }
    const zcl_address *from = &response->origin.from;
    for (guint i = 0; i < running->targets->len; i++)
        if (zcl_same_endpoint(g_array_index(running->targets, zcl_address, i), *from))
            return;
    if (!response->origin.header.global)
        running->result.targets = g_array_append_vals(running->targets, from, 1)->len;
    report_progress(running);
}

bool finding_binding_initiate(zcl_endpoint *endpoint, const finding_binding_options *options)
{
    zcl_cluster *cluster = zcl_find_cluster(endpoint, IDENTIFY_CLUSTER, ZCL_CLIENT);
    identify_client *client = client_of(endpoint);
    if (!client || client->procedure ||
        (options->group && !zcl_find_cluster(endpoint, GROUPS_CLUSTER, ZCL_CLIENT)))
        return false;
    initiator *running = g_new(initiator, 1);
    *running = (initiator){.state = QUERYING,
                           .endpoint = endpoint,
                           .options = *options,
                           .targets = g_array_new(FALSE, FALSE, sizeof(zcl_address)),
                           .grouped = g_array_new(FALSE, FALSE, sizeof(uint16_t))};
    *client = (identify_client){running, discard};
    zcl_send(cluster, IDENTIFY_QUERY, NULL,
             &(zcl_request){.to = {.address = ZCL_EVERY_NODE, .endpoint = ZCL_EVERY_ENDPOINT},
                            .disable_default_response = true,
                            .on_response = on_query_response,
                            .timeout = zcl_stack(cluster)->config->nwk.broadcast_delivery_time,
                            .context = running});
    return true;
}
