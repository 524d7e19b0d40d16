/* A scenario key is one row, which drives checking, --set, the resolved file, the schema and the reference.
 * A table ends with a row that has no name. */
#ifndef SCENARIOS_LOADER_KEY_H
#define SCENARIOS_LOADER_KEY_H

#include "scenarios/loader/document.h"

#include <stdint.h>

typedef struct scenario scenario;

/* Beside each type is what it is stored as. */
typedef enum {
    KEY_BOOL = 1, /* bool */
    KEY_INTEGER,  /* an integer of any width, signed if `min` is negative */
    KEY_REAL,     /* double */
    KEY_DURATION, /* int64_t microseconds; `min` and `max` too */
    KEY_CHOICE,   /* an enum: the index in `choices` */
    KEY_TEXT,     /* const char * */
    KEY_FILE,     /* const char *: the absolute path of a readable file, written relative to the scenario */
    KEY_HEX,      /* uint8_t[N]: exactly that many bytes */
    KEY_OCTETS,   /* key_list of uint8_t, written in hexadecimal: `min` to `max` of them */
    KEY_POINT,    /* double[3] in metres, written [x, y] or [x, y, z] */
    KEY_NODE,     /* uint32_t: a node's index, or NO_NODE if left out */
    KEY_NODES,    /* node_set: a node, a group, a member, or a list of those */
    KEY_SECTION,  /* a struct, filled from the table `keys` */
    KEY_LIST,     /* key_list of what the row `item` describes (at offset 0); one item needs no brackets */
    KEY_DOCUMENT  /* const document_node *, which the table's owner interprets */
} key_type;

typedef enum {
    UNIT_NONE,
    UNIT_BYTES,
    UNIT_METRES,
    UNIT_DB,
    UNIT_DBM,
    UNIT_BITS_PER_SECOND,
    UNIT_METRES_PER_SECOND,
    UNIT_RATIO, /* 0.25 or 25% */
    UNIT_PPM,
    UNIT_MILLIAMPERES,
    UNIT_MILLIAMPERE_HOURS,
    UNIT_VOLTS,
    /* For cluster attributes, where a bare number is in the unit that the specification gives. */
    UNIT_MILLISECONDS,
    UNIT_SECONDS
} key_unit;

#define NO_NODE UINT32_MAX

typedef struct {
    const uint32_t *indices;
    size_t count;
} node_set;

typedef struct {
    const void *items;
    size_t count;
} key_list;

typedef struct scenario_key {
    const char *name;
    key_type type;
    size_t offset, size;
    key_unit unit;
    double min, max;      /* both zero: no limit but the type's */
    const char *fallback; /* the default, as YAML */
    bool required;
    /* With neither of those a key that is left out stores zero, and this says what that means. */
    const char *if_absent;
    const char *const *choices; /* NULL-terminated */
    const struct scenario_key *keys;
    const struct scenario_key *item;
    const char *help;
    bool global; /* a node may not override it */
    /* On the nameless row that ends a table: refuses impossible combinations, once the struct is filled.
     * `written` holds the keys that were set; point at one with document_place. */
    bool (*check)(const void *values, const document_node *written, GError **error);
} scenario_key;

#define KEY_IN(type, member) .offset = offsetof(type, member), .size = sizeof(((type *)0)->member)

/* Fills `target` from a map, for the owner of a KEY_DOCUMENT. What it allocates belongs to the scenario. */
bool keys_read(scenario *owner, const scenario_key *table, const document_node *map, void *target,
               GError **error);
/* Likewise for one value. */
bool key_read(scenario *owner, const scenario_key *key, const document_node *value, void *target,
              GError **error);

#endif
