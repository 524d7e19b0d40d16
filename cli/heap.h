/* Prepares the process's heap for a simulation. */
#ifndef CLI_HEAP_H
#define CLI_HEAP_H

/* Asks for the heap in huge pages. Touching thousands of small ones for the first time is a third of a short
 * run, and a large network misses the TLB at every node. Does nothing where the system cannot oblige.
 * Returns a block, or NULL, to be freed after the run. */
void *heap_use_huge_pages(void);

#endif
