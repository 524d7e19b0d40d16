#include "scenarios/keys/keys.h"
#include "stack/bdb/config.h"
#include "stack/security/hash.h"

_Static_assert(sizeof(network_octets) == sizeof(key_list) &&
                   offsetof(network_octets, count) == offsetof(key_list, count),
               "the loader stores a key_list in a network_octets");

static bool check_install_code(network_octets code, const document_node *written, const char *name,
                               GError **error)
{
    uint8_t key[SECURITY_KEY_LENGTH];
    if (code.count == 0 || security_install_code_key(code.items, code.count, key))
        return true;
    const document_node *place = document_place(written, name);
    if (code.count != 8 && code.count != 10 && code.count != 14 && code.count != 18)
        return document_fail(error, place,
                             "%s has %zu bytes; it must be 6, 8, 12 or 16 bytes and then their 2-byte CRC",
                             name, code.count);
    unsigned crc = security_install_code_crc(code.items, code.count - 2);
    return document_fail(error, place, "%s has a wrong CRC: its first %zu bytes must be followed by %02X%02X",
                         name, code.count - 2, crc & 0xff, crc >> 8);
}

static bool check_network(const void *values, const document_node *written, GError **error)
{
    const network_config *network = values;
    if (network->pan_id == NETWORK_ANY_PAN && network->start == NETWORK_START_COMMISSIONED)
        return document_fail(
            error, document_place(written, "pan_id"),
            "pan_id 0xffff (any) needs `start: join`; a commissioned node must know its PAN");
    if (network->extended_pan_id == UINT64_MAX)
        return document_fail(error, document_place(written, "extended_pan_id"),
                             "an extended_pan_id of all ones is reserved");
    if (network->install_code_only && network->security == NETWORK_SECURITY_NONE)
        return document_fail(error, document_place(written, "install_code_only"),
                             "install_code_only needs a trust center, and `security: none` has none");
    return check_install_code(network->install_code, written, "install_code", error) &&
           check_install_code(network->registered_install_code, written, "registered_install_code", error);
}

static const char *const starts[] = {"commissioned", "join", NULL};
static const char *const securities[] = {"network", "none", NULL};
static const char *const updates[] = {"never", "attempt", "require", NULL};
static const scenario_key channel = {"channel", KEY_INTEGER, .size = sizeof(uint8_t),
                                     .min = 11, .max = 26,   .help = "A 2.4 GHz channel."};

const scenario_key network_keys[] = {
    {"start", KEY_CHOICE, KEY_IN(network_config, start), .choices = starts, .fallback = "commissioned",
     .help = "Whether nodes begin with addresses, keys and parents in place, or factory-new."},
    {"security", KEY_CHOICE, KEY_IN(network_config, security), .choices = securities, .fallback = "network",
     .help = "Whether frames are encrypted with a network key."},
    {"key", KEY_HEX, KEY_IN(network_config, key), .fallback = "\"746173696d2d6e6574776f726b2d6b31\"",
     .help = "The first network key. A node that joins gets it from the trust center, not from here."},
    {"pan_id", KEY_INTEGER, KEY_IN(network_config, pan_id), .fallback = "0x1a07",
     .help = "The PAN that a node forms, joins or starts on. With 0xffff a coordinator picks one and a "
             "joiner takes any."},
    {"extended_pan_id", KEY_INTEGER, KEY_IN(network_config, extended_pan_id), .fallback = "0",
     .help = "With 0 a coordinator uses its IEEE address and a joiner takes any."},
    {"primary_channels", KEY_LIST, KEY_IN(network_config, primary_channels), .item = &channel,
     .if_absent = "radio.channel alone",
     .help = "Where to form or look for a network. The base device specification's set is [11, 15, 20, 25]."},
    {"secondary_channels", KEY_LIST, KEY_IN(network_config, secondary_channels), .item = &channel,
     .if_absent = "none", .help = "Where to try when the primary channels offer nothing."},
    {"scan_duration", KEY_INTEGER, KEY_IN(network_config, scan_duration), .max = 14, .fallback = "4",
     .help = "A scan listens to each channel for 15.36 ms x (2^scan_duration + 1)."},
    {"scan_attempts", KEY_INTEGER, KEY_IN(network_config, scan_attempts), .min = 1, .max = 255,
     .fallback = "3",
     .help = "ScanAttempts: tries to join or rejoin before the pauses between them begin to grow."},
    {"time_between_scans", KEY_DURATION, KEY_IN(network_config, time_between_scans), .min = 1000,
     .max = STACK_SECONDS(3600), .fallback = "1s",
     .help =
         "TimeBetweenScans: the mean pause before a factory-new node's first scan, and between those tries."},
    {"max_rejoin_interval", KEY_DURATION, KEY_IN(network_config, max_rejoin_interval),
     .min = STACK_SECONDS(1), .max = STACK_SECONDS(86400), .fallback = "15min",
     .help = "MaxRejoinInterval: the longest pause between tries to join or rejoin."},
    {"permit_join", KEY_DURATION, KEY_IN(network_config, permit_join), .min = STACK_SECONDS(1),
     .max = STACK_SECONDS(365 * 86400),
     .if_absent = "180 s after formation, renewed by each node that joins; a commissioned network is closed",
     .help = "How long the coordinator keeps the network open from its start."},
    {"key_timeout", KEY_DURATION, KEY_IN(network_config, key_timeout), .min = 1000, .max = STACK_SECONDS(600),
     .fallback = "5s", .help = "How long a joiner waits for the network key before it starts again."},
    {"install_code", KEY_OCTETS, KEY_IN(network_config, install_code), .min = 1,
     .max = SECURITY_MAX_INSTALL_CODE, .if_absent = "the link key is ZigBeeAlliance09",
     .help = "The code on a node's label, with its CRC, from which its first link key comes."},
    {"registered_install_code", KEY_OCTETS, KEY_IN(network_config, registered_install_code), .min = 1,
     .max = SECURITY_MAX_INSTALL_CODE, .if_absent = "the node's install_code",
     .help = "The code that the trust center was given for this node. Set another to model a mix-up."},
    {"install_code_only", KEY_BOOL, KEY_IN(network_config, install_code_only), .fallback = "false",
     .help = "The trust center refuses devices whose install code it does not know."},
    {"link_key_update", KEY_CHOICE, KEY_IN(network_config, link_key_update), .choices = updates,
     .fallback = "attempt",
     .help = "Whether a joiner asks for a link key of its own. `attempt` lets other joiners go first and "
             "after a failure tries again later; "
             "`require` leaves and steers again."},
    {"allow_default_key_rejoin", KEY_BOOL, KEY_IN(network_config, allow_default_key_rejoin),
     .fallback = "true",
     .help = "The trust center sends the network key to a rejoining device whose link key is still "
             "ZigBeeAlliance09."},
    {"allow_application_keys", KEY_BOOL, KEY_IN(network_config, allow_application_keys), .fallback = "true",
     .help = "The trust center issues link keys for pairs of devices."},
    {"end_device_bind_timeout", KEY_DURATION, KEY_IN(network_config, end_device_bind_timeout),
     .min = STACK_SECONDS(1), .max = STACK_SECONDS(3600), .fallback = "60s",
     .help = "EndDeviceBindTimeout: how long the coordinator waits for the second device."},
    {.check = check_network}};
