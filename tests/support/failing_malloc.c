/* For LD_PRELOAD with glibc: fails one chosen allocation among those that wordram's modules make. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stddef.h>
#include <string.h>

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);

long countdown; /* 1 fails the next allocation, and 0 none */

static int fails(void *caller) {
    Dl_info module;
    return countdown && dladdr(caller, &module) && strstr(module.dli_fname, "/wordram/") && !--countdown;
}

#define FAILS fails(__builtin_return_address(0))

void *malloc(size_t size) { return FAILS ? NULL : __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return FAILS ? NULL : __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return FAILS ? NULL : __libc_realloc(old, size); }
int posix_memalign(void **block, size_t alignment, size_t size) {
    return !FAILS && (*block = __libc_memalign(alignment, size)) ? 0 : ENOMEM;
}
