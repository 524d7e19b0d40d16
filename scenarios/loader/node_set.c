#include "scenarios/loader/node_set.h"

bool node_set_includes(node_set nodes, uint32_t node)
{
    for (size_t i = 0; i < nodes.count; i++)
        if (nodes.indices[i] == node)
            return true;
    return false;
}
