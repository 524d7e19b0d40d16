#include "ta_clusters/catalog.h"

#include "ta_clusters/devices.h"

#include <string.h>

#define REGISTERED(name) extern const zcl_cluster_definition name;
#include "registry/general_clusters.def"
#include "registry/ta_clusters.def"
#undef REGISTERED

static const zcl_cluster_definition *const clusters[] = {
#define REGISTERED(name) &(name),
#include "registry/general_clusters.def"
#include "registry/ta_clusters.def"
#undef REGISTERED
    NULL};

const zcl_cluster_definition *catalog_cluster_at(size_t index)
{
    return index < sizeof clusters / sizeof *clusters ? clusters[index] : NULL;
}

const zcl_cluster_definition *catalog_cluster(uint16_t id)
{
    const zcl_cluster_definition *const *cluster = clusters;
    while (*cluster && (*cluster)->id != id)
        cluster++;
    return *cluster;
}

const zcl_device_description *catalog_device_at(size_t index)
{
    for (const zcl_device_description *device = ta_devices; device->name; device++)
        if (index-- == 0)
            return device;
    return NULL;
}

const zcl_device_description *catalog_device_named(const char *name)
{
    for (const zcl_device_description *device = ta_devices; device->name; device++)
        if (strcmp(device->name, name) == 0)
            return device;
    return NULL;
}
