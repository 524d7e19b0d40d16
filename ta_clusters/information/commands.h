/* The Information cluster's identifiers and payloads (TA A.2). */
#ifndef TA_CLUSTERS_INFORMATION_COMMANDS_H
#define TA_CLUSTERS_INFORMATION_COMMANDS_H

#include "stack/zcl/definition.h"

extern const zcl_cluster_definition information_cluster;

enum {
    INFORMATION_CLUSTER = 0x0900,
    INFORMATION_NO_ROOT = 0xffff,
    INFORMATION_MOST_PER_FRAME = 255
};

enum {
    INFORMATION_NODE_DESCRIPTION,
    INFORMATION_DELIVERY_ENABLE,
    INFORMATION_PUSH_TIMER,
    INFORMATION_SECURE_CONFIGURATION,
    INFORMATION_NUMBER_OF_CONTENTS = 0x0010,
    INFORMATION_ROOT_ID
};

/* To the server. Beside each is its payload. */
enum {
    INFORMATION_REQUEST,               /* information_inquiry */
    INFORMATION_PUSH_RESPONSE,         /* zcl_list of information_notification */
    INFORMATION_SEND_PREFERENCE,       /* information_preference */
    INFORMATION_PREFERENCE_ON_REQUEST, /* likewise */
    INFORMATION_UPDATE,                /* information_update */
    INFORMATION_DELETE,                /* information_deletion */
    INFORMATION_CONFIGURE_DESCRIPTION, /* information_setting */
    INFORMATION_CONFIGURE_DELIVERY,    /* likewise */
    INFORMATION_CONFIGURE_PUSH_TIMER,  /* likewise */
    INFORMATION_CONFIGURE_ROOT         /* likewise */
};

/* To the client. */
enum {
    INFORMATION_RESPONSE,                /* zcl_list of information_result */
    INFORMATION_PUSH,                    /* zcl_list of information_content */
    INFORMATION_PREFERENCE_RESPONSE,     /* zcl_list of uint8_t */
    INFORMATION_REQUEST_PREFERENCE,      /* none */
    INFORMATION_PREFERENCE_CONFIRMATION, /* zcl_list of uint8_t */
    INFORMATION_UPDATE_RESPONSE,         /* zcl_list of information_notification */
    INFORMATION_DELETE_RESPONSE          /* likewise */
};

/* The cluster's own statuses (Table A.14). */
enum {
    INFORMATION_REQUEST_DENIED = 0x70,
    INFORMATION_MULTIPLE_NOT_ALLOWED,
    INFORMATION_REDIRECTED,
    INFORMATION_PREFERENCE_DENIED,
    INFORMATION_PREFERENCE_IGNORED
};

/* Data Type ID (Table A.11). */
enum {
    INFORMATION_TITLE = 0x01,
    INFORMATION_OCTETS = 0x02,
    INFORMATION_TEXT = 0x04,
    INFORMATION_RSS = 0x08,
    INFORMATION_ALL_TYPES = 0x0f
};

typedef struct {
    uint16_t id;
    uint8_t types; /* which of the four strings it has */
    zcl_octets title, octets, text, rss;
    zcl_list children; /* of uint16_t */
} information_content;

typedef enum {
    INFORMATION_BY_ID,
    INFORMATION_BY_IDS,
    INFORMATION_ALL,
    INFORMATION_BY_DEPTH
} information_inquiry_type;

typedef struct {
    uint8_t type, types;
    uint16_t id; /* by ID, or where to start by depth */
    uint8_t depth;
    zcl_list ids; /* of uint16_t */
} information_inquiry;

typedef struct {
    uint8_t status;
    information_content content; /* only its identifier, unless information_has_content */
} information_result;

static inline bool information_has_content(uint8_t status)
{
    return status == ZCL_SUCCESS || status == INFORMATION_PREFERENCE_IGNORED;
}

typedef struct {
    uint16_t id;
    uint8_t status;
} information_notification;

enum {
    INFORMATION_PREFER_IDS,
    INFORMATION_PREFER_WORDS
};

typedef struct {
    uint8_t status; /* only in Request Preference Response */
    uint16_t type;
    zcl_list ids;     /* of uint16_t */
    zcl_list words;   /* of zcl_octets */
    zcl_octets other; /* of any other type */
} information_preference;

enum {
    INFORMATION_FREE,
    INFORMATION_LINK_KEY,
    INFORMATION_BILLED,
    INFORMATION_VENDOR_ACCESS = 0xff
};

enum {
    INFORMATION_FORWARD = 0x01,
    INFORMATION_REDIRECT = 0x02,
    INFORMATION_OVERWRITE = 0x04
};

typedef struct {
    uint8_t access, options;
    zcl_list contents; /* of information_content */
} information_update;

enum {
    INFORMATION_RECURSIVE = 0x01
};

typedef struct {
    uint8_t options;
    zcl_list ids; /* of uint16_t */
} information_deletion;

/* Each Configure command has one of these. */
typedef struct {
    zcl_octets description;
    bool enable;
    uint32_t timer_ms;
    uint16_t root;
} information_setting;

/* For code that stores or measures these records. */
extern const zcl_field information_content_fields[], information_preference_fields[];

#endif
