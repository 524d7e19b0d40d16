/* The Partition cluster (TA A.1), which carries a ZCL frame of up to 65,535 blocks to one node.
 *
 * A cluster whose definition says `partitioned` needs none of this: where the endpoint has the Partition
 * client, zcl_send passes it what is too long, and the peer's server dispatches the reassembled frame. */
#ifndef TA_CLUSTERS_PARTITION_PARTITION_H
#define TA_CLUSTERS_PARTITION_PARTITION_H

#include "stack/zcl/zcl.h"

extern const zcl_cluster_definition partition_cluster;

enum {
    PARTITION_CLUSTER = 0x0016
};

typedef enum {
    PARTITION_MAX_INCOMING,
    PARTITION_MAX_OUTGOING,
    PARTITION_BLOCK_SIZE,
    PARTITION_BLOCK_COUNT,
    PARTITION_WINDOW,
    PARTITION_NACK_TIMEOUT,
    PARTITION_INTERFRAME_DELAY,
    PARTITION_RETRIES,
    PARTITION_SENDER_TIMEOUT,
    PARTITION_RECEIVER_TIMEOUT,
    PARTITION_ATTRIBUTES
} partition_attribute;

/* The attributes that one transfer runs with (Table A.4). A timeout of zero follows its formula. */
typedef struct {
    uint16_t value[PARTITION_ATTRIBUTES];
} partition_parameters;

partition_parameters partition_defaults(void);
/* The attributes of the endpoint's server, or without one the defaults. */
partition_parameters partition_parameters_of(const zcl_endpoint *endpoint);

/* One of the three timeouts in milliseconds, as it would be if its attribute had more than 16 bits. */
uint32_t partition_wanted_timeout(const stack_config *config, const partition_parameters *parameters,
                                  partition_attribute timeout);
/* The same as it runs: at most 65,535 ms. */
uint16_t partition_timeout(const stack_config *config, const partition_parameters *parameters,
                           partition_attribute timeout);
/* The largest PartitionedFrameSize that fits a packet on any route. */
uint16_t partition_largest_block(const stack_config *config, bool link_key);
/* The longest frame, with its ZCL header, that the endpoint can send: in one transfer, or without the
 * Partition client as one fragmented message. */
size_t partition_longest_frame(const zcl_endpoint *endpoint, bool link_key);

/* Sends a whole ZCL frame, which is copied. Of the request it uses `to`, `tag`, `link_key`, `radius`,
 * `confirm` and `context`. With `read_first` it asks for the receiver's limit before it writes the
 * handshake. The block size shrinks to what fits. Unless it returns SUCCESS nothing follows. */
zcl_status partition_send(zcl_cluster *client, uint16_t cluster_id, zcl_octets frame,
                          const partition_parameters *parameters, bool read_first,
                          const zcl_request *request);

/* Replaces InterframeDelay for running and later transfers to one address. The pace changes with the next
 * block, and the receiver is told before the next window. `delay_ms` is 1 to 255. */
void partition_set_interframe_delay(zcl_cluster *client, uint16_t destination, uint8_t delay_ms);
void partition_release_interframe_delay(zcl_cluster *client, uint16_t destination);

/* Whether a frame of that cluster is on its way in, for whoever would otherwise stop waiting for it. */
bool partition_is_receiving(const zcl_endpoint *endpoint, uint16_t source, uint16_t cluster_id);

/* The client's events; the data of each is a partition_progress. */
enum {
    PARTITION_BLOCK_SENT,
    PARTITION_BLOCK_RESENT,
    PARTITION_TRANSFER_ENDED
};

typedef enum {
    PARTITION_ACKNOWLEDGED,
    PARTITION_SENT_UNACKNOWLEDGED, /* NumberOfACKFrame is 0, and the last block has gone */
    PARTITION_TOO_LARGE,
    PARTITION_REFUSED,
    PARTITION_NO_HANDSHAKE,
    PARTITION_NO_ACK,
    PARTITION_NOT_REPAIRED,
    PARTITION_ABANDONED,
    PARTITION_OUTCOMES
} partition_outcome;

typedef struct {
    stack_tag tag;
    partition_outcome outcome; /* once it has ended */
} partition_progress;

#endif
