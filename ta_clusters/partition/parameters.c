/* What follows from the attributes of Table A.1: timeouts, windows and sizes. */
#include "stack/aps/aps.h"
#include "stack/config.h"
#include "ta_clusters/partition/sides.h"

enum {
    BLOCK_HEADERS = 7 /* the ZCL header, the options, a two-octet indicator and the length octet */
};

static const zcl_attribute *describe(partition_attribute attribute)
{
    return zcl_find_attribute(&partition_cluster, ZCL_SERVER, (uint16_t)attribute);
}

static bool is_timeout(unsigned attribute)
{
    return attribute == PARTITION_NACK_TIMEOUT || attribute == PARTITION_SENDER_TIMEOUT ||
           attribute == PARTITION_RECEIVER_TIMEOUT;
}

partition_parameters partition_defaults(void)
{
    partition_parameters parameters;
    for (partition_attribute i = 0; i < PARTITION_ATTRIBUTES; i++)
        parameters.value[i] = (uint16_t)describe(i)->initial.number;
    return parameters;
}

partition_parameters partition_parameters_of(const zcl_endpoint *endpoint)
{
    const zcl_cluster *server = zcl_find_cluster(endpoint, PARTITION_CLUSTER, ZCL_SERVER);
    if (!server)
        return partition_defaults();
    partition_server *state = zcl_state(server);
    partition_parameters parameters;
    state->reading_stored = true;
    for (partition_attribute i = 0; i < PARTITION_ATTRIBUTES; i++)
        parameters.value[i] = (uint16_t)zcl_get_number(server, (uint16_t)i);
    state->reading_stored = false;
    return parameters;
}

uint32_t partition_wanted_timeout(const stack_config *config, const partition_parameters *parameters,
                                  partition_attribute timeout)
{
    const uint16_t *value = parameters->value;
    uint32_t ack_wait = (uint32_t)((config->aps.ack_wait_duration + 999) / 1000);
    uint32_t delay = value[PARTITION_INTERFRAME_DELAY];
    uint32_t window = delay * value[PARTITION_WINDOW];
    uint32_t nack = value[PARTITION_NACK_TIMEOUT] ? value[PARTITION_NACK_TIMEOUT] : ack_wait + window;
    if (timeout == PARTITION_NACK_TIMEOUT)
        return nack;
    uint32_t formula = timeout == PARTITION_SENDER_TIMEOUT
                           ? 2 * ack_wait + window
                           : ack_wait + delay + value[PARTITION_RETRIES] * MIN(nack, UINT16_MAX);
    /* The range of these two starts at the formula. */
    return MAX(formula, value[timeout]);
}

uint16_t partition_timeout(const stack_config *config, const partition_parameters *parameters,
                           partition_attribute timeout)
{
    uint32_t wanted = partition_wanted_timeout(config, parameters, timeout);
    return (uint16_t)MIN(wanted, UINT16_MAX);
}

zcl_value partition_value(const stack_config *config, const partition_parameters *parameters,
                          partition_attribute attribute)
{
    return (zcl_value){.type = describe(attribute)->type,
                       .number = is_timeout(attribute) ? partition_timeout(config, parameters, attribute)
                                                       : parameters->value[attribute]};
}

void partition_compute_timeout(const zcl_cluster *server, const zcl_attribute *attribute, zcl_value *value)
{
    const partition_server *state = zcl_state(server);
    if (state->reading_stored || !is_timeout(attribute->id))
        return;
    partition_parameters parameters = partition_parameters_of(zcl_endpoint_of(server));
    *value = partition_value(zcl_stack(server)->config, &parameters, attribute->id);
}

unsigned partition_window_end(const partition_parameters *parameters, unsigned first)
{
    unsigned count = parameters->value[PARTITION_BLOCK_COUNT], window = parameters->value[PARTITION_WINDOW];
    return window == 0 ? count : MIN(first + window, count);
}

uint16_t partition_largest_block(const stack_config *config, bool link_key)
{
    return (uint16_t)(aps_max_payload(config, APS_UNICAST, link_key) - BLOCK_HEADERS);
}

static size_t capacity_of(const zcl_endpoint *endpoint, bool link_key)
{
    if (!zcl_find_cluster(endpoint, PARTITION_CLUSTER, ZCL_CLIENT))
        return 0;
    partition_parameters parameters = partition_parameters_of(endpoint);
    size_t largest = partition_largest_block(zcl_endpoint_stack(endpoint)->config, link_key);
    return MIN(largest, parameters.value[PARTITION_BLOCK_SIZE]) * parameters.value[PARTITION_MAX_OUTGOING];
}

size_t partition_longest_frame(const zcl_endpoint *endpoint, bool link_key)
{
    size_t capacity = capacity_of(endpoint, link_key);
    return capacity > 0 ? capacity : zcl_endpoint_stack(endpoint)->config->aps.max_transfer_size;
}
