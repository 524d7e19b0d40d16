#include "stack/im/schema.h"

im_change im_change_of(const im_block *block)
{
    if (!block->path.list_index.given)
        return IM_REPLACE;
    if (block->path.list_index.null)
        return IM_ADD;
    return block->data.type == TLV_NULL ? IM_DELETE : IM_MODIFY;
}

static tlv_type container_of(const im_row *row)
{
    return row->is_path ? TLV_LIST : TLV_STRUCT;
}

static void encode_record(GByteArray *out, unsigned tag, const im_row *row, const void *record);

static bool is_present(const im_row *row, const void *member)
{
    if (row->kind == IM_ROW_OPTION)
        return ((const im_number *)member)->given;
    if (!row->optional || row->kind == IM_ROW_DATA)
        return true;
    if (row->kind == IM_ROW_LEVELS)
        return ((const im_nesting *)member)->count > 0;
    return row->kind == IM_ROW_BLOCKS ? ((const im_blocks *)member)->count > 0 : *(const bool *)member;
}

static void encode_row(GByteArray *out, const im_row *row, const void *record, const void *member)
{
    const im_number *option = member;
    const im_nesting *nested = member;
    const im_blocks *blocks = member;
    switch (row->kind) {
    case IM_ROW_NUMBER:
        tlv_put_unsigned(out, row->tag, *(const uint64_t *)member);
        break;
    case IM_ROW_OPTION:
        tlv_put(out, row->tag,
                &(tlv_element){option->null ? TLV_NULL : TLV_UNSIGNED, .number = option->value});
        break;
    case IM_ROW_FLAG:
        tlv_put(out, row->tag, &(tlv_element){TLV_BOOL, .number = *(const bool *)member});
        break;
    case IM_ROW_DATA:
        tlv_put(out, row->tag, member);
        break;
    case IM_ROW_RECORD:
        encode_record(out, row->tag, row, record);
        break;
    case IM_ROW_LEVELS:
        tlv_open(out, row->tag, TLV_ARRAY);
        for (size_t i = 0; i < nested->count; i++)
            tlv_put_unsigned(out, TLV_ANONYMOUS, nested->levels[i]);
        tlv_close(out);
        break;
    case IM_ROW_BLOCKS:
        tlv_open(out, row->tag, TLV_ARRAY);
        for (size_t i = 0; i < blocks->count; i++)
            encode_record(out, TLV_ANONYMOUS, row, &blocks->items[i]);
        tlv_close(out);
        break;
    }
}

static void encode_record(GByteArray *out, unsigned tag, const im_row *row, const void *record)
{
    tlv_open(out, tag, container_of(row));
    for (const im_row *field = row->rows; field->name; field++) {
        const void *member = (const char *)record + field->offset;
        if (is_present(field, member))
            encode_row(out, field, record, member);
    }
    tlv_close(out);
}

void im_encode(const im_message *message, GByteArray *out)
{
    im_message stamped = *message;
    stamped.revision = message->revision ? message->revision : IM_REVISION;
    encode_record(out, TLV_ANONYMOUS, &(im_row){.rows = im_rows_of(message->action)}, &stamped);
}

static bool decode_record(const tlv_element *element, const im_row *row, void *record, zcl_arena *arena);

static bool decode_levels(const tlv_element *array, im_nesting *nested)
{
    tlv_element level;
    for (byte_reader levels = tlv_members(array); tlv_read(&levels, &level);) {
        if (level.type != TLV_UNSIGNED || level.number > UINT16_MAX || nested->count == IM_MAX_NESTING)
            return false;
        nested->levels[nested->count++] = (uint16_t)level.number;
    }
    return true;
}

static bool decode_blocks(const tlv_element *array, const im_row *row, im_blocks *blocks, zcl_arena *arena)
{
    im_block *block = zcl_arena_alloc(arena, tlv_count(array) * sizeof *block);
    tlv_element item;
    blocks->items = block;
    for (byte_reader items = tlv_members(array); tlv_read(&items, &item); block++, blocks->count++)
        if (!decode_record(&item, row, block, arena) || (row->one_of && block->has_data == block->has_status))
            return false;
    return true;
}

static bool decode_row(const tlv_element *element, const im_row *row, void *record, zcl_arena *arena)
{
    void *member = (char *)record + row->offset;
    bool is_number = element->type == TLV_UNSIGNED && element->number <= row->max;
    switch (row->kind) {
    case IM_ROW_NUMBER:
        *(uint64_t *)member = element->number;
        return is_number;
    case IM_ROW_OPTION:
        *(im_number *)member = (im_number){true, element->type == TLV_NULL, element->number};
        return is_number || (row->nullable && element->type == TLV_NULL);
    case IM_ROW_FLAG:
        *(bool *)member = element->number != 0;
        return element->type == TLV_BOOL;
    case IM_ROW_DATA:
        *(tlv_element *)member = *element;
        return true;
    case IM_ROW_RECORD:
        if (row->optional)
            *(bool *)member = true;
        return decode_record(element, row, record, arena);
    case IM_ROW_LEVELS:
        return element->type == TLV_ARRAY && decode_levels(element, member);
    default:
        return element->type == TLV_ARRAY && decode_blocks(element, row, member, arena);
    }
}

static bool decode_record(const tlv_element *element, const im_row *row, void *record, zcl_arena *arena)
{
    if (element->type != container_of(row))
        return false;
    for (const im_row *field = row->rows; field->name; field++) {
        tlv_element member = tlv_find(element, field->tag);
        if (member.type == TLV_ABSENT ? !field->optional : !decode_row(&member, field, record, arena))
            return false;
    }
    return true;
}

bool im_decode(im_action action, zcl_octets bytes, zcl_arena *arena, im_message *message)
{
    byte_reader reader = reader_over(bytes.bytes, bytes.length);
    im_row whole = {.rows = im_rows_of(action)};
    tlv_element element;
    *message = (im_message){.action = action};
    return whole.rows && tlv_read(&reader, &element) && reader.left == 0 && element.tag == TLV_ANONYMOUS &&
           decode_record(&element, &whole, message, arena);
}
