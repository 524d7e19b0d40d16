/* ZCL's attributes as the interaction model sees them: with data versions, nested paths, list changes and
 * fabrics (8.9.2). Values are taken apart and edited as TLV. */
#include "stack/im/internal.h"
#include "stack/zcl/internal.h"

typedef struct {
    const zcl_cluster *cluster;
    uint32_t version;
} cluster_version;

/* A version starts at random, so that one from before a power cycle does not match. */
static uint32_t *version_of(im_layer *layer, const zcl_cluster *cluster)
{
    if (!layer->versions)
        layer->versions = g_array_new(FALSE, FALSE, sizeof(cluster_version));
    guint i = 0;
    while (i < layer->versions->len && g_array_index(layer->versions, cluster_version, i).cluster != cluster)
        i++;
    if (i == layer->versions->len) {
        cluster_version first = {cluster,
                                 stack_random_below(layer->stack, STACK_RANDOM_APPLICATION, UINT32_MAX)};
        g_array_append_val(layer->versions, first);
    }
    return &g_array_index(layer->versions, cluster_version, i).version;
}

uint32_t im_data_version(im_layer *layer, const zcl_cluster *cluster)
{
    return *version_of(layer, cluster);
}

static void changed(void *context, zcl_cluster *cluster, const zcl_attribute *attribute)
{
    im_layer *layer = context;
    if (zcl_side_of(cluster) != ZCL_SERVER)
        return;
    bool tagged = cluster == layer->tagged.cluster && attribute->id == layer->tagged.attribute;
    ++*version_of(layer, cluster);
    im_publish_change(layer, cluster, attribute, tagged ? layer->tagged.tag : STACK_NO_TAG);
}

void im_watch_endpoints(im_layer *layer)
{
    static const zcl_listener listener = {.changed = changed};
    for (zcl_endpoint *endpoint; (endpoint = zcl_endpoint_at(layer->stack, layer->watched_endpoints));
         layer->watched_endpoints++)
        zcl_listen_to_endpoint(endpoint, &listener, layer);
}

zcl_status im_set_tagged(zcl_cluster *cluster, uint16_t attribute, zcl_value value, stack_tag tag)
{
    im_layer *layer = im_layer_of(zcl_stack(cluster));
    if (!layer)
        return ZCL_UNSUPPORTED_CLUSTER;
    im_watch_endpoints(layer);
    layer->tagged.cluster = cluster;
    layer->tagged.attribute = attribute;
    layer->tagged.tag = tag;
    zcl_status status = zcl_set(cluster, attribute, value);
    layer->tagged.cluster = NULL;
    return status;
}

/* Of an entry as ZCL holds it, whose last member is the fabric. */
static uint64_t owner_of(const tlv_element *entry)
{
    tlv_element last = tlv_at(entry, tlv_count(entry) - 1);
    return last.type == TLV_UNSIGNED ? last.number : IM_NO_FABRIC;
}

/* Copies the members with tags below `end` that are not hidden, and adds the FabricIndex. */
static void put_scoped_entry(GByteArray *out, const tlv_element *entry, size_t end, uint32_t hidden,
                             uint64_t fabric)
{
    tlv_element member;
    tlv_open(out, TLV_ANONYMOUS, TLV_STRUCT);
    for (byte_reader members = tlv_members(entry); tlv_read(&members, &member);)
        if (member.tag < end && !(member.tag < 32 && hidden >> member.tag & 1))
            tlv_put(out, member.tag, &member);
    tlv_put_unsigned(out, IM_FABRIC_FIELD, fabric);
    tlv_close(out);
}

static bool is_scoped(const im_target *target)
{
    return target->quality.fabric_scoped && zcl_form_of(target->attribute->type) == ZCL_FORM_COLLECTION &&
           target->attribute->type != ZCL_STRUCT;
}

static tlv_element whole_value(const im_target *target, zcl_arena *arena)
{
    zcl_value value = zcl_attribute_value(target->cluster, target->attribute);
    return im_value_to_tlv(&value, arena);
}

static tlv_element view_of(const im_target *target, uint8_t fabric, bool filtered, zcl_arena *arena)
{
    tlv_element whole = whole_value(target, arena), entry;
    if (!is_scoped(target))
        return whole;
    g_autoptr(GByteArray) out = g_byte_array_new();
    tlv_open(out, TLV_ANONYMOUS, TLV_ARRAY);
    for (byte_reader entries = tlv_members(&whole); tlv_read(&entries, &entry);) {
        bool own = fabric != IM_NO_FABRIC && owner_of(&entry) == fabric;
        if (own || !filtered)
            put_scoped_entry(out, &entry, tlv_count(&entry) - 1, own ? 0 : target->quality.sensitive_fields,
                             owner_of(&entry));
    }
    tlv_close(out);
    return im_element_of(out, arena);
}

static tlv_element descend(const tlv_element *container, unsigned level)
{
    if (container->type != TLV_STRUCT)
        return tlv_at(container, level);
    return level < TLV_ANONYMOUS ? tlv_find(container, level) : (tlv_element){.type = TLV_ABSENT};
}

/* For the end of a list it gives the list. */
static tlv_element select_data(tlv_element data, im_path *path)
{
    for (size_t i = 0; i < path->nested.count; i++) {
        data = descend(&data, path->nested.levels[i]);
        if (data.type == TLV_ABSENT) {
            path->nested.count = i + 1;
            path->list_index = (im_number){0};
        }
    }
    if (path->list_index.given && data.type != TLV_ARRAY)
        return (tlv_element){.type = TLV_ABSENT};
    return path->list_index.given && !path->list_index.null ? tlv_at(&data, path->list_index.value) : data;
}

tlv_element im_attribute_read(im_target *target, uint8_t fabric, bool filtered, zcl_arena *arena)
{
    return select_data(view_of(target, fabric, filtered, arena), &target->path);
}

/* Copies `old`, with the request's change made at the end of its path, which exists. */
static void put_edited(GByteArray *out, unsigned tag, const tlv_element *old, const im_block *request,
                       size_t depth)
{
    const im_path *path = &request->path;
    im_change change = im_change_of(request);
    if (depth == path->nested.count + path->list_index.given) {
        if (change != IM_DELETE)
            tlv_put(out, tag, &request->data);
        return;
    }
    bool adds = depth == path->nested.count && change == IM_ADD;
    uint64_t level = depth < path->nested.count ? path->nested.levels[depth] : path->list_index.value;
    tlv_element member;
    byte_reader members = tlv_members(old);
    tlv_open(out, tag, old->type);
    for (size_t i = 0; tlv_read(&members, &member); i++)
        if (!adds && level == (old->type == TLV_STRUCT ? member.tag : i))
            put_edited(out, member.tag, &member, request, depth + 1);
        else
            tlv_put(out, member.tag, &member);
    if (adds)
        tlv_put(out, TLV_ANONYMOUS, &request->data);
    tlv_close(out);
}

/* The other fabrics' entries, then the writer's, which belong to it whatever they claim. */
static tlv_element with_other_fabrics(const im_target *target, uint8_t fabric, const tlv_element *own,
                                      zcl_arena *arena)
{
    tlv_element whole = whole_value(target, arena), entry;
    g_autoptr(GByteArray) out = g_byte_array_new();
    tlv_open(out, TLV_ANONYMOUS, TLV_ARRAY);
    for (byte_reader entries = tlv_members(&whole); tlv_read(&entries, &entry);)
        if (owner_of(&entry) != fabric)
            tlv_put(out, TLV_ANONYMOUS, &entry);
    for (byte_reader entries = tlv_members(own); tlv_read(&entries, &entry);)
        put_scoped_entry(out, &entry, IM_FABRIC_FIELD, 0, fabric);
    tlv_close(out);
    return im_element_of(out, arena);
}

/* A value that has the attribute's types throughout: the present one, or a list of the sample entry. */
static zcl_value sample_of(const im_target *target, zcl_arena *arena)
{
    const zcl_value *entry = target->quality.entry;
    if (!entry)
        return zcl_attribute_value(target->cluster, target->attribute);
    size_t length = 3 + zcl_value_length(entry);
    byte_writer writer = writer_over(zcl_arena_alloc(arena, length), length);
    write_u8(&writer, (uint8_t)entry->type);
    write_u16(&writer, 1);
    zcl_write_value(&writer, entry);
    return (zcl_value){.type = target->attribute->type, .octets = {writer.start, length}};
}

im_block im_attribute_write(im_target *target, uint8_t fabric, const im_block *request, zcl_arena *arena)
{
    tlv_element view = view_of(target, fabric, true, arena);
    if (select_data(view, &target->path).type == TLV_ABSENT)
        return im_status_block(&target->path, IM_UNSUPPORTED_ATTRIBUTE);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    put_edited(bytes, TLV_ANONYMOUS, &view, request, 0);
    tlv_element edited = im_element_of(bytes, arena);
    if (is_scoped(target) && edited.type == TLV_ARRAY)
        edited = with_other_fabrics(target, fabric, &edited, arena);
    zcl_value sample = sample_of(target, arena), value;
    im_status status = im_value_from_tlv(&edited, &sample, arena, &value);
    if (status != IM_SUCCESS)
        return im_status_block(&target->path, status);
    zcl_status verdict = zcl_attribute_check(target->cluster, target->attribute, &value);
    if (verdict == ZCL_SUCCESS)
        zcl_attribute_store(target->cluster, target->attribute, &value, STACK_NO_TAG);
    return im_translate_status(&target->path, verdict);
}

/* 8.10.1 says what stands for each of ZCL's older codes. A code that it does not know is the cluster's own.
 */
im_block im_translate_status(const im_path *path, zcl_status status)
{
    if (status == ZCL_MALFORMED_COMMAND)
        return im_status_block(path, IM_INVALID_COMMAND);
    if (status == ZCL_INVALID_SELECTOR)
        return im_status_block(path, IM_UNSUPPORTED_ATTRIBUTE);
    zcl_status current = zcl_status_in_zcl8(status);
    if (zcl_name_of(zcl_status_names, current) && zcl_name_of(im_status_names, current))
        return im_status_block(path, (im_status)current);
    im_block failure = im_status_block(path, IM_FAILURE);
    failure.cluster_status = IM_NUMBER(status);
    return failure;
}
