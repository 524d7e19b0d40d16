/* The address arithmetic of stack profile 1 (Zigbee 3.6.1.6). Pure functions. */
#ifndef STACK_NWK_TREE_H
#define STACK_NWK_TREE_H

#include "stack/nwk/config.h"

/* How many addresses the whole tree needs; any number above 65,535 stands for "too many". */
uint32_t nwk_tree_size(const nwk_tree *tree);
/* Cskip: the block of addresses that a parent at this depth gives each router child. Zero: no children. */
uint32_t nwk_tree_skip(const nwk_tree *tree, unsigned depth);
/* How many children of a kind a parent at this depth can have. */
unsigned nwk_tree_slots(const nwk_tree *tree, unsigned depth, bool router);
/* The address of a parent's child of that kind, counting from zero. */
uint16_t nwk_tree_child(const nwk_tree *tree, uint16_t parent, unsigned depth, bool router, unsigned slot);
/* If `destination` is below the router, gives the child that leads to it. */
bool nwk_tree_descend(const nwk_tree *tree, uint16_t router, unsigned depth, uint16_t destination,
                      uint16_t *child);

#endif
