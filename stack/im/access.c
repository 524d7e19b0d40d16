/* Who a peer is, which fabric it acts on, and what it may do. */
#include "stack/im/internal.h"
#include "stack/nwk/nwk.h"
#include "stack/zcl/internal.h"
#include "stack/zdo/zdo.h"

/* A request that waits while its sender's IEEE address is looked up. */
typedef struct {
    im_layer *layer;
    im_peer from;
    zcl_message carrier;
    uint8_t bytes[];
} unidentified_request;

static bool applies_to(const im_grant *grant, const im_peer *peer)
{
    return grant->subject == 0 || grant->subject == peer->ieee_address;
}

static void pass_on(im_layer *layer, im_peer *from, const zcl_message *carrier)
{
    const im_config *config = layer->config;
    from->fabric = config->grant_count == 0 ? IM_DEFAULT_FABRIC : IM_NO_FABRIC;
    for (size_t i = config->grant_count; i-- > 0;)
        if (applies_to(&config->grants[i], from))
            from->fabric = config->grants[i].fabric;
    im_exchange_receive(layer, from, carrier);
}

static void identified(void *context, uint16_t source, const zdp_message *response)
{
    g_autofree unidentified_request *request = context;
    g_queue_remove(&request->layer->unidentified, request);
    if (response && response->status == ZDP_SUCCESS) {
        request->from.ieee_address = response->ieee_address;
        nwk_learn_address(request->layer->stack, source, response->ieee_address);
    }
    pass_on(request->layer, &request->from, &request->carrier);
}

static bool identity_matters(const im_config *config, const zcl_header *header)
{
    bool has_subject = false;
    for (size_t i = 0; i < config->grant_count; i++)
        has_subject |= config->grants[i].subject != 0;
    return has_subject && header->to == ZCL_SERVER && header->command != IM_STATUS_RESPONSE &&
           header->command != IM_REPORT_DATA;
}

void im_admit(im_layer *layer, zcl_endpoint *via, const zcl_message *carrier)
{
    im_peer from = {.via = via, .address = carrier->origin.from, .link_key = carrier->origin.link_key};
    if (nwk_find_ieee_address(layer->stack, from.address.address, &from.ieee_address) ||
        !identity_matters(layer->config, &carrier->origin.header)) {
        pass_on(layer, &from, carrier);
        return;
    }
    unidentified_request *request = g_malloc(sizeof *request + carrier->bytes.length);
    *request = (unidentified_request){layer, from, *carrier};
    request->carrier.payload = NULL;
    request->carrier.tag = STACK_NO_TAG;
    request->carrier.bytes.bytes = memcpy(request->bytes, carrier->bytes.bytes, carrier->bytes.length);
    g_queue_push_tail(&layer->unidentified, request);
    zdo_request(layer->stack, from.address.address,
                &(zdp_message){.cluster = ZDP_IEEE_ADDR, .address = from.address.address}, 0, identified,
                request);
}

im_quality im_quality_of(const im_layer *layer, im_element_kind kind, const zcl_cluster *cluster, uint32_t id)
{
    uint32_t cluster_id = im_cluster_id(zcl_definition(cluster));
    for (size_t i = 0; i < layer->config->quality_count; i++) {
        const im_quality *row = &layer->config->qualities[i];
        if (row->kind == kind && row->cluster == cluster_id && row->id == id)
            return *row;
    }
    return im_default_quality(kind, cluster_id, id);
}

/* A cluster that demands a link key of ZCL demands it here too. */
bool im_is_granted(const im_layer *layer, const im_peer *peer, const zcl_cluster *cluster,
                   im_privilege needed)
{
    if (zcl_needs_link_key(cluster) && !peer->link_key)
        return false;
    for (size_t i = 0; i < layer->config->grant_count; i++) {
        const im_grant *grant = &layer->config->grants[i];
        if (applies_to(grant, peer) && grant->fabric == peer->fabric && grant->privilege >= needed &&
            (!grant->one_cluster || grant->cluster == im_cluster_id(zcl_definition(cluster))))
            return true;
    }
    return layer->config->grant_count == 0;
}
