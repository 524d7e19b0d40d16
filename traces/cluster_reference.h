/* The cluster tables as Markdown. */
#ifndef TRACES_CLUSTER_REFERENCE_H
#define TRACES_CLUSTER_REFERENCE_H

#include "stack/zcl/definition.h"

/* The whole page. `clusters` are as for decoder_new. */
char *cluster_reference(const zcl_cluster_definition *const *clusters);
/* One cluster's section of it. */
char *cluster_reference_section(const zcl_cluster_definition *cluster);

#endif
