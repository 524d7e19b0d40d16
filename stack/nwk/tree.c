#include "stack/nwk/tree.h"

#include <glib.h>

enum {
    TOO_MANY = 0x10000
};

/* The addresses of a router at this depth and of everything below it. */
static uint32_t block_size(const nwk_tree *tree, unsigned depth)
{
    uint32_t end_devices = (uint32_t)(tree->max_children - tree->max_routers);
    uint32_t size = 1;
    for (unsigned level = tree->max_depth; level > depth; level--)
        size = MIN(1 + end_devices + tree->max_routers * size, TOO_MANY);
    return size;
}

uint32_t nwk_tree_size(const nwk_tree *tree)
{
    return block_size(tree, 0);
}

uint32_t nwk_tree_skip(const nwk_tree *tree, unsigned depth)
{
    return depth < tree->max_depth ? block_size(tree, depth + 1) : 0;
}

unsigned nwk_tree_slots(const nwk_tree *tree, unsigned depth, bool router)
{
    if (depth >= tree->max_depth)
        return 0;
    return router ? tree->max_routers : (unsigned)(tree->max_children - tree->max_routers);
}

uint16_t nwk_tree_child(const nwk_tree *tree, uint16_t parent, unsigned depth, bool router, unsigned slot)
{
    uint32_t skip = nwk_tree_skip(tree, depth);
    return (uint16_t)(parent + 1U + (router ? slot * skip : tree->max_routers * skip + slot));
}

bool nwk_tree_descend(const nwk_tree *tree, uint16_t router, unsigned depth, uint16_t destination,
                      uint16_t *child)
{
    uint32_t skip = nwk_tree_skip(tree, depth);
    if (skip == 0 || destination <= router || destination >= router + block_size(tree, depth))
        return false;
    unsigned slot = (destination - router - 1U) / skip;
    *child = slot < tree->max_routers ? nwk_tree_child(tree, router, depth, true, slot) : destination;
    return true;
}
