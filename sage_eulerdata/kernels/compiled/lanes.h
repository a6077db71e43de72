/* Rows of 32-bit residues, each lane modulo its own prime below 2^24.
 *
 * A quotient is estimated in floating point, and the remainder is taken in wrapping integers. So
 * rounding changes only the size of a residue, never its class. With factors of size at most p,
 * the estimate is off by less than 8, and a sum stays below 8p < 2^27.
 */
#define LANES 16

typedef struct {
    const int32_t *primes;
    const float *inverses;
    size_t width; /* a multiple of LANES */
} Moduli;

/* Some rows of residues, one after another. */
typedef struct {
    const int32_t *first;
    size_t count;
} Rows;

INLINE int32_t plus_product(int32_t sum, int32_t a, int32_t b, int32_t prime, float inverse) {
    int32_t quotient = (int32_t)(((float)a * (float)b + (float)sum) * inverse);
    uint32_t wrapped = (uint32_t)sum + (uint32_t)a * (uint32_t)b;
    return (int32_t)(wrapped - (uint32_t)quotient * (uint32_t)prime);
}

/* Add a[i] * b[j] to the row of sums that the next of the places names, for all i and j. */
INLINE void add_products(int32_t *restrict sums, const uint32_t *restrict places, Rows a, Rows b,
                         const Moduli *m) {
    const size_t width = m->width;
    for (size_t i = 0; i < a.count; i++, places += b.count) {
        for (size_t start = 0; start < width; start += LANES) {
            /* These copies stay in registers. */
            int32_t left[LANES], primes[LANES];
            float inverses[LANES];
            memcpy(left, a.first + i * width + start, sizeof left);
            memcpy(primes, m->primes + start, sizeof primes);
            memcpy(inverses, m->inverses + start, sizeof inverses);
            const int32_t *right = b.first + start;
            for (size_t j = 0; j < b.count; j++, right += width) {
                int32_t *sum = sums + start + places[j] * width;
#pragma omp simd
                for (int k = 0; k < LANES; k++)
                    sum[k] = plus_product(sum[k], left[k], right[k], primes[k], inverses[k]);
            }
        }
    }
}

/* Return the residue of size just over p/2 at most, of a sum below 16p. */
INLINE int32_t smallest(int32_t sum, int32_t prime, float inverse) {
    return sum - ((int32_t)((float)sum * inverse + 16.5f) - 16) * prime;
}

INLINE void multiply_row(int32_t *restrict row, const int32_t *restrict factor, const Moduli *m) {
    const int32_t *restrict primes = m->primes;
    const float *restrict inverses = m->inverses;
    for (size_t start = 0; start < m->width; start += LANES) {
#pragma omp simd
        for (size_t k = start; k < start + LANES; k++)
            row[k] = smallest(plus_product(0, row[k], factor[k], primes[k], inverses[k]), primes[k],
                              inverses[k]);
    }
}

/* Make the residues of a row the smallest. Return 0 if all of them are 0. */
INLINE int32_t reduce_row(int32_t *restrict row, const Moduli *m) {
    const int32_t *restrict primes = m->primes;
    const float *restrict inverses = m->inverses;
    int32_t bits = 0;
    for (size_t start = 0; start < m->width; start += LANES) {
#pragma omp simd reduction(| : bits)
        for (size_t k = start; k < start + LANES; k++)
            bits |= row[k] = smallest(row[k], primes[k], inverses[k]);
    }
    return bits;
}
