/* What a flow that sends through the Partition cluster checks and counts. */
#ifndef SCENARIOS_TRAFFIC_COMMON_PARTITION_SETUP_H
#define SCENARIOS_TRAFFIC_COMMON_PARTITION_SETUP_H

#include "scenarios/loader/scenario.h"
#include "scenarios/traffic/common/series.h"
#include "ta_clusters/partition/partition.h"

const char *partition_attribute_name(partition_attribute attribute);
/* What the node's `clusters` key sets, else the defaults. The default block size shrinks to what fits. */
partition_parameters partition_node_parameters(const scenario *plan, uint32_t node);
/* Gives the two nodes their sides of the cluster, refuses a block that cannot fit, and warns of timeouts that
 * saturate. `sent` is what the sender will use. */
bool partition_prepare_pair(scenario *plan, const scenario_flow *entry, uint32_t sender, uint32_t receiver,
                            const partition_parameters *sent, GError **error);
/* What a sender asks of Data Rate Control: all there is, or with `capped` what its InterframeDelay would
 * take. */
rate_request partition_rate_wanted(const stack_config *config, const partition_parameters *sent, bool capped);

typedef struct {
    uint64_t sent, resent;
} block_counts;

/* For a listener on the Partition client: counts the event if it is a block of one of the series' messages.
 */
void block_counts_add(block_counts *blocks, const series *repeating, int event,
                      const partition_progress *progress);
void block_counts_report(const block_counts *blocks, json_t *result);

// clang-format off
#define BLOCK_COUNT_RESULTS \
    {"blocks_sent", "TransferPartitionedFrame commands that senders handed to the stack, repeats included."}, \
    {"blocks_resent", "Those of them that were repeats."}
// clang-format on

#endif
