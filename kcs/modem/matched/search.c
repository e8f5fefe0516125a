#include "kcs/modem/matched/search.h"

#include "kcs/modem/allocate.h"
#include "kcs/modem/matched/biphase/biphase.h"
#include "kcs/modem/matched/detect/slots.h"
#include "kcs/modem/matched/front/treble.h"
#include "kcs/modem/matched/looks.h"
#include "kcs/modem/matched/sync/baud.h"
#include "kcs/modem/matched/sync/changeover.h"

/* While a file's misfit is fair and grows by less than this factor, its baud is not questioned. */
static const float FAIR_MISFIT = 0.25f;
static const float WORSENING = 1.5f;

/* A window's ending is one part in so many, and bad if its misfit is so many times the whole's. */
static const size_t ENDING = 5;
static const float BAD_ENDING = 2;

/* How much better another baud must be in the middle of a file, and more treble anywhere. */
static const float CHANGE_HANDICAP = 2;
static const float LIFT_HANDICAP = 2;

static const size_t LEAST_CELLS = 40; /* that can be read alone: the slowest character */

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

struct kcs_search {
    kcs_tuning tuning;
    kcs_biphase *biphase; /* if the modulation is, this does all the work */
    int only_baud;        /* or 0 */
    int next_baud;        /* after a changeover */
    kcs_cadence cadence;  /* these three are as the last window left them */
    float misfit;
    baud_proof proof;
    kcs_attempt attempts[2], *best, *trial;
    kcs_looks looks;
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
    search->proof = UNPROVEN;
    kcs_looks_start(&search->looks, kcs_frame_is_stated(search->tuning.frame));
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

static void take_trial(kcs_search *search)
{
    kcs_attempt *beaten = search->best;
    search->best = search->trial;
    search->trial = beaten;
    if (search->best->reading.cadence.baud != beaten->reading.cadence.baud) {
        search->proof = UNPROVEN;
    }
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
        kcs_attempt *trial = search->trial;
        kcs_first_look(&search->looks, window->cell_count, first_guess(&search->tuning, bauds[i]),
                       -1, trial);
        if (kcs_rules_out(&search->best->reading, &trial->reading)) {
            continue;
        }
        bool must_win = kcs_rules_out(&trial->reading, &search->best->reading);
        if (!must_win && find_changeover(search, state)) {
            return;
        }
        float cost = kcs_baud_cost(&trial->reading, bauds[0], false);
        if (must_win || cost < to_beat) {
            take_trial(search);
            to_beat = cost;
        }
    }
}

/* Lift cures smear, but it raises hiss too, and an overdriven space's harmonic. */
static void try_another_lift(kcs_search *search, const kcs_window *window, float anchor)
{
    const kcs_reading *best = &search->best->reading;
    int lift = best->bits.lift;
    int wanted = kcs_lift_for(&best->bits);
    if (wanted == lift) {
        return;
    }
    float to_beat = best->misfit / (wanted > lift ? LIFT_HANDICAP : 1);
    kcs_cadence cadence =
        anchor < 0 ? first_guess(&search->tuning, best->cadence.baud) : search->cadence;
    kcs_looks_open(&search->looks, window, wanted);
    kcs_first_look(&search->looks, window->cell_count, cadence, anchor, search->trial);
    if (search->trial->reading.misfit < to_beat) {
        take_trial(search);
    } else {
        kcs_looks_open(&search->looks, window, lift);
    }
}

/* What follows a changeover is no part of this reading, and would spoil its framing and levels. */
static void stop_at_changeover(kcs_search *search, const kcs_window *window, float anchor)
{
    kcs_attempt *best = search->best;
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
        kcs_first_look(&search->looks, cells, cadence, anchor, best);
    }
    best->reading.changeover = changeover;
}

/* Whether the window's last part fits far worse than the whole, as where another baud sets in. */
static bool ends_badly(const kcs_reading *reading)
{
    size_t count = reading->bits.count / ENDING;
    float misfit = kcs_misfit(reading->bits.fits + reading->bits.count - count, count);
    return misfit < 1 && misfit > BAD_ENDING * (reading->misfit + KCS_CLEAN_MISFIT / 2);
}

static sync_state state_of(const kcs_search *search, const kcs_reading *reading)
{
    float allowed = kcs_min(FAIR_MISFIT, WORSENING * search->misfit + KCS_CLEAN_MISFIT);
    return reading->misfit < allowed && !ends_badly(reading) ? TRACKING : SLIPPING;
}

static bool could_be_slower(const kcs_search *search)
{
    return search->proof == UNPROVEN &&
           kcs_could_be_slower(&search->best->reading, slowest_baud(search));
}

const kcs_reading *kcs_search_window(kcs_search *search, const kcs_window *window, kcs_anchor last)
{
    bool in_file = kcs_is_in_file(last);
    if (search->biphase) {
        return kcs_biphase_window(search->biphase, window, in_file ? last.at : -1);
    }
    /* What was learnt from hiss, or from an earlier file, is no guide. */
    if (!in_file && search->misfit > FAIR_MISFIT) {
        search->cadence = first_guess(&search->tuning, search->cadence.baud);
        search->proof = UNPROVEN;
    }
    if (search->proof == FRESH) {
        search->proof = PROVEN;
    } else if (!in_file) {
        search->proof = UNPROVEN;
    }
    kcs_looks_open(&search->looks, window, in_file ? search->looks.lift : 0);
    kcs_first_look(&search->looks, window->cell_count, search->cadence, last.at, search->best);

    sync_state state = in_file ? state_of(search, &search->best->reading) : HUNTING;
    bool idle = state != TRACKING && kcs_is_leader(&search->looks, search->best);
    if (!idle && !search->only_baud && (state != TRACKING || could_be_slower(search))) {
        try_other_bauds(search, window, state);
    }
    bool same_baud = search->best->reading.cadence.baud == search->cadence.baud;
    float anchor = same_baud ? last.at : -1;
    in_file &= same_baud;
    if (!idle && search->best->reading.changeover <= 0) {
        try_another_lift(search, window, anchor);
    }
    kcs_reading *reading = &search->best->reading;
    if (reading->changeover > 0) {
        stop_at_changeover(search, window, anchor);
    }
    search->misfit = reading->misfit;

    if (idle) {
        kcs_look_no_further(&search->looks, search->best);
    } else {
        kcs_precedent precedent = {anchor, search->cadence.regularity, state == TRACKING};
        kcs_look_closer(&search->looks, precedent, search->best);
    }
    kcs_looks_close(&search->looks, search->best);
    if (!in_file && kcs_proves_baud(reading)) {
        search->proof = FRESH;
    } else if (in_file && state == TRACKING && !could_be_slower(search)) {
        search->proof = PROVEN;
    }
    search->cadence = reading->cadence;
    return reading;
}

void kcs_search_change_over(kcs_search *search)
{
    search->cadence = first_guess(&search->tuning, search->next_baud);
    search->proof = UNPROVEN;
}
