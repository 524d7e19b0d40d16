/* Values of every data type on the air (ZCL 2.6.2). */
#include "stack/zcl/codec.h"
#include "stack/zcl/octets.h"
#include "stack/zcl/rows.h"

#include <math.h>

enum {
    MAX_NESTING = 15,
    UNDEFINED_COUNT = 0xffff,
    SEMI_SIGN = 0x8000,
    SEMI_INFINITY = 0x7c00,
    SEMI_NAN = 0x7e00
};

static double semi_to_real(uint16_t bits)
{
    int exponent = (bits >> 10) & 0x1f, mantissa = bits & 0x3ff;
    double magnitude;
    if (exponent == 0x1f)
        magnitude = mantissa ? NAN : INFINITY;
    else
        magnitude = exponent ? ldexp(1024 + mantissa, exponent - 25) : ldexp(mantissa, -24);
    return bits & SEMI_SIGN ? -magnitude : magnitude;
}

static uint16_t real_to_semi(double real)
{
    if (isnan(real))
        return SEMI_NAN;
    unsigned sign = signbit(real) ? SEMI_SIGN : 0;
    double magnitude = fabs(real);
    if (magnitude >= 65520) /* halfway from the largest number to the next power of two */
        return (uint16_t)(sign | SEMI_INFINITY);
    int exponent = magnitude < 0x1p-14 ? -14 : ilogb(magnitude);
    /* The hidden bit, and a mantissa that rounds up, carry into the exponent. */
    unsigned steps = (unsigned)rint(ldexp(magnitude, 10 - exponent));
    return (uint16_t)(sign | (((unsigned)(exponent + 14) << 10) + steps));
}

static double real_from_bits(uint64_t bits, size_t width)
{
    if (width == 2)
        return semi_to_real((uint16_t)bits);
    if (width == 4)
        return (union {
                   uint32_t bits;
                   float real;
               }){.bits = (uint32_t)bits}
            .real;
    return (union {
               uint64_t bits;
               double real;
           }){.bits = bits}
        .real;
}

static uint64_t real_to_bits(double real, size_t width)
{
    if (width == 2)
        return real_to_semi(real);
    if (width == 4)
        return (union {
                   float real;
                   uint32_t bits;
               }){.real = (float)real}
            .bits;
    return (union {
               double real;
               uint64_t bits;
           }){.real = real}
        .bits;
}

static zcl_elements open_collection(byte_reader reader, zcl_type type)
{
    zcl_type element_type = type == ZCL_STRUCT ? ZCL_UNKNOWN_TYPE : (zcl_type)read_u8(&reader);
    uint16_t count = read_u16(&reader);
    /* Elements without data hold nothing, and stepping through them would not advance. */
    bool empty = type != ZCL_STRUCT && (element_type == ZCL_NO_DATA || element_type == ZCL_UNKNOWN_TYPE);
    return (zcl_elements){reader, element_type, count == UNDEFINED_COUNT || empty ? 0 : count};
}

static zcl_type next_element_type(zcl_elements *elements)
{
    elements->left--;
    return elements->element_type == ZCL_UNKNOWN_TYPE ? (zcl_type)read_u8(&elements->reader)
                                                      : elements->element_type;
}

static bool read_nested(byte_reader *reader, zcl_type type, zcl_value *value, unsigned depth);

static bool read_collection(byte_reader *reader, zcl_value *value, unsigned depth)
{
    if (depth >= MAX_NESTING)
        return false;
    zcl_elements elements = open_collection(*reader, value->type);
    while (elements.left > 0) {
        zcl_value element;
        zcl_type type = next_element_type(&elements);
        if (!read_nested(&elements.reader, type, &element, depth + 1))
            return false;
    }
    value->octets = (zcl_octets){reader->at, reader->left - elements.reader.left};
    *reader = elements.reader;
    return true;
}

static void read_string(byte_reader *reader, const zcl_type_info *info, zcl_value *value)
{
    size_t length = info->prefix ? (size_t)read_uint(reader, info->prefix) : info->width;
    value->invalid = info->prefix && length == zcl_all_ones(info->prefix);
    if (!value->invalid)
        value->octets = (zcl_octets){read_bytes(reader, length), length};
}

static bool read_nested(byte_reader *reader, zcl_type type, zcl_value *value, unsigned depth)
{
    const zcl_type_info *info = zcl_type_describe(type);
    *value = (zcl_value){.type = type};
    if (!info)
        return false;
    switch (info->form) {
    case ZCL_FORM_NONE:
        break;
    case ZCL_FORM_UNSIGNED:
        value->number = (int64_t)read_uint(reader, info->width);
        break;
    case ZCL_FORM_SIGNED:
        value->number = zcl_sign_extend(read_uint(reader, info->width), info->width);
        break;
    case ZCL_FORM_REAL:
        value->real = real_from_bits(read_uint(reader, info->width), info->width);
        break;
    case ZCL_FORM_OCTETS:
    case ZCL_FORM_TEXT:
        read_string(reader, info, value);
        break;
    case ZCL_FORM_COLLECTION:
        if (!read_collection(reader, value, depth))
            return false;
        break;
    }
    return !reader->failed;
}

bool zcl_read_value(byte_reader *reader, zcl_type type, zcl_value *value)
{
    return read_nested(reader, type, value, 0);
}

/* A collection without octets is an empty one whose elements have no type yet. */
static zcl_octets collection_octets(const zcl_value *value)
{
    static const uint8_t empty[3] = {0};
    return value->octets.length ? value->octets : (zcl_octets){empty, value->type == ZCL_STRUCT ? 2 : 3};
}

static bool is_whole_collection(const zcl_value *value)
{
    zcl_octets octets = collection_octets(value);
    byte_reader reader = reader_over(octets.bytes, octets.length);
    zcl_value ignored;
    return zcl_read_value(&reader, value->type, &ignored) && reader.left == 0;
}

size_t zcl_value_length(const zcl_value *value)
{
    const zcl_type_info *info = zcl_type_describe(value->type);
    if (!info)
        return SIZE_MAX;
    uint64_t bits = (uint64_t)value->number & zcl_all_ones(info->width);
    switch (info->form) {
    case ZCL_FORM_UNSIGNED:
        return bits == (uint64_t)value->number ? info->width : SIZE_MAX;
    case ZCL_FORM_SIGNED:
        return zcl_sign_extend(bits, info->width) == value->number ? info->width : SIZE_MAX;
    case ZCL_FORM_OCTETS:
    case ZCL_FORM_TEXT:
        if (!info->prefix)
            return value->octets.length == info->width ? info->width : SIZE_MAX;
        if (value->invalid)
            return info->prefix;
        return value->octets.length < zcl_all_ones(info->prefix) ? info->prefix + value->octets.length
                                                                 : SIZE_MAX;
    case ZCL_FORM_COLLECTION:
        return is_whole_collection(value) ? collection_octets(value).length : SIZE_MAX;
    default:
        return info->width;
    }
}

bool zcl_write_value(byte_writer *writer, const zcl_value *value)
{
    if (zcl_value_length(value) == SIZE_MAX)
        return false;
    const zcl_type_info *info = zcl_type_describe(value->type);
    if (info->form == ZCL_FORM_COLLECTION) {
        zcl_octets octets = collection_octets(value);
        write_bytes(writer, octets.bytes, octets.length);
    } else if (info->prefix && value->invalid) {
        write_uint(writer, UINT64_MAX, info->prefix);
    } else if (zcl_form_has_octets(info->form)) {
        write_uint(writer, value->octets.length, info->prefix);
        write_bytes(writer, value->octets.bytes, value->octets.length);
    } else if (info->form == ZCL_FORM_REAL) {
        write_uint(writer, real_to_bits(value->real, info->width), info->width);
    } else {
        write_uint(writer, (uint64_t)value->number, info->width);
    }
    return !writer->failed;
}

bool zcl_values_equal(const zcl_value *a, const zcl_value *b)
{
    if (a->type != b->type)
        return false;
    if (!zcl_form_has_octets(zcl_form_of(a->type)))
        return a->number == b->number; /* for reals the bits, so that NaN equals itself */
    return a->invalid == b->invalid && zcl_octets_equal(a->octets, b->octets);
}

zcl_elements zcl_elements_of(const zcl_value *collection)
{
    zcl_octets octets = collection_octets(collection);
    return open_collection(reader_over(octets.bytes, octets.length), collection->type);
}

bool zcl_next_element(zcl_elements *elements, zcl_value *element)
{
    if (elements->left == 0)
        return false;
    zcl_type type = next_element_type(elements);
    return zcl_read_value(&elements->reader, type, element);
}
