/* Interaction model messages as JSON. */
#ifndef TRACES_DECODER_IM_JSON_H
#define TRACES_DECODER_IM_JSON_H

#include "stack/im/message.h"
#include "traces/decoder/frame_fields.h"

/* Whether the frame is one of the carrying cluster's own commands. */
bool im_is_carried_by(const decoded_zcl *zcl);
/* Whether such a frame holds a valid action. */
bool im_is_well_formed(const decoded_zcl *zcl);
/* Its fields, named as in the chapter. For people, statuses and the identifiers of built-in clusters are
 * given by name. */
json_t *im_message_json(const decoded_zcl *zcl, field_audience audience);

/* A structure's members are keyed by their names in `fields`, which may be NULL, or else by their tags. */
json_t *im_data_json(const tlv_element *data, const zcl_field *fields);

#endif
