#include "kcs/modem/matched/front/resampler.h"

#include <stdlib.h>

#include "kcs/common/fail.h"
#include "kcs/modem/vector.h"

enum {
    FRACTION_BITS = 7, /* rounding to 1/128 of a sample leaves errors 45 dB under the tones */
    FRACTIONS = 1 << FRACTION_BITS,
    POINT = 32, /* positions are fixed point, with this many bits of fraction */
};

/* A point that goes round the unit circle. Every lane designs several filters as it is created, and
 * turning this is far quicker than a sine for each tap. */
typedef struct {
    double re, im;
} rotor;

static rotor rotor_at(double angle)
{
    return (rotor){cos(angle), sin(angle)};
}

static rotor turn(rotor one, rotor by)
{
    return (rotor){one.re * by.re - one.im * by.im, one.re * by.im + one.im * by.re};
}

static void design_kernel(float *kernel, size_t taps, double cutoff, double fraction)
{
    const double sinc_step = 2 * M_PI * cutoff;
    const double window_step = 2 * M_PI / (double)(taps + 2);
    const rotor sinc_turn = rotor_at(sinc_step);
    const rotor window_turn = rotor_at(window_step);
    const double first = -(double)taps / 2 - fraction;
    rotor sinc = rotor_at(sinc_step * first);
    rotor window = rotor_at(window_step * first);
    double gain = 0;
    for (size_t tap = 0; tap < taps; tap++) {
        kernel[tap] =
            (float)((0.54 + 0.46 * window.re) * sinc.im / (sinc_step * (first + (double)tap)));
        sinc = turn(sinc, sinc_turn);
        window = turn(window, window_turn);
        gain += kernel[tap];
    }
    for (size_t tap = 0; tap < taps; tap++) {
        kernel[tap] /= (float)gain;
    }
}

bool kcs_resampler_init(kcs_resampler *resampler, size_t taps, double cutoff, kcs_error *error)
{
    resampler->taps = taps;
    resampler->kernels = aligned_alloc(sizeof(kcs_lanes), FRACTIONS * taps * sizeof(float));
    if (!resampler->kernels) {
        return kcs_fail_memory(error);
    }
    for (size_t row = 0; row < FRACTIONS; row++) {
        design_kernel(resampler->kernels + row * taps, taps, cutoff,
                      ((double)row + 0.5) / (double)FRACTIONS);
    }
    return true;
}

void kcs_resampler_release(kcs_resampler *resampler)
{
    free(resampler->kernels);
}

KCS_INLINE const float *kernel_at(const float *kernels, size_t taps, uint64_t at)
{
    return kernels + ((uint32_t)at >> (POINT - FRACTION_BITS)) * taps;
}

KCS_INLINE void filter(const float *kernels, size_t taps, const float *in, uint64_t at,
                       uint64_t stride, float *out, size_t count)
{
    for (size_t n = 0; n < count; n += KCS_LANES) {
        kcs_lanes sums[KCS_LANES];
#pragma GCC unroll 8
        for (size_t i = 0; i < KCS_LANES; i++, at += stride) {
            const kcs_lanes *kernel = (const kcs_lanes *)kernel_at(kernels, taps, at);
            const kcs_lanes *samples = (const kcs_lanes *)(in + (at >> POINT));
            kcs_lanes sum = kernel[0] * samples[0];
#pragma GCC unroll 4
            for (size_t part = 1; part < taps / KCS_LANES; part++) {
                sum += kernel[part] * samples[part];
            }
            sums[i] = sum;
        }
        kcs_add_across(sums, out + n);
    }
}

/* With a whole step one kernel serves for all, and neighbours read the same vectors of samples. */
KCS_INLINE void decimate(const float *kernel, size_t taps, const float *in, size_t step, float *out,
                         size_t count)
{
    for (size_t n = 0; n < count; n += KCS_LANES, in += KCS_LANES * step) {
        kcs_lanes sums[KCS_LANES] = {{0}};
#pragma GCC unroll 4
        for (size_t tap = 0; tap < taps; tap += KCS_LANES) {
#pragma GCC unroll 8
            for (size_t i = 0; i < KCS_LANES; i++) {
                sums[i] +=
                    *(const kcs_lanes *)(kernel + tap) * *(const kcs_lanes *)(in + i * step + tap);
            }
        }
        kcs_add_across(sums, out + n);
    }
}

KCS_HOT static void filter_any(const kcs_resampler *resampler, const float *in, uint64_t at,
                               uint64_t stride, float *out, size_t count)
{
    /* Spelling out the common lengths lets the compiler unroll them. */
    if (resampler->taps == 32 && stride == UINT64_C(4) << POINT) {
        decimate(kernel_at(resampler->kernels, 32, at), 32, in + (at >> POINT), 4, out, count);
    } else if (resampler->taps == 16) {
        filter(resampler->kernels, 16, in, at, stride, out, count);
    } else if (resampler->taps == 32) {
        filter(resampler->kernels, 32, in, at, stride, out, count);
    } else {
        filter(resampler->kernels, resampler->taps, in, at, stride, out, count);
    }
}

void kcs_resample(const kcs_resampler *resampler, const float *in, double position, double step,
                  float *out, size_t count)
{
    const double one = (double)(UINT64_C(1) << POINT);
    filter_any(resampler, in, (uint64_t)(position * one), (uint64_t)(step * one), out, count);
}
