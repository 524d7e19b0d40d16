#include "traces/decoder/im_json.h"

#include "stack/im/im.h"
#include "stack/im/schema.h"
#include "ta_clusters/catalog.h"
#include "traces/decoder/zcl_json.h"

/* What the path of the block in hand has named. */
typedef struct {
    field_audience audience;
    zcl_side to; /* of the frame */
    const zcl_cluster_definition *cluster;
    const zcl_command *command;
    bool from_server;
} naming;

bool im_is_carried_by(const decoded_zcl *zcl)
{
    return zcl->definition == &interaction_model_cluster && zcl->command && !zcl->header.global;
}

bool im_is_well_formed(const decoded_zcl *zcl)
{
    zcl_arena arena = {0};
    im_message message;
    bool valid = im_decode((im_action)zcl->header.command, zcl->payload, &arena, &message);
    zcl_arena_clear(&arena);
    return valid;
}

static const zcl_field *field_with_tag(const zcl_field *fields, unsigned tag)
{
    for (; fields && fields->name; fields++)
        if (tag-- == 0)
            return fields;
    return NULL;
}

static json_t *container_json(const tlv_element *data, const zcl_field *fields)
{
    json_t *result = data->type == TLV_STRUCT ? json_object() : json_array();
    tlv_element member;
    for (byte_reader members = tlv_members(data); tlv_read(&members, &member);) {
        if (data->type != TLV_STRUCT) {
            json_array_append_new(result, im_data_json(&member, fields));
            continue;
        }
        const zcl_field *field = field_with_tag(fields, member.tag);
        char tag[sizeof "4294967295"];
        g_snprintf(tag, sizeof tag, "%u", member.tag);
        json_object_set_new(result, field ? field->name : tag,
                            im_data_json(&member, field ? field->fields : NULL));
    }
    return result;
}

json_t *im_data_json(const tlv_element *data, const zcl_field *fields)
{
    static const zcl_type types[] = {
        [TLV_SIGNED] = ZCL_INT64,  [TLV_UNSIGNED] = ZCL_UINT64,  [TLV_FLOAT] = ZCL_DOUBLE,
        [TLV_DOUBLE] = ZCL_DOUBLE, [TLV_TEXT] = ZCL_LONG_STRING, [TLV_OCTETS] = ZCL_LONG_OCTETS,
        [TLV_NULL] = ZCL_NO_DATA};
    if (tlv_is_container(data))
        return container_json(data, fields);
    if (data->type == TLV_BOOL)
        return json_boolean(data->number);
    return zcl_value_json(
        &(zcl_value){types[data->type], .number = (int64_t)data->number, {data->bytes, data->length}},
        FOR_PROGRAMS);
}

static const char *name_of(naming *names, im_meaning meaning, uint64_t number)
{
    if (meaning == IM_MEANS_STATUS)
        return zcl_name_of(im_status_names, (int64_t)number);
    if (meaning == IM_MEANS_CLUSTER) {
        const zcl_cluster_definition *cluster = catalog_cluster((uint16_t)number);
        names->cluster = cluster && im_cluster_id(cluster) == number ? cluster : NULL;
        return names->cluster ? names->cluster->name : NULL;
    }
    if (meaning == IM_MEANS_ATTRIBUTE && names->cluster) {
        const zcl_attribute *attribute = im_find_attribute(names->cluster, number);
        return attribute ? attribute->name : NULL;
    }
    if (meaning != IM_MEANS_COMMAND || !names->cluster)
        return NULL;
    bool to_server = (names->to == ZCL_SERVER) != names->from_server;
    names->command = im_find_command(names->cluster, to_server ? ZCL_SERVER : ZCL_CLIENT, number);
    return names->command ? names->command->name : NULL;
}

static json_t *number_json(naming *names, const im_row *row, const tlv_element *element)
{
    if (element->type != TLV_UNSIGNED)
        return im_data_json(element, NULL);
    if (row->meaning == IM_MEANS_NODE)
        return ieee_json(element->number);
    const char *name = name_of(names, row->meaning, element->number);
    return name && names->audience == FOR_PEOPLE ? json_string(name) : im_data_json(element, NULL);
}

static json_t *record_json(naming *names, const im_row *rows, const tlv_element *record);

static json_t *row_json(naming *names, const im_row *row, const tlv_element *element)
{
    if (row->kind == IM_ROW_DATA)
        return im_data_json(element, names->command ? names->command->fields : NULL);
    if (row->kind == IM_ROW_RECORD) {
        /* A status names the command that it answers, which went the other way. */
        if (row->optional && row->offset == offsetof(im_block, has_status))
            names->to = zcl_other_side(names->to);
        return record_json(names, row->rows, element);
    }
    if (row->kind != IM_ROW_BLOCKS)
        return number_json(names, row, element);
    json_t *list = json_array();
    tlv_element block;
    for (byte_reader blocks = tlv_members(element); tlv_read(&blocks, &block);)
        json_array_append_new(
            list, record_json(&(naming){.audience = names->audience, .to = names->to}, row->rows, &block));
    return list;
}

static json_t *record_json(naming *names, const im_row *rows, const tlv_element *record)
{
    json_t *object = json_object();
    for (const im_row *row = rows; row->name; row++)
        if (row->meaning == IM_MEANS_FROM_SERVER)
            names->from_server = tlv_find(record, row->tag).number != 0;
    for (const im_row *row = rows; row->name; row++) {
        tlv_element member = tlv_find(record, row->tag);
        if (member.type != TLV_ABSENT)
            json_object_set_new(object, row->name, row_json(names, row, &member));
    }
    return object;
}

json_t *im_message_json(const decoded_zcl *zcl, field_audience audience)
{
    byte_reader reader = reader_over(zcl->payload.bytes, zcl->payload.length);
    tlv_element whole;
    tlv_read(&reader, &whole);
    return record_json(&(naming){.audience = audience, .to = zcl->header.to},
                       im_rows_of((im_action)zcl->header.command), &whole);
}
