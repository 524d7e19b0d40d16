/* Which era of the ZCL a node speaks, and how it waits and reports. */
#ifndef STACK_ZCL_CONFIG_H
#define STACK_ZCL_CONFIG_H

#include "stack/port.h"

typedef enum {
    ZCL_STATUS_CODES_PRE_ZCL8,
    ZCL_STATUS_CODES_ZCL8
} zcl_status_codes;

/* Which ClusterRevision's format a command is sent in. */
typedef enum {
    ZCL_REVISION_LEGACY,       /* the one the application filled in, at most the local one */
    ZCL_REVISION_AUTOMATIC,    /* the local one */
    ZCL_REVISION_COMPATIBILITY /* the peer's, at most the local one */
} zcl_revision_mode;

typedef struct {
    zcl_status_codes status_codes;
    zcl_revision_mode revision_mode;
    stack_time response_timeout;
    bool acknowledge_reports;
    bool profile_reporting_limits;
} zcl_config;

#endif
