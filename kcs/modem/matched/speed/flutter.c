#include "kcs/modem/matched/speed/flutter.h"

#include "kcs/modem/matched/biphase/squarer.h"
#include "kcs/modem/matched/speed/tone_map.h"
#include "kcs/modem/matched/sync/correlator.h"
#include "kcs/modem/vector.h"

enum {
    PASSES = 2,     /* a large error is underrated, and the second pass finds the rest */
    TURN_SPAN = 3,  /* cells behind one measure of the turn */
    PURE_SPAN = 10, /* cells; over fewer, hiss that the speeds were bent to fit passes for tone */
    REST = 4,       /* batches after a try that did no good, which saves time on a hissy tape */
};

/* Purity is the share of the tones' power that is steady for PURE_SPAN cells. Hiss has a tenth, and
 * must not be made to look like a tape. */
static const float LEAST_PURITY = 0.3f;
static const float LEAST_GAIN = 0.015f; /* in purity: about what flutter of 3% costs */
static const float GAIN_FOLLOW = 0.3f;  /* of the running gain, at each try */

/* The weight of a step's present speed, as a share of the mean vote. It decides in a dropout. */
static const float INERTIA = 0.02f;

/* A batch's cells, as they lie in the window. */
typedef struct {
    const kcs_modulation *modulation;
    double time;
    const kcs_cell *cells;
    size_t count;
    kcs_phasor tones[KCS_MAX_BATCH_CELLS][KCS_TONES];
} laid_cells;

/* For a weighted mean in each step, with a spare at either end. */
typedef struct {
    float speed[1 + KCS_STEPS + 1], weight[1 + KCS_STEPS + 1];
} tally;

static void measure(const kcs_laid_batch *batch, const kcs_window *window, laid_cells *laid)
{
    laid->modulation = window->modulation;
    laid->time = batch->time;
    laid->cells = window->cells + batch->first_cell;
    laid->count = window->cell_count - batch->first_cell;
    const float *samples = window->samples + batch->first_cell * KCS_CELL;
    if (kcs_is_biphase(window->modulation)) {
        kcs_square_cells(samples, laid->count, laid->tones);
    } else {
        kcs_tones_in_cells(samples, laid->count, kcs_mark_cycles(window), laid->tones);
    }
}

static kcs_phasor mean_tone(const laid_cells *laid, int tone, size_t first, size_t span)
{
    kcs_phasor sum = {0};
    for (size_t cell = first; cell < first + span; cell++) {
        sum.re += laid->tones[cell][tone].re;
        sum.im += laid->tones[cell][tone].im;
    }
    float scale = 1 / (float)span;
    return (kcs_phasor){scale * sum.re, scale * sum.im};
}

/* The mean power of tones that keep their phase for `span` cells. */
static float steady_power(const laid_cells *laid, size_t span)
{
    size_t places = laid->count - span + 1;
    float power = 0;
    for (size_t cell = 0; cell < places; cell++) {
        for (int tone = 0; tone < KCS_TONES; tone++) {
            kcs_phasor mean = mean_tone(laid, tone, cell, span);
            power += kcs_square(mean.re) + kcs_square(mean.im);
        }
    }
    return power / (float)places;
}

/* Shares a vote between the two steps whose middles lie around it. */
static void vote(tally *votes, float step, float weighted_speed, float weight)
{
    float place = kcs_clamp(step + 0.5f, 0, KCS_STEPS);
    size_t before = (size_t)place;
    float late = place - (float)before;
    votes->speed[before] += (1 - late) * weighted_speed;
    votes->weight[before] += (1 - late) * weight;
    votes->speed[before + 1] += late * weighted_speed;
    votes->weight[before + 1] += late * weight;
}

/* A tone that turns twice as far tells four times as much. */
static void vote_on_turn(const laid_cells *laid, size_t cell, tally *votes)
{
    float weight = 0;
    float weighted_error = 0;
    for (int tone = 0; tone < KCS_TONES; tone++) {
        kcs_phasor early = mean_tone(laid, tone, cell, TURN_SPAN - 1);
        kcs_phasor late = mean_tone(laid, tone, cell + 1, TURN_SPAN - 1);
        float cycles = tone == KCS_MARK ? kcs_tone_ratio(laid->modulation) : 1;
        weight +=
            kcs_square(cycles) * kcs_length(early.re, early.im) * kcs_length(late.re, late.im);
        weighted_error += cycles * (late.im * early.re - late.re * early.im) / KCS_TURN;
    }
    float begins = (float)(laid->cells[cell].time - laid->time);
    float ends = (float)(laid->cells[cell + TURN_SPAN].time - laid->time);
    float laid_speed = (float)TURN_SPAN / ((float)kcs_cell_hz(laid->modulation) * (ends - begins));
    float steps_a_second =
        (float)kcs_work_rate(laid->modulation) * (float)KCS_STEPS / (float)KCS_BATCH;
    vote(votes, (begins + ends) / 2 * steps_a_second, laid_speed * (weight + weighted_error),
         weight);
}

static float smoothed(const float *values, size_t step)
{
    return values[step] + 2 * values[step + 1] + values[step + 2];
}

static void correct(const laid_cells *laid, float speeds[KCS_STEPS])
{
    tally votes = {0};
    for (size_t cell = 0; cell + TURN_SPAN < laid->count; cell++) {
        vote_on_turn(laid, cell, &votes);
    }
    float inertia = kcs_square(KCS_FAINT);
    for (size_t step = 0; step < KCS_STEPS; step++) {
        inertia += smoothed(votes.weight, step) * (INERTIA / (float)KCS_STEPS);
    }
    for (size_t step = 0; step < KCS_STEPS; step++) {
        float mean = (smoothed(votes.speed, step) + inertia * speeds[step]) /
                     (smoothed(votes.weight, step) + inertia);
        speeds[step] = kcs_clamp(mean, KCS_LOWEST_SPEED, KCS_FASTEST);
    }
}

/* Lays the batch at a speed for each step. Returns the gain in purity. */
static float try_steps(kcs_timebase *timebase, kcs_window *window)
{
    const kcs_laid_batch *batch = kcs_timebase_last(timebase);
    float speeds[KCS_STEPS];
    for (size_t step = 0; step < KCS_STEPS; step++) {
        speeds[step] = batch->speeds[step * KCS_HOPS / KCS_STEPS];
    }
    laid_cells laid;
    measure(batch, window, &laid);
    /* Taken once, because it varies with where the cells fall among the bits. */
    float power = steady_power(&laid, 1) + kcs_square(KCS_FAINT);
    float purity_before = steady_power(&laid, PURE_SPAN) / power;
    for (int pass = 0; pass < PASSES; pass++) {
        correct(&laid, speeds);
        kcs_timebase_lay(timebase, speeds, KCS_STEPS, window);
        measure(batch, window, &laid);
    }
    float purity = steady_power(&laid, PURE_SPAN) / power;
    return purity > LEAST_PURITY ? purity - purity_before : 0;
}

void kcs_flutter_undo(kcs_flutter *flutter, bool restless, kcs_timebase *timebase,
                      kcs_window *window)
{
    if (flutter->rest > 0) {
        flutter->rest--;
        return;
    }
    if (!restless && flutter->gain < LEAST_GAIN) {
        return;
    }
    float gain = try_steps(timebase, window);
    flutter->gain += GAIN_FOLLOW * (gain - flutter->gain);
    if (gain <= 0 || flutter->gain < LEAST_GAIN) {
        kcs_timebase_lay(timebase, kcs_timebase_last(timebase)->speeds, KCS_HOPS, window);
    }
    if (kcs_max(gain, flutter->gain) < LEAST_GAIN) {
        flutter->rest = REST;
    }
}
