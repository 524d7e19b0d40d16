#include "stack/config.h"
#include "stack/zcl/general/basic.h"

#include <glib.h>
#include <string.h>

enum {
    FROM_ROLE = 0x00, /* on the air this would mean unknown */
    MAINS = 0x01,
    BATTERY = 0x03,
    TA_ERA_VERSION = 1,
    ZCL8_VERSION = 8
};

static const zcl_name power_sources[] = {{MAINS, "Mains"},
                                         {0x02, "MainsThreePhase"},
                                         {BATTERY, "Battery"},
                                         {0x04, "DC"},
                                         {0x05, "EmergencyMainsConstant"},
                                         {0x06, "EmergencyMainsSwitched"},
                                         {0}};

static const zcl_attribute attributes[] = {
    {"ZCLVersion", BASIC_ZCL_VERSION, ZCL_UINT8, .mandatory = true},
    {"ApplicationVersion", BASIC_APPLICATION_VERSION, .type = ZCL_UINT8},
    {"StackVersion", BASIC_STACK_VERSION, .type = ZCL_UINT8},
    {"HWVersion", BASIC_HW_VERSION, .type = ZCL_UINT8},
    {"ManufacturerName", BASIC_MANUFACTURER_NAME, ZCL_STRING, .max = 32, .initial.octets = ZCL_TEXT("tasim")},
    {"ModelIdentifier", BASIC_MODEL_IDENTIFIER, ZCL_STRING, .max = 32},
    {"DateCode", BASIC_DATE_CODE, ZCL_STRING, .max = 16},
    {"PowerSource", BASIC_POWER_SOURCE, ZCL_ENUM8, .mandatory = true, .names = power_sources},
    {"LocationDescription", BASIC_LOCATION_DESCRIPTION, ZCL_STRING, ZCL_ACCESS_READ_WRITE, .persistent = true,
     .max = 16},
    {"PhysicalEnvironment", BASIC_PHYSICAL_ENVIRONMENT, ZCL_ENUM8, ZCL_ACCESS_READ_WRITE, .persistent = true},
    {0}};

/* What the scenario leaves unset follows from the node. */
static void compute(const zcl_cluster *cluster, const zcl_attribute *attribute, zcl_value *value)
{
    const stack_config *config = zcl_stack(cluster)->config;
    const char *device = zcl_endpoint_device(zcl_endpoint_of(cluster))->name;
    if (attribute->id == BASIC_ZCL_VERSION && value->number == 0)
        value->number = config->zcl.status_codes == ZCL_STATUS_CODES_ZCL8 ? ZCL8_VERSION : TA_ERA_VERSION;
    else if (attribute->id == BASIC_POWER_SOURCE && value->number == FROM_ROLE)
        value->number = config->role == ROLE_COORDINATOR || config->role == ROLE_ROUTER ? MAINS : BATTERY;
    else if (attribute->id == BASIC_MODEL_IDENTIFIER && value->octets.length == 0 && device)
        value->octets = (zcl_octets){(const uint8_t *)device, strnlen(device, (size_t)attribute->max)};
}

static zcl_status reset_to_factory_defaults(zcl_cluster *cluster, G_GNUC_UNUSED const zcl_message *message)
{
    zcl_reset(zcl_stack(cluster));
    return ZCL_SUCCESS;
}

static const zcl_command commands[] = {{"ResetToFactoryDefaults", BASIC_RESET_TO_FACTORY_DEFAULTS, ZCL_SERVER,
                                        .handle = reset_to_factory_defaults},
                                       {0}};

const zcl_cluster_definition basic_cluster = {
    .name = "basic",
    .help = "What a device is. Unless set, ZCLVersion follows zcl.status_codes, PowerSource the role, and "
            "ModelIdentifier the device.",
    .id = BASIC_CLUSTER,
    .attributes = attributes,
    .commands = commands,
    .server = {.compute = compute},
};
