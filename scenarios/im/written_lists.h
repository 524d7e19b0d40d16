/* The items of the `im` section's lists, before the names in them are looked up. */
#ifndef SCENARIOS_IM_WRITTEN_LISTS_H
#define SCENARIOS_IM_WRITTEN_LISTS_H

#include "scenarios/loader/document.h"
#include "stack/im/config.h"

typedef struct {
    const document_node *nodes, *cluster;
    im_grant grant;
} written_grant;

typedef struct {
    const document_node *cluster, *element, *scoped, *sensitive;
    im_quality quality;
} written_quality;

#endif
