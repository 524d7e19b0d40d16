/* How large a scenario may be. Each limit is far above real use, and keeps a refusal quick and small. */
#ifndef SCENARIOS_LOADER_INPUT_LIMITS_H
#define SCENARIOS_LOADER_INPUT_LIMITS_H

#include <stdint.h>

enum {
    LIMIT_FILE_MIB = 16,
    LIMIT_NESTING = 32,
    LIMIT_VALUES = 1000000, /* with every alias expanded */
    LIMIT_EXPANDED_MIB = 64,
    LIMIT_TAG_DIRECTIVES = 16,
    LIMIT_NODES = 65000,
    LIMIT_COMMISSIONED = 60000,     /* so that a free random address is soon found */
    LIMIT_NODE_MENTIONS = 10000000, /* in lists of nodes, with every group expanded */
    LIMIT_NAME_BYTES = 200,
    LIMIT_DAYS = 3650
};

#define LIMIT_DURATION (LIMIT_DAYS * 86400e6)
#define LIMIT_METRES 1e7
/* Every JSON reader holds integers up to here exactly. */
#define LIMIT_SEED ((INT64_C(1) << 53) - 1)

#endif
