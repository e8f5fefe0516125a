/* What the hot loops share.
 *
 * Each loop is written once, in a form that the compiler vectorises: NEON on ARM, SSE2 on x86-64.
 * Where the loader can choose between versions of a function, those marked KCS_HOT are also
 * compiled for AVX2. Defining KCS_PORTABLE leaves that second version out. Clang makes
 * their names global, so no two may share one. */
#ifndef KCS_MODEM_VECTOR_H
#define KCS_MODEM_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if !defined(__x86_64__) || !defined(__GLIBC__) || defined(KCS_PORTABLE)
#define KCS_HOT
#elif __GNUC__ >= 12 /* which can ask for fused multiply-add along with AVX2 */
#define KCS_HOT __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define KCS_HOT __attribute__((target_clones("avx2", "default")))
#endif

/* For helpers of a KCS_HOT function, which must be compiled along with each of its versions. */
#define KCS_INLINE static inline __attribute__((always_inline))

/* The passes of the next loop do not depend on each other. */
#define KCS_EACH _Pragma("omp simd")

enum { KCS_LANES = 8 };

/* Eight floats, which may lie anywhere in an array of floats. */
typedef float kcs_lanes
    __attribute__((vector_size(KCS_LANES * sizeof(float)), aligned(sizeof(float)), may_alias));

#if defined(__clang__) || __GNUC__ >= 12
#define KCS_PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
typedef int kcs_picks __attribute__((vector_size(sizeof(kcs_lanes))));
#define KCS_PICK(a, b, ...) __builtin_shuffle(a, b, (kcs_picks){__VA_ARGS__})
#endif

/* The sums of neighbouring lanes, in each half: two from `a`, and then two from `b`. */
#define KCS_ADD_PAIRS(a, b)                                                                        \
    (KCS_PICK(a, b, 0, 2, 8, 10, 4, 6, 12, 14) + KCS_PICK(a, b, 1, 3, 9, 11, 5, 7, 13, 15))

/* sums[i] is the total of rows[i]. Doing eight at once takes a fraction of the shuffling. */
KCS_INLINE void kcs_add_across(const kcs_lanes rows[KCS_LANES], float sums[KCS_LANES])
{
    kcs_lanes ab = KCS_ADD_PAIRS(rows[0], rows[1]);
    kcs_lanes cd = KCS_ADD_PAIRS(rows[2], rows[3]);
    kcs_lanes ef = KCS_ADD_PAIRS(rows[4], rows[5]);
    kcs_lanes gh = KCS_ADD_PAIRS(rows[6], rows[7]);
    kcs_lanes first = KCS_ADD_PAIRS(ab, cd);
    kcs_lanes second = KCS_ADD_PAIRS(ef, gh);
    *(kcs_lanes *)sums = KCS_PICK(first, second, 0, 1, 2, 3, 8, 9, 10, 11) +
                         KCS_PICK(first, second, 4, 5, 6, 7, 12, 13, 14, 15);
}

/* Lane j of rows[i] changes places with lane i of rows[j]. */
KCS_INLINE void kcs_transpose(kcs_lanes *rows)
{
    kcs_lanes twos[KCS_LANES];
    kcs_lanes fours[KCS_LANES];
#pragma GCC unroll 4
    for (size_t i = 0; i < KCS_LANES; i += 2) {
        twos[i] = KCS_PICK(rows[i], rows[i + 1], 0, 8, 1, 9, 4, 12, 5, 13);
        twos[i + 1] = KCS_PICK(rows[i], rows[i + 1], 2, 10, 3, 11, 6, 14, 7, 15);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < KCS_LANES; i += 2) {
        const kcs_lanes *pair = twos + i / 4 * 4 + i / 2 % 2;
        fours[i] = KCS_PICK(pair[0], pair[2], 0, 1, 8, 9, 4, 5, 12, 13);
        fours[i + 1] = KCS_PICK(pair[0], pair[2], 2, 3, 10, 11, 6, 7, 14, 15);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < KCS_LANES / 2; i++) {
        rows[i] = KCS_PICK(fours[i], fours[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
        rows[i + 4] = KCS_PICK(fours[i], fours[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
    }
}

/* Reads eight rows that lie `stride` floats apart, and gives their first eight columns. */
KCS_INLINE void kcs_read_columns(const float *rows, size_t stride, kcs_lanes *columns)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < KCS_LANES; i++) {
        columns[i] = *(const kcs_lanes *)(rows + i * stride);
    }
    kcs_transpose(columns);
}

/* An amplitude far below any recording's noise. Added to divisors, it makes silence harmless. */
#define KCS_FAINT 1e-8f

/* In place of infinity: the compiler is told that no value here is infinite or NaN. */
#define KCS_ENDLESS 1e30f

#define KCS_TURN 6.2831853f
#define KCS_LN2 0.69314718f

/* Unlike fminf and fmaxf, these are one instruction. */
KCS_INLINE float kcs_min(float a, float b)
{
    return a < b ? a : b;
}

KCS_INLINE float kcs_max(float a, float b)
{
    return a > b ? a : b;
}

/* Floats that are not negative are in the order of their bits. A loop can take the extreme of those
 * in vectors even where it cannot of floats, as in WebAssembly. */
KCS_INLINE int32_t kcs_rank(float x)
{
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

KCS_INLINE float kcs_of_rank(int32_t bits)
{
    float x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

KCS_INLINE float kcs_clamp(float x, float low, float high)
{
    return kcs_min(kcs_max(x, low), high);
}

KCS_INLINE float kcs_square(float x)
{
    return x * x;
}

KCS_INLINE float kcs_length(float re, float im)
{
    return sqrtf(re * re + im * im);
}

enum { KCS_CUBIC_POINTS = 4 };

/* For reading a cubic through four even points, at `x` of the way from the second to the third. */
KCS_INLINE void kcs_cubic_weights(float x, float weights[KCS_CUBIC_POINTS])
{
    weights[0] = -x * (x - 1) * (x - 2) / 6;
    weights[1] = (x + 1) * (x - 1) * (x - 2) / 2;
    weights[2] = -(x + 1) * x * (x - 2) / 2;
    weights[3] = (x + 1) * x * (x - 1) / 6;
}

/* ln(x) within 0.01, for x > 0. A float's bits are nearly its logarithm; a parabola mends it. */
KCS_INLINE float kcs_log(float x)
{
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    float fraction = (float)(bits & 0x7FFFFF) * 0x1p-23f;
    return KCS_LN2 * ((float)bits * 0x1p-23f - 127 + 0.346f * fraction * (1 - fraction));
}

/* exp(x) within 1%, for x from -80 to 80, by the same trick. */
KCS_INLINE float kcs_antilog(float x)
{
    float exponent = x * (1 / KCS_LN2) + 127;
    float fraction = exponent - (float)(int32_t)exponent;
    int32_t bits = (int32_t)((exponent - 0.340f * fraction * (1 - fraction)) * 0x1p23f);
    float result;
    memcpy(&result, &bits, sizeof result);
    return result;
}

/* The same for a chance. It stops at exp(-30), so that a product of two results stays clear of the
 * slow denormal numbers. */
KCS_INLINE float kcs_exp(float x)
{
    return kcs_antilog(kcs_max(x, -30));
}

/* atan2(im, re) within 0.002 radians. */
KCS_INLINE float kcs_angle(float re, float im)
{
    float x = fabsf(re);
    float y = fabsf(im);
    float slope = kcs_min(x, y) / (kcs_max(x, y) + 1e-37f);
    float octant = slope * (KCS_TURN / 8 + (1 - slope) * (0.2447f + 0.0663f * slope));
    float quadrant = y > x ? KCS_TURN / 4 - octant : octant;
    return copysignf(re < 0 ? KCS_TURN / 2 - quadrant : quadrant, im);
}

/* ln(I0(x)) within 0.03: the likelihood of a tone whose phase is unknown. */
KCS_INLINE float kcs_log_bessel(float x)
{
    float large = x - 0.5f * kcs_log(KCS_TURN * kcs_max(x, 1) - 1.6f);
    float small = x * x / (4 + 0.22f * x * x);
    return x < 2 ? small : large;
}

#endif
