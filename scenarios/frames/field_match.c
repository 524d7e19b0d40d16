#include "scenarios/frames/field_match.h"

#include "scenarios/frames/name_list.h"
#include "scenarios/loader/scenario.h"
#include "traces/decoder/frame_output.h"
#include "traces/decoder/zcl_json.h"

/* A value matches in any of the readings that it has. */
typedef struct {
    bool is_number;
    int64_t number;
    const char *text;
    bool is_hex;   /* the text is compared without case and separators */
    uint32_t node; /* stands for its addresses; or NO_NODE */
} wanted_value;

typedef struct field_match {
    const frame_layer *layer; /* NULL for a field of the command */
    const frame_field *row;   /* NULL for a field of a ZCL command */
    const zcl_field *field;
    const wanted_value *values;
    size_t count;
    bool of_hop;
} field_match;

bool parse_whole_number(const char *text, int64_t *number)
{
    if (g_ascii_strncasecmp(text, "0x", 2) != 0)
        return g_ascii_string_to_signed(text, 10, INT64_MIN, INT64_MAX, number, NULL);
    guint64 bits = 0;
    bool valid = g_ascii_string_to_unsigned(text + 2, 16, 0, INT64_MAX, &bits, NULL);
    *number = (int64_t)bits;
    return valid;
}

static const zcl_field *find_zcl_field(const zcl_field *fields, const char *name, GPtrArray *known)
{
    for (const zcl_field *field = fields; field && field->name; field++) {
        if (!field->fields && names_match(name, field->name))
            return field;
        if (!field->fields)
            names_add(known, field->name);
        const zcl_field *inner = find_zcl_field(field->fields, name, known);
        if (inner)
            return inner;
    }
    return NULL;
}

static bool find_command_field(const frame_selector *selector, const char *name, field_match *match,
                               GPtrArray *known)
{
    for (const zcl_command *command = selector->command; command && command->name && !match->field; command++)
        if (strcmp(command->name, selector->command->name) == 0)
            match->field = find_zcl_field(command->fields, name, known);
    uint32_t commands = 0;
    const frame_field *rows = selector->has_kind ? frame_command_fields(selector->kind, &commands) : NULL;
    for (const frame_field *row = rows; row && row->name && !match->row; row++) {
        if (!(row->commands & commands))
            continue;
        names_add(known, row->name);
        if (names_match(name, row->name))
            match->row = row;
    }
    return match->field || match->row;
}

static bool find_header_field(const document_node *name, field_match *match, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new_with_free_func(g_free);
    for (const frame_layer *layer = frame_layers; layer->name; layer++) {
        for (const frame_field *row = layer->fields; row->name; row++) {
            char *path = g_strconcat(layer->name, ".", row->name, NULL);
            g_ptr_array_add(known, path);
            if (names_match(name->text, path)) {
                match->layer = layer;
                match->row = row;
                match->of_hop = strcmp(layer->name, "mac") == 0 || strcmp(layer->name, "nwk") == 0;
                return true;
            }
        }
    }
    return names_refuse(error, name, "header field", known);
}

static bool find_field(const frame_selector *selector, const document_node *name, field_match *match,
                       GError **error)
{
    if (strchr(name->text, '.'))
        return find_header_field(name, match, error);
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    if (find_command_field(selector, name->text, match, known))
        return true;
    if (known->len > 0)
        return names_refuse(error, name, "field", known);
    return document_fail(
        error, name,
        "'%s' needs a 'command' or 'kind' that has fields; those of headers are written like "
        "nwk.radius",
        name->text);
}

static bool read_truth(const char *text, wanted_value *value)
{
    value->number = names_match(text, "true");
    value->is_number = value->number || names_match(text, "false");
    return value->is_number;
}

static bool is_hex(const char *text)
{
    return strspn(text, "0123456789abcdefABCDEF: ") == strlen(text);
}

static bool read_number(const scenario *plan, const document_node *written, size_t width, bool is_signed,
                        wanted_value *value, GError **error)
{
    value->is_number = parse_whole_number(written->text, &value->number);
    if (!value->is_number && width == sizeof(uint16_t))
        value->node = scenario_find_node(plan, written->text);
    if (!value->is_number && value->node == NO_NODE)
        return document_fail(error, written, "expected a whole number, not '%s'", written->text);
    int64_t span = width < sizeof(int64_t) ? INT64_C(1) << 8 * width : INT64_MAX;
    int64_t least = is_signed ? -span / 2 : 0;
    if (value->is_number && (value->number < least || value->number >= least + span))
        return document_fail(error, written,
                             "%s does not fit this field, which holds %" G_GINT64_FORMAT
                             " to %" G_GINT64_FORMAT,
                             written->text, least, least + span - 1);
    return true;
}

static bool read_octets(const scenario *plan, const document_node *written, bool is_address,
                        wanted_value *value, GError **error)
{
    value->node = is_address ? scenario_find_node(plan, written->text) : NO_NODE;
    value->text = written->text;
    value->is_hex = true;
    return value->node != NO_NODE || is_hex(written->text) ||
           document_fail(error, written, "expected %shexadecimal bytes, not '%s'",
                         is_address ? "a node or " : "", written->text);
}

static bool read_row_value(const scenario *plan, const frame_field *row, const document_node *written,
                           wanted_value *value, GError **error)
{
    switch (row->style) {
    case FIELD_BOOL:
        return read_truth(written->text, value) || document_fail(error, written, "expected true or false");
    case FIELD_CHOICE:
        for (const char *const *choice = row->choices; *choice; choice++)
            if (names_match(written->text, *choice))
                value->text = *choice;
        return value->text || document_fail_unknown(error, written, "value", row->choices);
    case FIELD_IEEE:
    case FIELD_OCTETS:
    case FIELD_BORROWED:
        return read_octets(plan, written, row->style == FIELD_IEEE, value, error);
    case FIELD_COMPOUND:
        return read_number(plan, written, sizeof(uint16_t), false, value, error);
    default: /* A short MAC address is kept in the room of a long one. */
        return read_number(plan, written, row->style == FIELD_IDENTIFIER && row->size == 8 ? 2 : row->size,
                           false, value, error);
    }
}

static bool find_named_value(const frame_selector *selector, const zcl_field *field, const char *text,
                             wanted_value *value, GPtrArray *known)
{
    for (const zcl_name *name = field->names; name && name->name && !value->is_number; name++) {
        names_add(known, name->name);
        *value = (wanted_value){names_match(text, name->name), name->value, .node = NO_NODE};
    }
    const zcl_attribute *attribute =
        field->type == ZCL_ATTRIBUTE_ID && selector->definition ? selector->definition->attributes : NULL;
    for (; attribute && attribute->name && !value->is_number; attribute++) {
        names_add(known, attribute->name);
        *value = (wanted_value){names_match(text, attribute->name), attribute->id, .node = NO_NODE};
    }
    return value->is_number;
}

static bool read_zcl_value(const scenario *plan, const frame_selector *selector, const zcl_field *field,
                           const document_node *written, wanted_value *value, GError **error)
{
    const zcl_type_info *type = zcl_type_describe(field->type);
    if (field->kind == ZCL_FIELD_VALUE) {
        value->is_number =
            read_truth(written->text, value) || parse_whole_number(written->text, &value->number);
        value->text = written->text;
        return true;
    }
    if (type->form == ZCL_FORM_TEXT) {
        value->text = written->text;
        return true;
    }
    if (field->kind == ZCL_FIELD_FIXED || field->kind == ZCL_FIELD_BYTES || type->form == ZCL_FORM_OCTETS ||
        field->type == ZCL_EUI64)
        return read_octets(plan, written, field->type == ZCL_EUI64, value, error);
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    if (find_named_value(selector, field, written->text, value, known) ||
        (field->type == ZCL_BOOL && read_truth(written->text, value)))
        return true;
    if (known->len > 0 && !parse_whole_number(written->text, &value->number))
        return names_refuse(error, written, "value", known);
    /* A field of varying width has several rows, and its member is wide enough for all. */
    size_t member = field->kind == ZCL_FIELD_LIST ? field->item_size : field->size;
    bool varies = field->when.field != NULL;
    return read_number(plan, written, varies ? member : type->width, type->form == ZCL_FORM_SIGNED, value,
                       error);
}

static bool read_values(scenario *owner, const frame_selector *selector, const document_node *written,
                        field_match *match, GError **error)
{
    bool several = written->kind == DOCUMENT_LIST && written->count > 0;
    match->count = several ? written->count : 1;
    wanted_value *values = scenario_alloc(owner, match->count * sizeof *values);
    match->values = values;
    for (size_t i = 0; i < match->count; i++) {
        const document_node *item = several ? written->items[i] : written;
        values[i].node = NO_NODE;
        if (item->kind != DOCUMENT_SCALAR)
            return document_fail(error, item, "expected a value, or a list of alternatives");
        if (match->row ? !read_row_value(owner, match->row, item, &values[i], error)
                       : !read_zcl_value(owner, selector, match->field, item, &values[i], error))
            return false;
    }
    return true;
}

bool field_matches_read(scenario *owner, frame_selector *selector, GError **error)
{
    const document_node *fields = selector->fields;
    if (fields->kind != DOCUMENT_MAP)
        return document_fail(error, fields, "expected a map of fields, such as {PartitionIndicator: 7}");
    field_match *matches = scenario_alloc(owner, fields->count * sizeof *matches);
    selector->matches = matches;
    selector->match_count = fields->count;
    for (size_t i = 0; i < fields->count; i++)
        if (!find_field(selector, fields->keys[i], &matches[i], error) ||
            !read_values(owner, selector, fields->items[i], &matches[i], error))
            return false;
    return true;
}

static bool same_hex(const char *one, const char *other)
{
    for (;; one++, other++) {
        one += strspn(one, ": ");
        other += strspn(other, ": ");
        if (!*one || g_ascii_tolower(*one) != g_ascii_tolower(*other))
            return *one == *other;
    }
}

static bool is_address_of(const world_node *node, const json_t *actual)
{
    uint16_t address = 0;
    if (json_is_integer(actual))
        return world_node_address(node, &address) && address == json_integer_value(actual);
    json_t *ieee = ieee_json(node->ieee_address);
    bool same = json_equal(ieee, actual);
    json_decref(ieee);
    return same;
}

/* A single-precision value is the nearest one to what was written. */
static bool is_real(const wanted_value *wanted, double actual)
{
    char *end = NULL;
    double number = wanted->text ? g_ascii_strtod(wanted->text, &end) : 0;
    if (wanted->is_number)
        number = (double)wanted->number;
    else if (!end || end == wanted->text || *end)
        return false;
    return number == actual || (double)(float)number == actual;
}

static bool is_wanted(const world *running, const wanted_value *wanted, const json_t *actual)
{
    if (wanted->node != NO_NODE)
        return is_address_of(world_node_at(running, wanted->node), actual);
    if (json_is_string(actual))
        return wanted->text && (wanted->is_hex ? same_hex(wanted->text, json_string_value(actual))
                                               : strcmp(wanted->text, json_string_value(actual)) == 0);
    if (json_is_real(actual))
        return is_real(wanted, json_real_value(actual));
    return wanted->is_number && !json_is_null(actual) &&
           wanted->number == (json_is_boolean(actual) ? json_is_true(actual) : json_integer_value(actual));
}

/* Whether a wanted value is anywhere within a member called `name`, or with no name, anywhere at all. */
static bool occurs(const world *running, const field_match *match, json_t *actual, const char *name)
{
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach(actual, key, member)
    {
        if (occurs(running, match, member, name && strcmp(key, name) != 0 ? name : NULL))
            return true;
    }
    for (size_t i = 0; i < json_array_size(actual); i++)
        if (occurs(running, match, json_array_get(actual, i), name))
            return true;
    for (size_t i = 0;
         actual && !name && !json_is_object(actual) && !json_is_array(actual) && i < match->count; i++)
        if (is_wanted(running, &match->values[i], actual))
            return true;
    return false;
}

static bool holds(const frame_selector *selector, const field_match *match, const watched_frame *frame,
                  const decoded_zcl *zcl)
{
    json_t *actual = NULL;
    const char *name = NULL;
    if (match->field) {
        actual = zcl_fields_json(zcl, FOR_PROGRAMS);
        name = match->field->name;
    } else if (!match->layer) {
        actual = frame_command_json(frame->decoded, selector->kind.family, FOR_PROGRAMS);
        name = match->row->name;
    } else if (match->layer->present(frame->decoded)) {
        actual = frame_field_json(frame->decoded, match->row, FOR_PROGRAMS);
    }
    bool found = occurs(frame->world, match, actual, name);
    json_decref(actual);
    return found;
}

bool field_matches_hold(const frame_selector *selector, const watched_frame *frame, const decoded_zcl *zcl)
{
    for (size_t i = 0; i < selector->match_count; i++)
        if (!selector->matches[i].of_hop && !holds(selector, &selector->matches[i], frame, zcl))
            return false;
    return true;
}

bool field_matches_hold_on_hop(const frame_selector *selector, const watched_frame *frame)
{
    for (size_t i = 0; i < selector->match_count; i++)
        if (selector->matches[i].of_hop && !holds(selector, &selector->matches[i], frame, NULL))
            return false;
    return true;
}
