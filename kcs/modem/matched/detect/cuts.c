#include "kcs/modem/matched/detect/cuts.h"

enum {
    SIDE = 3,      /* bits of a tone that give its pitch */
    REACH = 6,     /* bits between two marks that are compared; a space turns half as fast */
    MOST_IDLE = 5, /* after a longer pause, a writer may start at any phase */
    LEAST_BITS = 20,
};

static const float LEAST_JUMP = 0.09f; /* cycles */
static const float JUMP = 10;          /* standard deviations */
static const float HALF_CYCLE =
    0.42f; /* or more: what a writer that counts half cycles may add to a pause */
static const float MEAN_TO_DEVIATION = 1.25f;
static const float CLEAR_GAIN = 0.7f;
static const float DIP = 0.5f; /* a gain */

/* The bits of one tone that are clear enough to have a phase. */
typedef struct {
    size_t count;
    uint16_t bit[KCS_MAX_BITS];
    float time[KCS_MAX_BITS];   /* seconds into the window */
    float cycles[KCS_MAX_BITS]; /* of the tone, by then */
} series;

KCS_INLINE float wrapped(float cycles)
{
    return cycles - rintf(cycles);
}

KCS_INLINE bool is_clear(const kcs_soft *soft, int tone)
{
    return ((float)(2 * tone - 1) * soft->llr > KCS_SURE_LLR) & (soft->gain > CLEAR_GAIN);
}

KCS_INLINE void count_cycles(const kcs_window *window, const kcs_bits *bits, const kcs_soft *soft,
                             int tone, series *row)
{
    size_t count = 0;
    size_t idle = MOST_IDLE;
    for (size_t i = 0; i < bits->count; i++) {
        /* With no branch, which would be as hard to foretell as the data. */
        idle = (idle + 1) * (bits->slots[i].role == KCS_IDLE);
        row->bit[count] = (uint16_t)i;
        count += ((idle <= MOST_IDLE) & is_clear(&soft[i], tone)) ? 1 : 0;
    }
    row->count = count;
    float per_sample = (float)(tone == KCS_MARK ? bits->grid.mark_cycles : 1) / (float)KCS_CELL;
    float re[KCS_MAX_BITS];
    float im[KCS_MAX_BITS];
    float half_bit = (float)kcs_bit_samples(bits->grid) / 2;
    for (size_t i = 0; i < count; i++) {
        float middle = bits->slots[row->bit[i]].at + half_bit;
        re[i] = bits->tones[row->bit[i]].phasor[tone].re;
        im[i] = bits->tones[row->bit[i]].phasor[tone].im;
        row->cycles[i] = middle * per_sample;
        row->time[i] = (float)(kcs_window_time(window, middle) - window->cells->time);
    }
    float turns[KCS_MAX_BITS];
    KCS_EACH
    for (size_t i = 1; i < count; i++) {
        turns[i] =
            kcs_angle(re[i] * re[i - 1] + im[i] * im[i - 1], im[i] * re[i - 1] - re[i] * im[i - 1]);
    }
    float lag = 0;
    for (size_t i = 1; i < count; i++) {
        lag += turns[i] * (1 / KCS_TURN);
        row->cycles[i] -= lag;
    }
}

/* The cycles gained from `one` to `other`. `spread` is their deviation, over that of one bit's. */
KCS_INLINE float jump(const series *row, size_t one, size_t other, float *spread)
{
    const float *time = row->time;
    const float *cycles = row->cycles;
    float half = (time[other] - time[one]) / 2;
    float early = half / (time[one] - time[one - SIDE] + KCS_FAINT);
    float late = half / (time[other + SIDE] - time[other] + KCS_FAINT);
    *spread = sqrtf(2 * (1 + early + early * early + late + late * late));
    return fabsf(wrapped(cycles[other] - cycles[one] - early * (cycles[one] - cycles[one - SIDE]) -
                         late * (cycles[other + SIDE] - cycles[other])));
}

/* Whether a dip or a pause could account for a jump instead. */
static bool is_excused(const kcs_bits *bits, const kcs_soft *soft, const series *row, size_t middle,
                       float cycles)
{
    for (size_t i = row->bit[middle - SIDE - 1]; i <= row->bit[middle + SIDE + 1]; i++) {
        if (soft[i].gain < DIP || (cycles > HALF_CYCLE && bits->slots[i].role == KCS_IDLE &&
                                   bits->slots[i - 1].role == KCS_IDLE)) {
            return true;
        }
    }
    return false;
}

/* Over a long stretch the speed may stray by half a cycle, and the count be lost. The pitches on
 * the two sides then differ. */
static bool is_counted(const series *row, size_t middle, int reach)
{
    const uint16_t *bit = row->bit + middle;
    const float *time = row->time + middle;
    const float *cycles = row->cycles + middle;
    float early = time[-1] - time[-1 - SIDE];
    float late = time[1 + SIDE] - time[1];
    float change = (cycles[1 + SIDE] - cycles[1]) / late - (cycles[-1] - cycles[-1 - SIDE]) / early;
    return bit[1] - bit[-1] <= reach && bit[-1] - bit[-1 - SIDE] <= reach + 1 &&
           bit[1 + SIDE] - bit[1] <= reach + 1 && fabsf(change) * kcs_max(early, late) < HALF_CYCLE;
}

/* A bit that holds the cut is half of each side, so its neighbours are compared. */
KCS_INLINE void find_jumps(const kcs_bits *bits, const kcs_soft *soft, int tone, const series *row,
                           bool *cut)
{
    float jumps[KCS_MAX_BITS];
    float spreads[KCS_MAX_BITS];
    size_t first = SIDE + 2;
    size_t end = row->count - first;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = first; i < end; i++) {
        jumps[i] = jump(row, i - 1, i + 1, &spreads[i]);
        sum += jumps[i] / spreads[i];
    }
    float usual = MEAN_TO_DEVIATION * sum / (float)(end - first);
    for (size_t i = first; i < end; i++) {
        if (jumps[i] < kcs_max(LEAST_JUMP, JUMP * usual * spreads[i])) {
            continue;
        }
        float by_noise = 1 / (KCS_TURN * sqrtf(2 * kcs_snr(&bits->levels[row->bit[i]], tone)));
        /* A click turns one bit, but a cut turns all that follow. */
        float spread;
        bool lasts = jump(row, i - 2, i + 2, &spread) > jumps[i] / 2;
        if (lasts && jumps[i] > JUMP * by_noise * spreads[i] &&
            is_counted(row, i, tone == KCS_MARK ? REACH : 2 * REACH) &&
            !is_excused(bits, soft, row, i, jumps[i])) {
            memset(cut + row->bit[i - 1], true, (size_t)(row->bit[i + 1] - row->bit[i - 1]) + 1);
        }
    }
}

KCS_HOT static void find_cuts(const kcs_window *window, const kcs_bits *bits, const kcs_soft *soft,
                              bool *cut)
{
    for (int tone = 0; tone < KCS_TONES; tone++) {
        series row;
        count_cycles(window, bits, soft, tone, &row);
        if (row.count >= LEAST_BITS) {
            find_jumps(bits, soft, tone, &row, cut);
        }
    }
}

void kcs_find_cuts(const kcs_window *window, const kcs_bits *bits, const kcs_soft *soft, bool *cut)
{
    memset(cut, false, bits->count * sizeof *cut);
    find_cuts(window, bits, soft, cut);
}
