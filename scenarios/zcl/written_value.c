#include "scenarios/zcl/written_value.h"

#include "scenarios/loader/quantity.h"
#include "scenarios/zcl/lookup.h"
#include "stack/zcl/octets.h"
#include "stack/zcl/rows.h"
#include "traces/hex.h"

#include <math.h>

static bool is_pair(const document_node *written)
{
    return written->kind == DOCUMENT_MAP && written->count == 1;
}

static bool read_name(const char *what, const zcl_name *names, const document_node *written, int64_t *number,
                      GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    if (written->kind != DOCUMENT_SCALAR)
        return document_fail(error, written, "%s must be a name, not a list or a map", what);
    for (; names->name; names++) {
        *number = names->value;
        if (names_match(names->name, written->text))
            return true;
        g_ptr_array_add(known, (gpointer)names->name);
    }
    g_ptr_array_add(known, NULL);
    return document_fail_unknown(error, written, what, (const char *const *)known->pdata);
}

/* How many of the table's units, such as "0.01 dBm", a quantity such as "-45dBm" is. */
static bool read_quantity(const value_format *format, const document_node *written, double *count,
                          GError **error)
{
    static const struct {
        const char *name;
        key_unit unit;
        double scale;
    } units[] = {{"ms", UNIT_MILLISECONDS, 1},
                 {"s", UNIT_SECONDS, 1},
                 {"B", UNIT_BYTES, 1},
                 {"kbps", UNIT_BITS_PER_SECOND, 1000},
                 {"m", UNIT_METRES, 1},
                 {"dBm", UNIT_DBM, 1},
                 {"dB", UNIT_DB, 1}};
    char *rest;
    *count = g_ascii_strtod(written->text, &rest);
    if (rest != written->text && *rest == '\0')
        return true;
    const char *unit = format->unit ? format->unit : "";
    double step = g_ascii_strtod(unit, &rest);
    for (size_t i = 0; i < G_N_ELEMENTS(units); i++) {
        if (strcmp(rest + strspn(rest, " "), units[i].name) != 0)
            continue;
        g_autoptr(GError) problem = NULL;
        if (!quantity_parse(&(scenario_key){format->name, KEY_REAL, .unit = units[i].unit}, written->text,
                            count, &problem))
            return document_fail(error, written, "%s: %s", format->name, problem->message);
        *count /= units[i].scale * (rest == unit ? 1 : step);
        return true;
    }
    return document_fail(error, written, "%s: '%s' must be a plain number", format->name, written->text);
}

static bool read_hexadecimal(const value_format *format, const document_node *written, zcl_arena *arena,
                             zcl_octets *octets, GError **error)
{
    size_t room = strlen(written->text) / 2;
    uint8_t *bytes = zcl_arena_alloc(arena, room);
    byte_writer writer = writer_over(bytes, room);
    if (!hex_read(written->text, " :\n", &writer))
        return document_fail(error, written,
                             "%s: '%s' must be hexadecimal, two digits to a byte, or be written {text: ...}",
                             format->name, written->text);
    *octets = (zcl_octets){bytes, writer.length};
    return true;
}

static bool read_integer(const value_format *format, const document_node *written, zcl_arena *arena,
                         zcl_value *value, GError **error)
{
    static const zcl_name truth[] = {{0, "false"}, {1, "true"}, {0, "off"}, {1, "on"}, {0}};
    const zcl_name *names = format->type == ZCL_BOOL && !format->names ? truth : format->names;
    bool is_signed = zcl_form_of(format->type) == ZCL_FORM_SIGNED;
    uint64_t whole;
    double count;
    if (lookup_number(written, is_signed ? INT64_MAX : UINT64_MAX, &whole)) {
        value->number = (int64_t)whole;
        return true;
    }
    if (format->type == ZCL_EUI64 && strchr(written->text, ':')) {
        zcl_octets octets = {0};
        if (!read_hexadecimal(format, written, arena, &octets, NULL) || octets.length != sizeof whole)
            return document_fail(error, written,
                                 "%s: '%s' must be eight bytes, as in 00:12:4b:00:01:02:03:04", format->name,
                                 written->text);
        memcpy(&whole, octets.bytes, sizeof whole);
        value->number = (int64_t)GUINT64_FROM_BE(whole);
        return true;
    }
    if (names &&
        (read_name(format->name, names, written, &value->number, NULL) || g_ascii_isalpha(written->text[0])))
        return read_name(format->name, names, written, &value->number, error);
    if (!read_quantity(format, written, &count, error))
        return false;
    if (!(fabs(count) < 0x1p53) || (count < 0 && !is_signed))
        return document_fail(error, written, "%s: '%s' does not fit a %s", format->name, written->text,
                             zcl_type_describe(format->type)->name);
    if (fabs(count - round(count)) > 1e-6)
        return document_fail(error, written, "%s: '%s' must be a whole number%s%s", format->name,
                             written->text, format->unit ? " of " : "", format->unit ? format->unit : "");
    value->number = llround(count);
    return true;
}

static bool read_bits(const value_format *format, const document_node *written, zcl_value *value,
                      GError **error)
{
    for (size_t i = 0; i < written->count; i++) {
        int64_t mask = 0;
        if (!read_name(format->name, format->names, written->items[i], &mask, error))
            return false;
        value->number |= mask;
    }
    return true;
}

/* Text is plain and octets are hexadecimal, unless written {text: ...} or {hex: ...}. */
static bool read_string(const value_format *format, const document_node *written, zcl_arena *arena,
                        zcl_value *value, GError **error)
{
    const document_node *text = document_find(written, "text"), *hex = document_find(written, "hex");
    bool is_text = zcl_form_of(format->type) == ZCL_FORM_TEXT;
    if (is_pair(written) && (text || hex)) {
        is_text = text != NULL;
        written = written->items[0];
    }
    if (written->kind != DOCUMENT_SCALAR)
        return document_fail(error, written, "%s must be a string, {text: ...} or {hex: ...}", format->name);
    value->octets = zcl_octets_of(written->text);
    return is_text || read_hexadecimal(format, written, arena, &value->octets, error);
}

static bool read_type(const value_format *format, const document_node *written, const char *example,
                      zcl_type *type, GError **error)
{
    int64_t number = 0;
    if (!is_pair(written))
        return document_fail(error, written, "%s must give its type, as in %s", format->name, example);
    bool known = read_name("data type", zcl_type_names, written->keys[0], &number, error);
    *type = (zcl_type)number;
    return known;
}

/* A structure is a list of {TYPE: value}; any other collection is {TYPE: [values]}. */
static bool read_collection(const value_format *format, const document_node *written, zcl_arena *arena,
                            zcl_value *value, GError **error)
{
    value_format inner = {format->name, ZCL_UNKNOWN_TYPE, NULL, NULL};
    bool is_struct = format->type == ZCL_STRUCT;
    if (!is_struct && !read_type(format, written, "{uint8: [1, 2]}", &inner.type, error))
        return false;
    const document_node *list = is_struct ? written : written->items[0];
    if (list->kind != DOCUMENT_LIST || list->count >= UINT16_MAX)
        return document_fail(error, list, "%s must be a list of fewer than 65535 elements", format->name);
    zcl_value *elements = zcl_arena_alloc(arena, list->count * sizeof *elements);
    size_t capacity = 3 + list->count;
    for (size_t i = 0; i < list->count; i++) {
        if (!written_value_read(&inner, list->items[i], arena, &elements[i], error))
            return false;
        capacity += zcl_value_length(&elements[i]);
    }
    byte_writer writer = writer_over(zcl_arena_alloc(arena, capacity), capacity);
    write_uint(&writer, inner.type, !is_struct);
    write_u16(&writer, (uint16_t)list->count);
    for (size_t i = 0; i < list->count; i++) {
        write_uint(&writer, elements[i].type, is_struct);
        zcl_write_value(&writer, &elements[i]);
    }
    value->octets = (zcl_octets){writer.start, writer.length};
    return true;
}

static bool read_by_form(const value_format *format, const document_node *written, zcl_arena *arena,
                         zcl_value *value, GError **error)
{
    zcl_form form = zcl_form_of(format->type);
    if (form == ZCL_FORM_NONE)
        return true;
    if (form == ZCL_FORM_COLLECTION)
        return read_collection(format, written, arena, value, error);
    if (zcl_form_has_octets(form))
        return read_string(format, written, arena, value, error);
    if (written->kind == DOCUMENT_LIST && format->names && format->type >= ZCL_MAP8 &&
        format->type <= ZCL_MAP64)
        return read_bits(format, written, value, error);
    if (written->kind != DOCUMENT_SCALAR)
        return document_fail(error, written, "%s must be a number, not a list or a map", format->name);
    return form == ZCL_FORM_REAL ? read_quantity(format, written, &value->real, error)
                                 : read_integer(format, written, arena, value, error);
}

static bool fail_to_fit(const value_format *format, const document_node *written, GError **error)
{
    const zcl_type_info *info = zcl_type_describe(format->type);
    uint64_t most = zcl_all_ones(info->width + info->prefix);
    if (info->form == ZCL_FORM_COLLECTION)
        return document_fail(error, written, "%s is nested more than 15 deep", format->name);
    if (zcl_form_has_octets(info->form))
        return document_fail(error, written, "%s must have %s %" G_GUINT64_FORMAT " bytes", format->name,
                             info->prefix ? "at most" : "exactly", info->prefix ? most - 1 : info->width);
    bool is_signed = info->form == ZCL_FORM_SIGNED;
    return document_fail(error, written,
                         "%s is out of range; it must be %" G_GINT64_FORMAT " to %" G_GUINT64_FORMAT "%s%s",
                         format->name, is_signed ? -(int64_t)(most / 2) - 1 : 0, is_signed ? most / 2 : most,
                         format->unit ? " x " : "", format->unit ? format->unit : "");
}

bool written_value_read(const value_format *format, const document_node *written, zcl_arena *arena,
                        zcl_value *value, GError **error)
{
    value_format typed = *format;
    if (format->type == ZCL_UNKNOWN_TYPE) {
        if (!read_type(format, written, "{uint8: 5}", &typed.type, error))
            return false;
        written = written->items[0];
    }
    *value = (zcl_value){.type = typed.type};
    return read_by_form(&typed, written, arena, value, error) &&
           (zcl_value_length(value) != SIZE_MAX || fail_to_fit(&typed, written, error));
}

static bool check_range(const zcl_attribute *attribute, const document_node *written, const zcl_value *value,
                        GError **error)
{
    if (zcl_value_allowed(value, attribute->min, attribute->max,
                          attribute->only_named ? attribute->names : NULL))
        return true;
    g_autoptr(GString) valid = g_string_new(attribute->type == ZCL_BOOL ? "true or false" : NULL);
    for (const zcl_name *each = attribute->names; attribute->only_named && each->name; each++)
        g_string_append_printf(valid, "%s%s (%" G_GINT64_FORMAT ")", valid->len ? ", " : "one of ",
                               each->name, each->value);
    if (valid->len == 0)
        g_string_printf(valid, "%" G_GINT64_FORMAT " to %" G_GINT64_FORMAT, attribute->min, attribute->max);
    if (zcl_form_has_octets(zcl_form_of(attribute->type)))
        g_string_append(valid, " long");
    else if (attribute->unit)
        g_string_append_printf(valid, g_ascii_isdigit(attribute->unit[0]) ? " x %s" : " %s", attribute->unit);
    return document_fail(error, written, "%s is out of range; it must be %s", attribute->name, valid->str);
}

bool written_attribute_read(scenario *owner, const zcl_attribute *attribute, const document_node *written,
                            zcl_value *value, GError **error)
{
    zcl_arena arena = {0};
    value_format format = {attribute->name, attribute->type, attribute->unit, attribute->names};
    bool valid = written_value_read(&format, written, &arena, value, error) &&
                 check_range(attribute, written, value, error);
    if (valid && value->octets.length > 0)
        value->octets.bytes =
            scenario_own(owner, g_memdup2(value->octets.bytes, value->octets.length), g_free);
    zcl_arena_clear(&arena);
    return valid;
}
