/* Truncated products of dense series, for a strip of series side by side.
 *
 * The residues are integers in doubles, and the primes so small that each sum is exact.
 */
#define STRIP 8
#define TILE 8 /* so many coefficients are summed at once, in registers */

/* Write c_k = sum a_(k-j) b_j, in whole tiles. Around ``a`` and after ``b`` lie TILE rows of 0. */
INLINE void multiply_strip(double *restrict c, const double *restrict a, const double *restrict b,
                           const double *restrict primes, size_t length) {
    double inverses[STRIP];
    for (int n = 0; n < STRIP; n++)
        inverses[n] = 1 / primes[n];
    for (size_t k = 0; k < length; k += TILE) {
        double sums[TILE][STRIP] = {{0}};
        for (size_t j = 0; j < k + TILE; j++) {
            const double *left = a + k * STRIP - j * STRIP;
#pragma GCC unroll 8
            for (int i = 0; i < TILE; i++)
#pragma omp simd
                for (int n = 0; n < STRIP; n++)
                    sums[i][n] += left[i * STRIP + n] * b[j * STRIP + n];
        }
        for (int i = 0; i < TILE; i++)
#pragma omp simd
            for (int n = 0; n < STRIP; n++)
                c[(k + i) * STRIP + n] =
                    sums[i][n] - __builtin_rint(sums[i][n] * inverses[n]) * primes[n];
    }
}
