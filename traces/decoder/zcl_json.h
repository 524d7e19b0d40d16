/* The payload of a decoded ZCL command as JSON. */
#ifndef TRACES_DECODER_ZCL_JSON_H
#define TRACES_DECODER_ZCL_JSON_H

#include "traces/decoder/frame_fields.h"

/* An object with a member for each field that is present, named as in the cluster's table. Octets are
 * hexadecimal. For people, enumerations and attribute identifiers are given by name. */
json_t *zcl_fields_json(const decoded_zcl *zcl, field_audience audience);

json_t *zcl_value_json(const zcl_value *value, field_audience audience);

/* Whether the names of a value of this type stand for bits of it rather than for the whole. */
bool zcl_names_are_masks(zcl_type type);
/* Whether people read it in hexadecimal. */
bool zcl_reads_as_identifier(zcl_type type);

/* Whose attributes a command names: its receiver's, unless it is a response or a report. */
zcl_side zcl_attribute_side(const zcl_header *header);

#endif
