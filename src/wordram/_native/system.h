/* All that the kernels do differently on Linux, macOS and Windows. words.pxd says what each call does. */
#ifndef WORDRAM_SYSTEM_H
#define WORDRAM_SYSTEM_H

#include <stdlib.h>

#if defined(_WIN32)

#include <malloc.h>
static inline void *wr_malloc_aligned(size_t alignment, size_t bytes) { return _aligned_malloc(bytes, alignment); }
static inline void wr_free_aligned(void *block) { _aligned_free(block); }

#else

#include <sys/mman.h>
static inline void *wr_malloc_aligned(size_t alignment, size_t bytes) {
    void *block;
    if (alignment <= 16) return malloc(bytes);
    return posix_memalign(&block, alignment, bytes) ? NULL : block;
}
static inline void wr_free_aligned(void *block) { free(block); }

#endif

static inline void wr_prefer_huge_pages(void *start, size_t bytes) {
#if defined(MADV_HUGEPAGE)
    /* From the page's start: advice for a part would split the mapping, and realloc would copy. */
    size_t into_page = (size_t)start % 4096;
    if (bytes >= 4 << 20) madvise((char *)start - into_page, bytes + into_page, MADV_HUGEPAGE);
#else
    (void)start, (void)bytes;
#endif
}

#endif
