/* Chooses frames by their nodes, kind and fields, for `drop` events and timing assertions. */
#ifndef SCENARIOS_FRAMES_SELECTOR_H
#define SCENARIOS_FRAMES_SELECTOR_H

#include "scenarios/frames/frame_watch.h"
#include "traces/decoder/frame_kind.h"

typedef struct {
    node_set from, to, hop_from, hop_to;
    const char *kind_name, *cluster_name, *command_name;
    const document_node *fields;
    bool broadcasts, each_transmission;

    /* What selector_resolve makes of the names. */
    bool has_kind, has_cluster;
    frame_kind kind;
    uint16_t cluster;
    const zcl_cluster_definition *definition; /* NULL for a number that no table has */
    const zcl_command *command;               /* and any other of its name in that cluster */
    bool global;
    const struct field_match *matches;
    size_t match_count;
} frame_selector;

/* The rows of a selector that starts a struct. */
#define SELECTOR_KEYS                                                                                        \
    {"from", KEY_NODES, KEY_IN(frame_selector, from), .if_absent = "any node",                               \
     .help = "The node that made the frame, whoever relays it."},                                            \
        {"to", KEY_NODES, KEY_IN(frame_selector, to), .if_absent = "any node",                               \
         .help = "Its final destination."},                                                                  \
        {"hop_from", KEY_NODES, KEY_IN(frame_selector, hop_from), .if_absent = "any node",                   \
         .help = "The node that transmits it on this hop."},                                                 \
        {"hop_to", KEY_NODES, KEY_IN(frame_selector, hop_to), .if_absent = "any node",                       \
         .help = "The node that is to receive it on this hop."},                                             \
        {"kind", KEY_TEXT, KEY_IN(frame_selector, kind_name), .if_absent = "any kind",                       \
         .help = "A type of frame, such as mac_ack, aps_ack or beacon, or a MAC, NWK, APS or ZDP command."}, \
        {"cluster", KEY_TEXT, KEY_IN(frame_selector, cluster_name), .if_absent = "any cluster",              \
         .help = "A cluster's name or number."},                                                             \
        {"command", KEY_TEXT, KEY_IN(frame_selector, command_name), .if_absent = "any command",              \
         .help = "A ZCL command; `cluster` is needed only if several clusters have one of that name."},      \
        {"fields", KEY_DOCUMENT, KEY_IN(frame_selector, fields), .if_absent = "any values",                  \
         .help = "The value, or a list of alternatives, for fields of the command or of a header "           \
                 "(nwk.radius)."},                                                                           \
        {"broadcasts", KEY_BOOL, KEY_IN(frame_selector, broadcasts), .fallback = "true",                     \
         .help = "Whether broadcasts match. They count as sent to every node."},                             \
    {                                                                                                        \
        "each_transmission", KEY_BOOL, KEY_IN(frame_selector, each_transmission),                            \
            .fallback = "false",                                                                             \
            .help = "Count MAC and NWK retries and relayed copies as frames of their own."                   \
    }

/* Those rows as a table. */
extern const scenario_key selector_keys[];

/* For a selector that has been filled from `written`: looks up its names, and refuses unknown ones. */
bool selector_resolve(scenario *owner, frame_selector *selector, const document_node *written,
                      GError **error);
/* Fills and resolves one from a map, or from the bare name of a kind or command. */
bool selector_read(scenario *owner, const document_node *written, frame_selector *selector, GError **error);

/* Whether the set is empty or holds the node, or the node is EVERY_NODE. */
bool node_set_admits(node_set nodes, uint32_t node);

/* A frame that a selector has matched, over all its transmissions. */
typedef struct {
    uint64_t original;
    uint64_t ordinal;  /* how many matched before it */
    uint32_t hop_from; /* of the transmission that matched first */
    bool marked;       /* the caller's own */
} selected_frame;

/* Zeroed at first. Remembers the latest few thousand frames that matched. */
typedef struct {
    GArray *recent;
    uint64_t count;
    struct known_piece *pieces;
} selector_memory;

void selector_memory_clear(selector_memory *memory);

/* NULL if the transmission does not match. `again` says that it repeats a frame that matched before, as a
 * retry or a relayed copy. The result lasts until the next call. */
selected_frame *selector_match(const frame_selector *selector, selector_memory *memory,
                               const watched_frame *frame, bool *again);

#endif
