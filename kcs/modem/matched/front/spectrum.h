/* In: a batch's samples. Out: its spectra, and what surrounds each bin.
 *
 * The transform is our own because it takes all 16 spectra at once, side by side in vector lanes,
 * and leaves them in the order that the later stages want. That is about five times as fast as
 * KISS FFT doing one at a time. */
#ifndef KCS_MODEM_MATCHED_FRONT_SPECTRUM_H
#define KCS_MODEM_MATCHED_FRONT_SPECTRUM_H

#include "kcs/modem/matched/batch.h"
#include "kcs/modem/vector.h"

typedef struct {
    float window[KCS_SPAN];
    float cosine[KCS_SPAN / 2], sine[KCS_SPAN / 2];
    uint8_t reversed[KCS_SPAN];
} kcs_fft_tables;

void kcs_spectrum_init(kcs_fft_tables *tables);

void kcs_spectrum_take(const kcs_fft_tables *tables, const kcs_batch *before, kcs_batch *batch);

/* A bin's value at the end of a hop times its conjugate at the start. The angle is how far a tone
 * in that bin turned during the hop. */
typedef struct {
    float re, im;
} kcs_turn;

static inline kcs_turn kcs_spectrum_turn(const kcs_batch *batch, size_t bin, size_t hop)
{
    const float *re = batch->re[bin] + hop;
    const float *im = batch->im[bin] + hop;
    return (kcs_turn){re[1] * re[0] + im[1] * im[0], im[1] * re[0] - re[1] * im[0]};
}

/* For eight bins at once. */
KCS_INLINE void kcs_mean_of_hops(const float (*bins)[KCS_HOPS], float means[KCS_LANES])
{
    kcs_lanes rows[KCS_LANES];
#pragma GCC unroll 8
    for (size_t i = 0; i < KCS_LANES; i++) {
        const kcs_lanes *halves = (const kcs_lanes *)bins[i];
        rows[i] = (halves[0] + halves[1]) * (1.0f / (float)KCS_HOPS);
    }
    kcs_add_across(rows, means);
}

/* The frequency nearest to `near_hz` that turns so far in a hop. */
float kcs_spectrum_frequency(kcs_turn turn, float near_hz);

#endif
