/* ZCL values and command payloads as scenario files write them. */
#ifndef SCENARIOS_ZCL_WRITTEN_VALUE_H
#define SCENARIOS_ZCL_WRITTEN_VALUE_H

#include "scenarios/loader/scenario.h"
#include "stack/zcl/codec.h"

/* What is known of a value before it is read. */
typedef struct {
    const char *name;
    zcl_type type; /* ZCL_UNKNOWN_TYPE: it is written {TYPE: value} */
    const char *unit;
    const zcl_name *names;
} value_format;

/* Checks that it fits its type, but no narrower range. Its octets live in the arena or the document. */
bool written_value_read(const value_format *format, const document_node *written, zcl_arena *arena,
                        zcl_value *value, GError **error);
/* Also checks the attribute's range. Its octets last as long as the scenario. */
bool written_attribute_read(scenario *owner, const zcl_attribute *attribute, const document_node *written,
                            zcl_value *value, GError **error);

typedef struct {
    const zcl_cluster_definition *cluster; /* whose attributes may be named */
    const zcl_command *command;
    const document_node *fields; /* a map, or NULL */
    const document_node *where;  /* for messages, if there is no map */
    /* A node's name may stand for its IEEE or network address. Without a world every address reads as zero,
     * which serves to check the payload while loading. */
    const scenario *plan;
    const struct world *world;
} written_payload;

/* The command's struct, in the arena; NULL on an error. Ranges are not checked, so that a scenario can send
 * what a receiver must refuse. */
void *written_payload_read(const written_payload *payload, zcl_arena *arena, GError **error);

#endif
