/* The MAC's tunable attributes and table sizes. */
#ifndef STACK_MAC_CONFIG_H
#define STACK_MAC_CONFIG_H

#include "stack/port.h"

typedef struct {
    uint8_t min_be, max_be, max_csma_backoffs, max_frame_retries;
    uint16_t queue_size, indirect_queue_size, receive_queue_size, duplicate_table_size;
    stack_time response_wait_time, max_frame_total_wait_time, transaction_persistence_time;
    stack_time beacon_jitter;
} mac_config;

#endif
