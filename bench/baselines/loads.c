/* A yardstick for the dense product, and no rival: nothing but loads of 64 bytes from the L2 cache.

   The method of the Four Russians needs n^3 / 4096 such loads, since each brings 512 columns for 8 inner indices.
   The buffer is too large for L1 and fits L2. Its length in lines is a multiple of 4. */
#include <stdint.h>

typedef uint64_t Half __attribute__((vector_size(32)));
typedef uint64_t Line __attribute__((vector_size(64)));
#ifdef __AVX512F__
typedef Line Register;
#else
typedef Half Register;
#endif

/* Returns the OR of all the words, of which the first is at the start of a line. */
uint64_t load_lines(const uint64_t *words, int64_t lines, int64_t rounds) {
    const Register *registers = (const Register *)words;
    Register sums[4] = {0};
    for (int64_t round = 0; round < rounds; round++) {
        __asm__ volatile("" ::: "memory"); /* Otherwise the compiler would see that one round is enough. */
        for (int64_t i = 0; i < lines * (int64_t)(sizeof(Line) / sizeof(Register)); i += 4)
            for (int j = 0; j < 4; j++) sums[j] |= registers[i + j];
    }
    Register all = sums[0] | sums[1] | sums[2] | sums[3];
    uint64_t word = 0;
    for (unsigned lane = 0; lane < sizeof(Register) / 8; lane++) word |= all[lane];
    return word;
}
