#include "kcs/modem/matched/carrier/erasures.h"

#include <string.h>

enum { NEW_BEAT = 4 }; /* characters in step that make one */

static const double SHORTEST_HOLE = 0.6; /* periods */
static const double EXACT_PLACES = 0.05; /* periods */
static const double LONGEST_MISS = 16;   /* periods of marks among which spaces could go unheard */

static const double PERIOD_MEMORY = 64; /* characters; averages out the wow */

kcs_candidate kcs_erasure_like(const kcs_candidate *model, double time)
{
    kcs_candidate erasure = *model;
    erasure.character.time = time;
    erasure.character.flags = KCS_CHAR_UNHEARD;
    erasure.character.byte = 0;
    memset(erasure.character.bits, 0, sizeof erasure.character.bits);
    return erasure;
}

/* Sends erasures in the places of the `count` - 1 characters before `next`. */
static void fill(const kcs_run *run, const kcs_candidate *next, long count)
{
    double first = run->last.character.time;
    for (long i = 1; i < count; i++) {
        kcs_candidate erasure = kcs_erasure_like(
            &run->last, first + (next->character.time - first) * (double)i / (double)count);
        run->sink(run->context, &erasure);
    }
}

static void fill_gap(const kcs_run *run, const kcs_candidate *next, float idle)
{
    const kcs_candidate *last = &run->last;
    double periods = (next->character.time - last->character.time) / run->period;
    double idle_periods = idle / run->period;

    /* A pause is no hole if marks were heard in it, or if they could not have been. */
    bool silent = periods - 1 - idle_periods > SHORTEST_HOLE && idle_periods < periods / 2;
    if (silent && (last->quality.marks_audible || next->quality.marks_audible)) {
        fill(run, next, lrint(periods + (last->regular ? run->slip : -idle_periods)));
        return;
    }
    /* But where marks are faint or broken, those that fill an exact number of places in a steady
     * stream are likelier to be characters whose spaces were missed. */
    bool faint = !last->quality.marks_clear || !next->quality.marks_clear ||
                 last->quality.merit <= 0 || next->quality.merit <= 0;
    if ((faint || next->after_dip) && idle_periods < LONGEST_MISS && last->regular &&
        next->regular && fabs(periods - rint(periods)) < EXACT_PLACES) {
        fill(run, next, lrint(periods));
    }
}

/* Intervals that were measured add up with no error, where each character's own period has some. */
static void learn_period(kcs_run *run, const kcs_candidate *next)
{
    double interval = next->character.time - run->last.character.time;
    if (next->quality.merit <= 0 || run->last.quality.merit <= 0) {
        return;
    }
    if (!kcs_same_speed((float)run->period, next->period)) {
        run->intervals = 0;
    } else if (!kcs_same_speed((float)run->period, (float)interval)) {
        return;
    }
    run->intervals = fmin(run->intervals + 1, PERIOD_MEMORY);
    run->period += ((run->intervals > 1 ? interval : next->period) - run->period) / run->intervals;
}

/* Characters at the edge of a hole may be read out of step, and must not upset the count across it.
 */
static void follow_beat(kcs_run *run, const kcs_candidate *next)
{
    double late = (next->character.time - run->last.character.time) / run->period - 1;
    run->in_step = fabs(late) < EXACT_PLACES ? run->in_step + 1 : 0;
    run->slip =
        run->in_step >= NEW_BEAT || late > SHORTEST_HOLE || !next->regular ? 0 : run->slip + late;
}

void kcs_run_send(kcs_run *run, const kcs_candidate *candidate, float idle)
{
    if (kcs_run_expects(run, &candidate->character) && idle < KCS_LONG_IDLE) {
        fill_gap(run, candidate, idle);
        follow_beat(run, candidate);
        learn_period(run, candidate);
    } else {
        run->period = candidate->period;
        run->intervals = 1;
        run->slip = 0;
    }
    run->sink(run->context, candidate);
    run->last = *candidate;
}
