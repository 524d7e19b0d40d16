#include "tests/support/zcl_rig.h"

#include "stack/zcl/codec.h"

#define WRITABLE ZCL_ACCESS_READ_WRITE

static const zcl_attribute attributes[] = {
    {"Level", RIG_LEVEL, ZCL_INT16, WRITABLE, .persistent = true, .reportable = true, .min = -100,
     .max = 1000, .initial.number = 20},
    {"Serial", 0x0001, ZCL_UINT32, .initial.number = 0x01020304},
    {"Mode", RIG_MODE, ZCL_ENUM8, WRITABLE, .reportable = true},
    {"Secret", 0x0003, ZCL_UINT8, .access = ZCL_ACCESS_WRITE},
    {"Label", 0x0004, ZCL_STRING, WRITABLE, .persistent = true, .max = 200},
    {"Steps", 0x0010, ZCL_ARRAY, WRITABLE, .max = 4, .initial.octets = ZCL_TEXT("\x20\x02\x00\x0a\x0b")},
    /* {uint8 7, array of string ["a", "bc"], set of uint8 [1]} */
    {"Nest", 0x0011, ZCL_STRUCT, WRITABLE,
     .initial.octets = ZCL_TEXT("\x03\x00\x20\x07\x48\x42\x02\x00\x01\x61\x02\x62\x63\x50\x20\x01\x00\x01")},
    {"Marbles", 0x0012, ZCL_BAG, .access = WRITABLE},
    {"Trim", 0x0000, ZCL_UINT8, WRITABLE, .initial.number = 9, .manufacturer = 0x1234},
    {0}};

static zcl_status move(zcl_cluster *cluster, const zcl_message *message)
{
    rig_server *server = zcl_state(cluster);
    server->last_move = *(const rig_move *)message->payload;
    server->moves++;
    return ZCL_SUCCESS;
}

static zcl_status ask_later(zcl_cluster *cluster, const zcl_message *message)
{
    ((rig_server *)zcl_state(cluster))->waiting = message->origin;
    return ZCL_NO_REPLY;
}

static const zcl_field move_fields[] = {
    {ZCL_FIELD("Level", ZCL_UINT8, rig_move, level), .max = 100},
    {ZCL_FIELD("Mask", ZCL_MAP8, rig_move, mask), .revision = 2, .fallback = 0xee},
    {ZCL_FIELD("Rate", ZCL_UINT16, rig_move, rate), .revision = 3, .fallback = 0xffff},
    {0}};

static const zcl_command commands[] = {
    {"Move", RIG_MOVE, ZCL_SERVER, ZCL_PAYLOAD(rig_move, move_fields), .handle = move},
    {"AskLater", RIG_ASK_LATER, ZCL_SERVER, .response = "Answer", .handle = ask_later},
    {"Unhandled", 0x02, .to = ZCL_SERVER},
    {"Calibrate", 0x00, ZCL_SERVER, .mandatory = true, .manufacturer = 0x1234},
    {"Answer", RIG_ANSWER, .to = ZCL_CLIENT},
    {0}};

const zcl_cluster_definition zcl_rig_cluster = {.name = "rig",
                                                .id = RIG_CLUSTER,
                                                .revision = 3,
                                                .attributes = attributes,
                                                .commands = commands,
                                                .server.state_size = sizeof(rig_server)};

static bool keep_frame(void *context, G_GNUC_UNUSED zcl_cluster *cluster, const zcl_message *message,
                       zcl_status *status)
{
    zcl_rig *rig = context;
    uint8_t header[ZCL_MAX_HEADER];
    byte_writer writer = writer_over(header, sizeof header);
    zcl_write_header(&writer, &message->origin.header);
    g_string_append(rig->heard, rig->heard->len ? " | " : "");
    for (size_t i = 0; i < writer.length + message->bytes.length; i++)
        g_string_append_printf(rig->heard, "%02x",
                               i < writer.length ? header[i] : message->bytes.bytes[i - writer.length]);
    rig->last_heard_at = world_now(rig->run->world);
    *status = ZCL_NO_REPLY;
    return !rig->passing;
}

zcl_rig *zcl_rig_new(const char *setting)
{
    static const zcl_listener listener = {.intercept = keep_frame};
    zcl_rig *rig = g_new0(zcl_rig, 1);
    rig->run = simulation_start("version: 1\n"
                                "duration: 10h\n"
                                "network: {key: '000102030405060708090a0b0c0d0e0f'}\n"
                                "nodes:\n"
                                "  tool: {device: configuration_tool, role: coordinator, position: [0, 0]}\n"
                                "  device: {device: flash_card, role: end_device, position: [5, 0],\n"
                                "           clusters: [identify, groups, commissioning]}\n",
                                setting, NULL);
    rig->tool = simulation_node(rig->run, "tool");
    rig->device = simulation_node(rig->run, "device");
    rig->heard = g_string_new("");
    zcl_listen_to_endpoint(rig->tool->endpoint, &listener, rig);
    zcl_rig_client(rig);
    zcl_rig_server(rig);
    return rig;
}

void zcl_rig_free(zcl_rig *rig)
{
    simulation_free(rig->run);
    g_string_free(rig->heard, TRUE);
    g_free(rig);
}

zcl_cluster *zcl_rig_server(const zcl_rig *rig)
{
    return zcl_add_cluster(rig->device->endpoint, &zcl_rig_cluster, ZCL_SERVER, NULL, 0);
}

zcl_cluster *zcl_rig_client(const zcl_rig *rig)
{
    return zcl_add_cluster(rig->tool->endpoint, &zcl_rig_cluster, ZCL_CLIENT, NULL, 0);
}

const char *zcl_rig_wait(zcl_rig *rig, sim_time duration)
{
    g_string_truncate(rig->heard, 0);
    simulation_advance_by(rig->run, duration);
    return rig->heard->str;
}

const char *zcl_rig_send(zcl_rig *rig, zcl_address to, uint16_t cluster, const char *frame)
{
    g_autoptr(GByteArray) bytes = test_hex(frame);
    ck_assert_int_eq(zcl_send_frame(rig->tool->endpoint, cluster, (zcl_octets){bytes->data, bytes->len},
                                    &(zcl_request){.to = to}),
                     ZCL_SUCCESS);
    return zcl_rig_wait(rig, SIM_MS(500));
}

const char *zcl_rig_ask(zcl_rig *rig, uint16_t cluster, const char *frame)
{
    return zcl_rig_send(rig, simulation_address(rig->device), cluster, frame);
}

void zcl_rig_power_cycle(zcl_rig *rig)
{
    world_power_off(rig->device);
    world_power_on(rig->device);
    zcl_rig_server(rig);
    zcl_rig_wait(rig, SIM_SECONDS(2));
}

void zcl_rig_assert(const char *heard, const char *expected, const char *file, int line)
{
    g_autoptr(GString) left = g_string_new(heard);
    g_autoptr(GString) right = g_string_new(expected);
    g_string_replace(left, " ", "", 0);
    g_string_replace(right, " ", "", 0);
    ck_assert_msg(g_string_equal(left, right), "%s:%d: heard '%s', not '%s'", file, line, heard, expected);
}
