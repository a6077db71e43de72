/* Each vector loop is written once, compiled for every instruction set, and chosen at run time. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

#include "lanes.h"
#include "strips.h"
#include "splittings.h"

typedef struct {
    const char *name;
    void (*add_products)(int32_t *, const uint32_t *, Rows, Rows, const Moduli *);
    int32_t (*reduce_row)(int32_t *, const Moduli *);
    void (*multiply_row)(int32_t *, const int32_t *, const Moduli *);
    void (*multiply_strip)(double *, const double *, const double *, const double *, size_t);
    void (*add_pairs)(float *, const uint32_t *, size_t, const Factors *);
    int (*are_below)(const uint32_t *, size_t, size_t, size_t);
} Loops;

#define COMPILE(name, width, attributes)                                                        \
    attributes static void add_products_##name(int32_t *sums, const uint32_t *places, Rows a,   \
                                               Rows b, const Moduli *m) {                       \
        add_products(sums, places, a, b, m);                                                    \
    }                                                                                           \
    attributes static int32_t reduce_row_##name(int32_t *row, const Moduli *m) {                \
        return reduce_row(row, m);                                                              \
    }                                                                                           \
    attributes static void multiply_row_##name(int32_t *row, const int32_t *factor,             \
                                               const Moduli *m) {                               \
        multiply_row(row, factor, m);                                                           \
    }                                                                                           \
    attributes static void multiply_strip_##name(double *c, const double *a, const double *b,   \
                                                 const double *primes, size_t length) {         \
        multiply_strip(c, a, b, primes, length);                                                \
    }                                                                                           \
    attributes static void add_pairs_##name(float *row, const uint32_t *pairs, size_t count,    \
                                            const Factors *f) {                                 \
        add_pairs(row, pairs, count, f, width);                                                 \
    }                                                                                           \
    attributes static int are_below_##name(const uint32_t *pairs, size_t count, size_t lefts,   \
                                           size_t rights) {                                     \
        return are_below(pairs, count, lefts, rights);                                          \
    }                                                                                           \
    static const Loops loops_##name = {#name, add_products_##name, reduce_row_##name,           \
                                       multiply_row_##name, multiply_strip_##name,              \
                                       add_pairs_##name, are_below_##name};

COMPILE(baseline, 2, )
#ifdef __x86_64__
COMPILE(avx2, 4, __attribute__((target("avx2,fma"))))
COMPILE(avx512, 8, __attribute__((target("avx512f,fma"))))
#endif

/* List the versions that this processor can run, with the fastest last. Return their number. */
static int list_loops(const Loops **found) {
    int count = 0;
    found[count++] = &loops_baseline;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        found[count++] = &loops_avx2;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("fma"))
        found[count++] = &loops_avx512;
#endif
    return count;
}
