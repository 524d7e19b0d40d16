/* The encoding, as judged by matter.js. matter.mjs holds the same ten messages in its own terms. */
#include "scenarios/frames/frame_watch.h"
#include "stack/im/im.h"
#include "test_paths.h"
#include "tests/support/program.h"
#include "tests/support/simulation.h"
#include "traces/decoder/im_json.h"
#include "traces/hex.h"

#define FOLDER TEST_BUILD_DIR "/tests/im"
#define N(number)                        \
    {                                    \
        .given = true, .value = (number) \
    }
#define ATTRIBUTE .endpoint = N(1), .cluster = N(0x0905), .element = N(2)
#define EVENT .endpoint = N(1), .cluster = N(6), .element = N(3)
#define COMMAND .endpoint = N(2), .cluster = N(0xfff1fc77), .element = N(4)
#define BLOCKS(...)                                                                                 \
    {                                                                                               \
        (const im_block[]){__VA_ARGS__}, sizeof((const im_block[]){__VA_ARGS__}) / sizeof(im_block) \
    }

static program_result *matter(const char *mode, GPtrArray *messages)
{
    if (!g_file_test(FOLDER "/node_modules/.package-lock.json", G_FILE_TEST_EXISTS)) {
        const char *folder = FOLDER;
        g_autoptr(program_result) install =
            run_program("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefix", folder);
        assert_exit(install, 0);
    }
    g_ptr_array_insert(messages, 0, g_strdup("node"));
    g_ptr_array_insert(messages, 1, g_strdup(FOLDER "/matter.mjs"));
    g_ptr_array_insert(messages, 2, g_strdup(mode));
    g_ptr_array_add(messages, NULL);
    return program_run((const char *const *)messages->pdata);
}

static void add_message(GPtrArray *messages, unsigned action, const uint8_t *bytes, size_t length)
{
    g_autofree char *hex = hex_text(bytes, length);
    g_ptr_array_add(messages, g_strdup_printf("%u:%s", action, hex));
}

static tlv_element sample_data(zcl_arena *arena)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    tlv_open(out, TLV_ANONYMOUS, TLV_STRUCT);
    im_put_value(out, 0, &(zcl_value){ZCL_UINT24, .number = 70000});
    im_put_value(out, 1, &(zcl_value){ZCL_INT16, .number = -300});
    im_put_value(out, 2, &(zcl_value){ZCL_STRING, .octets = ZCL_TEXT("caf\xc3\xa9")});
    im_put_value(out, 3, &(zcl_value){ZCL_ARRAY, .octets = ZCL_TEXT("\x10\x02\x00\x01\x00")});
    im_put_value(out, 4, &(zcl_value){ZCL_DOUBLE, .real = 0.1});
    im_put_value(out, 5, &(zcl_value){ZCL_STRING, .invalid = true});
    tlv_close(out);
    return im_element_of(out, arena);
}

#define assert_same(member) ck_assert_uint_eq(a->member, b->member)
#define assert_same_number(member)                                                      \
    ck_assert(a->member.given == b->member.given && a->member.null == b->member.null && \
              a->member.value == b->member.value)

static void assert_same_blocks(im_blocks ours, im_blocks theirs)
{
    ck_assert_uint_eq(ours.count, theirs.count);
    for (const im_block *a = ours.items, *b = theirs.items; ours.count-- > 0; a++, b++) {
        assert_same_number(path.node);
        assert_same_number(path.endpoint);
        assert_same_number(path.cluster);
        assert_same_number(path.element);
        assert_same_number(path.list_index);
        assert_same_number(data_version);
        assert_same_number(cluster_status);
        assert_same_number(command_reference);
        assert_same_number(system_ms);
        assert_same(path.urgent);
        assert_same(has_data);
        assert_same(has_status);
        assert_same(status);
        assert_same(event_number);
        assert_same(priority);
        assert_same(data.type);
        assert_same(data.length);
        ck_assert(a->data.length == 0 || memcmp(a->data.bytes, b->data.bytes, a->data.length) == 0);
    }
}

static void assert_same_message(const im_message *a, const im_message *b)
{
    ck_assert_uint_eq(b->revision, 10);
    assert_same(status);
    assert_same(suppress_response);
    assert_same(timed_request);
    assert_same(more_chunks);
    assert_same(fabric_filtered);
    assert_same(keep_subscriptions);
    assert_same(min_interval);
    assert_same(max_interval);
    assert_same(timeout_ms);
    assert_same_number(subscription);
    assert_same_blocks(a->attributes, b->attributes);
    assert_same_blocks(a->events, b->events);
    assert_same_blocks(a->commands, b->commands);
    assert_same_blocks(a->version_filters, b->version_filters);
    assert_same_blocks(a->event_filters, b->event_filters);
}

#define READING                                                                                          \
    .attributes =                                                                                        \
        BLOCKS({.path = {N(0x027a510000000002), ATTRIBUTE, .list_index = N(300)}}, {.has_data = false}), \
    .events = BLOCKS({.path = {EVENT, .urgent = true}}),                                                 \
    .event_filters = BLOCKS({.event_number = 0x100000000}), .fabric_filtered = true,                     \
    .version_filters = BLOCKS({.path = {.endpoint = N(1), .cluster = N(6)}, .data_version = N(0xfffffffe)})

START_TEST(all_ten_actions_mean_the_same_in_both_directions)
{
    zcl_arena arena = {0};
    tlv_element data = sample_data(&arena);
    const im_message ours[] = {
        {IM_STATUS_RESPONSE, .status = IM_TIMED_REQUEST_MISMATCH},
        {IM_READ_REQUEST, READING},
        {IM_SUBSCRIBE_REQUEST, .keep_subscriptions = true, .min_interval = 2, .max_interval = 600, READING},
        {IM_SUBSCRIBE_RESPONSE, .subscription = N(0x12345678), .max_interval = 600},
        {IM_REPORT_DATA, .subscription = N(0x12345678), .more_chunks = true,
         .attributes =
             BLOCKS({{ATTRIBUTE}, .has_data = true, .data = data, .data_version = N(7)},
                    {{ATTRIBUTE}, .has_status = true, .status = IM_FAILURE, .cluster_status = N(2)}),
         .events = BLOCKS({{EVENT},
                           .has_data = true,
                           .data = data,
                           .event_number = 9,
                           .priority = IM_CRITICAL,
                           .system_ms = N(1500)},
                          {{EVENT}, .has_status = true, .status = IM_UNSUPPORTED_EVENT})},
        {IM_WRITE_REQUEST, .suppress_response = true, .timed_request = true,
         .attributes =
             BLOCKS({{ATTRIBUTE, .list_index = {true, true, 0}}, .data = data, .data_version = N(7)})},
        {IM_WRITE_RESPONSE, .attributes = BLOCKS({{ATTRIBUTE}, .status = IM_DATA_VERSION_MISMATCH})},
        {IM_INVOKE_REQUEST, .timed_request = true,
         .commands = BLOCKS({{COMMAND}, .data = data, .command_reference = N(5)})},
        {IM_INVOKE_RESPONSE, .suppress_response = true,
         .commands = BLOCKS(
             {{COMMAND}, .has_data = true, .data = data},
             {{COMMAND}, .has_status = true, .status = IM_UNSUPPORTED_COMMAND, .command_reference = N(5)})},
        {IM_TIMED_REQUEST, .timeout_ms = 5000}};
    g_autoptr(GPtrArray) messages = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < G_N_ELEMENTS(ours); i++) {
        g_autoptr(GByteArray) bytes = g_byte_array_new();
        im_encode(&ours[i], bytes);
        add_message(messages, ours[i].action, bytes->data, bytes->len);
    }
    g_autoptr(program_result) judged = matter("compare", messages);
    assert_exit(judged, 0);
    g_auto(GStrv) theirs = g_strsplit(g_strchomp(judged->out), "\n", -1);
    ck_assert_uint_eq(g_strv_length(theirs), 10);
    for (size_t i = 0; i < G_N_ELEMENTS(ours); i++) {
        g_autoptr(GByteArray) bytes = test_hex(theirs[i]);
        im_message decoded;
        ck_assert(im_decode(ours[i].action, (zcl_octets){bytes->data, bytes->len}, &arena, &decoded));
        assert_same_message(&ours[i], &decoded);
    }
    zcl_arena_clear(&arena);
}
END_TEST

static void keep_action(void *messages, const watched_frame *frame)
{
    const decoded_zcl *zcl = &frame->decoded->zcl;
    if (im_is_carried_by(zcl))
        add_message(messages, zcl->header.command, zcl->payload.bytes, zcl->payload.length);
}

START_TEST(what_a_run_puts_on_the_air_is_what_matter_js_would_encode)
{
    g_autoptr(GPtrArray) messages = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(simulation) run = simulation_start("scenarios/interactions.yaml", NULL);
    frame_watch *watch = frame_watch_new(run->world, keep_action, messages);
    simulation_finish(run);
    frame_watch_free(watch);
    unsigned actions = 0;
    for (guint i = 0; i < messages->len; i++)
        actions |= 1U << g_ascii_strtoull(messages->pdata[i], NULL, 10);
    ck_assert_uint_eq(actions, 0x7fe);
    g_autoptr(program_result) judged = matter("accept", messages);
    assert_exit(judged, 0);
}
END_TEST

void im_matter_test(Suite *suite)
{
    TCase *tests = test_heavy_case(suite, "matter.js");
    tcase_add_test(tests, all_ten_actions_mean_the_same_in_both_directions);
    tcase_add_test(tests, what_a_run_puts_on_the_air_is_what_matter_js_would_encode);
}
