#include "kcs/modem/matched/biphase/symbols.h"

#include <complex.h>

#include "kcs/modem/matched/biphase/blanker.h"
#include "kcs/modem/matched/biphase/squarer.h"
#include "kcs/modem/vector.h"

enum {
    LINE_CELLS = 12, /* in which the tones of the square keep their phase */
    ROUNDS = 2,      /* of learning the filter */
    MARGIN = KCS_FILTER_TAPS / 2,
};

static const float LEVEL_CELLS = 32;  /* the reach of the average that gives the level */
static const float CLICK_SIZE = 1.5f; /* of the level: no edge scores for more than this */

/* An edge's power over its noise: the least at which a tape is still read, and the most that a
 * real one's jitter lets the clock believe. */
static const float LEAST_SNR = 8;
static const float MOST_SNR = 30;

/* One over the variance that each tap is expected to have about the matched filter's. */
static const float TAP_INERTIA = 1500;

static const float *at_place(const kcs_places *signal, int place)
{
    return signal->of[place % 2] + place / 2;
}

/* Each value becomes a mean of those around it, by one pass each way. */
static void smooth(float *values, size_t count)
{
    const float fading = 1 - 1 / LEVEL_CELLS;
    float sums[KCS_MAX_CELLS];
    float weights[KCS_MAX_CELLS];
    float sum = 0;
    float weight = 0;
    for (size_t i = 0; i < count; i++) {
        sums[i] = sum = sum * fading + values[i] + kcs_square(KCS_FAINT);
        weights[i] = weight = weight * fading + 1;
    }
    sum = weight = 0;
    for (size_t i = count; i-- > 0;) {
        float own = values[i] + kcs_square(KCS_FAINT);
        values[i] = (sums[i] + sum) / (weights[i] + weight);
        sum = (sum + own) * fading;
        weight = (weight + 1) * fading;
    }
}

KCS_HOT static void take_sound(const kcs_window *window, kcs_places *sound)
{
    size_t count = window->cell_count * KCS_CELL;
    for (size_t half = 0; half < 2; half++) {
        memset(sound->of[half], 0, MARGIN * sizeof(float));
        memset(sound->of[half] + MARGIN + count, 0, MARGIN * sizeof(float));
    }
    kcs_blank_clicks(window, sound->of[0] + MARGIN);
    KCS_EACH
    for (size_t i = MARGIN; i < MARGIN + count; i++) {
        const float *x = sound->of[0] + i; /* a quintic through six samples */
        sound->of[1][i] = (150 * (x[0] + x[1]) - 25 * (x[-1] + x[2]) + 3 * (x[-2] + x[3])) / 256;
    }
}

static void run_filter(const kcs_filter *filter, const kcs_places *sound, size_t cells,
                       kcs_places *out)
{
    for (size_t half = 0; half < 2; half++) {
        kcs_filter_run(filter, sound->of[half], cells * KCS_CELL, out->of[half]);
    }
}

/* From the peak in each cell, which needs no clock. */
KCS_HOT static void follow_peaks(const kcs_places *signal, size_t cells, float *levels)
{
    for (size_t cell = 0; cell < cells; cell++) {
        float peak = 0;
#pragma omp simd reduction(max : peak)
        for (size_t i = 0; i < KCS_CELL; i++) {
            peak = kcs_max(peak, fabsf(signal->of[0][cell * KCS_CELL + i]));
        }
        levels[cell] = peak;
    }
    smooth(levels, cells);
}

/* An edge of either sign is the likelier the larger it is. */
KCS_HOT static void score_places(kcs_symbols_workspace *work, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        kcs_lanes on = *(const kcs_lanes *)(work->filtered.of[0] + cell * KCS_CELL);
        kcs_lanes between = *(const kcs_lanes *)(work->filtered.of[1] + cell * KCS_CELL);
        float *scores = work->scores + cell * KCS_PLACES;
        ((kcs_lanes *)scores)[0] = KCS_PICK(on, between, 0, 8, 1, 9, 2, 10, 3, 11);
        ((kcs_lanes *)scores)[1] = KCS_PICK(on, between, 4, 12, 5, 13, 6, 14, 7, 15);
        float snr = work->snrs[cell];
        float scale = snr / work->levels[cell];
        KCS_EACH
        for (size_t i = 0; i < KCS_PLACES; i++) {
            scores[i] = kcs_min(scale * fabsf(scores[i]), snr * CLICK_SIZE) - snr;
        }
    }
}

/* How far the deck has turned the phase of the wave. In the square that turns both tones alike,
 * while a delay turns the mark twice as far as the space. So the two can be told apart. */
static float find_angle(const float *samples, size_t cells, kcs_phasor tones[][KCS_TONES])
{
    kcs_square_cells(samples, cells, tones);
    kcs_phasor sum = {0};
    for (size_t first = 0; first + LINE_CELLS <= cells; first += LINE_CELLS / 2) {
        float complex lines[KCS_TONES] = {0};
        for (size_t cell = first; cell < first + LINE_CELLS; cell++) {
            for (int tone = 0; tone < KCS_TONES; tone++) {
                lines[tone] += tones[cell][tone].re + I * tones[cell][tone].im;
            }
        }
        float complex turn = lines[KCS_SPACE] * lines[KCS_SPACE] * conjf(lines[KCS_MARK]);
        sum.re += crealf(turn);
        sum.im += cimagf(turn);
    }
    return kcs_angle(sum.re, sum.im) / 2;
}

static float power_from(const kcs_window *window, int place)
{
    size_t last = (window->cell_count - 1) * KCS_CELL;
    const float *bit = window->samples + ((size_t)place / 2 < last ? (size_t)place / 2 : last);
    float energy = 0;
    for (size_t i = 0; i < KCS_CELL; i++) {
        energy += kcs_square(bit[i]);
    }
    return energy * 2 / (float)KCS_CELL;
}

static void read_edges(const kcs_window *window, kcs_symbols_workspace *work, kcs_symbols *symbols)
{
    size_t cells = window->cell_count;
    follow_peaks(&work->filtered, cells, work->levels);
    score_places(work, cells);
    kcs_find_edges(work->scores, cells * KCS_PLACES, &symbols->edges);
    for (size_t i = 0; i < symbols->edges.count; i++) {
        symbols->values[i] = *at_place(&work->filtered, symbols->edges.places[i]);
        symbols->powers[i] = power_from(window, symbols->edges.places[i]);
        symbols->levels[i] = fabsf(symbols->values[i]);
    }
    smooth(symbols->levels, symbols->edges.count);
}

/* The clock may follow more where there is less hiss to mislead it. */
static void follow_snr(const kcs_symbols *symbols, size_t cells, float *snrs)
{
    size_t count = symbols->edges.count;
    float noise[KCS_MAX_CELLS] = {0};
    for (size_t i = 0; i < count; i++) {
        noise[i] = kcs_square(fabsf(symbols->values[i]) - symbols->levels[i]);
    }
    smooth(noise, count);
    for (size_t cell = 0, i = 0; cell < cells; cell++) {
        i += i + 1 < count && (size_t)symbols->edges.places[i] < cell * KCS_PLACES;
        snrs[cell] = kcs_clamp(kcs_square(symbols->levels[i]) / noise[i], LEAST_SNR, MOST_SNR);
    }
}

/* Learns to give each edge the sign that it has now, at a steady size. */
static kcs_filter learn(const kcs_symbols *symbols, const kcs_filter *guess,
                        kcs_symbols_workspace *work)
{
    size_t count = symbols->edges.count;
    float usual[KCS_MAX_CELLS];
    memcpy(usual, symbols->powers, count * sizeof *usual);
    smooth(usual, count);
    float signal = kcs_square(KCS_FAINT);
    float noise = kcs_square(KCS_FAINT);
    float loudest = 0;
    for (size_t i = 0; i < count; i++) {
        float power = kcs_max(symbols->powers[i], symbols->powers[i > 0 ? i - 1 : 0]);
        float weight =
            kcs_square(kcs_min(kcs_square(CLICK_SIZE) * usual[i] / (power + KCS_FAINT), 1));
        float wanted = copysignf(symbols->levels[i], symbols->values[i]);
        work->examples[i] =
            (kcs_example){at_place(&work->sound, symbols->edges.places[i]), wanted, weight};
        signal += weight * kcs_square(wanted);
        noise += weight * kcs_square(symbols->values[i] - wanted);
        loudest = kcs_max(loudest, kcs_square(wanted));
    }
    float inertia = TAP_INERTIA * loudest * noise / signal;
    return kcs_learn_filter(work->examples, count, guess, inertia, &work->sums);
}

void kcs_find_symbols(const kcs_window *window, kcs_symbols_workspace *work, kcs_symbols *symbols)
{
    size_t cells = window->cell_count;
    take_sound(window, &work->sound);
    const kcs_filter matched =
        kcs_matched_filter(find_angle(work->sound.of[0] + MARGIN, cells, work->tones));
    run_filter(&matched, &work->sound, cells, &work->filtered);
    for (size_t cell = 0; cell < cells; cell++) {
        work->snrs[cell] = LEAST_SNR;
    }
    read_edges(window, work, symbols);
    for (int round = 0; round < ROUNDS; round++) {
        kcs_filter learnt = learn(symbols, &matched, work);
        run_filter(&learnt, &work->sound, cells, &work->filtered);
        follow_snr(symbols, cells, work->snrs);
        read_edges(window, work, symbols);
    }
    run_filter(&matched, &work->sound, cells, &work->filtered);
    for (size_t i = 0; i < symbols->edges.count; i++) {
        symbols->matched[i] = *at_place(&work->filtered, symbols->edges.places[i]);
    }
}
