/* The device descriptions of the Telecom Applications profile (TA 5.4 and 7). */
#ifndef TA_CLUSTERS_DEVICES_H
#define TA_CLUSTERS_DEVICES_H

#include "stack/zcl/definition.h"

enum {
    TA_PROFILE = 0x0107,
    TA_RANGE_EXTENDER = 0x0008 /* which must route (TA 7.3.4) */
};

/* Ends with a zeroed row. */
extern const zcl_device_description ta_devices[];

/* What the device lists for that side of a cluster, or zero. */
zcl_use ta_device_use(const zcl_device_description *device, uint16_t cluster, zcl_side side);

/* A device that has either side of `cluster` has both sides of `needs` (TA 5.6.1). */
typedef struct {
    uint16_t cluster, needs;
} ta_dependency;

/* Ends with a zeroed row. */
extern const ta_dependency ta_dependencies[];

#endif
