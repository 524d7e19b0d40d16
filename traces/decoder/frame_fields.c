#include "traces/decoder/frame_fields.h"

#include "traces/hex.h"

#include <inttypes.h>

json_t *identifier_json(uint64_t value, size_t width, field_audience audience)
{
    if (audience == FOR_PROGRAMS && value <= INT64_MAX)
        return json_integer((json_int_t)value);
    return json_sprintf("0x%0*" PRIx64, (int)(2 * width), value);
}

json_t *identifiers_json(const uint16_t *values, size_t count, field_audience audience)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, identifier_json(values[i], sizeof *values, audience));
    return list;
}

json_t *ieee_json(uint64_t address)
{
    uint64_t highest_first = GUINT64_TO_BE(address);
    g_autofree char *digits = hex_text((const uint8_t *)&highest_first, sizeof address);
    char text[] = "..:..:..:..:..:..:..:..";
    for (size_t i = 0; i < sizeof address; i++)
        memcpy(text + 3 * i, digits + 2 * i, 2);
    return json_string(text);
}

json_t *octets_json(const uint8_t *bytes, size_t length)
{
    g_autofree char *text = hex_text(bytes, length);
    return json_stringn_nocheck(text, 2 * length);
}

static uint64_t number_at(const uint8_t *member, size_t size)
{
    union {
        uint8_t u8;
        uint16_t u16;
        uint32_t u32;
        uint64_t u64;
    } value;
    memcpy(&value, member, size);
    return size == 1 ? value.u8 : size == 2 ? value.u16 : size == 4 ? value.u32 : value.u64;
}

json_t *frame_field_json(const decoded_frame *frame, const frame_field *field, field_audience audience)
{
    if (field->present && !field->present(frame))
        return NULL;
    const uint8_t *member = (const uint8_t *)frame + field->offset;
    if (field->style == FIELD_COMPOUND)
        return field->compound(frame, audience);
    if (field->style == FIELD_OCTETS)
        return octets_json(member, field->size);
    if (field->style == FIELD_BORROWED) {
        zcl_octets octets;
        memcpy(&octets, member, sizeof octets);
        return octets_json(octets.bytes, octets.length);
    }
    uint64_t number = number_at(member, field->size);
    if (field->unless_zero && number == 0)
        return NULL;
    switch (field->style) {
    case FIELD_BOOL:
        return json_boolean(number);
    case FIELD_CHOICE:
        return json_string(field->choices[number]);
    case FIELD_IEEE:
        return ieee_json(number);
    case FIELD_IDENTIFIER:
        /* A short MAC address is kept in the room of a long one. */
        return identifier_json(number, field->size == sizeof number ? 2 : field->size, audience);
    default:
        return json_integer((json_int_t)number);
    }
}
