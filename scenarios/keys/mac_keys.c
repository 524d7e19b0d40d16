#include "scenarios/keys/keys.h"
#include "stack/mac/config.h"

static bool check_exponents(const void *values, const document_node *written, GError **error)
{
    const mac_config *config = values;
    if (config->min_be <= config->max_be)
        return true;
    const char *culprit = document_find(written, "min_be") ? "min_be" : "max_be";
    return document_fail(error, document_place(written, culprit), "min_be (%d) must not exceed max_be (%d)",
                         config->min_be, config->max_be);
}

const scenario_key mac_keys[] = {
    {"min_be", KEY_INTEGER, KEY_IN(mac_config, min_be), .max = 8, .fallback = "3",
     .help = "macMinBE: the first backoff is 0 to 2^min_be - 1 periods of 320 us. At most max_be."},
    {"max_be", KEY_INTEGER, KEY_IN(mac_config, max_be), .min = 3, .max = 8, .fallback = "5",
     .help = "macMaxBE: the backoff exponent grows to this while the channel is busy."},
    {"max_csma_backoffs", KEY_INTEGER, KEY_IN(mac_config, max_csma_backoffs), .max = 5, .fallback = "4",
     .help = "macMaxCSMABackoffs: further backoffs after a busy channel before the frame is given up."},
    {"max_frame_retries", KEY_INTEGER, KEY_IN(mac_config, max_frame_retries), .max = 7, .fallback = "3",
     .help = "macMaxFrameRetries: retransmissions of a unicast that is not acknowledged."},
    {"queue_size", KEY_INTEGER, KEY_IN(mac_config, queue_size), .min = 1, .max = 65535, .fallback = "32",
     .help = "Data frames that may be waiting for the channel, including the one being sent. One more "
             "place is kept for a link status."},
    {"indirect_queue_size", KEY_INTEGER, KEY_IN(mac_config, indirect_queue_size), .min = 1, .max = 65535,
     .fallback = "32",
     .help = "Frames and association responses that a parent can hold, for all its children together."},
    {"receive_queue_size", KEY_INTEGER, KEY_IN(mac_config, receive_queue_size), .min = 1, .max = 65535,
     .fallback = "16",
     .help = "Received data frames that a node with a processing delay can keep, including the one in hand."},
    {"duplicate_table_size", KEY_INTEGER, KEY_IN(mac_config, duplicate_table_size), .max = 1024,
     .fallback = "16",
     .help = "Senders whose last frame is remembered, to discard its retransmissions. 0 passes them all up."},
    {"response_wait_time", KEY_DURATION, KEY_IN(mac_config, response_wait_time), .min = 30720, .max = 983040,
     .fallback = "491.52ms",
     .help = "macResponseWaitTime: from an acknowledged association request to the poll for its response."},
    {"max_frame_total_wait_time", KEY_DURATION, KEY_IN(mac_config, max_frame_total_wait_time), .min = 1000,
     .max = STACK_SECONDS(1), .fallback = "19.52ms",
     .help = "macMaxFrameTotalWaitTime: how long a child listens after its poll is told of a pending frame."},
    {"transaction_persistence_time", KEY_DURATION, KEY_IN(mac_config, transaction_persistence_time),
     .min = 15360, .max = STACK_SECONDS(1000), .fallback = "7.68s",
     .help =
         "macTransactionPersistenceTime: how long a parent holds a frame for a child that does not poll."},
    {"beacon_jitter", KEY_DURATION, KEY_IN(mac_config, beacon_jitter), .max = STACK_SECONDS(1),
     .fallback = "64ms",
     .help = "Longest random wait before a router answers a beacon request. Keep it below the scan time."},
    {.check = check_exponents}};
