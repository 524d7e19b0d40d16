#include "cli/heap.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    HUGE_PAGE = 2 << 20,
    RESERVED = 256 << 20, /* address space, which costs nothing until it is touched */
    OWN_MAPPING_FROM = 16 << 20,
    USUAL_TOP_PAD = 128 << 10,
    MORE_THAN_IS_FREE = 2 * USUAL_TOP_PAD
};

static bool is_limited(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
}

void *heap_use_huge_pages(void)
{
    /* mallopt fails where a sanitizer has taken over. */
    if (is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA) || !mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_FROM))
        return NULL;
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVED);
    mallopt(M_TOP_PAD, RESERVED);
    char *filler = malloc(MORE_THAN_IS_FREE);
    mallopt(M_TOP_PAD, USUAL_TOP_PAD);
    uintptr_t start = (uintptr_t)filler;
    if (!filler || (uintptr_t)sbrk(0) - start - RESERVED > HUGE_PAGE)
        return filler; /* the heap did not grow as asked */

    /* A page that has been touched stays small, so the filler grows to the first untouched boundary. */
    size_t touched = MORE_THAN_IS_FREE + (size_t)getpagesize();
    size_t length = touched + -(start + touched) % HUGE_PAGE;
    madvise(filler + length, RESERVED - HUGE_PAGE, MADV_HUGEPAGE);
    char *grown = realloc(filler, length);
    return grown ? grown : filler;
}
#else
void *heap_use_huge_pages(void)
{
    return NULL;
}
#endif
