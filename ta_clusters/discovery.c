#include "ta_clusters/discovery.h"

#include "stack/bdb/bdb.h"
#include "stack/zdo/zdo.h"
#include "ta_clusters/devices.h"

void discovery_stop(service_discovery *search)
{
    if (discovery_running(search))
        zdo_cancel(search->stack, search);
    search->open_requests = 0;
}

static void finish(service_discovery *search)
{
    discovery_stop(search);
    if (search->matches == 0 && search->query.leave_if_absent)
        bdb_try_another_network(search->stack);
    if (search->query.done)
        search->query.done(search->query.context, search->matches);
}

/* False if the search is over, or its owner has begun another. */
static bool report_match(service_discovery *search, uint16_t node, uint8_t endpoint)
{
    search->matches++;
    if (search->query.found)
        search->query.found(search->query.context, (zcl_address){ZCL_TO_NODE, node, endpoint, 0});
    if (!discovery_running(search) || search->matches == 0)
        return false;
    if (!search->query.first_only)
        return true;
    finish(search);
    return false;
}

static void close_request(service_discovery *search)
{
    if (--search->open_requests == 0)
        finish(search);
}

static void on_descriptor(void *context, uint16_t source, const zdp_message *response)
{
    service_discovery *search = context;
    bool wanted = response && response->status == ZDP_SUCCESS && response->device == search->query.device;
    if (!wanted || report_match(search, source, response->endpoint))
        close_request(search);
}

static void on_match(void *context, uint16_t source, const zdp_message *response)
{
    service_discovery *search = context;
    size_t count = response && response->status == ZDP_SUCCESS ? response->list.count : 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t endpoint = (uint8_t)response->list.items[i];
        if (search->query.by_device) {
            search->open_requests++;
            zdo_request(search->stack, source,
                        &(zdp_message){.cluster = ZDP_SIMPLE_DESC, .address = source, .endpoint = endpoint},
                        0, on_descriptor, search);
        } else if (!report_match(search, source, endpoint)) {
            return;
        }
    }
    if (!response || search->query.one_node)
        close_request(search);
}

void discovery_start(service_discovery *search, zigbee_stack *stack, const service_query *query)
{
    discovery_stop(search);
    *search = (service_discovery){.stack = stack, .query = *query, .open_requests = 1};
    zdo_find_cluster(stack, query->one_node ? query->node : ZCL_EVERY_AWAKE_NODE, TA_PROFILE, query->cluster,
                     query->side == ZCL_SERVER, query->patience, on_match, search);
}
