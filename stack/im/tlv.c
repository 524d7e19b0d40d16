#include "stack/im/tlv.h"

/* A control octet is the form of the tag, then the element's code. The low two bits of the code of an integer
 * or a string give the width of its value or length. */
enum {
    CODE_SIGNED = 0x00,
    CODE_UNSIGNED = 0x04,
    CODE_FALSE = 0x08,
    CODE_TRUE,
    CODE_FLOAT,
    CODE_DOUBLE,
    CODE_TEXT,
    CODE_OCTETS = 0x10,
    CODE_NULL = 0x14,
    CODE_STRUCT,
    CODE_ARRAY,
    CODE_LIST,
    CODE_END,
    CODE_MASK = 0x1f,
    FORM_SHIFT = 5,
    FORM_CONTEXT = 1
};

typedef union {
    float real;
    uint32_t bits;
} float_bits;

static unsigned read_tag(byte_reader *reader, unsigned form)
{
    static const uint8_t widths[] = {0, 1, 2, 4, 2, 4, 6, 8};
    uint64_t tag = read_uint(reader, widths[form]);
    return form == 0 ? TLV_ANONYMOUS : form == FORM_CONTEXT ? (unsigned)tag : TLV_PROFILE_TAG;
}

static void read_primitive(byte_reader *reader, unsigned code, tlv_element *element)
{
    size_t width = (size_t)1 << (code & 3);
    if (code < CODE_FALSE) {
        uint64_t sign = code < CODE_UNSIGNED ? UINT64_C(1) << (8 * width - 1) : 0;
        element->type = code < CODE_UNSIGNED ? TLV_SIGNED : TLV_UNSIGNED;
        element->number = (read_uint(reader, width) ^ sign) - sign;
    } else if (code <= CODE_TRUE) {
        element->type = TLV_BOOL;
        element->number = code == CODE_TRUE;
    } else if (code == CODE_FLOAT) {
        element->type = TLV_FLOAT;
        element->real = (double)(float_bits){.bits = read_u32(reader)}.real;
    } else if (code == CODE_DOUBLE) {
        element->type = TLV_DOUBLE;
        element->number = read_u64(reader);
    } else if (code < CODE_NULL) {
        uint64_t length = read_uint(reader, width);
        element->type = code < CODE_OCTETS ? TLV_TEXT : TLV_OCTETS;
        element->length = length > SIZE_MAX ? SIZE_MAX : (size_t)length;
        element->bytes = read_bytes(reader, element->length);
    } else {
        element->type = TLV_NULL;
    }
}

/* An array's members have no tags; a structure's all have, and each its own. */
static bool tag_suits(tlv_type container, unsigned tag, uint64_t seen[4])
{
    if (container != TLV_STRUCT)
        return container == TLV_LIST || tag == TLV_ANONYMOUS;
    if (tag >= TLV_ANONYMOUS)
        return tag == TLV_PROFILE_TAG;
    uint64_t bit = UINT64_C(1) << tag % 64;
    return (seen[tag / 64] ^= bit) & bit;
}

static bool read_nested(byte_reader *reader, tlv_element *element, unsigned depth)
{
    unsigned control = read_u8(reader), code = control & CODE_MASK;
    *element = (tlv_element){.tag = read_tag(reader, control >> FORM_SHIFT)};
    if (reader->failed || code >= CODE_END || depth > TLV_MAX_DEPTH)
        return false;
    if (code < CODE_STRUCT) {
        read_primitive(reader, code, element);
        return !reader->failed;
    }
    uint64_t seen[4] = {0};
    element->type = (tlv_type)(TLV_STRUCT + code - CODE_STRUCT);
    element->bytes = reader->at;
    for (tlv_element member; reader->left == 0 || *reader->at != CODE_END;)
        if (!read_nested(reader, &member, depth + 1) || !tag_suits(element->type, member.tag, seen))
            return false;
    element->length = (size_t)(reader->at - element->bytes);
    read_u8(reader);
    return true;
}

bool tlv_read(byte_reader *reader, tlv_element *element)
{
    if (read_nested(reader, element, 0))
        return true;
    *element = (tlv_element){.type = TLV_ABSENT};
    return false;
}

byte_reader tlv_members(const tlv_element *container)
{
    return reader_over(container->bytes, tlv_is_container(container) ? container->length : 0);
}

size_t tlv_count(const tlv_element *container)
{
    size_t count = 0;
    tlv_element member;
    for (byte_reader members = tlv_members(container); tlv_read(&members, &member);)
        count++;
    return count;
}

tlv_element tlv_find(const tlv_element *container, unsigned tag)
{
    tlv_element member;
    for (byte_reader members = tlv_members(container); tlv_read(&members, &member) && member.tag != tag;)
        continue;
    return member;
}

tlv_element tlv_at(const tlv_element *container, size_t index)
{
    tlv_element member;
    for (byte_reader members = tlv_members(container); tlv_read(&members, &member) && index > 0;)
        index--;
    return member;
}

static void put_head(GByteArray *out, unsigned tag, unsigned code, uint64_t value, size_t width)
{
    uint8_t bytes[2 + sizeof value];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    bool tagged = tag < TLV_ANONYMOUS;
    write_u8(&writer, (uint8_t)(code | (tagged ? FORM_CONTEXT << FORM_SHIFT : 0)));
    write_uint(&writer, tag, tagged);
    write_uint(&writer, value, width);
    g_byte_array_append(out, bytes, (guint)writer.length);
}

/* In the least width that holds `magnitude`. */
static void put_sized(GByteArray *out, unsigned tag, unsigned code, uint64_t value, uint64_t magnitude)
{
    unsigned size = magnitude > UINT32_MAX ? 3 : magnitude > UINT16_MAX ? 2 : magnitude > UINT8_MAX;
    put_head(out, tag, code + size, value, (size_t)1 << size);
}

void tlv_put(GByteArray *out, unsigned tag, const tlv_element *element)
{
    uint64_t number = element->number;
    switch (element->type) {
    case TLV_ABSENT:
        return;
    case TLV_SIGNED:
        put_sized(out, tag, CODE_SIGNED, number, (number >> 63 ? ~number : number) << 1);
        return;
    case TLV_UNSIGNED:
        tlv_put_unsigned(out, tag, number);
        return;
    case TLV_BOOL:
        put_head(out, tag, number ? CODE_TRUE : CODE_FALSE, 0, 0);
        return;
    case TLV_FLOAT:
        put_head(out, tag, CODE_FLOAT, (float_bits){.real = (float)element->real}.bits, sizeof(float));
        return;
    case TLV_DOUBLE:
        put_head(out, tag, CODE_DOUBLE, number, sizeof(double));
        return;
    case TLV_NULL:
        put_head(out, tag, CODE_NULL, 0, 0);
        return;
    case TLV_TEXT:
    case TLV_OCTETS:
        put_sized(out, tag, element->type == TLV_TEXT ? CODE_TEXT : CODE_OCTETS, element->length,
                  element->length);
        break;
    default:
        tlv_open(out, tag, element->type);
    }
    if (element->length > 0)
        g_byte_array_append(out, element->bytes, (guint)element->length);
    if (tlv_is_container(element))
        tlv_close(out);
}

void tlv_put_unsigned(GByteArray *out, unsigned tag, uint64_t number)
{
    put_sized(out, tag, CODE_UNSIGNED, number, number);
}

void tlv_open(GByteArray *out, unsigned tag, tlv_type container)
{
    put_head(out, tag, CODE_STRUCT + (unsigned)container - TLV_STRUCT, 0, 0);
}

void tlv_close(GByteArray *out)
{
    put_head(out, TLV_ANONYMOUS, CODE_END, 0, 0);
}
