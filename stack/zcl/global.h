/* The commands that every cluster shares (ZCL 2.5), and their payloads. */
#ifndef STACK_ZCL_GLOBAL_H
#define STACK_ZCL_GLOBAL_H

#include "stack/zcl/definition.h"

/* Beside each is its payload. A zcl_list is of the struct named. */
enum {
    ZCL_READ_ATTRIBUTES,                       /* zcl_list of uint16_t */
    ZCL_READ_ATTRIBUTES_RESPONSE,              /* zcl_list of zcl_attribute_record */
    ZCL_WRITE_ATTRIBUTES,                      /* likewise */
    ZCL_WRITE_ATTRIBUTES_UNDIVIDED,            /* likewise */
    ZCL_WRITE_ATTRIBUTES_RESPONSE,             /* likewise */
    ZCL_WRITE_ATTRIBUTES_NO_RESPONSE,          /* likewise */
    ZCL_CONFIGURE_REPORTING,                   /* zcl_list of zcl_reporting_record */
    ZCL_CONFIGURE_REPORTING_RESPONSE,          /* likewise */
    ZCL_READ_REPORTING_CONFIGURATION,          /* likewise */
    ZCL_READ_REPORTING_CONFIGURATION_RESPONSE, /* likewise */
    ZCL_REPORT_ATTRIBUTES,                     /* zcl_list of zcl_attribute_record */
    ZCL_DEFAULT_RESPONSE,                      /* zcl_default_response */
    ZCL_DISCOVER_ATTRIBUTES,                   /* zcl_discover */
    ZCL_DISCOVER_ATTRIBUTES_RESPONSE,          /* zcl_discovered, of zcl_attribute_info */
    ZCL_READ_ATTRIBUTES_STRUCTURED,            /* zcl_list of zcl_attribute_record */
    ZCL_WRITE_ATTRIBUTES_STRUCTURED,           /* likewise */
    ZCL_WRITE_ATTRIBUTES_STRUCTURED_RESPONSE,  /* likewise */
    ZCL_DISCOVER_COMMANDS_RECEIVED,            /* zcl_discover */
    ZCL_DISCOVER_COMMANDS_RECEIVED_RESPONSE,   /* zcl_discovered, of uint8_t */
    ZCL_DISCOVER_COMMANDS_GENERATED,           /* zcl_discover */
    ZCL_DISCOVER_COMMANDS_GENERATED_RESPONSE,  /* zcl_discovered, of uint8_t */
    ZCL_DISCOVER_ATTRIBUTES_EXTENDED,          /* zcl_discover */
    ZCL_DISCOVER_ATTRIBUTES_EXTENDED_RESPONSE, /* zcl_discovered, of zcl_attribute_info */
    ZCL_GLOBAL_COMMANDS
};

enum {
    ZCL_SELECTOR_ADD = 0x10,
    ZCL_SELECTOR_REMOVE = 0x20
};

typedef struct {
    uint8_t indicator; /* encoding fills in the low four bits, which count the indices */
    zcl_list indices;  /* of uint16_t */
} zcl_selector;

/* Each command uses the members that it has fields for. */
typedef struct {
    uint16_t attribute;
    uint8_t status;
    zcl_selector selector;
    zcl_value value;
} zcl_attribute_record;

enum {
    ZCL_REPORTS_SENT,
    ZCL_REPORTS_RECEIVED
};

typedef struct {
    uint8_t status, direction;
    uint16_t attribute;
    uint8_t type;
    uint16_t min_interval, max_interval;
    zcl_value change;
    uint16_t timeout;
} zcl_reporting_record;

typedef struct {
    uint8_t command, status;
} zcl_default_response;

typedef struct {
    uint16_t start;
    uint8_t max_count;
} zcl_discover;

typedef struct {
    uint16_t attribute;
    uint8_t type;
    uint8_t access; /* bit 0 readable, 1 writable, 2 reportable */
} zcl_attribute_info;

typedef struct {
    bool complete;
    zcl_list found;
} zcl_discovered;

/* Indexed by identifier. They go either way, so their `to` means nothing. */
extern const zcl_command zcl_global_commands[ZCL_GLOBAL_COMMANDS + 1];

/* The value of an attribute in a Read Attributes Response or a report; NULL if the message, which may be
 * NULL, has none. */
const zcl_value *zcl_value_in(const zcl_message *message, uint16_t attribute);

#endif
