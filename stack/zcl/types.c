#include "stack/zcl/types.h"

static const zcl_type_info types[UINT8_MAX + 1] = {
#define DATA_TYPE(id, name, form, width, prefix, analog) \
    [id] = {name, ZCL_FORM_##form, width, prefix, analog},
#include "stack/zcl/types.def"
};

const zcl_name zcl_type_names[] = {
#define DATA_TYPE(id, name, form, width, prefix, analog) {id, name},
#include "stack/zcl/types.def"
    {0}};

const zcl_type_info *zcl_type_describe(zcl_type type)
{
    return (unsigned)type <= UINT8_MAX && types[type].name ? &types[type] : NULL;
}

#define STATUS(name)      \
    {                     \
        ZCL_##name, #name \
    }

const zcl_name zcl_status_names[] = {
    STATUS(SUCCESS),
    STATUS(FAILURE),
    STATUS(NOT_AUTHORIZED),
    STATUS(MALFORMED_COMMAND),
    STATUS(UNSUP_CLUSTER_COMMAND),
    STATUS(UNSUP_GENERAL_COMMAND),
    STATUS(UNSUP_MANUF_CLUSTER_COMMAND),
    STATUS(UNSUP_MANUF_GENERAL_COMMAND),
    STATUS(INVALID_FIELD),
    STATUS(UNSUPPORTED_ATTRIBUTE),
    STATUS(INVALID_VALUE),
    STATUS(READ_ONLY),
    STATUS(INSUFFICIENT_SPACE),
    STATUS(DUPLICATE_EXISTS),
    STATUS(NOT_FOUND),
    STATUS(UNREPORTABLE_ATTRIBUTE),
    STATUS(INVALID_DATA_TYPE),
    STATUS(INVALID_SELECTOR),
    STATUS(WRITE_ONLY),
    STATUS(INCONSISTENT_STARTUP_STATE),
    STATUS(DEFINED_OUT_OF_BAND),
    STATUS(ACTION_DENIED),
    STATUS(TIMEOUT),
    STATUS(ABORT),
    STATUS(HARDWARE_FAILURE),
    STATUS(SOFTWARE_FAILURE),
    STATUS(UNSUPPORTED_CLUSTER),
    STATUS(LIMIT_REACHED),
    {0},
};

const char *zcl_name_of(const zcl_name *names, int64_t value)
{
    for (; names && names->name; names++)
        if (names->value == value)
            return names->name;
    return NULL;
}
