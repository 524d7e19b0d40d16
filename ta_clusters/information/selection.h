/* Which contents a server gives one reader, and with what status (TA A.2.4.3.1). */
#ifndef TA_CLUSTERS_INFORMATION_SELECTION_H
#define TA_CLUSTERS_INFORMATION_SELECTION_H

#include "ta_clusters/information/sides.h"

/* The results for one reader, as they are gathered. */
typedef struct {
    zcl_cluster *server;
    const zcl_origin *reader;
    uint8_t types;
    const information_preference *preference;
    GArray *results; /* of information_result */
    zcl_arena memory;
} information_selection;

information_result information_look_up(information_selection *chosen, uint16_t id);
/* Appends the answers to an inquiry to `results`. */
void information_select(information_selection *chosen, const information_inquiry *inquiry);

#endif
