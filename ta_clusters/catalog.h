/* Every built-in cluster and device description. Each lookup gives NULL if there is none. */
#ifndef TA_CLUSTERS_CATALOG_H
#define TA_CLUSTERS_CATALOG_H

#include "stack/zcl/definition.h"

/* The general clusters, then those of the profile. */
const zcl_cluster_definition *catalog_cluster_at(size_t index);
const zcl_cluster_definition *catalog_cluster(uint16_t id);

const zcl_device_description *catalog_device_at(size_t index);
const zcl_device_description *catalog_device_named(const char *name);

#endif
