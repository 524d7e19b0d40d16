/* The carriage, which is tasim's own: one ZCL command per action, whose payload is the action's TLV and whose
 * sequence number is the transaction's identifier. */
#include "stack/bdb/bdb.h"
#include "stack/im/internal.h"

enum {
    MAX_LABELS = 16,
    LABEL_VALUE_FIELD = 1
};

/* Each server's state points to the node's layer. */
im_layer *im_layer_of(const zigbee_stack *stack)
{
    const zcl_endpoint *endpoint;
    for (size_t i = 0; (endpoint = zcl_endpoint_at(stack, i)); i++) {
        const zcl_cluster *server = zcl_find_cluster(endpoint, IM_CLUSTER, ZCL_SERVER);
        if (server && zcl_definition(server) == &interaction_model_cluster && *(im_layer **)zcl_state(server))
            return *(im_layer **)zcl_state(server);
    }
    return NULL;
}

/* Not part of `reset`, which Basic's Reset to Factory Defaults also runs, perhaps inside an invoke. */
static void on_signal(void *stack, const bdb_signal *signal)
{
    if (signal->type != BDB_SIGNAL_FACTORY_RESET)
        return;
    im_publisher_forget_all(im_layer_of(stack));
    im_client_forget_all(im_layer_of(stack));
}

static void create_server(zcl_cluster *server)
{
    zigbee_stack *stack = zcl_stack(server);
    im_layer *layer = im_layer_of(stack);
    if (!layer) {
        layer = g_new(im_layer, 1);
        *layer = (im_layer){.stack = stack, .config = &stack->config->im, .started = stack_now(stack)};
        im_events_restore(layer);
        bdb_listen(stack, on_signal, stack);
    }
    *(im_layer **)zcl_state(server) = layer;
    zcl_add_cluster(zcl_endpoint_of(server), &interaction_model_cluster, ZCL_CLIENT, NULL, 0);
}

static void create_client(zcl_cluster *client)
{
    zcl_add_cluster(zcl_endpoint_of(client), &interaction_model_cluster, ZCL_SERVER, NULL, 0);
}

static void reset(zcl_cluster *server)
{
    g_queue_clear_full(&im_layer_of(zcl_stack(server))->event_records, g_free);
}

/* The last server to go takes the layer with it. */
static void destroy(zcl_cluster *server)
{
    im_layer *layer = g_steal_pointer((im_layer **)zcl_state(server));
    if (im_layer_of(layer->stack))
        return;
    while (layer->exchanges.head)
        im_exchange_free(layer->exchanges.head->data);
    while (layer->clients.head)
        im_client_free(layer->clients.head->data);
    while (layer->subscriptions.head)
        im_subscription_free(layer->subscriptions.head->data);
    g_queue_clear_full(&layer->event_records, g_free);
    g_queue_clear_full(&layer->unidentified, g_free);
    if (layer->versions)
        g_array_unref(layer->versions);
    g_free(layer);
}

/* An action goes to one node or to a group (8.2.3), so any other broadcast is none. */
static zcl_status receive(zcl_cluster *cluster, const zcl_message *message)
{
    if (message->origin.invocation || !(message->origin.unicast || message->to.mode == ZCL_TO_GROUP))
        return ZCL_FAILURE;
    im_admit(im_layer_of(zcl_stack(cluster)), zcl_endpoint_of(cluster), message);
    return ZCL_NO_REPLY;
}

im_quality im_default_quality(im_element_kind kind, uint32_t cluster, uint32_t id)
{
    static const uint8_t members[] = {3, 0, ZCL_STRING, 0, ZCL_STRING, 0, ZCL_UINT8, 0};
    static const zcl_value label = {.type = ZCL_STRUCT, .octets = {members, sizeof members}};
    im_quality quality = {
        kind, cluster, id, .to_read = IM_VIEW, .to_change = IM_OPERATE, .priority = IM_INFO};
    if (kind == IM_ATTRIBUTE && cluster == im_id(IM_MANUFACTURER, IM_CLUSTER) && id == IM_LABELS) {
        quality.fabric_scoped = true;
        quality.sensitive_fields = 1U << LABEL_VALUE_FIELD;
        quality.entry = &label;
    }
    return quality;
}

static const uint8_t no_labels[] = {ZCL_STRUCT, 0, 0};

static const zcl_attribute attributes[] = {{"Labels", IM_LABELS, ZCL_ARRAY, ZCL_ACCESS_READ_WRITE,
                                            .persistent = true, .max = MAX_LABELS,
                                            .initial.octets = {no_labels, sizeof no_labels}},
                                           {0}};

static const zcl_field payload[] = {{ZCL_BYTES("Tlv", im_payload, tlv)}, {0}};

#define ACTION(name, id, to) \
    name, id, to, .mandatory = true, ZCL_PAYLOAD(im_payload, payload), .handle = receive

static const zcl_command commands[] = {{ACTION("StatusResponse", IM_STATUS_RESPONSE, ZCL_SERVER)},
                                       {ACTION("ReadRequest", IM_READ_REQUEST, ZCL_SERVER)},
                                       {ACTION("SubscribeRequest", IM_SUBSCRIBE_REQUEST, ZCL_SERVER)},
                                       {ACTION("ReportData", IM_REPORT_DATA, ZCL_SERVER)},
                                       {ACTION("WriteRequest", IM_WRITE_REQUEST, ZCL_SERVER)},
                                       {ACTION("InvokeRequest", IM_INVOKE_REQUEST, ZCL_SERVER)},
                                       {ACTION("InvokeResponse", IM_INVOKE_RESPONSE, ZCL_SERVER)},
                                       {ACTION("TimedRequest", IM_TIMED_REQUEST, ZCL_SERVER)},
                                       {ACTION("StatusResponse", IM_STATUS_RESPONSE, ZCL_CLIENT)},
                                       {ACTION("SubscribeResponse", IM_SUBSCRIBE_RESPONSE, ZCL_CLIENT)},
                                       {ACTION("ReportData", IM_REPORT_DATA, ZCL_CLIENT)},
                                       {ACTION("WriteResponse", IM_WRITE_RESPONSE, ZCL_CLIENT)},
                                       {ACTION("InvokeResponse", IM_INVOKE_RESPONSE, ZCL_CLIENT)},
                                       {0}};

const zcl_cluster_definition interaction_model_cluster = {
    .name = "interaction_model",
    .help = "tasim's own carrier for the interaction model's actions. `Labels` is a fabric-scoped list for "
            "applications, whose entries are a label, a fabric-sensitive value and the fabric.",
    .id = IM_CLUSTER,
    .manufacturer = IM_MANUFACTURER,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(im_layer *), .create = create_server, .destroy = destroy, .reset = reset},
    .client = {.create = create_client},
};
