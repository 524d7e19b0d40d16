/* Identifiers and data of the interaction model as scenario files write them. */
#ifndef SCENARIOS_IM_NAMES_H
#define SCENARIOS_IM_NAMES_H

#include "scenarios/loader/scenario.h"
#include "stack/im/im.h"

/* A path's cluster and element. Each may be written as a number that no table has. */
typedef struct {
    im_number cluster, element;
    const zcl_cluster_definition *definition;
    const zcl_attribute *attribute;
    const zcl_command *command; /* of either direction */
} im_named;

/* Either name may be NULL. Events are looked up among those that `config` declares. */
bool im_names_read(const scenario *plan, const im_config *config, im_element_kind kind,
                   const document_node *cluster, const document_node *element, im_named *named,
                   GError **error);
/* NULL if there is none. */
const zcl_cluster_definition *im_names_cluster(const scenario *plan, uint64_t id);
const im_quality *im_names_event(const im_config *config, uint64_t cluster, uint64_t id);

/* Data without a table: a list is an array, a map from tags a structure, and {hex: ...} octets. */
bool im_data_read(const document_node *written, zcl_arena *arena, tlv_element *data, GError **error);

#endif
