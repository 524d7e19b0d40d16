#include "scenarios/keys/keys.h"
#include "stack/aps/config.h"

const scenario_key aps_keys[] = {
    {"ack_wait_duration", KEY_DURATION, KEY_IN(aps_config, ack_wait_duration), .min = 1000,
     .max = STACK_SECONDS(600), .fallback = "1.6s",
     .help = "apscAckWaitDuration: from the end of a frame's first hop to its retry."},
    {"sleepy_ack_wait_duration", KEY_DURATION, KEY_IN(aps_config, sleepy_ack_wait_duration),
     .max = STACK_SECONDS(3600), .fallback = "9.28s",
     .help =
         "The wait, if this is longer, for a destination that sleeps behind another router. The default adds "
         "the 7.68 s for which a parent holds a frame."},
    {"max_frame_retries", KEY_INTEGER, KEY_IN(aps_config, max_frame_retries), .max = 15, .fallback = "3",
     .help = "apscMaxFrameRetries: retransmissions of a frame or window that is not acknowledged."},
    {"max_transmissions", KEY_INTEGER, KEY_IN(aps_config, max_transmissions), .min = 1, .max = 65535,
     .fallback = "64",
     .help =
         "Messages that may be waiting at once for an acknowledgement or for their destination's address."},
    {"duplicate_table_size", KEY_INTEGER, KEY_IN(aps_config, duplicate_table_size), .max = 4096,
     .fallback = "64",
     .help = "Unicasts remembered, so that their repeats are not delivered. The oldest gives way, and one "
             "sender has at most 128."},
    {"duplicate_lifetime", KEY_DURATION, KEY_IN(aps_config, duplicate_lifetime), .max = STACK_SECONDS(3600),
     .fallback = "10s",
     .help = "How long a unicast is remembered. Keep it above the time that a sender spends retrying. A "
             "sleepy node adds what its senders' longer waits take."},
    {"interframe_delay", KEY_DURATION, KEY_IN(aps_config, interframe_delay), .max = STACK_SECONDS(60),
     .fallback = "50ms",
     .help = "apsInterframeDelay: from the end of one block of a fragmented message to the hand-over of the "
             "next."},
    {"max_window_size", KEY_INTEGER, KEY_IN(aps_config, max_window_size), .min = 1, .max = 8, .fallback = "3",
     .global = true,
     .help = "apsMaxWindowSize: blocks per acknowledgement. It is never negotiated, so all nodes share it."},
    {"max_transfer_size", KEY_INTEGER, KEY_IN(aps_config, max_transfer_size), .unit = UNIT_BYTES,
     .max = 16384, .fallback = "512",
     .help = "The longest message that a node fragments or reassembles. It must also fit 255 blocks."},
    {"max_reassemblies", KEY_INTEGER, KEY_IN(aps_config, max_reassemblies), .max = 65535, .fallback = "8",
     .help = "Fragmented messages that a node can be receiving at once."},
    {"group_table_size", KEY_INTEGER, KEY_IN(aps_config, group_table_size), .max = 65535, .fallback = "16",
     .help = "Pairs of a group and an endpoint."},
    {"binding_table_size", KEY_INTEGER, KEY_IN(aps_config, binding_table_size), .max = 65535,
     .fallback = "32", .help = "Bindings whose source is this node."},
    {"key_table_size", KEY_INTEGER, KEY_IN(aps_config, key_table_size), .min = 1, .max = 65535,
     .fallback = "1024", .help = "Link keys. A trust center needs one for each device that updates its key."},
    {0}};
