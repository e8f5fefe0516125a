#include "kcs/modem/matched/biphase/filter.h"

#include "kcs/modem/vector.h"

enum {
    TAPS = KCS_FILTER_TAPS,
    BUNCH = 4, /* examples added at once, which saves most of the trips to the sums */
};

kcs_filter kcs_matched_filter(float angle)
{
    /* Half a cosine, on a carrier midway between the tones. */
    kcs_filter filter = {0};
    for (int i = 1 - KCS_CELL; i < KCS_CELL; i++) {
        float turns = (float)i / (float)KCS_CELL;
        filter.taps[TAPS / 2 + i] = cosf(KCS_TURN / 4 * turns) *
                                    sinf(KCS_TURN * 3 / 4 * turns + angle) * 2 / (float)KCS_CELL;
    }
    return filter;
}

KCS_HOT static void run_taps(const float *restrict taps, size_t length, const float *restrict in,
                             size_t count, float *restrict out)
{
    for (size_t n = 0; n < count; n += KCS_LANES) {
        kcs_lanes sums[BUNCH] = {{0}};
        for (size_t tap = 0; tap < length; tap += BUNCH) {
#pragma GCC unroll 4
            for (size_t i = 0; i < BUNCH; i++) {
                sums[i] += taps[tap + i] * *(const kcs_lanes *)(in + n + tap + i);
            }
        }
        *(kcs_lanes *)(out + n) = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}

void kcs_filter_run(const kcs_filter *filter, const float *in, size_t count, float *out)
{
    /* The matched filter fills only the middle. */
    size_t spare = filter->taps[0] == 0 ? TAPS / 2 - KCS_CELL : 0;
    run_taps(filter->taps + spare, TAPS - 2 * spare, in + spare, count, out);
}

/* The sums are symmetrical, so only those up to the diagonal are kept. */
KCS_HOT static void add_examples(const kcs_example *examples, size_t count, kcs_filter_sums *sums)
{
    for (const kcs_example *bunch = examples; bunch + BUNCH <= examples + count; bunch += BUNCH) {
        const float *from[BUNCH];
        for (size_t i = 0; i < BUNCH; i++) {
            from[i] = bunch[i].samples;
            float share = bunch[i].weight * bunch[i].wanted;
            for (size_t tap = 0; tap < TAPS; tap += KCS_LANES) {
                *(kcs_lanes *)(sums->wanted + tap) += share * *(const kcs_lanes *)(from[i] + tap);
            }
        }
        for (size_t row = 0; row < TAPS; row++) {
            float shares[BUNCH];
#pragma GCC unroll 4
            for (size_t i = 0; i < BUNCH; i++) {
                shares[i] = bunch[i].weight * from[i][row];
            }
            for (size_t tap = 0; tap <= row; tap += KCS_LANES) {
                kcs_lanes sum = *(kcs_lanes *)(sums->samples[row] + tap);
#pragma GCC unroll 4
                for (size_t i = 0; i < BUNCH; i++) {
                    sum += shares[i] * *(const kcs_lanes *)(from[i] + tap);
                }
                *(kcs_lanes *)(sums->samples[row] + tap) = sum;
            }
        }
    }
}

KCS_INLINE float dot_to(const float *one, const float *other, size_t count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++) {
        sum += one[i] * other[i];
    }
    return sum;
}

/* By Cholesky's method, in place. No pivot can truly be less than `least`. */
KCS_HOT static void solve_sums(kcs_filter_sums *sums, float least, float taps[TAPS])
{
    float(*lower)[TAPS] = sums->samples;
    for (size_t row = 0; row < TAPS; row++) {
        for (size_t column = 0; column < row; column++) {
            lower[row][column] = (lower[row][column] - dot_to(lower[row], lower[column], column)) /
                                 lower[column][column];
        }
        lower[row][row] =
            sqrtf(kcs_max(lower[row][row] - dot_to(lower[row], lower[row], row), least));
        taps[row] = (sums->wanted[row] - dot_to(lower[row], taps, row)) / lower[row][row];
    }
    for (size_t row = TAPS; row-- > 0;) {
        taps[row] /= lower[row][row];
        for (size_t column = 0; column < row; column++) {
            taps[column] -= lower[row][column] * taps[row];
        }
    }
}

kcs_filter kcs_learn_filter(const kcs_example *examples, size_t count, const kcs_filter *guess,
                            float inertia, kcs_filter_sums *work)
{
    const float precision = 1e-4f; /* of the sums, which a steady tone leaves all but singular */
    memset(work, 0, sizeof *work);
    add_examples(examples, count, work);
    float firmness = work->samples[TAPS / 2][TAPS / 2];
    inertia += precision * firmness + kcs_square(KCS_FAINT);
    for (size_t i = 0; i < TAPS; i++) {
        /* The signal has nothing at 0 or any even multiple of the baud. A filter that passed those
         * would make one half of a lopsided leader's cycle seem a better edge than the other. */
        for (size_t alike = i % (KCS_CELL / 2); alike <= i; alike += KCS_CELL / 2) {
            work->samples[i][alike] += firmness;
        }
        work->samples[i][i] += inertia;
        work->wanted[i] += inertia * guess->taps[i];
    }
    kcs_filter learnt;
    solve_sums(work, inertia, learnt.taps);
    return learnt;
}
