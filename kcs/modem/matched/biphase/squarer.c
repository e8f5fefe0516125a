#include "kcs/modem/matched/biphase/squarer.h"

#include "kcs/modem/matched/biphase/filter.h"
#include "kcs/modem/vector.h"

enum { REACH = KCS_SQUARER_REACH, LENGTH = KCS_BATCH + KCS_HOP };

/* Room for both tones at any speed, and no more: squaring mixes all the hiss that it is given. */
static const float LOWEST_HZ = 300;
static const float HIGHEST_HZ = 1950;

void kcs_squarer_init(kcs_squarer *squarer)
{
    const float middle = KCS_TURN * (HIGHEST_HZ + LOWEST_HZ) / 2 / (float)KCS_WORK_RATE;
    const float width = (HIGHEST_HZ - LOWEST_HZ) / (float)KCS_WORK_RATE;
    for (int i = 0; i <= REACH; i++) {
        float angle = KCS_TURN / 2 * width * (float)i;
        float hann = 1 + cosf(KCS_TURN / 2 * (float)i / (REACH + 1));
        float size = width * hann * (i ? sinf(angle) / angle : 1);
        squarer->re[i] = size * cosf(middle * (float)i);
        squarer->im[i] = size * sinf(middle * (float)i);
    }
}

/* Only the phase is doubled. If the size were squared too, a click would outweigh a whole span. */
KCS_HOT static void double_phase(const kcs_squarer *restrict squarer, const float *restrict in,
                                 float *restrict out)
{
    KCS_EACH
    for (size_t n = 0; n < LENGTH; n++) {
        const float *middle = in + n;
        float re = squarer->re[0] * middle[0];
        float im = 0;
#pragma GCC unroll 24
        for (ptrdiff_t i = 1; i <= REACH; i++) {
            re += squarer->re[i] * (middle[-i] + middle[i]);
            im += squarer->im[i] * (middle[-i] - middle[i]);
        }
        out[n] = (re * re - im * im) / (kcs_length(re, im) + KCS_FAINT);
    }
}

void kcs_squarer_take(const kcs_squarer *squarer, const kcs_fft_tables *tables,
                      const kcs_batch *before, kcs_batch *batch)
{
    /* The silence at each end falls where the spectra's windows have all but closed. */
    float heard[REACH + LENGTH + REACH] = {0};
    memcpy(heard + REACH, batch->samples, sizeof batch->samples);
    double_phase(squarer, heard + REACH, batch->samples);
    kcs_spectrum_take(tables, before, batch);
    memcpy(batch->samples, heard + REACH, sizeof batch->samples);
    batch->squared = true;
}

KCS_HOT static void square_cells(const float *samples, size_t count, const float *sine,
                                 const float *cosine, kcs_phasor tones[][KCS_TONES])
{
    /* One cycle in a cell, and two. */
    const float r = 0.70710678f;
    const kcs_lanes cosines[KCS_TONES] = {{1, r, 0, -r, -1, -r, 0, r}, {1, 0, -1, 0, 1, 0, -1, 0}};
    const kcs_lanes sines[KCS_TONES] = {{0, r, 1, r, 0, -r, -1, -r}, {0, 1, 0, -1, 0, 1, 0, -1}};
    for (size_t cell = 1; cell + 1 < count; cell++) {
        kcs_lanes re = {0};
        kcs_lanes im = {0};
#pragma GCC unroll 16
        for (size_t tap = 0; tap < 2 * (size_t)KCS_CELL; tap++) {
            kcs_lanes heard = *(const kcs_lanes *)(samples + (cell - 1) * KCS_CELL + tap);
            re += sine[tap] * heard;
            im += cosine[tap] * heard;
        }
        kcs_lanes size;
        KCS_EACH
        for (size_t i = 0; i < KCS_LANES; i++) {
            size[i] = kcs_length(re[i], im[i]) + KCS_FAINT;
        }
        kcs_lanes square_re = (re * re - im * im) / size;
        kcs_lanes square_im = 2 * re * im / size;
        kcs_lanes products[KCS_LANES] = {{0}};
        for (size_t tone = 0; tone < KCS_TONES; tone++) {
            products[2 * tone] = square_re * cosines[tone] + square_im * sines[tone];
            products[2 * tone + 1] = square_im * cosines[tone] - square_re * sines[tone];
        }
        float sums[KCS_LANES];
        kcs_add_across(products, sums);
        memcpy(tones[cell], sums, sizeof tones[cell]);
    }
}

void kcs_square_cells(const float *samples, size_t count, kcs_phasor tones[][KCS_TONES])
{
    /* Here the speed is known, so the band can be the matched filter's. */
    const size_t first = KCS_FILTER_TAPS / 2 - KCS_CELL;
    kcs_filter sine = kcs_matched_filter(0);
    kcs_filter cosine = kcs_matched_filter(KCS_TURN / 4);
    square_cells(samples, count, sine.taps + first, cosine.taps + first, tones);
    memcpy(tones[0], tones[1], sizeof *tones);
    memcpy(tones[count - 1], tones[count - 2], sizeof *tones);
}
