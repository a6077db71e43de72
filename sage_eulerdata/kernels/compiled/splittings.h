/* Sums of products over the ways to split a curve class in two, for a strip of primes.
 *
 * The residues are integers of size about 2^23 at most. So floats hold them, and the sum of a
 * bunch of products is exact in doubles.
 */
#define BUNCH 64

typedef struct {
    const float *lefts, *rights;
    size_t left_columns, right_columns; /* in a row of each, with a strip for every column */
    const int32_t *choices;             /* for each row on the left; NULL if all are 0 */
    const double *scales, *primes;
    size_t columns;
    double inverses[STRIP];
} Factors;

/* Return whether all pairs name rows below these bounds. */
INLINE int are_below(const uint32_t *pairs, size_t count, size_t lefts, size_t rights) {
    uint32_t left = 0, right = 0;
    for (size_t k = 0; k < count; k++) {
        left = pairs[2 * k] > left ? pairs[2 * k] : left;
        right = pairs[2 * k + 1] > right ? pairs[2 * k + 1] : right;
    }
    return !count || (left < lefts && right < rights);
}

/* Compilers do not find this loop's registers unaided, so it takes the width of a vector. The
 * number of columns is a constant wherever it is inlined. */
#define DEFINE_ADD_COLUMNS(width, ...)                                                          \
    typedef double Vector##width __attribute__((vector_size(8 * width), aligned(8), may_alias));\
    INLINE void add_columns_##width(double *out, const uint32_t *pairs, size_t count,           \
                                    const float *lefts, size_t step, const float *rights,       \
                                    const int columns) {                                        \
        Vector##width sums[TILE];                                                               \
        _Pragma("GCC unroll 8") for (int c = 0; c < columns; c++) sums[c] = (Vector##width){0}; \
        for (size_t k = 0; k < count; k++) {                                                    \
            const float *left = lefts + pairs[2 * k] * step;                                    \
            const float *a = rights + (size_t)pairs[2 * k + 1] * STRIP;                         \
            const Vector##width right = {__VA_ARGS__};                                          \
            _Pragma("GCC unroll 8") for (int c = 0; c < columns; c++) {                         \
                a = left + c * STRIP;                                                           \
                sums[c] += (Vector##width){__VA_ARGS__} * right;                                \
            }                                                                                   \
        }                                                                                       \
        _Pragma("GCC unroll 8") for (int c = 0; c < columns; c++)                               \
            *(Vector##width *)(out + c * STRIP) = sums[c];                                      \
    }

DEFINE_ADD_COLUMNS(2, a[0], a[1])
DEFINE_ADD_COLUMNS(4, a[0], a[1], a[2], a[3])
DEFINE_ADD_COLUMNS(8, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7])

INLINE void add_tile(float *restrict row, const uint32_t *pairs, size_t count,
                     const Factors *restrict f, size_t start, const int columns, const int width) {
    double sums[TILE * STRIP], totals[TILE * STRIP];
    const size_t step = f->left_columns * STRIP;
    for (int n = 0; n < STRIP; n += width) {
        const float *lefts = f->lefts + start * STRIP + n, *rights = f->rights + n;
        if (width == 8)
            add_columns_8(sums + n, pairs, count, lefts, step, rights, columns);
        else if (width == 4)
            add_columns_4(sums + n, pairs, count, lefts, step, rights, columns);
        else
            add_columns_2(sums + n, pairs, count, lefts, step, rights, columns);
    }
    row += start * STRIP;
#pragma omp simd
    for (int k = 0; k < columns * STRIP; k++)
        totals[k] = row[k];
    for (int c = 0; c < columns; c++)
#pragma omp simd
        for (int n = 0; n < STRIP; n++) {
            const int k = c * STRIP + n;
            double sum = sums[k] - __builtin_rint(sums[k] * f->inverses[n]) * f->primes[n];
            sum = totals[k] + f->scales[start * STRIP + k] * sum;
            totals[k] = sum - __builtin_rint(sum * f->inverses[n]) * f->primes[n];
        }
#pragma omp simd
    for (int k = 0; k < columns * STRIP; k++)
        row[k] = (float)totals[k];
}

/* Add the products of some pairs of rows to one row. A vector has ``width`` doubles. */
INLINE void add_pairs(float *row, const uint32_t *pairs, size_t total, const Factors *f,
                      const int width) {
    const int32_t *choices = f->choices;
    const uint32_t right_columns = f->right_columns;
    uint32_t chosen[2 * BUNCH];
    for (size_t k = 0; k < total;) {
        const uint32_t *bunch = choices ? chosen : pairs + 2 * k;
        size_t count = 0, start = 0;
        if (!choices)
            k += count = total - k < BUNCH ? total - k : BUNCH;
        for (; k < total && count < BUNCH; k++) {
            /* The next pair overwrites one that is left out, which needs no branch. */
            const int32_t choice = choices[pairs[2 * k]];
            chosen[2 * count] = pairs[2 * k];
            chosen[2 * count + 1] = pairs[2 * k + 1] * right_columns + choice;
            count += choice >= 0;
        }
        if (!count)
            return;
        for (; start + TILE <= f->columns; start += TILE)
            add_tile(row, bunch, count, f, start, TILE, width);
#define REST(columns)                                                                           \
    case columns:                                                                               \
        add_tile(row, bunch, count, f, start, columns, width);                                  \
        break;
        switch (f->columns - start) { REST(1) REST(2) REST(3) REST(4) REST(5) REST(6) REST(7) }
    }
}
