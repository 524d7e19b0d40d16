#include "scenarios/traffic/common/partition_setup.h"

#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/aps.h"

const char *partition_attribute_name(partition_attribute attribute)
{
    return zcl_find_attribute(&partition_cluster, ZCL_SERVER, (uint16_t)attribute)->name;
}

partition_parameters partition_node_parameters(const scenario *plan, uint32_t node)
{
    partition_parameters parameters = partition_defaults();
    uint16_t largest = partition_largest_block(&plan->nodes[node].settings->stack, false);
    parameters.value[PARTITION_BLOCK_SIZE] = MIN(parameters.value[PARTITION_BLOCK_SIZE], largest);
    for (partition_attribute i = 0; i < PARTITION_ATTRIBUTES; i++) {
        const zcl_value *preset =
            node_clusters_preset(plan->nodes[node].clusters, PARTITION_CLUSTER, ZCL_SERVER, (uint16_t)i);
        if (preset)
            parameters.value[i] = (uint16_t)preset->number;
    }
    return parameters;
}

/* Where the scenario gives an attribute: in the flow, else under the node's `clusters`, else nowhere. */
static const document_node *place_of(const scenario *plan, const scenario_flow *entry, uint32_t node,
                                     partition_attribute attribute)
{
    const char *name = partition_attribute_name(attribute);
    const document_node *clusters = document_find(plan->nodes[node].settings->written, "clusters");
    const document_node *in_node = document_find(document_find(clusters, partition_cluster.name), name);
    return in_node && !document_find(entry->written, name) ? in_node : document_place(entry->written, name);
}

static void check_timeout(scenario *plan, const scenario_flow *entry, uint32_t node,
                          const partition_parameters *parameters, partition_attribute timeout)
{
    uint32_t wanted = partition_wanted_timeout(&plan->nodes[node].settings->stack, parameters, timeout);
    const char *name = partition_attribute_name(timeout);
    const document_node *where = place_of(plan, entry, node, timeout);
    if (wanted > UINT16_MAX)
        scenario_warn(plan, where,
                      "%s would be %u ms by its formula and saturates at 65535 ms; lower InterframeDelay or "
                      "NumberOfACKFrame",
                      name, wanted);
    else if (parameters->value[timeout] != 0 && parameters->value[timeout] < wanted)
        scenario_warn(plan, where, "%s is raised to %u ms, as its range starts at its formula", name, wanted);
}

bool partition_prepare_pair(scenario *plan, const scenario_flow *entry, uint32_t sender, uint32_t receiver,
                            const partition_parameters *sent, GError **error)
{
    unsigned largest = partition_largest_block(&plan->nodes[sender].settings->stack, false);
    if (sent->value[PARTITION_BLOCK_SIZE] > largest)
        return document_fail(error, place_of(plan, entry, sender, PARTITION_BLOCK_SIZE),
                             "a PartitionedFrameSize of %u bytes does not fit a frame: the largest is %u",
                             sent->value[PARTITION_BLOCK_SIZE], largest);
    node_add_cluster(plan, sender, &partition_cluster, ZCL_CLIENT, document_place(entry->written, "from"));
    node_add_cluster(plan, receiver, &partition_cluster, ZCL_SERVER, document_place(entry->written, "to"));
    if (sent->value[PARTITION_WINDOW] == 0)
        return true;
    partition_parameters received = partition_node_parameters(plan, receiver);
    received.value[PARTITION_WINDOW] = sent->value[PARTITION_WINDOW];
    received.value[PARTITION_INTERFRAME_DELAY] = sent->value[PARTITION_INTERFRAME_DELAY];
    check_timeout(plan, entry, receiver, &received, PARTITION_NACK_TIMEOUT);
    check_timeout(plan, entry, sender, sent, PARTITION_SENDER_TIMEOUT);
    check_timeout(plan, entry, receiver, &received, PARTITION_RECEIVER_TIMEOUT);
    return true;
}

rate_request partition_rate_wanted(const stack_config *config, const partition_parameters *sent, bool capped)
{
    size_t headers = aps_max_payload(config, APS_UNICAST, false) - partition_largest_block(config, false);
    size_t payload = headers + sent->value[PARTITION_BLOCK_SIZE];
    stack_time block = rate_hop_time(config, payload),
               delay = STACK_MS(sent->value[PARTITION_INTERFRAME_DELAY]);
    return (rate_request){.kbps = capped ? rate_of(config, block, block + delay) : RATE_MOST_KBPS,
                          .pacing = RATE_PACES_PARTITION,
                          .block_payload = payload,
                          .least_delay = capped ? delay : 0};
}

void block_counts_add(block_counts *blocks, const series *repeating, int event,
                      const partition_progress *progress)
{
    if (event == ZCL_EVENT_RESET || event == PARTITION_TRANSFER_ENDED ||
        !series_pair_of(repeating, progress->tag))
        return;
    blocks->sent++;
    blocks->resent += event == PARTITION_BLOCK_RESENT;
}

void block_counts_report(const block_counts *blocks, json_t *result)
{
    json_object_set_new(result, "blocks_sent", json_integer((json_int_t)blocks->sent));
    json_object_set_new(result, "blocks_resent", json_integer((json_int_t)blocks->resent));
}
