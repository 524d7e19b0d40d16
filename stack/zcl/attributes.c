/* Attribute values. One that has been set hides its preset, which hides the table's default. */
#include "stack/zcl/internal.h"

static int64_t latest_revision(const zcl_cluster *cluster)
{
    return MAX(1, cluster->definition->revision);
}

const zcl_attribute *zcl_addressed_attribute(const zcl_cluster *cluster, zcl_side side,
                                             const zcl_header *header, uint16_t id)
{
    const zcl_cluster_definition *definition = cluster->definition;
    const zcl_attribute *row;
    for (size_t i = 0; (row = zcl_attribute_at(definition, side, i)); i++)
        if (row->id == id && header->manufacturer == zcl_manufacturer_in(definition, row->manufacturer))
            break;
    return row;
}

static zcl_value held_value(const zcl_cluster *cluster, const zcl_attribute *attribute)
{
    static const uint8_t blank_key[16] = {0};
    for (const zcl_stored_value *stored = cluster->values; stored; stored = stored->next)
        if (stored->attribute == attribute)
            return stored->value;
    zcl_value value = attribute->initial;
    if (attribute->id == ZCL_CLUSTER_REVISION)
        value.number = latest_revision(cluster);
    if (attribute->type == ZCL_KEY128 && value.octets.length == 0)
        value.octets = (zcl_octets){blank_key, sizeof blank_key};
    for (size_t i = 0; i < cluster->preset_count; i++)
        if (cluster->presets[i].attribute == attribute->id &&
            zcl_find_attribute(cluster->definition, cluster->side, attribute->id) == attribute)
            value = cluster->presets[i].value;
    value.type = attribute->type;
    return value;
}

zcl_value zcl_attribute_value(const zcl_cluster *cluster, const zcl_attribute *attribute)
{
    zcl_value value = held_value(cluster, attribute);
    if (zcl_behaviour_of(cluster)->compute)
        zcl_behaviour_of(cluster)->compute(cluster, attribute, &value);
    return value;
}

zcl_value zcl_get(const zcl_cluster *cluster, uint16_t attribute)
{
    const zcl_attribute *row = zcl_find_attribute(cluster->definition, cluster->side, attribute);
    return row ? zcl_attribute_value(cluster, row) : (zcl_value){.type = ZCL_NO_DATA};
}

int64_t zcl_get_number(const zcl_cluster *cluster, uint16_t attribute)
{
    return zcl_get(cluster, attribute).number;
}

/* The value may point into the one it replaces. */
static void keep(zcl_cluster *cluster, const zcl_attribute *attribute, const zcl_value *value)
{
    size_t length = zcl_form_has_octets(zcl_form_of(attribute->type)) ? value->octets.length : 0;
    zcl_stored_value **link = &cluster->values;
    while (*link && (*link)->attribute != attribute)
        link = &(*link)->next;
    zcl_stored_value *old = *link, *stored = g_malloc(sizeof *stored + length);
    stored->next = old ? old->next : NULL;
    stored->attribute = attribute;
    stored->value = *value;
    stored->value.octets = (zcl_octets){stored->octets, length};
    if (length > 0)
        memcpy(stored->octets, value->octets.bytes, length);
    *link = stored;
    g_free(old);
}

static void save(zcl_cluster *cluster)
{
    size_t length = 0;
    for (const zcl_stored_value *stored = cluster->values; stored; stored = stored->next)
        if (stored->attribute->persistent)
            length += sizeof(uint16_t) + zcl_value_length(&stored->value);
    g_autofree uint8_t *bytes = g_malloc(length);
    byte_writer writer = writer_over(bytes, length);
    for (const zcl_stored_value *stored = cluster->values; stored; stored = stored->next)
        if (stored->attribute->persistent) {
            write_u16(&writer, (uint16_t)(stored->attribute - cluster->definition->attributes));
            zcl_write_value(&writer, &stored->value);
        }
    zcl_save_section(cluster, ZCL_SECTION_ATTRIBUTES, bytes, length);
}

void zcl_attributes_restore(zcl_cluster *cluster)
{
    zcl_octets saved = zcl_load_section(cluster, ZCL_SECTION_ATTRIBUTES);
    for (byte_reader reader = reader_over(saved.bytes, saved.length); reader.left > 0;) {
        const zcl_attribute *attribute = &cluster->definition->attributes[read_u16(&reader)];
        zcl_value value;
        if (zcl_read_value(&reader, attribute->type, &value))
            keep(cluster, attribute, &value);
    }
}

static void announce(zcl_cluster *cluster, const zcl_attribute *attribute, stack_tag tag)
{
    if (zcl_behaviour_of(cluster)->changed)
        zcl_behaviour_of(cluster)->changed(cluster, attribute);
    zcl_reporting_changed(cluster, attribute, tag);
    for (const zcl_subscriber *each = NULL; (each = zcl_next_subscriber(cluster->endpoint, cluster, each));)
        if (each->listener->changed)
            each->listener->changed(each->context, cluster, attribute);
}

void zcl_attribute_store(zcl_cluster *cluster, const zcl_attribute *attribute, const zcl_value *value,
                         stack_tag tag)
{
    zcl_value held = held_value(cluster, attribute), shown = zcl_attribute_value(cluster, attribute);
    if (zcl_values_equal(&held, value) && zcl_values_equal(&shown, value)) {
        if (tag != STACK_NO_TAG)
            stack_drop(zcl_stack(cluster), DROP_ZCL_NOT_REPORTED, tag);
        return;
    }
    keep(cluster, attribute, value);
    if (attribute->persistent)
        save(cluster);
    announce(cluster, attribute, tag);
}

static bool in_range(const zcl_cluster *cluster, const zcl_attribute *attribute, const zcl_value *value)
{
    if (attribute->id == ZCL_CLUSTER_REVISION && value->number > latest_revision(cluster))
        return false;
    return zcl_value_length(value) != SIZE_MAX && !(value->type == ZCL_SET && zcl_has_duplicates(value)) &&
           zcl_value_allowed(value, attribute->min, attribute->max,
                             attribute->only_named ? attribute->names : NULL);
}

zcl_status zcl_set_tagged(zcl_cluster *cluster, uint16_t attribute, zcl_value value, stack_tag tag)
{
    const zcl_attribute *row = zcl_find_attribute(cluster->definition, cluster->side, attribute);
    if (!row)
        return ZCL_UNSUPPORTED_ATTRIBUTE;
    value.type = row->type;
    if (!in_range(cluster, row, &value))
        return ZCL_INVALID_VALUE;
    zcl_attribute_store(cluster, row, &value, tag);
    return ZCL_SUCCESS;
}

zcl_status zcl_set(zcl_cluster *cluster, uint16_t attribute, zcl_value value)
{
    return zcl_set_tagged(cluster, attribute, value, STACK_NO_TAG);
}

zcl_status zcl_set_number(zcl_cluster *cluster, uint16_t attribute, int64_t number)
{
    return zcl_set(cluster, attribute, (zcl_value){.number = number});
}

/* An array, set or bag keeps the type of element that its default has, if that has one. */
static bool has_right_type(const zcl_attribute *attribute, const zcl_value *value)
{
    if (value->type != attribute->type)
        return false;
    if (zcl_form_of(value->type) != ZCL_FORM_COLLECTION || value->type == ZCL_STRUCT ||
        attribute->initial.octets.length == 0)
        return true;
    return zcl_elements_of(value).element_type == attribute->initial.octets.bytes[0];
}

/* In the order of ZCL 2.5.3.3. */
zcl_status zcl_attribute_check(zcl_cluster *cluster, const zcl_attribute *attribute, const zcl_value *value)
{
    if (!attribute)
        return ZCL_UNSUPPORTED_ATTRIBUTE;
    if (!has_right_type(attribute, value))
        return ZCL_INVALID_DATA_TYPE;
    if (attribute->access == ZCL_ACCESS_READ)
        return ZCL_READ_ONLY;
    if (!in_range(cluster, attribute, value))
        return ZCL_INVALID_VALUE;
    const zcl_behaviour *behaviour = zcl_behaviour_of(cluster);
    return behaviour->check_write ? behaviour->check_write(cluster, attribute, value) : ZCL_SUCCESS;
}

zcl_status zcl_check_write(zcl_cluster *cluster, uint16_t attribute, const zcl_value *value)
{
    return zcl_attribute_check(cluster, zcl_find_attribute(cluster->definition, cluster->side, attribute),
                               value);
}

void zcl_reset_attributes(zcl_cluster *cluster)
{
    zcl_stored_value *old = g_steal_pointer(&cluster->values);
    save(cluster);
    while (old) {
        zcl_stored_value *next = old->next;
        zcl_value factory = held_value(cluster, old->attribute);
        if (!zcl_values_equal(&factory, &old->value))
            announce(cluster, old->attribute, STACK_NO_TAG);
        g_free(old);
        old = next;
    }
}

void zcl_attributes_free(zcl_cluster *cluster)
{
    while (cluster->values) {
        zcl_stored_value *stored = cluster->values;
        cluster->values = stored->next;
        g_free(stored);
    }
}
