#include "kcs/modem/matched/front/spectrum.h"

#include "kcs/modem/vector.h"

enum {
    /* A bin's surround is 170 to 390 Hz away: clear of a wavering tone, and near enough to share
     * the colour of its noise. */
    SURROUND_NEAR = 4,
    SURROUND_WIDTH = 6,
    SURROUND_FAR = SURROUND_NEAR + SURROUND_WIDTH - 1,
};

/* No surround is less than this share of the strongest bin, so that the faint harmonics of a
 * clean tone do not pass for tones. */
static const float LEAST_SURROUND = 0.003f;

_Static_assert(KCS_HOPS == 2 * KCS_LANES, "the lanes' real and imaginary parts hold a hop each");

void kcs_spectrum_init(kcs_fft_tables *tables)
{
    for (unsigned i = 0; i < KCS_SPAN; i++) {
        unsigned reversed = 0;
        for (unsigned bit = 1; bit < KCS_SPAN; bit *= 2) {
            reversed = 2 * reversed + ((i & bit) != 0);
        }
        tables->reversed[i] = (uint8_t)reversed;
        /* Hann, scaled so that a bin's size is the amplitude of the tone in it. */
        tables->window[i] = (1 - cosf(KCS_TURN * (float)i / (float)KCS_SPAN)) / (float)KCS_SPAN;
    }
    for (unsigned i = 0; i < KCS_SPAN / 2; i++) {
        tables->cosine[i] = cosf(KCS_TURN * (float)i / (float)KCS_SPAN);
        tables->sine[i] = -sinf(KCS_TURN * (float)i / (float)KCS_SPAN);
    }
}

typedef struct {
    kcs_lanes re, im;
} point;

KCS_INLINE void butterfly(point *one, point *other, float cosine, float sine)
{
    kcs_lanes re = other->re * cosine - other->im * sine;
    kcs_lanes im = other->re * sine + other->im * cosine;
    *other = (point){one->re - re, one->im - im};
    *one = (point){one->re + re, one->im + im};
}

/* Two stages at a time, which halves the trips to memory. */
KCS_INLINE void butterflies(const kcs_fft_tables *tables, point *points)
{
#pragma GCC unroll 4
    for (size_t quarter = 1; quarter < KCS_SPAN; quarter *= 4) {
        size_t stride = KCS_SPAN / 4 / quarter;
        for (size_t k = 0; k < quarter; k++) {
            const float cosine[] = {tables->cosine[2 * k * stride], tables->cosine[k * stride]};
            const float sine[] = {tables->sine[2 * k * stride], tables->sine[k * stride]};
            for (point *at = points + k; at < points + KCS_SPAN; at += 4 * quarter) {
                point a = at[0], b = at[quarter], c = at[2 * quarter], d = at[3 * quarter];
                butterfly(&a, &b, cosine[0], sine[0]);
                butterfly(&c, &d, cosine[0], sine[0]);
                butterfly(&a, &c, cosine[1], sine[1]);
                butterfly(&b, &d, sine[1], -cosine[1]);
                at[0] = a, at[quarter] = b, at[2 * quarter] = c, at[3 * quarter] = d;
            }
        }
    }
}

KCS_INLINE void read_spans(const kcs_fft_tables *tables, const float *samples, point *points)
{
    for (size_t first = 0; first < KCS_SPAN; first += KCS_LANES) {
        kcs_lanes columns[KCS_LANES];
        kcs_read_columns(samples + first, KCS_HOP, columns);
#pragma GCC unroll 8
        for (size_t i = 0; i < KCS_LANES; i++) {
            points[tables->reversed[first + i]].re = columns[i] * tables->window[first + i];
        }
        kcs_read_columns(samples + first + KCS_BATCH / 2, KCS_HOP, columns);
#pragma GCC unroll 8
        for (size_t i = 0; i < KCS_LANES; i++) {
            points[tables->reversed[first + i]].im = columns[i] * tables->window[first + i];
        }
    }
}

/* The first eight spans are the real parts and the last eight the imaginary parts of one complex
 * transform. Symmetry parts them again. */
KCS_HOT static void transform_spans(const kcs_fft_tables *tables, kcs_batch *batch)
{
    /* The spare ones let a loop step past the end. */
    _Alignas(sizeof(point)) point points[KCS_SPAN + KCS_SPAN / 4];
    read_spans(tables, batch->samples, points);
    butterflies(tables, points);
    for (size_t bin = 0; bin < KCS_BINS; bin++) {
        point own = points[bin];
        point mirror = points[(KCS_SPAN - bin) % KCS_SPAN];
        kcs_lanes *re = (kcs_lanes *)(batch->re[bin] + 1);
        kcs_lanes *im = (kcs_lanes *)(batch->im[bin] + 1);
        re[0] = own.re + mirror.re;
        im[0] = own.im - mirror.im;
        re[1] = own.im + mirror.im;
        im[1] = mirror.re - own.re;
    }
    for (size_t first = KCS_BINS; first < KCS_SPAN / 2; first += KCS_LANES) {
        kcs_lanes powers[KCS_LANES];
        for (size_t i = 0; i < KCS_LANES; i++) {
            point own = points[first + i];
            point mirror = points[KCS_SPAN - first - i];
            powers[i] = 2 * (own.re * own.re + own.im * own.im + mirror.re * mirror.re +
                             mirror.im * mirror.im);
        }
        kcs_add_across(powers, batch->treble + (first - KCS_BINS));
    }
}

KCS_HOT static void measure_surround(kcs_batch *batch)
{
    float strongest[KCS_HOPS] = {0};
    for (size_t bin = 0; bin < KCS_BINS; bin++) {
        KCS_EACH
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            float power = kcs_square(batch->re[bin][hop + 1]) + kcs_square(batch->im[bin][hop + 1]);
            batch->power[bin][hop] = power;
            strongest[hop] = kcs_max(strongest[hop], power);
        }
    }
    float side[KCS_BINS - SURROUND_WIDTH + 1][KCS_HOPS]; /* mean power from each bin upwards */
    const size_t last_side = KCS_BINS - SURROUND_WIDTH;
    for (size_t bin = 0; bin <= last_side; bin++) {
        KCS_EACH
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            float sum = 0;
#pragma GCC unroll 6
            for (size_t i = 0; i < SURROUND_WIDTH; i++) {
                sum += batch->power[bin + i][hop];
            }
            side[bin][hop] = sum * (1.0f / (float)SURROUND_WIDTH) + kcs_square(KCS_FAINT);
        }
    }
    for (size_t bin = 0; bin < KCS_BINS; bin++) {
        const float *below = side[bin < SURROUND_FAR ? 0 : bin - SURROUND_FAR];
        const float *above =
            side[bin + SURROUND_NEAR > last_side ? last_side : bin + SURROUND_NEAR];
        /* The harmonic mean heeds the quieter side, so a whistle on the other hides nothing. */
        KCS_EACH
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            batch->surround[bin][hop] = 2 * below[hop] / (below[hop] + above[hop]) * above[hop] +
                                        LEAST_SURROUND * strongest[hop];
        }
    }
}

void kcs_spectrum_take(const kcs_fft_tables *tables, const kcs_batch *before, kcs_batch *batch)
{
    for (size_t bin = 0; bin < KCS_BINS; bin++) {
        batch->re[bin][0] = before->re[bin][KCS_HOPS];
        batch->im[bin][0] = before->im[bin][KCS_HOPS];
    }
    transform_spans(tables, batch);
    measure_surround(batch);
}

float kcs_spectrum_frequency(kcs_turn turn, float near_hz)
{
    const float hops_a_second = (float)KCS_WORK_RATE / (float)KCS_HOP;
    float extra_turns = kcs_angle(turn.re, turn.im) / KCS_TURN - near_hz / hops_a_second;
    return near_hz + (extra_turns - rintf(extra_turns)) * hops_a_second;
}
