#include "kcs/modem/matched/sync/correlator.h"

#include "kcs/modem/vector.h"

_Static_assert((int)KCS_CELL == (int)KCS_LANES, "a cell is one vector");

enum { WAVES = 3, OVERTONE = 2 }; /* the space's harmonics; a square wave has the third */

/* Two cells of each harmonic, so that a cell can be read starting from any sample. */
#define R 0.70710678f
static const float COSINE[WAVES][2 * KCS_CELL] = {
    {1, R, 0, -R, -1, -R, 0, R, 1, R, 0, -R, -1, -R, 0, R},
    {1, 0, -1, 0, 1, 0, -1, 0, 1, 0, -1, 0, 1, 0, -1, 0},
    {1, -R, 0, R, -1, R, 0, -R, 1, -R, 0, R, -1, R, 0, -R},
};
static const float SINE[WAVES][2 * KCS_CELL] = {
    {0, R, 1, R, 0, -R, -1, -R, 0, R, 1, R, 0, -R, -1, -R},
    {0, 1, 0, -1, 0, 1, 0, -1, 0, 1, 0, -1, 0, 1, 0, -1},
    {0, R, -1, R, 0, -R, 1, -R, 0, R, -1, R, 0, -R, 1, -R},
};
#undef R

/* The sums of neighbouring lanes, in order: four from `a`, and then four from `b`. */
KCS_INLINE void halve(const kcs_lanes *a, const kcs_lanes *b, kcs_lanes *sums)
{
    kcs_lanes pairs = KCS_ADD_PAIRS(*a, *b);
    *sums = KCS_PICK(pairs, pairs, 0, 1, 4, 5, 2, 3, 6, 7);
}

/* Multiplies by a tone, and adds up the products in each tick. It goes four cells at a time, which
 * always fit, because a window holds a multiple of four. */
KCS_HOT static void mix_down(const float *samples, size_t count, const float *wave, size_t tick,
                             float *sums)
{
    kcs_lanes cell = *(const kcs_lanes *)wave;
    const kcs_lanes *in = (const kcs_lanes *)samples;
    for (kcs_lanes *out = (kcs_lanes *)sums; (const float *)in < samples + count; in += 4) {
        kcs_lanes products[4] = {in[0] * cell, in[1] * cell, in[2] * cell, in[3] * cell};
        kcs_lanes early;
        kcs_lanes late;
        halve(&products[0], &products[1], &early);
        halve(&products[2], &products[3], &late);
        if (tick == 4) {
            halve(&early, &late, out++);
        } else if (tick == 2) {
            *out++ = early;
            *out++ = late;
        } else {
#pragma GCC unroll 4
            for (size_t i = 0; i < 4; i++) {
                *out++ = products[i];
            }
        }
    }
}

KCS_INLINE float sum_of_eight(const float *x)
{
    return ((x[0] + x[1]) + (x[2] + x[3])) + ((x[4] + x[5]) + (x[6] + x[7]));
}

KCS_INLINE kcs_phasor bit_at(const kcs_correlator_workspace *work, int tone, size_t tick)
{
    return (kcs_phasor){sum_of_eight(work->re[tone] + tick), sum_of_eight(work->im[tone] + tick)};
}

KCS_HOT static void slide(const kcs_correlator_workspace *work, kcs_phasor harmonic, kcs_scan *scan)
{
    size_t count = scan->grid.count;
    float scale = 2 / (float)kcs_bit_samples(scan->grid);
    bool distorted = kcs_is_nonzero(harmonic);
    for (int tone = 0; tone < (distorted ? KCS_MARK : KCS_TONES); tone++) {
        KCS_EACH
        for (size_t i = 0; i < count; i++) {
            scan->size[tone][i] = scale * kcs_length(sum_of_eight(work->re[tone] + i),
                                                     sum_of_eight(work->im[tone] + i));
        }
    }
    for (size_t i = 0; distorted && i < count; i++) {
        kcs_phasor mark = bit_at(work, KCS_MARK, i);
        kcs_phasor leak =
            kcs_harmonic_of(bit_at(work, KCS_SPACE, i), scan->size[KCS_SPACE][i] / scale, harmonic);
        scan->size[KCS_MARK][i] = scale * kcs_length(mark.re - leak.re, mark.im - leak.im);
    }
}

void kcs_scan_tones(const float *samples, kcs_grid grid, kcs_phasor harmonic,
                    kcs_correlator_workspace *work, kcs_scan *scan)
{
    size_t sample_count = (grid.count + KCS_TICKS - 1) * grid.tick;
    scan->grid = grid;
    for (int tone = 0; tone < KCS_TONES; tone++) {
        int wave = tone * (grid.mark_cycles - 1);
        mix_down(samples, sample_count, COSINE[wave], grid.tick, work->re[tone]);
        mix_down(samples, sample_count, SINE[wave], grid.tick, work->im[tone]);
    }
    slide(work, harmonic, scan);
}

KCS_HOT static void correlate_bits(const float *window, kcs_grid grid, const kcs_slot *slots,
                                   size_t count, kcs_tones *tones)
{
    size_t cells = kcs_bit_samples(grid) / KCS_CELL;
    float scale = 2 / (float)kcs_bit_samples(grid);
    for (kcs_tones *bit = tones; bit < tones + count; bit++, slots++) {
        size_t first = kcs_first_sample(grid, slots);
        const kcs_lanes *samples = (const kcs_lanes *)(window + first);
        kcs_lanes folded = samples[0];
        kcs_lanes squares = samples[0] * samples[0];
        for (size_t cell = 1; cell < cells; cell++) {
            folded += samples[cell];
            squares += samples[cell] * samples[cell];
        }
        const size_t phase = first % KCS_CELL;
        const kcs_lanes products[KCS_LANES] = {
            folded * *(const kcs_lanes *)(COSINE[KCS_SPACE] + phase),
            folded * *(const kcs_lanes *)(SINE[KCS_SPACE] + phase),
            folded * *(const kcs_lanes *)(COSINE[grid.mark_cycles - 1] + phase),
            folded * *(const kcs_lanes *)(SINE[grid.mark_cycles - 1] + phase),
            squares,
            folded * *(const kcs_lanes *)(COSINE[OVERTONE] + phase),
            folded * *(const kcs_lanes *)(SINE[OVERTONE] + phase),
        };
        float sums[KCS_LANES];
        kcs_add_across(products, sums);
        bit->phasor[KCS_SPACE] = (kcs_phasor){scale * sums[0], scale * sums[1]};
        bit->phasor[KCS_MARK] = (kcs_phasor){scale * sums[2], scale * sums[3]};
        bit->power = scale * sums[4];
        bit->overtone = kcs_square(scale) * (kcs_square(sums[5]) + kcs_square(sums[6]));
        for (int tone = 0; tone < KCS_TONES; tone++) {
            bit->size[tone] = kcs_length(bit->phasor[tone].re, bit->phasor[tone].im);
        }
    }
}

void kcs_measure_tones(const float *samples, kcs_grid grid, const kcs_slot *slots, size_t count,
                       kcs_tones *tones)
{
    correlate_bits(samples, grid, slots, count, tones);
}

KCS_INLINE float dot(const float *cell, const float *wave)
{
    kcs_lanes products = *(const kcs_lanes *)cell * *(const kcs_lanes *)wave;
    return sum_of_eight((const float *)&products);
}

void kcs_tones_in_cells(const float *samples, size_t count, int mark_cycles,
                        kcs_phasor tones[][KCS_TONES])
{
    for (size_t cell = 0; cell < count; cell++, samples += KCS_CELL) {
        for (int tone = 0; tone < KCS_TONES; tone++) {
            int wave = tone * (mark_cycles - 1);
            tones[cell][tone] = (kcs_phasor){dot(samples, COSINE[wave]), -dot(samples, SINE[wave])};
        }
    }
}
