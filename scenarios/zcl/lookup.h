/* Finds the clusters, devices, attributes and commands that a scenario names. Each function that takes an
 * error gives NULL and says why if there is none. */
#ifndef SCENARIOS_ZCL_LOOKUP_H
#define SCENARIOS_ZCL_LOOKUP_H

#include "scenarios/extension.h"
#include "scenarios/loader/document.h"
#include "stack/zcl/definition.h"

/* An extension's come first, so that they replace built-in ones. `extension` may be NULL. */
const zcl_cluster_definition *lookup_cluster_at(const tasim_extension *extension, size_t index);
const zcl_cluster_definition *lookup_cluster_id(const tasim_extension *extension, uint16_t id);

/* By name or by identifier. */
const zcl_cluster_definition *lookup_cluster(const tasim_extension *extension, const document_node *name,
                                             GError **error);
const zcl_device_description *lookup_device(const tasim_extension *extension, const document_node *name,
                                            GError **error);
/* Of either side; the server's if both have one. */
const zcl_attribute *lookup_attribute(const zcl_cluster_definition *cluster, const document_node *name,
                                      GError **error);
/* By name, among the cluster's own and then the global commands. Prefers one that goes `to` that side. */
const zcl_command *lookup_command(const zcl_cluster_definition *cluster, zcl_side to,
                                  const document_node *name, GError **error);

/* Whether the node is a scalar that holds a whole number, decimal or 0x hexadecimal, up to `max`. */
bool lookup_number(const document_node *written, uint64_t max, uint64_t *number);

#endif
