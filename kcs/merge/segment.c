#include "kcs/merge/segment.h"

#include <math.h>

#include "jbugfmt/soft.h"
#include "kcs/merge/drift.h"

/* What a recorder's glitch does to the time, in characters. It loses a buffer, repeats one, or puts
 * one in as silence, so a gain is the likelier, and much the likelier where there is a hole. */
#define BUFFER 1.2 /* 2048 samples at 300 baud, which is about the longest */
#define LEAST_HOLE 0.4
#define JITTER 0.05
#define DROPOUT_JITTER 0.03 /* a dropout on the tape itself keeps the beat */

/* Costs against a gain, as log-likelihoods. */
#define LOSS 0.7
#define NO_GAIN 1.0
#define HOLE_UNEXPLAINED 3.0
#define UNSEEN 5.0 /* of a glitch that left no sign */

enum {
    LONGEST_PERIOD = 3, /* characters in a pattern that a copy could slide along unseen */
    LONGEST_SLIP = 6,   /* characters that a recorder's repeated buffer can add */
};

typedef enum {
    ABSENT,  /* it does not run from one end to the other */
    SLIPPED, /* it breaks the beat where the tape does not */
    TIMED,   /* it has a hole or a garbled character, and only time says how many it hides */
    STEADY,  /* it keeps the beat, though some of it is weak */
    CLEAN,
} grade;

/* One copy's account of a segment. */
typedef struct {
    grade grade;
    size_t length;
    double span;       /* the time that it takes, in characters */
    bool has_hole;     /* in which it heard silence */
    bool is_disturbed; /* here, and not only still in doubt from before */
    size_t flaw;       /* the column that set its grade */
} account;

/* Whether the consensus has the two values that end at `column` at `other` too. */
static bool recurs_at(const kcs_sequence *sum, size_t column, size_t other)
{
    const kcs_symbol *symbols = sum->symbols;
    return other > 0 && other < sum->count &&
           symbols[other].heard.byte == symbols[column].heard.byte &&
           symbols[other - 1].heard.byte == symbols[column - 1].heard.byte;
}

static bool has_consensus(const kcs_alignment *alignment, size_t copy, size_t column)
{
    const kcs_symbol *symbol = kcs_alignment_symbol(alignment, copy, column);
    return symbol && kcs_symbol_is_heard(symbol) &&
           symbol->heard.byte == alignment->sum.symbols[column].heard.byte;
}

/* An anchor ends a pair of characters that two copies share, that none has half of, and that fits
 * nowhere else nearby. */
static bool is_anchor(const kcs_alignment *alignment, size_t column)
{
    for (size_t step = 1; step <= LONGEST_PERIOD; step++) {
        if (column == 0 || recurs_at(&alignment->sum, column, column - step) ||
            recurs_at(&alignment->sum, column, column + step)) {
            return false;
        }
    }
    size_t agreeing = 0;
    for (size_t k = 0; k < alignment->count; k++) {
        if (!kcs_alignment_symbol(alignment, k, column - 1) !=
            !kcs_alignment_symbol(alignment, k, column)) {
            return false;
        }
        bool agrees =
            has_consensus(alignment, k, column - 1) && has_consensus(alignment, k, column);
        const kcs_symbol *symbol = kcs_alignment_symbol(alignment, k, column);
        /* It may be lined up wrongly, with the character that it gained put further on. */
        if (!agrees && symbol && symbol->near_slip) {
            return false;
        }
        agreeing += agrees;
    }
    return agreeing > 1;
}

static grade grade_at(const kcs_alignment *alignment, size_t copy, size_t column)
{
    const kcs_symbol *symbol = kcs_alignment_symbol(alignment, copy, column);
    if (kcs_slips_at(alignment, copy, column)) {
        return SLIPPED;
    }
    if (symbol->reliable) {
        return CLEAN;
    }
    bool is_garbled =
        jbf_bits_against(&alignment->sum.symbols[column].heard, symbol->heard.byte) > 1;
    return !kcs_symbol_is_heard(symbol) || is_garbled ? TIMED : STEADY;
}

static account account_of(const kcs_alignment *alignment, size_t copy, const kcs_segment *segment)
{
    account told = {.grade = CLEAN, .flaw = segment->first};
    size_t first = 0, last = 0;
    for (size_t column = segment->first; column < segment->end; column++) {
        const kcs_symbol *symbol = kcs_alignment_symbol(alignment, copy, column);
        if (symbol) {
            grade here = grade_at(alignment, copy, column);
            first = told.length++ ? first : column;
            last = column;
            told.span += 1 + symbol->slip;
            told.has_hole |= symbol > alignment->copies[copy]->symbols && symbol->heard.silence > 0;
            told.is_disturbed |= symbol->slip != 0 || !kcs_symbol_is_heard(symbol) ||
                                 (symbol > alignment->copies[copy]->symbols && !symbol->reliable &&
                                  symbol[-1].reliable);
            told.flaw = here < told.grade ? column : told.flaw;
            told.grade = here < told.grade ? here : told.grade;
        }
    }
    bool spans = segment->first == 0
                     ? first <= LONGEST_SLIP
                     : kcs_alignment_symbol(alignment, copy, segment->first - 1) != NULL;
    spans &= last + 1 + (segment->end == alignment->sum.count ? LONGEST_SLIP : 0) >= segment->end;
    told.grade = spans && told.length > 0 ? told.grade : ABSENT;
    return told;
}

/* Whether the outermost characters of a file are data, and all alike. */
static bool ends_in_run(const kcs_sequence *sum, const kcs_segment *segment)
{
    const kcs_symbol *outer = segment->first == 0 ? sum->symbols : &sum->symbols[sum->count - 2];
    return segment->end - segment->first > 2 && kcs_symbol_is_data(outer) &&
           outer[0].heard.byte == outer[1].heard.byte;
}

/* At either end of a file a copy may just be cut short. It counts only against one that could
 * have gained the difference by a slip. */
static void pass_over_cut_copies(account *accounts, size_t count, bool in_run)
{
    size_t least = 0;
    for (const account *told = accounts; told < accounts + count; told++) {
        size_t gained = in_run || told->grade == SLIPPED ? LONGEST_SLIP : 0;
        least = told->length > least + gained ? told->length - gained : least;
    }
    for (account *told = accounts; told < accounts + count; told++) {
        told->grade = told->length < least ? ABSENT : told->grade;
    }
}

static size_t count_alike(const account *accounts, size_t count, const account *model)
{
    size_t alike = 0;
    for (const account *told = accounts; told < accounts + count; told++) {
        alike += told->grade != ABSENT && told->length == model->length;
    }
    return alike;
}

/* Minus the log-likelihood that a copy's glitch gained so much time. */
static double cost_of_gain(const account *told, double gain)
{
    double cost = pow(gain / BUFFER, 6);
    if (!told->is_disturbed) {
        return fabs(gain) < JITTER ? 0 : cost + UNSEEN;
    }
    if (fabs(gain) < JITTER) {
        return cost + (fabs(gain) < DROPOUT_JITTER && told->has_hole ? 0 : NO_GAIN);
    }
    if (told->has_hole) {
        return cost + (gain < LEAST_HOLE ? HOLE_UNEXPLAINED : 0);
    }
    return cost + (gain < 0 ? LOSS : 0);
}

/* The log-likelihood of the copies' times, if the segment has `length` characters. */
static double fit_of(const account *accounts, size_t count, size_t length)
{
    double fit = 0;
    for (const account *told = accounts; told < accounts + count; told++) {
        fit -= told->grade == ABSENT ? 0 : cost_of_gain(told, told->span - (double)length);
    }
    return fit;
}

static bool is_likelier(const account *accounts, size_t count, const account *one,
                        const account *other, kcs_leaning leaning)
{
    if (one->grade != other->grade) {
        return one->grade > other->grade;
    }
    if (leaning != KCS_LIKELIEST) {
        return leaning == KCS_LONGEST ? one->length > other->length : one->length < other->length;
    }
    if (one->grade == SLIPPED) {
        return fit_of(accounts, count, one->length) > fit_of(accounts, count, other->length);
    }
    size_t own = count_alike(accounts, count, one), others = count_alike(accounts, count, other);
    return own != others ? own > others : one->length > other->length;
}

static const account *likeliest_of(const account *accounts, size_t count, kcs_leaning leaning)
{
    const account *best = accounts;
    for (const account *told = accounts + 1; told < accounts + count; told++) {
        best = is_likelier(accounts, count, told, best, leaning) ? told : best;
    }
    return best;
}

/* Where every copy has slipped in one run, all may have miscounted it. */
static int correction_of(const kcs_alignment *alignment, const account *accounts,
                         const account *best, kcs_leaning leaning)
{
    const kcs_sequence *sum = &alignment->sum;
    size_t count = alignment->count, flaw = best->flaw;
    if (flaw < LONGEST_PERIOD ||
        !(sum->symbols[flaw - 1].repeats || sum->symbols[flaw - 2].repeats)) {
        return 0;
    }
    if (leaning != KCS_LIKELIEST) {
        const account *likeliest = likeliest_of(accounts, count, KCS_LIKELIEST);
        return likeliest->length != best->length ? 0 : leaning == KCS_LONGEST ? 1 : -1;
    }
    double own = fit_of(accounts, count, best->length);
    double longer = fit_of(accounts, count, best->length + 1);
    double shorter = fit_of(accounts, count, best->length - 1);
    return own >= fmax(longer, shorter) ? 0 : longer > shorter ? 1 : -1;
}

/* Silence that a recorder has put in looks just like a hole. So a count by time is no better than
 * any other, unless a second one agrees. */
static void distrust_lone_timing(account *accounts, size_t count)
{
    for (account *told = accounts; told < accounts + count; told++) {
        bool has_rival = false, is_seconded = false;
        for (const account *other = accounts; other < accounts + count; other++) {
            has_rival |= other != told && other->grade != ABSENT;
            is_seconded |= other != told && other->grade == TIMED && other->length == told->length;
        }
        told->grade = told->grade == TIMED && has_rival && !is_seconded ? SLIPPED : told->grade;
    }
}

kcs_segment kcs_segment_at(const kcs_alignment *alignment, size_t first, kcs_leaning leaning)
{
    kcs_segment segment = {first, first + 1, KCS_NO_REFERENCE, .disputed = SIZE_MAX};
    while (segment.end < alignment->sum.count && !is_anchor(alignment, segment.end - 1)) {
        segment.end++;
    }
    account accounts[KCS_MAX_COPIES] = {0};
    size_t count = alignment->count, present = 0;
    for (size_t k = 0; k < count; k++) {
        accounts[k] = account_of(alignment, k, &segment);
        present += accounts[k].length > 0;
    }
    if (first == 0 || segment.end == alignment->sum.count) {
        pass_over_cut_copies(accounts, count, ends_in_run(&alignment->sum, &segment));
    }
    distrust_lone_timing(accounts, count);
    const account *best = likeliest_of(accounts, count, leaning);
    size_t rivals = 0;
    for (const account *told = accounts; told < accounts + count; told++) {
        rivals += told->grade == best->grade && told->length != best->length;
        segment.needs_rhythm |=
            told->length > 0 && (told->grade == SLIPPED || told->length != best->length);
    }
    if (present < 2 || best->grade == ABSENT) {
        segment.needs_rhythm = false;
        return segment;
    }
    if (best->grade != TIMED) {
        segment.reference = (size_t)(best - accounts);
    }
    if (best->grade == SLIPPED) {
        segment.correction = correction_of(alignment, accounts, best, leaning);
    }
    if (best->grade == SLIPPED || rivals > 0) {
        segment.disputed = best->flaw;
    }
    return segment;
}
