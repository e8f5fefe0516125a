#include "kcs/modem/matched/search.h"

#include "kcs/modem/allocate.h"
#include "kcs/modem/matched/biphase/biphase.h"
#include "kcs/modem/matched/detect/cuts.h"
#include "kcs/modem/matched/detect/distortion.h"
#include "kcs/modem/matched/detect/equaliser.h"
#include "kcs/modem/matched/detect/excise.h"
#include "kcs/modem/matched/detect/levels.h"
#include "kcs/modem/matched/detect/llr.h"
#include "kcs/modem/matched/detect/lock.h"
#include "kcs/modem/matched/detect/slots.h"
#include "kcs/modem/matched/front/clicks.h"
#include "kcs/modem/matched/sync/baud.h"
#include "kcs/modem/matched/sync/changeover.h"
#include "kcs/modem/matched/sync/discriminator.h"
#include "kcs/modem/matched/sync/parity.h"
#include "kcs/modem/matched/sync/slips.h"
#include "kcs/modem/matched/sync/timing.h"

/* While a file's misfit is fair and grows by less than this factor, its baud is not questioned. */
static const float FAIR_MISFIT = 0.25f;
static const float WORSENING = 1.5f;

/* A window's ending is one part in so many, and bad if its misfit is so many times the whole's. */
static const size_t ENDING = 5;
static const float BAD_ENDING = 2;

/* How much better another baud must be, in the middle of a file. */
static const float CHANGE_HANDICAP = 2;

/* Samples. So many clicks may be the start bits of a run of FF at a faster baud. */
static const size_t MANY_CLICKED = 24;

static const size_t LEAST_CELLS = 40; /* that can be read alone: the slowest character */

static const float PLAIN_MISFIT = 0.1f;  /* below which hiss has no part in the margins */
static const float LEADER_SPACE = 0.13f; /* of the mark; the shortest space gives 0.33 */
static const float FAINT_LLR = 8;        /* a third of a clear bit's rough one */

typedef enum {
    HUNTING,  /* no character has been believed in this window */
    SLIPPING, /* a file goes on, but fits worse than it did */
    TRACKING, /* a file goes on as before */
} sync_state;

/* Of the baud, by characters that no slower one could have sent. */
typedef enum {
    UNPROVEN,
    FRESH, /* the carrier detector has yet to see them */
    PROVEN,
} baud_proof;

/* The window, read at one baud. */
typedef struct {
    kcs_scan scan;
    kcs_trace trace;
    kcs_reading reading;
} attempt;

struct kcs_search {
    kcs_tuning tuning;
    kcs_biphase *biphase; /* if the modulation is, this does all the work */
    int only_baud;        /* or 0 */
    int next_baud;        /* after a changeover */
    kcs_cadence cadence;  /* these four are as the last window left them */
    float misfit;
    baud_proof proof;
    float unrest;
    attempt attempts[2], *best, *trial;
    float cleaned[KCS_MAX_SAMPLES];
    kcs_phases phases[KCS_MAX_BITS];
    union {
        kcs_correlator_workspace correlator;
        kcs_slips_workspace slips;
        kcs_equaliser_workspace equaliser;
        kcs_phase_workspace phase;
        kcs_llr_workspace llr;
    } work;
};

static kcs_cadence first_guess(const kcs_tuning *tuning, int baud)
{
    kcs_frame frame = kcs_frame_is_stated(tuning->frame) ? tuning->frame : KCS_DEFAULT_FRAME;
    return (kcs_cadence){
        .baud = baud,
        .payload = kcs_frame_bits(frame) - 1 - frame.stop_bits,
        .parity = frame.parity,
        .stretch = 1,
        .period = (float)kcs_frame_bits(frame),
        .regularity = 0.7f,
    };
}

static int slowest_baud(const kcs_search *search)
{
    return search->tuning.modulation->bauds[0];
}

kcs_search *kcs_search_create(const kcs_tuning *tuning, kcs_error *error)
{
    kcs_search *search = kcs_allocate(1, sizeof *search, error);
    if (!search) {
        return NULL;
    }
    search->tuning = *tuning;
    if (kcs_is_biphase(tuning->modulation)) {
        search->biphase = kcs_biphase_create(first_guess(tuning, slowest_baud(search)),
                                             kcs_frame_is_stated(tuning->frame), error);
        if (!search->biphase) {
            free(search);
            return NULL;
        }
    }
    return search;
}

void kcs_search_start(kcs_search *search)
{
    search->best = &search->attempts[0];
    search->trial = &search->attempts[1];
    search->cadence = first_guess(&search->tuning, slowest_baud(search));
    search->misfit = 0;
    search->unrest = KCS_MOST_UNREST;
    search->proof = UNPROVEN;
}

void kcs_search_expect(kcs_search *search, int baud)
{
    search->only_baud = search->tuning.baud ? search->tuning.baud : baud;
    if (search->only_baud && search->only_baud != search->cadence.baud) {
        search->cadence = first_guess(&search->tuning, search->only_baud);
    }
}

void kcs_search_destroy(kcs_search *search)
{
    if (search) {
        kcs_biphase_destroy(search->biphase);
    }
    free(search);
}

static const float *best_samples(const kcs_search *search, const kcs_window *window, kcs_grid grid)
{
    /* On doubled tones a click rings for twice as many cells, and what is left passes for a tone.
     */
    size_t least =
        KCS_CLICK_CELLS * (size_t)(window->modulation->space_hz / kcs_kansas_city.space_hz);
    return kcs_bit_samples(grid) / KCS_CELL >= least ? search->cleaned : window->samples;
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

/* Reads the first `cells` of the window. */
static void first_look(kcs_search *search, const kcs_window *window, size_t cells,
                       kcs_cadence cadence, float anchor, attempt *out)
{
    size_t tick = (size_t)(window->modulation->space_hz * KCS_CELL / KCS_TICKS / cadence.baud);
    kcs_grid grid = {tick, cells * KCS_CELL / tick - (KCS_TICKS - 1), kcs_mark_cycles(window)};
    kcs_parse parse;
    out->reading.changeover = 0;
    out->reading.bits.unrest = search->unrest;
    out->reading.bits.distortion = KCS_NO_DISTORTION;
    kcs_scan_tones(best_samples(search, window, grid), grid, (kcs_phasor){0},
                   &search->work.correlator, &out->scan);
    kcs_discriminate_by_peaks(&out->scan, &out->trace);
    kcs_frame_without_slips(&out->trace, &cadence, anchor, &search->work.slips, &parse);
    /* The fit is judged with the clicks left in, for they may be the bits of a faster baud. */
    measure(window->samples, &out->trace, &parse, &out->reading);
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
static kcs_cadence expected_cadence(const kcs_search *search, float anchor)
{
    kcs_cadence cadence = search->best->reading.cadence;
    if (anchor >= 0) {
        cadence.regularity = kcs_max(cadence.regularity, search->cadence.regularity);
    }
    return cadence;
}

/* Parses the best reading again, now that its levels and noise are known. */
static void second_look(kcs_search *search, const float *samples, float anchor, bool doubt_frame)
{
    attempt *best = search->best;
    kcs_framing_workspace *framing = &search->work.slips.framing;
    kcs_cadence cadence = expected_cadence(search, anchor);
    kcs_bits *bits = &best->reading.bits;
    bits->distortion = kcs_find_distortion(bits);
    kcs_phasor harmonic = bits->distortion.harmonic;
    if (kcs_is_nonzero(harmonic)) {
        kcs_scan_tones(samples, bits->grid, harmonic, &search->work.correlator, &best->scan);
        kcs_cancel_harmonic(harmonic, bits->count, bits->tones);
        kcs_follow_levels(bits->slots, bits->tones, bits->count, bits->levels);
    }
    kcs_discriminate_by_levels(&best->scan, &best->reading.bits, &best->trace);
    if (doubt_frame && !kcs_frame_is_stated(search->tuning.frame)) {
        cadence = kcs_choose_parity(&best->trace, cadence, anchor, framing);
    }
    kcs_parse parse;
    kcs_frame_without_slips(&best->trace, &cadence, anchor, &search->work.slips, &parse);
    if (!is_clean(&best->reading)) {
        kcs_find_rivals(best->trace.grid, framing, &parse);
        if (best->reading.misfit < PLAIN_MISFIT) {
            kcs_widen_margins(&best->trace, anchor, &search->work.slips, &parse);
        }
    }
    measure(samples, &best->trace, &parse, &best->reading);
}

static void take_trial(kcs_search *search)
{
    attempt *beaten = search->best;
    search->best = search->trial;
    search->trial = beaten;
    search->proof = UNPROVEN;
}

/* If the baud changes between those of the best reading and the trial, makes the earlier the best.
 */
static bool find_changeover(kcs_search *search, sync_state state)
{
    kcs_reading *best = &search->best->reading;
    kcs_reading *trial = &search->trial->reading;
    bool known = state != HUNTING && best->cadence.baud == search->cadence.baud;
    best->changeover = kcs_find_changeover(best, trial, known);
    if (best->changeover <= 0 && state == HUNTING) {
        trial->changeover = kcs_find_changeover(trial, best, false);
        if (trial->changeover > 0) {
            take_trial(search);
        }
    }
    search->next_baud = search->trial->reading.cadence.baud;
    return search->best->reading.changeover > 0;
}

static void try_other_bauds(kcs_search *search, const kcs_window *window, sync_state state)
{
    const int *bauds = search->tuning.modulation->bauds;
    float to_beat = kcs_baud_cost(&search->best->reading, bauds[0], search->proof != UNPROVEN) /
                    (state == HUNTING ? 1 : CHANGE_HANDICAP);
    for (size_t i = 0; i < KCS_MOST_BAUDS && bauds[i]; i++) {
        if (bauds[i] == search->cadence.baud) {
            continue;
        }
        attempt *trial = search->trial;
        first_look(search, window, window->cell_count, first_guess(&search->tuning, bauds[i]), -1,
                   trial);
        if (find_changeover(search, state)) {
            return;
        }
        float cost = kcs_baud_cost(&trial->reading, bauds[0], false);
        if (cost < to_beat) {
            take_trial(search);
            to_beat = cost;
        }
    }
}

/* What follows a changeover is no part of this reading, and would spoil its framing and levels. */
static void stop_at_changeover(kcs_search *search, const kcs_window *window, float anchor)
{
    attempt *best = search->best;
    kcs_cadence cadence = best->reading.cadence;
    float changeover = best->reading.changeover;
    if (anchor >= 0) {
        cadence = search->cadence;
    }
    if (cadence.baud < search->next_baud) {
        changeover = kcs_last_of_slow_characters(&best->trace, &cadence, changeover);
    }
    size_t cells = (size_t)changeover / KCS_CELL + 2;
    if (cells > LEAST_CELLS && cells < window->cell_count) {
        first_look(search, window, cells, cadence, anchor, best);
    }
    best->reading.changeover = changeover;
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
static bool detect(kcs_search *search, kcs_reading *reading)
{
    kcs_weigh_bits(&reading->bits, NULL, &search->work.llr, reading->soft);
    return !has_weak_bits(reading);
}

/* Uses every means on the weak bits. Returns whether the bits are locked to the tones. */
static bool detect_closely(kcs_search *search, const kcs_window *window, kcs_reading *reading)
{
    kcs_bits *bits = &reading->bits;
    const float *samples = best_samples(search, window, bits->grid);
    bool locked = kcs_lock_bits(bits, bits->slots);
    if (samples == search->cleaned) {
        kcs_excise_clicks(window, bits, reading->soft, search->cleaned);
    }
    if (locked || samples == search->cleaned) {
        measure_tones(samples, bits);
        detect(search, reading);
    }
    kcs_follow_phase(bits, reading->soft, &search->work.phase, search->phases);
    kcs_weigh_bits(bits, search->phases, &search->work.llr, reading->soft);
    if (locked && kcs_bit_samples(bits->grid) == KCS_CELL && has_weak_bits(reading)) {
        kcs_equalise(samples, bits, reading->soft, &search->work.equaliser, reading->soft);
    }
    return locked;
}

/* Locked bits lie on one grid however they are framed. So the detector's LLRs, which are far better
 * than the rough ones, can frame them again. */
static void third_look(kcs_search *search, const kcs_window *window, float anchor)
{
    attempt *best = search->best;
    kcs_reading *reading = &best->reading;
    kcs_cadence cadence = expected_cadence(search, anchor);
    kcs_parse parse;
    kcs_discriminate_by_bits(&reading->bits, reading->soft, &best->trace);
    kcs_frame_without_slips(&best->trace, &cadence, anchor, &search->work.slips, &parse);
    kcs_find_rivals(best->trace.grid, &search->work.slips.framing, &parse);
    if (!kcs_recast_slots(&best->trace, &parse, &reading->bits)) {
        return;
    }
    kcs_bits *bits = &reading->bits;
    kcs_follow_levels(bits->slots, bits->tones, bits->count, bits->levels);
    kcs_measure_fits(bits->slots, bits->tones, bits->levels, bits->count, bits->fits);
    detect(search, reading);
    detect_closely(search, window, reading);
}

static bool frame_is_in_doubt(const kcs_search *search, const kcs_reading *reading)
{
    for (const kcs_slot *slot = reading->bits.slots;
         slot < reading->bits.slots + reading->bits.count; slot++) {
        if (slot->role == KCS_STOP && slot->value == KCS_SPACE) {
            return true;
        }
    }
    return !kcs_frame_is_stated(search->tuning.frame) && reading->cadence.parity != KCS_PARITY_NONE;
}

/* Whether the window is marks alone, with no room for a space at any baud. */
KCS_HOT static bool is_leader(const kcs_scan *scan)
{
    float most = -KCS_ENDLESS;
#pragma omp simd reduction(max : most)
    for (size_t i = 0; i < scan->grid.count; i++) {
        most = kcs_max(most, scan->size[KCS_SPACE][i] - LEADER_SPACE * scan->size[KCS_MARK][i]);
    }
    return most < 0;
}

/* Whether the window's last part fits far worse than the whole, as where another baud sets in. */
static bool ends_badly(const kcs_reading *reading)
{
    size_t count = reading->bits.count / ENDING;
    float misfit = kcs_misfit(reading->bits.fits + reading->bits.count - count, count);
    return misfit < 1 && misfit > BAD_ENDING * (reading->misfit + KCS_CLEAN_MISFIT / 2);
}

static sync_state state_of(const kcs_search *search, const kcs_reading *reading, float anchor)
{
    if (anchor < 0) {
        return HUNTING;
    }
    float allowed = kcs_min(FAIR_MISFIT, WORSENING * search->misfit + KCS_CLEAN_MISFIT);
    return reading->misfit < allowed && !ends_badly(reading) ? TRACKING : SLIPPING;
}

static bool could_be_slower(const kcs_search *search)
{
    return search->proof == UNPROVEN &&
           kcs_could_be_slower(&search->best->reading, slowest_baud(search));
}

const kcs_reading *kcs_search_window(kcs_search *search, const kcs_window *window, float anchor)
{
    if (search->biphase) {
        return kcs_biphase_window(search->biphase, window, anchor);
    }
    /* What was learnt from hiss, or from an earlier file, is no guide. */
    if (anchor < 0 && search->misfit > FAIR_MISFIT) {
        search->cadence = first_guess(&search->tuning, search->cadence.baud);
        search->proof = UNPROVEN;
    }
    if (search->proof == FRESH) {
        search->proof = PROVEN;
    } else if (anchor < 0) {
        search->proof = UNPROVEN;
    }
    size_t clicked = kcs_remove_clicks(window, search->cleaned);
    first_look(search, window, window->cell_count, search->cadence, anchor, search->best);

    sync_state state = state_of(search, &search->best->reading, anchor);
    bool idle = state != TRACKING && clicked < MANY_CLICKED && is_leader(&search->best->scan);
    if (!idle && !search->only_baud && (state != TRACKING || could_be_slower(search))) {
        try_other_bauds(search, window, state);
    }
    kcs_reading *reading = &search->best->reading;
    anchor = reading->cadence.baud == search->cadence.baud ? anchor : -1;
    if (reading->changeover > 0) {
        stop_at_changeover(search, window, anchor);
    }
    search->misfit = reading->misfit;

    bool doubt_frame = state != TRACKING || frame_is_in_doubt(search, reading);
    if (idle) {
        detect(search, reading);
    } else if (doubt_frame || !is_clean(reading) || !detect(search, reading)) {
        const float *samples = best_samples(search, window, reading->bits.grid);
        second_look(search, samples, anchor, doubt_frame);
        if (!detect(search, reading) && detect_closely(search, window, reading)) {
            third_look(search, window, anchor);
        }
    }
    if (anchor < 0 && kcs_proves_baud(reading)) {
        search->proof = FRESH;
    } else if (anchor >= 0 && state == TRACKING && !could_be_slower(search)) {
        search->proof = PROVEN;
    }
    search->unrest = kcs_learn_unrest(&reading->bits, reading->soft);
    kcs_find_cuts(window, &reading->bits, reading->soft, reading->cut);
    search->cadence = reading->cadence;
    return reading;
}

void kcs_search_change_over(kcs_search *search)
{
    search->cadence = first_guess(&search->tuning, search->next_baud);
    search->proof = UNPROVEN;
}
