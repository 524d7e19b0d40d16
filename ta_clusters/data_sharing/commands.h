/* The Data Sharing cluster's commands and their payloads (TA A.5.5 and A.5.6). */
#ifndef TA_CLUSTERS_DATA_SHARING_COMMANDS_H
#define TA_CLUSTERS_DATA_SHARING_COMMANDS_H

#include "stack/zcl/types.h"

enum {
    DATA_SHARING_READ_FILE,
    DATA_SHARING_READ_RECORDS,
    DATA_SHARING_WRITE_RESPONSE
};

enum {
    DATA_SHARING_WRITE_REQUEST,
    DATA_SHARING_MODIFY_FILE,
    DATA_SHARING_MODIFY_RECORDS,
    DATA_SHARING_FILE_TRANSMISSION,
    DATA_SHARING_RECORD_TRANSMISSION
};

enum {
    DATA_SHARING_WRITE_RECORDS = 0x01 /* of the Write Option field */
};

/* Transmit Options (Figure A.77). */
enum {
    DATA_SHARING_IS_READ = 0x01,
    DATA_SHARING_IS_DIRECTORY = 0x02,
    DATA_SHARING_END_OF_FILE = 0x04,
    DATA_SHARING_FAILED = 0x20,
    DATA_SHARING_STATUS_MASK = 0xe0
};

/* A read or modify request. In this and the rest, positions and sizes count octets or records. */
typedef struct {
    uint16_t index;
    bool has_start, has_count; /* of a read, which may leave both out */
    uint32_t start, count;
} data_sharing_range;

typedef struct {
    uint8_t options;
    uint32_t size;
} data_sharing_write_request;

typedef struct {
    uint8_t status;
    uint16_t index;
} data_sharing_write_response;

typedef struct {
    uint8_t options;
    uint16_t index;
    uint32_t start, file_size;
    zcl_octets data;  /* of a File Transmission */
    zcl_list records; /* of a Record Transmission: zcl_octets */
} data_sharing_transmission;

#endif
