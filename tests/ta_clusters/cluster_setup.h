/* What the suites that play bytes against a cluster share. */
#ifndef TESTS_TA_CLUSTERS_CLUSTER_SETUP_H
#define TESTS_TA_CLUSTERS_CLUSTER_SETUP_H

#include "tests/support/scripted_peer.h"

/* So that the frames which a node starts can be written out in full. */
static inline void set_next_sequence(zigbee_stack *stack, uint8_t sequence)
{
    while (zcl_next_sequence(stack) != (uint8_t)(sequence - 1))
        continue;
}

/* A copy of the hexadecimal, in which @NAME has become that node's network address. */
static inline char *with_addresses(const simulation *run, const char *pattern)
{
    GString *hex = g_string_new("");
    while (*pattern) {
        if (*pattern != '@') {
            g_string_append_c(hex, *pattern++);
            continue;
        }
        size_t length = strspn(++pattern, G_CSET_a_2_z);
        g_autofree char *name = g_strndup(pattern, length);
        unsigned address = scripted_address_of(run, name).address;
        g_string_append_printf(hex, "%02x%02x", address & 0xff, address >> 8);
        pattern += length;
    }
    return g_string_free(hex, false);
}

#endif
