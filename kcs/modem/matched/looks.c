#include "kcs/modem/matched/looks.h"

#include "kcs/modem/matched/detect/cuts.h"
#include "kcs/modem/matched/detect/distortion.h"
#include "kcs/modem/matched/detect/excise.h"
#include "kcs/modem/matched/detect/levels.h"
#include "kcs/modem/matched/detect/lock.h"
#include "kcs/modem/matched/detect/slots.h"
#include "kcs/modem/matched/front/clicks.h"
#include "kcs/modem/matched/front/treble.h"
#include "kcs/modem/matched/sync/discriminator.h"
#include "kcs/modem/matched/sync/parity.h"
#include "kcs/modem/matched/sync/timing.h"

/* Samples. So many clicks may be the start bits of a run of FF at a faster baud. */
static const size_t MANY_CLICKED = 24;

static const float PLAIN_MISFIT = 0.1f;  /* below which hiss has no part in the margins */
static const float LEADER_SPACE = 0.13f; /* of the mark; the shortest space gives 0.33 */
static const float FAINT_LLR = 8;        /* a third of a clear bit's rough one */

void kcs_looks_start(kcs_looks *looks, bool frame_is_stated)
{
    looks->frame_is_stated = frame_is_stated;
    looks->unrest = KCS_MOST_UNREST;
    looks->lift = 0;
}

void kcs_looks_open(kcs_looks *looks, const kcs_window *window, int lift)
{
    looks->lift = lift;
    looks->window = window;
    if (looks->lift > 0) {
        kcs_lift_treble(window, looks->lift, &looks->lifted);
        looks->window = &looks->lifted;
    }
    looks->clicked = kcs_remove_clicks(looks->window, looks->cleaned);
}

void kcs_looks_close(kcs_looks *looks, kcs_attempt *attempt)
{
    kcs_reading *reading = &attempt->reading;
    kcs_bits *bits = &reading->bits;
    looks->unrest = kcs_learn_unrest(bits, reading->soft);
    kcs_find_cuts(looks->window, bits, reading->soft, reading->cut);
}

/* On doubled tones a click rings for twice as many cells, and what is left passes for a tone. */
static const float *best_samples(const kcs_looks *looks, kcs_grid grid)
{
    const kcs_window *window = looks->window;
    size_t least =
        KCS_CLICK_CELLS * (size_t)(window->modulation->space_hz / kcs_kansas_city.space_hz);
    return kcs_bit_samples(grid) / KCS_CELL >= least ? looks->cleaned : window->samples;
}

static void measure_tones(const float *samples, kcs_bits *bits)
{
    kcs_measure_tones(samples, bits->grid, bits->slots, bits->count, bits->tones);
    kcs_cancel_harmonic(bits->distortion.harmonic, bits->count, bits->tones);
}

static void measure(const float *samples, const kcs_trace *trace, const kcs_parse *coarse,
                    kcs_reading *reading)
{
    kcs_bits *bits = &reading->bits;
    kcs_parse fine;
    kcs_refine_timing(trace, coarse, &fine);
    reading->cadence = fine.cadence;
    bits->grid = trace->grid;
    bits->count = kcs_lay_out_slots(trace, &fine, bits->slots);
    measure_tones(samples, bits);
    kcs_follow_levels(bits->slots, bits->tones, bits->count, bits->levels);
    kcs_measure_fits(bits->slots, bits->tones, bits->levels, bits->count, bits->fits);
    reading->misfit = kcs_misfit(bits->fits, bits->count);
}

void kcs_first_look(kcs_looks *looks, size_t cells, kcs_cadence cadence, float anchor,
                    kcs_attempt *out)
{
    const kcs_window *window = looks->window;
    size_t tick = (size_t)(window->modulation->space_hz * KCS_CELL / KCS_TICKS / cadence.baud);
    kcs_grid grid = {tick, cells * KCS_CELL / tick - (KCS_TICKS - 1), kcs_mark_cycles(window)};
    kcs_parse parse;
    out->reading.changeover = 0;
    out->reading.bits.lift = looks->lift;
    out->reading.bits.unrest = looks->unrest;
    out->reading.bits.distortion = KCS_NO_DISTORTION;
    kcs_scan_tones(best_samples(looks, grid), grid, (kcs_phasor){0}, &looks->work.correlator,
                   &out->scan);
    kcs_discriminate_by_peaks(&out->scan, &out->trace);
    kcs_frame_without_slips(&out->trace, &cadence, anchor, &looks->work.slips, &parse);
    /* The fit is judged with the clicks left in, for they may be the bits of a faster baud. */
    measure(window->samples, &out->trace, &parse, &out->reading);
}

KCS_HOT static bool has_no_space(const kcs_scan *scan)
{
    float most = -KCS_ENDLESS;
#pragma omp simd reduction(max : most)
    for (size_t i = 0; i < scan->grid.count; i++) {
        most = kcs_max(most, scan->size[KCS_SPACE][i] - LEADER_SPACE * scan->size[KCS_MARK][i]);
    }
    return most < 0;
}

bool kcs_is_leader(const kcs_looks *looks, const kcs_attempt *attempt)
{
    return looks->clicked < MANY_CLICKED && has_no_space(&attempt->scan);
}

/* The first look has to guess the noise, and so makes too little of a bit in a dropout. */
static bool is_clean(const kcs_reading *reading)
{
    for (size_t i = 0; i < reading->bits.count; i++) {
        if (fabsf(reading->bits.slots[i].rough) < FAINT_LLR) {
            return false;
        }
    }
    return reading->misfit <= KCS_CLEAN_MISFIT;
}

/* A look finds ragged characters in any hiss or dropout, which must not spoil a rhythm. */
static kcs_cadence expected_cadence(const kcs_reading *reading, kcs_precedent precedent)
{
    kcs_cadence cadence = reading->cadence;
    if (precedent.anchor >= 0) {
        cadence.regularity = kcs_max(cadence.regularity, precedent.regularity);
    }
    return cadence;
}

/* Parses the window again, now that its levels and noise are known. */
static void second_look(kcs_looks *looks, kcs_precedent precedent, bool doubt_frame,
                        kcs_attempt *attempt)
{
    float anchor = precedent.anchor;
    kcs_framing_workspace *framing = &looks->work.slips.framing;
    kcs_cadence cadence = expected_cadence(&attempt->reading, precedent);
    kcs_bits *bits = &attempt->reading.bits;
    const float *samples = best_samples(looks, bits->grid);
    bits->distortion = kcs_find_distortion(bits);
    kcs_phasor harmonic = bits->distortion.harmonic;
    if (kcs_is_nonzero(harmonic)) {
        kcs_scan_tones(samples, bits->grid, harmonic, &looks->work.correlator, &attempt->scan);
        kcs_cancel_harmonic(harmonic, bits->count, bits->tones);
        kcs_follow_levels(bits->slots, bits->tones, bits->count, bits->levels);
    }
    kcs_discriminate_by_levels(&attempt->scan, bits, &attempt->trace);
    if (doubt_frame && !looks->frame_is_stated) {
        cadence = kcs_choose_parity(&attempt->trace, cadence, anchor, framing);
    }
    kcs_parse parse;
    kcs_frame_without_slips(&attempt->trace, &cadence, anchor, &looks->work.slips, &parse);
    if (!is_clean(&attempt->reading)) {
        kcs_find_rivals(attempt->trace.grid, framing, &parse);
        if (attempt->reading.misfit < PLAIN_MISFIT) {
            kcs_widen_margins(&attempt->trace, anchor, &looks->work.slips, &parse);
        }
    }
    measure(samples, &attempt->trace, &parse, &attempt->reading);
}

static bool has_weak_bits(const kcs_reading *reading)
{
    for (size_t i = 0; i < reading->bits.count; i++) {
        const kcs_slot *slot = &reading->bits.slots[i];
        if ((slot->role == KCS_DATA && fabsf(reading->soft[i].llr) < KCS_SURE_LLR) ||
            (slot->role == KCS_START && slot->margin < KCS_SURE_MARGIN)) {
            return true;
        }
    }
    return false;
}

/* Returns whether that leaves no bit weak. */
static bool detect(kcs_looks *looks, kcs_reading *reading)
{
    kcs_weigh_bits(&reading->bits, NULL, &looks->work.llr, reading->soft);
    return !has_weak_bits(reading);
}

/* Uses every means on the weak bits. Returns whether the bits are locked to the tones. */
static bool detect_closely(kcs_looks *looks, kcs_reading *reading)
{
    kcs_bits *bits = &reading->bits;
    const float *samples = best_samples(looks, bits->grid);
    bool locked = kcs_lock_bits(bits, bits->slots);
    if (samples == looks->cleaned) {
        kcs_excise_clicks(looks->window, bits, reading->soft, looks->cleaned);
    }
    if (locked || samples == looks->cleaned) {
        measure_tones(samples, bits);
        detect(looks, reading);
    }
    kcs_follow_phase(bits, reading->soft, &looks->work.phase, looks->phases);
    kcs_weigh_bits(bits, looks->phases, &looks->work.llr, reading->soft);
    if (locked && kcs_bit_samples(bits->grid) == KCS_CELL && has_weak_bits(reading)) {
        kcs_equalise(samples, bits, reading->soft, &looks->work.equaliser, reading->soft);
    }
    return locked;
}

/* Locked bits lie on one grid however they are framed. So the detector's LLRs, which are far better
 * than the rough ones, can frame them again. */
static void third_look(kcs_looks *looks, kcs_precedent precedent, kcs_attempt *attempt)
{
    kcs_reading *reading = &attempt->reading;
    kcs_cadence cadence = expected_cadence(&attempt->reading, precedent);
    kcs_parse parse;
    kcs_discriminate_by_bits(&reading->bits, reading->soft, &attempt->trace);
    kcs_frame_without_slips(&attempt->trace, &cadence, precedent.anchor, &looks->work.slips,
                            &parse);
    kcs_find_rivals(attempt->trace.grid, &looks->work.slips.framing, &parse);
    if (!kcs_recast_slots(&attempt->trace, &parse, &reading->bits)) {
        return;
    }
    kcs_bits *bits = &reading->bits;
    kcs_follow_levels(bits->slots, bits->tones, bits->count, bits->levels);
    kcs_measure_fits(bits->slots, bits->tones, bits->levels, bits->count, bits->fits);
    detect(looks, reading);
    detect_closely(looks, reading);
}

static bool frame_is_in_doubt(const kcs_looks *looks, const kcs_reading *reading)
{
    for (const kcs_slot *slot = reading->bits.slots;
         slot < reading->bits.slots + reading->bits.count; slot++) {
        if (slot->role == KCS_STOP && slot->value == KCS_SPACE) {
            return true;
        }
    }
    return !looks->frame_is_stated && reading->cadence.parity != KCS_PARITY_NONE;
}

void kcs_look_no_further(kcs_looks *looks, kcs_attempt *attempt)
{
    detect(looks, &attempt->reading);
}

void kcs_look_closer(kcs_looks *looks, kcs_precedent precedent, kcs_attempt *attempt)
{
    kcs_reading *reading = &attempt->reading;
    bool doubt_frame = !precedent.goes_on || frame_is_in_doubt(looks, reading);
    if (!doubt_frame && is_clean(reading) && detect(looks, reading)) {
        return;
    }
    second_look(looks, precedent, doubt_frame, attempt);
    if (!detect(looks, reading) && detect_closely(looks, reading)) {
        third_look(looks, precedent, attempt);
    }
}
