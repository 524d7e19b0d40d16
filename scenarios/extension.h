/* What a program adds to the built-in vocabulary of scenario files. */
#ifndef SCENARIOS_EXTENSION_H
#define SCENARIOS_EXTENSION_H

#include <stddef.h>

/* Each list is NULL or ends with NULL. */
typedef struct {
    const struct zcl_cluster_definition *const *clusters;
    const struct zcl_device_description *const *devices;
    const struct flow_type *const *flow_types;
    const struct event_type *const *event_types;
} tasim_extension;

#endif
