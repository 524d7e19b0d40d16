#include "stack/bdb/bdb.h"
#include "stack/mac/mac.h"
#include "stack/zcl/codec.h"
#include "stack/zcl/general/commissioning.h"

#include <glib.h>

enum {
    STARTUP_MODE = 0x07,
    KEEP_PRESENT_STATE = 0x01,
    IMMEDIATE = 0x08,
    RESET_CURRENT = 0x01,
    RESET_ALL = 0x02,
    ERASE_INDEX = 0x04
};

enum {
    UNSPECIFIED = 0xffff,
    JITTER_STEP_MS = 80,
    SAVED_SETS = 4,
    SET_SIZE = 68 /* every attribute's value as on the air */
};

/* Lets the response leave before a restart that is not immediate. */
#define CONVENIENT_DELAY STACK_SECONDS(1)

typedef struct {
    stack_timer timer;
    bool install;
    bdb_startup startup;
} commissioning_server;

typedef struct {
    uint8_t used, index;
    uint8_t values[SET_SIZE];
} saved_set;

#define SETTING .access = ZCL_ACCESS_READ_WRITE, .mandatory = true, .persistent = true
#define ONLY(value) .min = (value), .max = (value), .initial.number = (value)

static const zcl_name startup_controls[] = {{BDB_STARTUP_ON_NETWORK, "OnNetwork"},
                                            {BDB_STARTUP_FORM, "Form"},
                                            {BDB_STARTUP_REJOIN, "Rejoin"},
                                            {BDB_STARTUP_ASSOCIATE, "Associate"},
                                            {0}};
static const zcl_name coordinator_only[] = {{0x0000, "Coordinator"}, {0}};

static const zcl_attribute attributes[] = {
    {"ShortAddress", COMMISSIONING_SHORT_ADDRESS, ZCL_UINT16, SETTING, .initial.number = UNSPECIFIED},
    {"ExtendedPANId", COMMISSIONING_EXTENDED_PAN_ID, ZCL_EUI64, SETTING},
    {"PANId", COMMISSIONING_PAN_ID, ZCL_UINT16, SETTING, .initial.number = UNSPECIFIED},
    {"ChannelMask", COMMISSIONING_CHANNEL_MASK, ZCL_MAP32, SETTING, .initial.number = MAC_ALL_CHANNELS},
    {"ProtocolVersion", COMMISSIONING_PROTOCOL_VERSION, ZCL_UINT8, SETTING, ONLY(2)},
    {"StackProfile", COMMISSIONING_STACK_PROFILE, ZCL_UINT8, SETTING, ONLY(2)},
    {"StartupControl", COMMISSIONING_STARTUP_CONTROL, ZCL_ENUM8, SETTING,
     .initial.number = BDB_STARTUP_ASSOCIATE, .names = startup_controls, .only_named = true},
    {"TrustCenterAddress", COMMISSIONING_TRUST_CENTER_ADDRESS, ZCL_EUI64, SETTING},
    {"NetworkKey", COMMISSIONING_NETWORK_KEY, ZCL_KEY128, SETTING},
    {"UseInsecureJoin", COMMISSIONING_USE_INSECURE_JOIN, ZCL_BOOL, SETTING, ONLY(1)},
    {"PreconfiguredLinkKey", COMMISSIONING_PRECONFIGURED_LINK_KEY, ZCL_KEY128, SETTING},
    {"NetworkKeySeqNum", COMMISSIONING_NETWORK_KEY_SEQUENCE, ZCL_UINT8, SETTING},
    {"NetworkKeyType", COMMISSIONING_NETWORK_KEY_TYPE, ZCL_ENUM8, SETTING, ONLY(1)},
    {"NetworkManagerAddress", COMMISSIONING_NETWORK_MANAGER, ZCL_UINT16, SETTING, .names = coordinator_only,
     .only_named = true},
    {0}};

static zcl_status respond(zcl_cluster *cluster, const zcl_message *message, zcl_status status)
{
    return zcl_reply(cluster, &message->origin, message->command->id,
                     &(commissioning_response){(uint8_t)status}, NULL);
}

static bdb_startup current_parameters(const zcl_cluster *cluster)
{
    bdb_startup startup = {
        .startup_control = (uint8_t)zcl_get_number(cluster, COMMISSIONING_STARTUP_CONTROL),
        .short_address = (uint16_t)zcl_get_number(cluster, COMMISSIONING_SHORT_ADDRESS),
        .pan_id = (uint16_t)zcl_get_number(cluster, COMMISSIONING_PAN_ID),
        .extended_pan_id = (uint64_t)zcl_get_number(cluster, COMMISSIONING_EXTENDED_PAN_ID),
        .trust_center = (uint64_t)zcl_get_number(cluster, COMMISSIONING_TRUST_CENTER_ADDRESS),
        .channel_mask = (uint32_t)zcl_get_number(cluster, COMMISSIONING_CHANNEL_MASK),
        .key_sequence = (uint8_t)zcl_get_number(cluster, COMMISSIONING_NETWORK_KEY_SEQUENCE)};
    memcpy(startup.network_key, zcl_get(cluster, COMMISSIONING_NETWORK_KEY).octets.bytes,
           sizeof startup.network_key);
    memcpy(startup.link_key, zcl_get(cluster, COMMISSIONING_PRECONFIGURED_LINK_KEY).octets.bytes,
           sizeof startup.link_key);
    return startup;
}

static void restart_now(void *context)
{
    const commissioning_server *server = zcl_state(context);
    bdb_restart(zcl_stack(context), server->install ? &server->startup : NULL);
}

static zcl_status restart_device(zcl_cluster *cluster, const zcl_message *message)
{
    const commissioning_restart *request = message->payload;
    commissioning_server *server = zcl_state(cluster);
    zigbee_stack *stack = zcl_stack(cluster);
    bdb_startup startup = current_parameters(cluster);
    unsigned mode = request->options & STARTUP_MODE;
    if (mode > KEEP_PRESENT_STATE)
        return ZCL_INVALID_FIELD;
    if (mode != KEEP_PRESENT_STATE && !bdb_can_restart(stack, &startup))
        return respond(cluster, message, ZCL_INCONSISTENT_STARTUP_STATE);
    server->install = mode != KEEP_PRESENT_STATE;
    server->startup = startup;
    stack_time delay = STACK_SECONDS(request->delay) + (request->options & IMMEDIATE ? 0 : CONVENIENT_DELAY);
    if (request->jitter > 0)
        delay += STACK_MS(stack_random_below(stack, STACK_RANDOM_COMMISSIONING,
                                             request->jitter * (uint32_t)JITTER_STEP_MS));
    stack_timer_start(stack, &server->timer, delay, restart_now, cluster);
    return respond(cluster, message, ZCL_SUCCESS);
}

static void load_sets(const zcl_cluster *cluster, saved_set sets[SAVED_SETS])
{
    zcl_octets saved = zcl_load(cluster);
    memset(sets, 0, SAVED_SETS * sizeof *sets);
    if (saved.length > 0)
        memcpy(sets, saved.bytes, saved.length);
}

static saved_set *find_set(saved_set sets[SAVED_SETS], bool used, uint8_t index)
{
    for (size_t i = 0; i < SAVED_SETS; i++)
        if (sets[i].used == used && (!used || sets[i].index == index))
            return &sets[i];
    return NULL;
}

static zcl_status save_parameters(zcl_cluster *cluster, const zcl_message *message)
{
    uint8_t index = ((const commissioning_set *)message->payload)->index;
    saved_set sets[SAVED_SETS];
    load_sets(cluster, sets);
    saved_set *set = find_set(sets, true, index);
    set = set ? set : find_set(sets, false, index);
    if (!set)
        return respond(cluster, message, ZCL_INSUFFICIENT_SPACE);
    *set = (saved_set){.used = true, .index = index};
    byte_writer writer = writer_over(set->values, sizeof set->values);
    for (const zcl_attribute *row = attributes; row->name; row++) {
        zcl_value value = zcl_get(cluster, row->id);
        zcl_write_value(&writer, &value);
    }
    zcl_save(cluster, sets, sizeof sets);
    return respond(cluster, message, ZCL_SUCCESS);
}

static zcl_status restore_parameters(zcl_cluster *cluster, const zcl_message *message)
{
    saved_set sets[SAVED_SETS];
    load_sets(cluster, sets);
    const saved_set *set = find_set(sets, true, ((const commissioning_set *)message->payload)->index);
    if (!set)
        return respond(cluster, message, ZCL_INVALID_FIELD);
    byte_reader reader = reader_over(set->values, sizeof set->values);
    zcl_value value;
    for (const zcl_attribute *row = attributes; row->name && zcl_read_value(&reader, row->type, &value);
         row++)
        zcl_set(cluster, row->id, value);
    return respond(cluster, message, ZCL_SUCCESS);
}

static zcl_status reset_parameters(zcl_cluster *cluster, const zcl_message *message)
{
    const commissioning_set *request = message->payload;
    saved_set sets[SAVED_SETS];
    load_sets(cluster, sets);
    saved_set *set = find_set(sets, true, request->index);
    if (set && (request->options & ERASE_INDEX))
        *set = (saved_set){0};
    zcl_save(cluster, sets, request->options & RESET_ALL ? 0 : sizeof sets);
    if (request->options & (RESET_CURRENT | RESET_ALL))
        zcl_reset_attributes(cluster);
    return respond(cluster, message, ZCL_SUCCESS);
}

static const zcl_field restart_fields[] = {
    {ZCL_FIELD("Options", ZCL_MAP8, commissioning_restart, options)},
    {ZCL_FIELD("Delay", ZCL_UINT8, commissioning_restart, delay), .unit = "s"},
    {ZCL_FIELD("Jitter", ZCL_UINT8, commissioning_restart, jitter), .unit = "80 ms"},
    {0}};
static const zcl_field set_fields[] = {{ZCL_FIELD("Options", ZCL_MAP8, commissioning_set, options)},
                                       {ZCL_FIELD("Index", ZCL_UINT8, commissioning_set, index)},
                                       {0}};
static const zcl_field status_field[] = {{ZCL_STATUS("Status", commissioning_response, status)}, {0}};

#define RESPONSE ZCL_PAYLOAD(commissioning_response, status_field)
#define SET ZCL_PAYLOAD(commissioning_set, set_fields)

static const zcl_command commands[] = {
    {"RestartDevice", COMMISSIONING_RESTART_DEVICE, ZCL_SERVER, true, "RestartDeviceResponse",
     ZCL_PAYLOAD(commissioning_restart, restart_fields), .handle = restart_device},
    {"SaveStartupParameters", COMMISSIONING_SAVE, ZCL_SERVER, false, "SaveStartupParametersResponse", SET,
     .handle = save_parameters},
    {"RestoreStartupParameters", COMMISSIONING_RESTORE, ZCL_SERVER, false, "RestoreStartupParametersResponse",
     SET, .handle = restore_parameters},
    {"ResetStartupParameters", COMMISSIONING_RESET, ZCL_SERVER, true, "ResetStartupParametersResponse", SET,
     .handle = reset_parameters},
    {"RestartDeviceResponse", COMMISSIONING_RESTART_DEVICE, ZCL_CLIENT, true, RESPONSE},
    {"SaveStartupParametersResponse", COMMISSIONING_SAVE, ZCL_CLIENT, true, RESPONSE},
    {"RestoreStartupParametersResponse", COMMISSIONING_RESTORE, ZCL_CLIENT, true, RESPONSE},
    {"ResetStartupParametersResponse", COMMISSIONING_RESET, ZCL_CLIENT, true, RESPONSE},
    {0}};

const zcl_cluster_definition commissioning_cluster = {
    .name = "commissioning",
    .help =
        "Holds the parameters with which a device starts, saves four sets of them, and restarts the device.",
    .id = COMMISSIONING_CLUSTER,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(commissioning_server)},
};
