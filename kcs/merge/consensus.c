/* The consensus of an alignment: the LLRs of each column, added up.
 *
 * LLRs add only as far as the noise behind them is independent. Hiss that a deck adds is;
 * noise and damage on the tape itself are the same in every take. So a copy counts for less the
 * more its LLRs rise and fall with those of another, and for nothing more than the other at
 * a spot where both are abnormally weak. */
#include <math.h>
#include <string.h>

#include "jbugfmt/soft.h"
#include "kcs/merge/drift.h"
#include "kcs/merge/segment.h"

#define SAME_RECORDING 0.98 /* a correlation that only one recording has, with itself */
#define WEAK_BIT 3.0        /* deviations below a copy's mean at which a bit is damaged */
#define WEAK_CHAR 0.6       /* of that mean, for all of a character's bits together */
#define SLIGHTEST 0.01f     /* an LLR that only carries a sign */
#define CONTRADICTED 12.0   /* an LLR for the losing value that noise does not explain */

/* The weight of a copy's vote on whether a column is a character at all. */
#define RELIABLE_VOTE 3.0
#define WEAK_VOTE 1.0
#define HOLE_VOTE 0.4
#define CLEAR_MAJORITY 2.5 /* times the other side's votes */

enum {
    LONGEST_OVERRUN = 2, /* characters that wrong framing can add at the end of a file */
    ROUGH_REACH = 2,     /* characters */
};

typedef struct {
    const kcs_alignment *alignment;
    double mean[KCS_MAX_COPIES][2], deviation[KCS_MAX_COPIES][2]; /* of a copy's 0s and 1s */
    double shared[KCS_MAX_COPIES][KCS_MAX_COPIES];
    size_t passed[KCS_MAX_COPIES];       /* symbols of each copy before the column in hand */
    size_t last_columns[KCS_MAX_COPIES]; /* that has one of those */
    kcs_drift drifts[KCS_MAX_COPIES];
    kcs_copy *copies;
    kcs_segment segment; /* that has the column in hand */
    double shift;        /* seconds by which a reference's rhythm has moved the columns */
    bool disputed;       /* the next column that is kept is to be marked */
} statistics;

typedef struct {
    double count, x, y, xx, yy, xy;
} moments;

/* Sums over the bits that both copies heard and that all together read as `value`. The two values
 * are kept apart because a dull tape makes every take surer of its 0s, which is no shared noise. */
static moments measure(const kcs_alignment *alignment, size_t one, size_t other, int value)
{
    moments sums = {0};
    double sign = value ? 1 : -1;
    for (size_t column = 0; column < alignment->sum.count; column++) {
        const kcs_symbol *a = kcs_alignment_symbol(alignment, one, column);
        const kcs_symbol *b = kcs_alignment_symbol(alignment, other, column);
        if (!a || !b || !kcs_symbol_is_heard(a) || !kcs_symbol_is_heard(b)) {
            continue;
        }
        for (int bit = 0; bit < 8; bit++) {
            double x = sign * a->heard.bits[bit], y = sign * b->heard.bits[bit];
            if ((alignment->sum.symbols[column].heard.byte >> bit & 1) == value) {
                sums = (moments){sums.count + 1,  sums.x + x,      sums.y + y,
                                 sums.xx + x * x, sums.yy + y * y, sums.xy + x * y};
            }
        }
    }
    return sums;
}

static double correlation(const kcs_alignment *alignment, size_t one, size_t other)
{
    double xx = 0, yy = 0, xy = 0;
    for (int value = 0; value < 2; value++) {
        moments sums = measure(alignment, one, other, value);
        xx += sums.xx - sums.x * sums.x / fmax(sums.count, 1);
        yy += sums.yy - sums.y * sums.y / fmax(sums.count, 1);
        xy += sums.xy - sums.x * sums.y / fmax(sums.count, 1);
    }
    return xy > 0 && xx * yy > 0 ? fmin(xy / sqrt(xx * yy), 1) : 0;
}

/* Clean copies have no noise to tell them apart, but no two playings have the same timing. */
static bool are_identical(const kcs_sequence *a, const kcs_sequence *b)
{
    for (size_t i = 0; a->count == b->count && i < a->count; i++) {
        if (a->symbols[i].heard.time != b->symbols[i].heard.time ||
            a->symbols[i].heard.byte != b->symbols[i].heard.byte) {
            return false;
        }
    }
    return a->count == b->count;
}

static void estimate_noise(statistics *work)
{
    const kcs_alignment *alignment = work->alignment;
    for (size_t k = 0; k < alignment->count; k++) {
        for (int value = 0; value < 2; value++) {
            moments own = measure(alignment, k, k, value);
            double mean = work->mean[k][value] = own.x / fmax(own.count, 1);
            work->deviation[k][value] = sqrt(fmax(own.xx / fmax(own.count, 1) - mean * mean, 0));
        }
        kcs_copy *copy = &work->copies[k];
        for (size_t earlier = 0; earlier < k; earlier++) {
            double shared = correlation(alignment, k, earlier);
            if (shared > SAME_RECORDING) {
                shared = 1;
            }
            work->shared[k][earlier] = work->shared[earlier][k] = shared;
            copy->shared = fmax(copy->shared, shared);
            copy->redundant |=
                shared == 1 && are_identical(alignment->copies[k], alignment->copies[earlier]);
        }
    }
}

static bool is_damaged(const statistics *work, size_t copy, const kcs_symbol *symbol, int bit)
{
    const double *mean = work->mean[copy];
    double size = 0, usual = 0;
    for (int i = 0; i < 8; i++) {
        size += fabsf(symbol->heard.bits[i]);
        usual += mean[symbol->heard.byte >> i & 1];
    }
    int value = symbol->heard.byte >> bit & 1;
    return symbol->heard.flags || size < WEAK_CHAR * usual ||
           fabsf(symbol->heard.bits[bit]) < mean[value] - WEAK_BIT * work->deviation[copy][value];
}

/* The LLR for one value of a bit. Each copy's LLR is divided among those that repeat it, so
 * that n equal copies with correlation r count as n / (1 + (n - 1) r), as theory says. */
static double llr_for(const statistics *work, const kcs_symbol *const *symbols, int bit, float sign)
{
    double sum = 0;
    for (size_t k = 0; k < work->alignment->count; k++) {
        double size = symbols[k] ? sign * symbols[k]->heard.bits[bit] : 0, repeats = 1;
        if (size <= 0) {
            continue;
        }
        for (size_t other = 0; other < work->alignment->count; other++) {
            double other_llr =
                symbols[other] && other != k ? sign * symbols[other]->heard.bits[bit] : 0;
            if (other_llr <= 0) {
                continue;
            }
            bool same_spot = is_damaged(work, k, symbols[k], bit) &&
                             is_damaged(work, other, symbols[other], bit);
            repeats += (same_spot ? 1 : work->shared[k][other]) * fmin(other_llr / size, 1);
        }
        sum += size / repeats;
    }
    return sum;
}

/* How far a copy is to be suspected, from 0. */
static int suspicion(const statistics *work, size_t copy, const kcs_symbol *symbol)
{
    if (work->alignment->copies[copy]->is_from_disk) {
        return 0;
    }
    return work->drifts[copy].debt > 0 ? 3 : 1 + symbol->near_slip;
}

/* A copy that is out of step may be sure of what was never sent, so it yields to a better one. */
static void gather_column(const statistics *work, size_t column, const kcs_symbol **symbols)
{
    const kcs_symbol *witness = NULL;
    int least = 0;
    for (size_t k = 0; k < work->alignment->count; k++) {
        const kcs_symbol *symbol = symbols[k] = kcs_alignment_symbol(work->alignment, k, column);
        if (symbol && jbf_is_sure(&symbol->heard) &&
            (!witness || suspicion(work, k, symbol) < least)) {
            witness = symbol;
            least = suspicion(work, k, symbol);
        }
    }
    for (size_t k = 0; witness && k < work->alignment->count; k++) {
        if (symbols[k] && suspicion(work, k, symbols[k]) > least &&
            symbols[k]->heard.byte != witness->heard.byte) {
            symbols[k] = NULL;
        }
    }
}

/* A run has no one alignment, so a copy may be in the midst of it, or have passed over it, in the
 * very column that the others have spoilt. Returns a symbol of such a copy's run, or NULL. */
static const kcs_symbol *run_across(const statistics *work, size_t column, uint8_t last_value)
{
    const kcs_symbol *run = NULL;
    for (size_t k = 0; k < work->alignment->count; k++) {
        const kcs_sequence *copy = work->alignment->copies[k];
        const kcs_symbol *own = kcs_alignment_symbol(work->alignment, k, column);
        const kcs_symbol *after = &copy->symbols[work->passed[k]];
        bool goes_on = work->passed[k] < copy->count;
        if (own && own->reliable && own->slip == 0 && (!goes_on || after->slip == 0)) {
            return NULL;
        }
        after = goes_on ? after : own;
        if (after && after->repeats && kcs_symbol_is_heard(after) &&
            after->heard.byte == last_value) {
            run = after;
        }
    }
    return run;
}

static kcs_symbol column_consensus(const statistics *work, size_t column,
                                   const kcs_sequence *before)
{
    const kcs_symbol *symbols[KCS_MAX_COPIES] = {0};
    gather_column(work, column, symbols);
    kcs_symbol consensus = work->alignment->sum.symbols[column];
    const kcs_symbol *run =
        work->segment.needs_rhythm && before->count > 0
            ? run_across(work, column, before->symbols[before->count - 1].heard.byte)
            : NULL;
    if (run) {
        memcpy(consensus.heard.bits, run->heard.bits, sizeof consensus.heard.bits);
        consensus.heard.flags = KCS_CHAR_DISPUTED;
        kcs_symbol_settle(&consensus);
        return consensus;
    }
    for (int bit = 0; bit < 8 && kcs_symbol_is_heard(&consensus); bit++) {
        double one = llr_for(work, symbols, bit, 1), zero = llr_for(work, symbols, bit, -1);
        double size = fmin(fmax(fabs(one - zero), SLIGHTEST), KCS_MAX_LLR);
        bool is_one = fabs(one - zero) > SLIGHTEST ? one > zero : consensus.heard.bits[bit] > 0;
        consensus.heard.bits[bit] = (float)(is_one ? size : -size);
        /* One of them is sure and wrong, so the LLRs are not to be trusted. */
        if (fmin(one, zero) > CONTRADICTED && fmax(one, zero) < 2 * fmin(one, zero)) {
            consensus.heard.flags |= KCS_CHAR_DISPUTED;
        }
    }
    kcs_symbol_settle(&consensus);
    /* Noise flips one bit. More is a fault of framing or alignment, in which copies go wrong alike,
     * so a majority is then no proof. */
    for (size_t k = 0; k < work->alignment->count; k++) {
        if (symbols[k] && jbf_is_sure(&symbols[k]->heard) &&
            jbf_bits_against(&symbols[k]->heard, consensus.heard.byte) > !consensus.near_slip) {
            consensus.heard.flags |= KCS_CHAR_DISPUTED;
        }
    }
    return consensus;
}

static double vote_for(const kcs_symbol *symbol)
{
    if (kcs_symbol_is_heard(symbol)) {
        return symbol->reliable ? RELIABLE_VOTE : WEAK_VOTE;
    }
    return symbol->role == KCS_SYMBOL_SPACER ? 0 : HOLE_VOTE;
}

/* A copy that has no symbol in a column votes against it, if it runs on unbroken past that place.
 */
static double vote_against(const kcs_sequence *copy, size_t passed)
{
    if (passed == 0 || passed == copy->count) {
        return 0;
    }
    const kcs_symbol *before = &copy->symbols[passed - 1], *after = &copy->symbols[passed];
    double vote = fmin(vote_for(before), vote_for(after));
    bool has_room = after->heard.time - before->heard.time > 1.5 * before->heard.duration;
    return has_room ? fmin(vote, HOLE_VOTE / 2) : vote;
}

/* Whether a column is noise in the tone before or after a file: it is weak, it stands apart at one
 * end, and another copy ends reliably just where the rest does. */
static bool is_stray(const kcs_alignment *alignment, size_t column)
{
    const kcs_sequence *sum = &alignment->sum;
    if ((column > 0 && column + 1 < sum->count) || sum->symbols[column].reliable) {
        return false;
    }
    size_t step = column == 0 ? 1 : SIZE_MAX, inner = column + step;
    while (inner < sum->count && sum->symbols[inner].role == KCS_SYMBOL_SPACER) {
        inner += step;
    }
    for (size_t k = 0; inner < sum->count && inner != column + step && k < alignment->count; k++) {
        const kcs_sequence *copy = alignment->copies[k];
        size_t end = column == 0 ? 0 : copy->count - 1;
        if (alignment->symbols[k][inner] == end && copy->symbols[end].reliable) {
            return true;
        }
    }
    return false;
}

/* Whether a column is what copies that are adrift have left over, where one in step has ended. */
static bool is_overrun(const statistics *work, size_t column)
{
    const kcs_alignment *alignment = work->alignment;
    bool one_has_ended = false;
    for (size_t k = 0; k < alignment->count; k++) {
        bool in_step = work->drifts[k].debt <= 0;
        if (in_step && kcs_alignment_symbol(alignment, k, column)) {
            return false;
        }
        one_has_ended |= in_step && work->passed[k] == alignment->copies[k]->count &&
                         work->last_columns[k] + LONGEST_OVERRUN >= alignment->sum.count - 1;
    }
    return one_has_ended;
}

/* Whether a column is a character at all. If the vote is close, it or its follower is marked. */
static bool is_character(statistics *work, size_t column)
{
    const kcs_alignment *alignment = work->alignment;
    double ayes = 0, noes = 0;
    for (size_t k = 0; k < alignment->count; k++) {
        double weight = work->copies[k].redundant ? 0 : 1;
        if (alignment->symbols[k][column] != KCS_UNPAIRED) {
            work->last_columns[k] = column;
            ayes += weight * vote_for(&alignment->copies[k]->symbols[work->passed[k]++]);
        } else {
            noes += weight * vote_against(alignment->copies[k], work->passed[k]);
        }
    }
    work->disputed |= column == work->segment.disputed;
    if (is_overrun(work, column)) {
        work->disputed = true;
        return false;
    }
    if (work->segment.reference != KCS_NO_REFERENCE) {
        return kcs_alignment_symbol(alignment, work->segment.reference, column) &&
               !is_stray(alignment, column);
    }
    work->disputed |= fmin(ayes, noes) * CLEAR_MAJORITY > fmax(ayes, noes);
    return ayes > 0 && ayes >= noes && !is_stray(alignment, column);
}

/* How far off the beat a column is to be: as in the reference, unless that has slipped there. */
static double slip_of(const statistics *work, size_t column)
{
    size_t reference = work->segment.reference;
    for (size_t k = 0; k < work->alignment->count; k++) {
        const kcs_symbol *symbol = kcs_alignment_symbol(work->alignment, k, column);
        if (symbol && symbol > work->alignment->copies[k]->symbols &&
            (k == reference ? !kcs_slips_at(work->alignment, k, column)
                            : symbol->slip == 0 && reference == KCS_NO_REFERENCE)) {
            return jbf_slip(&symbol[-1].heard, &symbol->heard);
        }
    }
    return 0;
}

/* The columns have the first copy's times, which are rough in and beside its damage. */
static bool is_well_timed(const kcs_alignment *alignment, size_t column)
{
    for (size_t near = column > ROUGH_REACH ? column - ROUGH_REACH : 0;
         near <= column + ROUGH_REACH && near < alignment->sum.count; near++) {
        const kcs_symbol *symbol = kcs_alignment_symbol(alignment, 0, near);
        if (!symbol || !symbol->reliable) {
            return false;
        }
    }
    return true;
}

/* The formats take a break in the beat for a splice, so one copy's slip must leave none. */
static void keep_rhythm(statistics *work, size_t column, const kcs_sequence *before,
                        kcs_char *heard)
{
    if (work->segment.needs_rhythm && before->count > 0) {
        const kcs_char *last = &before->symbols[before->count - 1].heard;
        work->shift = last->time + (1 + slip_of(work, column)) * last->duration - heard->time;
    }
    heard->time += work->shift;
    heard->retimed = work->segment.needs_rhythm || !is_well_timed(work->alignment, column);
}

static void mark_dispute(statistics *work, kcs_symbol *symbol)
{
    symbol->heard.flags |= work->disputed ? KCS_CHAR_DISPUTED : 0;
    symbol->may_be_miscounted |= work->disputed;
    work->disputed = false;
}

bool kcs_consensus(const kcs_alignment *alignment, kcs_leaning leaning, kcs_sequence *consensus,
                   kcs_copy *copies, kcs_error *error)
{
    statistics work = {.alignment = alignment, .copies = copies};
    estimate_noise(&work);
    for (size_t column = 0; column < alignment->sum.count; column++) {
        if (column == work.segment.end) {
            work.segment = kcs_segment_at(alignment, column, leaning);
        }
        kcs_follow_drift(alignment, column, work.drifts);
        int count = is_character(&work, column);
        count += column == work.segment.disputed ? work.segment.correction : 0;
        for (; count > 0; count--) {
            kcs_symbol symbol = column_consensus(&work, column, consensus);
            mark_dispute(&work, &symbol);
            keep_rhythm(&work, column, consensus, &symbol.heard);
            if (!kcs_sequence_add(consensus, &symbol, error)) {
                return false;
            }
        }
    }
    if (consensus->count > 0) {
        mark_dispute(&work, &consensus->symbols[consensus->count - 1]);
    }
    return true;
}
