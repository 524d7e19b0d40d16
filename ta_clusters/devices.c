#include "ta_clusters/devices.h"

/* TA Table 5.11. */
enum {
    BASIC = 0x0000,
    IDENTIFY = 0x0003,
    GROUPS = 0x0004,
    ON_OFF = 0x0006,
    RSSI_LOCATION = 0x000b,
    COMMISSIONING = 0x0015,
    PARTITION = 0x0016,
    ASKE = 0x0017,
    ASAC = 0x0018,
    ISO7816 = 0x0615,
    INFORMATION = 0x0900,
    DATA_SHARING = 0x0901,
    GAMING = 0x0902,
    DATA_RATE_CONTROL = 0x0903,
    VOICE = 0x0904,
    CHATTING = 0x0905,
    PAYMENT = 0x0a01,
    BILLING = 0x0a02
};

/* clang-format off */
#define SERVER(cluster, use) {cluster, ZCL_SERVER, ZCL_USE_##use}
#define CLIENT(cluster, use) {cluster, ZCL_CLIENT, ZCL_USE_##use}
#define BOTH(cluster, use) SERVER(cluster, use), CLIENT(cluster, use)
#define ALPHA_SECURE(use) BOTH(ASKE, use), BOTH(ASAC, use)
/* What every device has (TA Table 7.1). It ends each list. */
#define COMMON \
    SERVER(BASIC, MANDATORY), SERVER(GROUPS, OPTIONAL), SERVER(COMMISSIONING, OPTIONAL), \
    SERVER(IDENTIFY, OPTIONAL), {0}
/* What the devices that people carry share (TA Tables 7.2 and 7.4). */
#define PERSONAL \
    CLIENT(BASIC, MANDATORY), CLIENT(IDENTIFY, MANDATORY), BOTH(INFORMATION, OPTIONAL), \
    BOTH(PAYMENT, OPTIONAL), CLIENT(BILLING, OPTIONAL), ALPHA_SECURE(OPTIONAL), BOTH(DATA_SHARING, OPTIONAL), \
    BOTH(VOICE, OPTIONAL), BOTH(DATA_RATE_CONTROL, OPTIONAL), BOTH(CHATTING, OPTIONAL), \
    SERVER(RSSI_LOCATION, OPTIONAL)
/* clang-format on */

static const zcl_device_cluster sim_card[] = {PERSONAL, CLIENT(ISO7816, MANDATORY), SERVER(ISO7816, OPTIONAL),
                                              COMMON};
static const zcl_device_cluster mobile_terminal[] = {
    PERSONAL, BOTH(GAMING, OPTIONAL), BOTH(ISO7816, OPTIONAL), BOTH(PARTITION, OPTIONAL), COMMON};
static const zcl_device_cluster configuration_tool[] = {CLIENT(BASIC, MANDATORY),
                                                        CLIENT(IDENTIFY, MANDATORY),
                                                        CLIENT(GROUPS, MANDATORY),
                                                        CLIENT(INFORMATION, OPTIONAL),
                                                        CLIENT(DATA_RATE_CONTROL, OPTIONAL),
                                                        CLIENT(DATA_SHARING, OPTIONAL),
                                                        CLIENT(PAYMENT, OPTIONAL),
                                                        CLIENT(BILLING, OPTIONAL),
                                                        CLIENT(VOICE, OPTIONAL),
                                                        ALPHA_SECURE(OPTIONAL),
                                                        CLIENT(RSSI_LOCATION, OPTIONAL),
                                                        CLIENT(PARTITION, OPTIONAL),
                                                        COMMON};
static const zcl_device_cluster range_extender[] = {COMMON};
static const zcl_device_cluster access_point[] = {BOTH(INFORMATION, MANDATORY), BOTH(PAYMENT, OPTIONAL),
                                                  ALPHA_SECURE(OPTIONAL), BOTH(BILLING, OPTIONAL), COMMON};
static const zcl_device_cluster information_node[] = {
    SERVER(INFORMATION, MANDATORY), CLIENT(INFORMATION, OPTIONAL), SERVER(BILLING, OPTIONAL),
    ALPHA_SECURE(OPTIONAL), COMMON};
static const zcl_device_cluster information_terminal[] = {CLIENT(INFORMATION, MANDATORY), COMMON};
static const zcl_device_cluster seller[] = {SERVER(INFORMATION, MANDATORY), SERVER(PAYMENT, MANDATORY),
                                            ALPHA_SECURE(MANDATORY), COMMON};
static const zcl_device_cluster pay_controller[] = {BOTH(INFORMATION, MANDATORY), ALPHA_SECURE(MANDATORY),
                                                    BOTH(PAYMENT, OPTIONAL), COMMON};
static const zcl_device_cluster biller[] = {BOTH(INFORMATION, MANDATORY), ALPHA_SECURE(MANDATORY),
                                            BOTH(BILLING, MANDATORY), COMMON};
static const zcl_device_cluster flash_card[] = {SERVER(ON_OFF, MANDATORY),
                                                ALPHA_SECURE(OPTIONAL),
                                                BOTH(DATA_SHARING, OPTIONAL),
                                                BOTH(DATA_RATE_CONTROL, OPTIONAL),
                                                SERVER(INFORMATION, OPTIONAL),
                                                BOTH(PARTITION, OPTIONAL),
                                                COMMON};
static const zcl_device_cluster card_reader[] = {SERVER(ISO7816, MANDATORY), ALPHA_SECURE(OPTIONAL), COMMON};
static const zcl_device_cluster headset[] = {BOTH(VOICE, MANDATORY), ALPHA_SECURE(OPTIONAL), COMMON};
static const zcl_device_cluster microphone[] = {CLIENT(VOICE, MANDATORY), ALPHA_SECURE(OPTIONAL), COMMON};
static const zcl_device_cluster speaker[] = {SERVER(VOICE, MANDATORY), ALPHA_SECURE(OPTIONAL), COMMON};
static const zcl_device_cluster locator[] = {CLIENT(RSSI_LOCATION, MANDATORY), COMMON};
static const zcl_device_cluster located_node[] = {SERVER(RSSI_LOCATION, MANDATORY), COMMON};
static const zcl_device_cluster chatting_unit[] = {BOTH(CHATTING, MANDATORY), COMMON};
static const zcl_device_cluster chatting_station[] = {SERVER(CHATTING, MANDATORY), COMMON};

const zcl_device_description ta_devices[] = {
    {"sim_card", TA_PROFILE, 0x0000, .clusters = sim_card},
    {"mobile_terminal", TA_PROFILE, 0x0001, .clusters = mobile_terminal},
    {"configuration_tool", TA_PROFILE, 0x0005, .clusters = configuration_tool},
    {"range_extender", TA_PROFILE, TA_RANGE_EXTENDER, .clusters = range_extender},
    {"access_point", TA_PROFILE, 0x0100, .clusters = access_point},
    {"information_node", TA_PROFILE, 0x0101, .clusters = information_node},
    {"information_terminal", TA_PROFILE, 0x0102, .clusters = information_terminal},
    {"point_of_sale", TA_PROFILE, 0x0200, .clusters = seller},
    {"ticketing_machine", TA_PROFILE, 0x0201, .clusters = seller},
    {"pay_controller", TA_PROFILE, 0x0202, .clusters = pay_controller},
    {"billing_unit", TA_PROFILE, 0x0203, .clusters = biller},
    {"charging_unit", TA_PROFILE, 0x0204, .clusters = biller},
    {"flash_card", TA_PROFILE, 0x0300, .clusters = flash_card},
    {"pc_smart_card_reader", TA_PROFILE, 0x0301, .clusters = card_reader},
    {"headset", TA_PROFILE, 0x0400, .clusters = headset},
    {"microphone", TA_PROFILE, 0x0401, .clusters = microphone},
    {"speaker", TA_PROFILE, 0x0402, .clusters = speaker},
    {"rssi_anchor_node", TA_PROFILE, 0x0500, .clusters = locator},
    {"rssi_location_node", TA_PROFILE, 0x0501, .clusters = located_node},
    {"rssi_location_gateway", TA_PROFILE, 0x0502, .clusters = locator},
    {"chatting_unit", TA_PROFILE, 0x0600, .clusters = chatting_unit},
    {"chatting_station", TA_PROFILE, 0x0601, .clusters = chatting_station},
    {0}};

const ta_dependency ta_dependencies[] = {{BILLING, ASKE}, {BILLING, ASAC},           {PAYMENT, ASKE},
                                         {PAYMENT, ASAC}, {DATA_SHARING, PARTITION}, {0}};

zcl_use ta_device_use(const zcl_device_description *device, uint16_t cluster, zcl_side side)
{
    for (const zcl_device_cluster *row = device->clusters; row && row->use; row++)
        if (row->cluster == cluster && row->side == side)
            return row->use;
    return 0;
}
