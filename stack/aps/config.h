/* The APS layer's parameters. */
#ifndef STACK_APS_CONFIG_H
#define STACK_APS_CONFIG_H

#include "stack/port.h"

typedef struct {
    stack_time ack_wait_duration, sleepy_ack_wait_duration;
    uint8_t max_frame_retries;
    uint16_t max_transmissions;
    uint16_t duplicate_table_size;
    stack_time duplicate_lifetime;
    stack_time interframe_delay;
    uint8_t max_window_size;
    uint16_t max_transfer_size;
    uint16_t max_reassemblies;
    uint16_t group_table_size;
    uint16_t binding_table_size;
    uint16_t key_table_size;
} aps_config;

#endif
