#include "tests/support/im_rig.h"

#include "scenarios/loader/scenario.h"
#include "stack/aps/aps.h"
#include "traces/decoder/im_json.h"

#include <inttypes.h>

#define BENCH 0xfc77U
#define BENCH_ID 0xfff1fc77U
#define GROUP 0x0042

im_rig rig;

typedef struct {
    uint8_t number;
} one_octet;

static zcl_status set(zcl_cluster *cluster, const zcl_message *message)
{
    return zcl_set_number(cluster, BENCH_LEVEL, ((const one_octet *)message->payload)->number);
}

static zcl_status raise_level(zcl_cluster *cluster, G_GNUC_UNUSED const zcl_message *message)
{
    return zcl_set_number(cluster, BENCH_LEVEL, zcl_get_number(cluster, BENCH_LEVEL) + 1);
}

static zcl_status reply(zcl_cluster *cluster, const zcl_message *message)
{
    one_octet level = {(uint8_t)zcl_get_number(cluster, BENCH_LEVEL)};
    return zcl_reply(cluster, &message->origin, message->command->id == BENCH_QUIZ, &level, NULL);
}

static zcl_status defer(G_GNUC_UNUSED zcl_cluster *cluster, const zcl_message *message)
{
    rig.slow = message->origin;
    return ZCL_NO_REPLY;
}

static zcl_status refuse(G_GNUC_UNUSED zcl_cluster *cluster, const zcl_message *message)
{
    return (zcl_status)((const one_octet *)message->payload)->number;
}

static zcl_status note_answer(G_GNUC_UNUSED zcl_cluster *cluster, G_GNUC_UNUSED const zcl_message *message)
{
    rig.answers++;
    return ZCL_SUCCESS;
}

static zcl_status answer_question(zcl_cluster *cluster, const zcl_message *message)
{
    return zcl_reply(cluster, &message->origin, BENCH_SET, &(one_octet){42}, NULL);
}

static const zcl_field level[] = {{ZCL_FIELD("Level", ZCL_UINT8, one_octet, number), .max = 100}, {0}};
static const zcl_field code[] = {{ZCL_FIELD("Code", ZCL_UINT8, one_octet, number)}, {0}};
static const zcl_command commands[] = {
    {"Set", BENCH_SET, ZCL_SERVER, ZCL_PAYLOAD(one_octet, level), .handle = set},
    {"Ask", BENCH_ASK, ZCL_SERVER, .response = "Answer", .handle = reply},
    {"Slow", BENCH_SLOW, ZCL_SERVER, .response = "Answer", .handle = defer},
    {"Timed", BENCH_TIMED, ZCL_SERVER, .handle = raise_level},
    {"Scoped", BENCH_SCOPED, ZCL_SERVER, .handle = raise_level},
    {"Administer", BENCH_ADMINISTER, ZCL_SERVER, .handle = raise_level},
    {"Refuse", BENCH_REFUSE, ZCL_SERVER, ZCL_PAYLOAD(one_octet, code), .handle = refuse},
    {"Quiz", BENCH_QUIZ, ZCL_SERVER, .response = "Question", .handle = reply},
    {"Answer", 0, ZCL_CLIENT, ZCL_PAYLOAD(one_octet, level), .handle = note_answer},
    {"Question", 1, ZCL_CLIENT, .response = "Set", .handle = answer_question},
    {0}};

static const uint8_t tree[] = {2, 0, ZCL_UINT8, 1, ZCL_ARRAY, ZCL_UINT8, 2, 0, 2, 3};
static const uint8_t numbers[] = {ZCL_UINT16, 2, 0, 10, 0, 20, 0};
static const zcl_attribute attributes[] = {
    {"Level", BENCH_LEVEL, ZCL_UINT8, ZCL_ACCESS_READ_WRITE, .max = 100, .initial.number = 5},
    {"Fixed", BENCH_FIXED, ZCL_UINT8, .initial.number = 7},
    {"Secret", BENCH_SECRET, ZCL_UINT8, .access = ZCL_ACCESS_WRITE},
    {"Private", BENCH_PRIVATE, ZCL_UINT8, .access = ZCL_ACCESS_READ_WRITE},
    {"Guarded", BENCH_GUARDED, ZCL_UINT8, .access = ZCL_ACCESS_READ_WRITE},
    {"Tree", BENCH_TREE, ZCL_STRUCT, ZCL_ACCESS_READ_WRITE, .initial.octets = {tree, sizeof tree}},
    {"Noise", BENCH_NOISE, ZCL_INT8, .access = ZCL_ACCESS_READ_WRITE},
    {"Text", BENCH_TEXT, ZCL_LONG_STRING, .access = ZCL_ACCESS_READ_WRITE},
    {"Numbers", BENCH_NUMBERS, ZCL_ARRAY, ZCL_ACCESS_READ_WRITE, .initial.octets = {numbers, sizeof numbers}},
    {0}};

static const zcl_cluster_definition bench = {
    "bench", "", BENCH, IM_MANUFACTURER, .attributes = attributes, .commands = commands};

static const im_quality qualities[] = {
    {IM_ATTRIBUTE, BENCH_ID, BENCH_SECRET, .to_read = IM_ADMINISTER, .to_change = IM_OPERATE},
    {IM_ATTRIBUTE, BENCH_ID, BENCH_PRIVATE, .to_read = IM_MANAGE, .to_change = IM_ADMINISTER, .timed = true},
    {IM_ATTRIBUTE, BENCH_ID, BENCH_GUARDED, .to_change = IM_OPERATE, .timed = true},
    {IM_ATTRIBUTE, BENCH_ID, BENCH_NOISE, .to_change = IM_OPERATE, .changes_omitted = true},
    {IM_COMMAND, BENCH_ID, BENCH_TIMED, .to_change = IM_OPERATE, .timed = true},
    {IM_COMMAND, BENCH_ID, BENCH_SCOPED, .to_change = IM_OPERATE, .fabric_scoped = true},
    {IM_COMMAND, BENCH_ID, BENCH_ADMINISTER, .to_change = IM_ADMINISTER, .timed = true},
    {IM_EVENT, BENCH_ID, BENCH_CHIRP, "Chirp", .priority = IM_DEBUG},
    {IM_EVENT, BENCH_ID, BENCH_ALARM, "Alarm", .priority = IM_CRITICAL},
    {IM_EVENT, BENCH_ID, BENCH_AUDIT, "Audit", .to_read = IM_ADMINISTER},
    {IM_EVENT, BENCH_ID, BENCH_OWNED, "Owned", .fabric_scoped = true}};

static void describe_blocks(GString *text, im_blocks blocks, bool events)
{
    for (const im_block *block = blocks.items; blocks.count-- > 0; block++) {
        const im_path *path = &block->path;
        ck_assert(path->endpoint.given && path->cluster.given && path->element.given);
        g_string_append_printf(text, "%s%" PRIu64 ".%" PRIu64, text->str[text->len - 1] == '[' ? "" : " ",
                               path->endpoint.value, path->element.value);
        for (size_t i = 0; i < path->nested.count; i++)
            g_string_append_printf(text, "/%u", path->nested.levels[i]);
        if (path->list_index.given)
            g_string_append_printf(text, path->list_index.null ? "#+" : "#%" PRIu64, path->list_index.value);
        if (!block->has_data) {
            g_string_append_printf(text, ":%s", zcl_name_of(im_status_names, (int64_t)block->status));
        } else if (events) {
            g_string_append_printf(text, "e%" PRIu64, block->event_number);
        } else {
            json_t *data = im_data_json(&block->data, NULL);
            g_autofree char *json = json_dumps(data, JSON_COMPACT | JSON_ENCODE_ANY);
            g_string_append_printf(text, "=%s", g_strdelimit(json, "\"", '\''));
            json_decref(data);
        }
    }
}

static void describe(GString *text, const char *mark, const im_message *message)
{
    static const char *const names[] = {"?",     "Status",  "Read",   "Subscribe", "Subscribed", "Report",
                                        "Write", "Written", "Invoke", "Invoked",   "Timed"};
    im_action action = message->action;
    g_string_append_printf(text, "%s%s%s", text->len ? " " : "", mark, names[action]);
    if (action == IM_STATUS_RESPONSE && message->status != IM_SUCCESS)
        g_string_append_printf(text, "(%s)", zcl_name_of(im_status_names, (int64_t)message->status));
    if (action == IM_REPORT_DATA || action == IM_WRITE_RESPONSE || action == IM_INVOKE_RESPONSE) {
        g_string_append_c(text, '[');
        describe_blocks(text, message->attributes, false);
        describe_blocks(text, message->events, true);
        describe_blocks(text, message->commands, false);
        g_string_append_c(text, ']');
    }
    g_string_append(text, message->more_chunks ? "+" : "");
    g_string_append(text, message->suppress_response ? "." : "");
}

static bool intercept(void *context, G_GNUC_UNUSED zcl_cluster *cluster, const zcl_message *message,
                      zcl_status *status)
{
    im_rig_record record = {(im_rig_node)((world_node *)context)->index,
                            world_now(rig.run->world),
                            message->origin.header,
                            message->origin.unicast,
                            {0}};
    if (message->cluster_id != IM_CLUSTER || message->origin.invocation)
        return false;
    size_t length = message->bytes.length;
    zcl_octets copy = {memcpy(zcl_arena_alloc(&rig.arena, length), message->bytes.bytes, length), length};
    if (!im_decode((im_action)record.header.command, copy, &rig.arena, &record.message))
        record.message = (im_message){0};
    g_array_append_val(rig.records, record);
    *status = ZCL_NO_REPLY;
    return rig.deaf[record.to];
}

static void received(G_GNUC_UNUSED void *context, const im_message *message, G_GNUC_UNUSED stack_tag tag)
{
    describe(rig.application, "", message);
}

static void ended(G_GNUC_UNUSED void *context, im_status status)
{
    g_string_append_printf(rig.application, "%s(%s)", rig.application->len ? " " : "",
                           zcl_name_of(im_status_names, status));
}

world_node *im_rig_at(im_rig_node node)
{
    return world_node_at(rig.run->world, node);
}

static im_config *lamp_config(void)
{
    return (im_config *)&rig.run->plan->nodes[LAMP].settings->stack.im;
}

static void equip(im_rig_node which)
{
    static const zcl_listener listener = {.intercept = intercept};
    world_node *node = im_rig_at(which);
    zcl_add_cluster(node->endpoint, &interaction_model_cluster, ZCL_CLIENT, NULL, 0);
    zcl_add_cluster(node->endpoint, &bench, which == LAMP ? ZCL_SERVER : ZCL_CLIENT, NULL, 0);
    zcl_listen_to_endpoint(node->endpoint, &listener, node);
    if (which == LAMP)
        zcl_add_cluster(zcl_add_endpoint(node->stack, 2, zcl_endpoint_device(node->endpoint)), &bench,
                        ZCL_SERVER, NULL, 0);
}

void im_rig_start(const char *more)
{
    g_autofree char *yaml = g_strconcat(
        "version: 1\nduration: 3h\nnodes: {phone: {role: coordinator}, lamp: {position: [5, 0]}}\n", more,
        "\n", NULL);
    rig = (im_rig){.run = simulation_start(yaml, NULL),
                   .records = g_array_new(FALSE, FALSE, sizeof(im_rig_record)),
                   .text = g_string_new(""),
                   .application = g_string_new(""),
                   .defaults = {.fabric_filtered = true, .keep_subscriptions = true, .max_interval = 60}};
    lamp_config()->qualities = qualities;
    lamp_config()->quality_count = G_N_ELEMENTS(qualities);
    equip(PHONE);
    equip(LAMP);
    im_rig_wait(SIM_MS(1000));
    rig.options = (im_options){
        .to = simulation_address(im_rig_at(LAMP)), .received = received, .ended = ended, .context = &rig};
}

static void stop(void)
{
    simulation_free(rig.run);
    zcl_arena_clear(&rig.arena);
    g_array_unref(rig.records);
    g_string_free(rig.text, TRUE);
    g_string_free(rig.application, TRUE);
}

TCase *im_rig_case(Suite *suite, const char *name)
{
    TCase *tests = test_case(suite, name);
    tcase_add_checked_fixture(tests, NULL, stop);
    return tests;
}

void im_rig_power_cycle(im_rig_node node)
{
    world_power_off(im_rig_at(node));
    world_power_on(im_rig_at(node));
    equip(node);
    simulation_advance_by(rig.run, SIM_MS(500));
}

zcl_cluster *im_rig_bench(uint8_t endpoint)
{
    return zcl_find_cluster(zcl_find_endpoint(im_rig_at(LAMP)->stack, endpoint), BENCH, ZCL_SERVER);
}

void im_rig_grant(im_privilege privilege, uint8_t fabric)
{
    rig.grant =
        (im_grant){.subject = im_rig_at(PHONE)->ieee_address, .fabric = fabric, .privilege = privilege};
    lamp_config()->grants = &rig.grant;
    lamp_config()->grant_count = 1;
}

void im_rig_use_group(bool first_endpoint, bool second_endpoint)
{
    zigbee_stack *stack = im_rig_at(LAMP)->stack;
    zcl_add_cluster(zcl_find_endpoint(stack, 2), &interaction_model_cluster, ZCL_SERVER, NULL, 0);
    if (first_endpoint)
        aps_add_group(stack, GROUP, 1);
    if (second_endpoint)
        aps_add_group(stack, GROUP, 2);
    rig.options.to = (zcl_address){.mode = ZCL_TO_GROUP, .address = GROUP};
}

static void put_json(GByteArray *out, unsigned tag, json_t *value)
{
    if (json_is_array(value) || json_is_object(value)) {
        tlv_open(out, tag, json_is_array(value) ? TLV_ARRAY : TLV_STRUCT);
        for (size_t i = 0; i < json_array_size(value); i++)
            put_json(out, TLV_ANONYMOUS, json_array_get(value, i));
        for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
            put_json(out, (unsigned)g_ascii_strtoull(json_object_iter_key(at), NULL, 10),
                     json_object_iter_value(at));
        tlv_close(out);
        return;
    }
    json_int_t number = json_integer_value(value);
    tlv_type type = json_is_string(value) ? TLV_TEXT
                    : json_is_null(value) ? TLV_NULL
                    : number < 0          ? TLV_SIGNED
                                          : TLV_UNSIGNED;
    tlv_put(out, tag,
            &(tlv_element){type, .number = (uint64_t)number, (const uint8_t *)json_string_value(value),
                           json_string_length(value)});
}

static im_number take_number(char **text)
{
    char mark = **text;
    if (g_ascii_isdigit(mark))
        return IM_NUMBER(g_ascii_strtoull(*text, text, 10));
    ++*text;
    if (mark == 'B' || mark == 'L')
        return IM_NUMBER(mark == 'B' ? BENCH_ID : im_id(IM_MANUFACTURER, IM_CLUSTER));
    return mark == '+' ? IM_LIST_END : (im_number){0};
}

static bool take(char **text, const char *mark)
{
    bool found = g_str_has_prefix(*text, mark);
    *text += found ? strlen(mark) : 0;
    return found;
}

static void parse_block(char *text, im_block *block)
{
    im_path *path = &block->path;
    path->node = take(&text, "n:") ? IM_NUMBER(0x99) : (im_number){0};
    path->endpoint = take_number(&text);
    path->cluster = take(&text, ".") ? take_number(&text) : (im_number){0};
    path->element = take(&text, ".") ? take_number(&text) : (im_number){0};
    while (take(&text, "/"))
        path->nested.levels[path->nested.count++] = (uint16_t)take_number(&text).value;
    path->list_index = take(&text, "#") ? take_number(&text) : (im_number){0};
    path->urgent = take(&text, "!");
    block->data_version = take(&text, "@") ? take_number(&text) : (im_number){0};
    if (!take(&text, "=")) {
        ck_assert_str_eq(text, "");
        return;
    }
    json_t *value = json_loads(g_strdelimit(text, "'", '"'), JSON_DECODE_ANY, NULL);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    ck_assert_ptr_nonnull(value);
    put_json(bytes, TLV_ANONYMOUS, value);
    json_decref(value);
    block->data = im_element_of(bytes, &rig.arena);
    block->has_data = true;
}

im_blocks im_rig_blocks(const char *paths)
{
    g_autofree char *trimmed = g_strstrip(g_strdup(paths));
    g_auto(GStrv) texts = g_strsplit(trimmed, " ", -1);
    size_t count = g_strv_length(texts);
    im_block *blocks = zcl_arena_alloc(&rig.arena, count * sizeof *blocks);
    for (size_t i = 0; i < count; i++)
        parse_block(texts[i], &blocks[i]);
    return (im_blocks){blocks, count};
}

im_message im_rig_message(im_action action, const char *paths)
{
    im_message message = rig.defaults;
    const char *bar = strchr(paths, '|');
    g_autofree char *first = g_strndup(paths, strcspn(paths, "|"));
    message.action = action;
    *(action == IM_INVOKE_REQUEST || action == IM_INVOKE_RESPONSE ? &message.commands : &message.attributes) =
        im_rig_blocks(first);
    message.events = im_rig_blocks(bar ? bar + 1 : "");
    return message;
}

/* Texts last as long as the rig, since an assertion may ask for one and then print it. */
static const char *take_text(GString *text)
{
    const char *copy = memcpy(zcl_arena_alloc(&rig.arena, text->len + 1), text->str, text->len);
    g_string_truncate(text, 0);
    return copy;
}

const char *im_rig_wait(sim_time duration)
{
    simulation_advance_by(rig.run, duration);
    for (; rig.told < rig.records->len; rig.told++) {
        const im_rig_record *record = &g_array_index(rig.records, im_rig_record, rig.told);
        describe(rig.text, record->to == LAMP ? ">" : "<", &record->message);
    }
    return take_text(rig.text);
}

const char *im_rig_ask(im_action action, const char *paths)
{
    im_message request = im_rig_message(action, paths);
    im_status status = im_start(im_rig_at(PHONE)->endpoint, &request, &rig.options);
    return status == IM_SUCCESS ? im_rig_wait(SIM_MS(500)) : zcl_name_of(im_status_names, status);
}

const char *im_rig_say_bytes(im_rig_node from, bool as_initiator, uint8_t transaction, im_action action,
                             zcl_octets bytes)
{
    zcl_request request = {.to = from == PHONE ? rig.options.to : simulation_address(im_rig_at(PHONE)),
                           .disable_default_response = true,
                           .use_sequence = true,
                           .sequence = transaction};
    zcl_cluster *cluster =
        zcl_find_cluster(im_rig_at(from)->endpoint, IM_CLUSTER, as_initiator ? ZCL_CLIENT : ZCL_SERVER);
    ck_assert_int_eq(zcl_send(cluster, (uint8_t)action, &(im_payload){bytes}, &request), ZCL_SUCCESS);
    return im_rig_wait(SIM_MS(500));
}

const char *im_rig_say(im_rig_node from, bool as_initiator, uint8_t transaction, im_message message)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    im_encode(&message, bytes);
    return im_rig_say_bytes(from, as_initiator, transaction, message.action,
                            (zcl_octets){bytes->data, bytes->len});
}

const im_rig_record *im_rig_last(guint place)
{
    ck_assert_uint_ge(rig.records->len, place);
    return &g_array_index(rig.records, im_rig_record, rig.records->len - place);
}

const char *im_rig_told(void)
{
    return take_text(rig.application);
}
