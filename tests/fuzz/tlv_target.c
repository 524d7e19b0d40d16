/* An input is an interaction model opcode, then TLV. It is read as an element, as that action, as ZCL values
 * and as commands' fields. An element or action that can be read must encode to bytes that read back and
 * encode the same; values and fields need only convert back without a fault. */
#include "stack/im/im.h"
#include "ta_clusters/catalog.h"
#include "tests/fuzz/activities.h"
#include "tests/fuzz/target.h"
#include "tests/support/command_samples.h"
#include "traces/decoder/im_json.h"

static void assert_same(const GByteArray *one, const GByteArray *other)
{
    g_assert(one->len == other->len && memcmp(one->data, other->data, one->len) == 0);
}

static void check_element(const tlv_element *element, zcl_arena *arena)
{
    g_autoptr(GByteArray) first = g_byte_array_new();
    g_autoptr(GByteArray) second = g_byte_array_new();
    tlv_put(first, TLV_ANONYMOUS, element);
    tlv_element again = im_element_of(first, arena);
    g_assert(again.type == element->type && tlv_count(&again) == tlv_count(element));
    tlv_put(second, TLV_ANONYMOUS, &again);
    assert_same(first, second);
    json_decref(im_data_json(element, NULL));
}

static void check_values(const tlv_element *element, zcl_arena *arena)
{
    static const zcl_type types[] = {ZCL_BOOL,   ZCL_UINT8,  ZCL_INT24,  ZCL_UINT64, ZCL_SEMI,
                                     ZCL_DOUBLE, ZCL_STRING, ZCL_OCTETS, ZCL_ARRAY,  ZCL_STRUCT};
    for (size_t i = 0; i < G_N_ELEMENTS(types); i++) {
        zcl_value value;
        if (im_value_from_tlv(element, &(zcl_value){.type = types[i]}, arena, &value) != IM_SUCCESS)
            continue;
        g_assert(zcl_value_length(&value) != SIZE_MAX);
        im_value_to_tlv(&value, arena);
    }
}

static void check_fields(const tlv_element *element, const zcl_cluster_definition *cluster, zcl_arena *arena)
{
    for (const zcl_command *command = cluster ? cluster->commands : NULL; command && command->name;
         command++) {
        void *payload = NULL;
        if (im_fields_from_tlv(command, element, arena, &payload) == IM_SUCCESS)
            im_fields_to_tlv(command, payload, arena);
    }
}

static void check_action(im_action action, zcl_octets bytes, zcl_arena *arena)
{
    im_message message, again;
    if (!im_decode(action, bytes, arena, &message))
        return;
    im_is_valid_request(&message, false);
    g_autoptr(GByteArray) first = g_byte_array_new();
    g_autoptr(GByteArray) second = g_byte_array_new();
    im_encode(&message, first);
    g_assert_true(im_decode(action, (zcl_octets){first->data, first->len}, arena, &again));
    im_encode(&again, second);
    assert_same(first, second);
}

/* Beyond the opcodes, the first byte chooses a cluster. */
enum {
    FIRST_CLUSTER = 0x10
};

static void run(const void *shared, const uint8_t *input, size_t length)
{
    (void)shared;
    if (length == 0)
        return;
    zcl_arena arena = {0};
    byte_reader reader = reader_over(input + 1, length - 1);
    tlv_element element;
    if (tlv_read(&reader, &element)) {
        check_element(&element, &arena);
        check_values(&element, &arena);
        if (input[0] >= FIRST_CLUSTER)
            check_fields(&element, catalog_cluster_at(input[0] - (size_t)FIRST_CLUSTER), &arena);
    }
    check_action((im_action)input[0], (zcl_octets){input + 1, length - 1}, &arena);
    zcl_arena_clear(&arena);
}

static void add_action(void *seeds, uint32_t sender, const decoded_frame *frame)
{
    (void)sender;
    const decoded_zcl *zcl = &frame->zcl;
    if (zcl->present && im_is_carried_by(zcl))
        g_byte_array_append(fuzz_add_seed(seeds, &zcl->header.command, 1), zcl->payload.bytes,
                            (guint)zcl->payload.length);
}

static void add_commands(GPtrArray *seeds, size_t index, GRand *random)
{
    const zcl_cluster_definition *cluster = catalog_cluster_at(index);
    for (const zcl_command *command = cluster->commands; command && command->name; command++) {
        uint8_t frame[1024], choice = (uint8_t)(FIRST_CLUSTER + index);
        byte_writer writer = writer_over(frame, sizeof frame);
        zcl_arena arena = {0};
        const void *payload = command_sample(random, cluster, command, false, &writer, &arena);
        if (payload) {
            tlv_element fields = im_fields_to_tlv(command, payload, &arena);
            tlv_put(fuzz_add_seed(seeds, &choice, 1), TLV_ANONYMOUS, &fields);
        }
        zcl_arena_clear(&arena);
    }
}

static void add_seeds(const void *shared, GPtrArray *seeds)
{
    (void)shared;
    for (size_t i = 0; i < activity_count(); i++) {
        g_autoptr(scenario) plan = activity_load(i, NULL);
        activity_watch(plan, add_action, seeds);
    }
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; catalog_cluster_at(i); i++)
        add_commands(seeds, i, random);
}

const fuzz_target tlv_target = {.name = "tlv", .run = run, .add_seeds = add_seeds};
