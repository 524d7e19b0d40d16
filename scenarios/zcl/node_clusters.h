/* What a node's `device` and `clusters` keys, and the flows that use it, put on its endpoint. */
#ifndef SCENARIOS_ZCL_NODE_CLUSTERS_H
#define SCENARIOS_ZCL_NODE_CLUSTERS_H

#include "scenarios/extension.h"
#include "scenarios/loader/key.h"
#include "stack/zcl/zcl.h"

enum {
    NODE_ENDPOINT = 1
};

/* Never changes once made, so the members of a group share one. It belongs to the scenario. */
typedef struct node_clusters node_clusters;

/* For the loader, once per entry of `nodes`. Either value may be NULL if its key is left out. */
const node_clusters *node_clusters_resolve(scenario *owner, const document_node *device,
                                           const document_node *clusters, GError **error);

/* For a flow or event that is being prepared: gives the node that side of the cluster, and whatever it
 * depends on. If the profile does not list it for the node's device, warns at `where`, unless
 * that is NULL. */
void node_add_cluster(scenario *owner, uint32_t node, const zcl_cluster_definition *definition, zcl_side side,
                      const document_node *where);
/* Likewise, and gives an attribute its factory value. Octets must last as long as the scenario. */
void node_preset_attribute(scenario *owner, uint32_t node, const zcl_cluster_definition *definition,
                           zcl_side side, zcl_preset preset, const document_node *where);

const zcl_device_description *node_clusters_device(const node_clusters *clusters);
bool node_clusters_has(const node_clusters *clusters, uint16_t cluster, zcl_side side);
/* The factory value that the scenario gives an attribute, or NULL if it leaves the default. */
const zcl_value *node_clusters_preset(const node_clusters *clusters, uint16_t cluster, zcl_side side,
                                      uint16_t attribute);

/* At each power-on, between creating the stack and starting it: builds NODE_ENDPOINT. */
zcl_endpoint *node_clusters_install(const node_clusters *clusters, zigbee_stack *stack);

#endif
