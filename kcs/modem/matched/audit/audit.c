#include "kcs/modem/matched/audit/audit.h"

#include "kcs/modem/matched/audit/false_tone.h"
#include "kcs/modem/matched/audit/twofold.h"
#include "kcs/modem/matched/carrier/erasures.h"

enum {
    LEAST_HOPS = 3,     /* of unread sound in a row; fewer are a click */
    LEAST_DISTANT = 16, /* of those far from any character, with lulls no longer than: */
    LULL = 8,
};

static const float REFERENCE_SECONDS = 0.3f;
static const double NEAR = 5;    /* seconds for which characters are a guide to the sound */
static const double ADJOINS = 1; /* seconds within which a tone must be at their speed */

/* What may be left over in a hop, as shares of the noise, the tape, and the idle line in it. */
static const float OF_NOISE = 1.4f;
static const float OF_SIGNAL = 0.25f;
static const float OF_IDLE = 0.5f;

/* And far from any characters: of the quietest sound, of the last tape, and of full scale. */
static const float OF_QUIETEST = 4;
static const float OF_FAR_SIGNAL = 0.003f;
static const float LEAST_PEAKS = 0.35f; /* and of the hop's own power */
static const float INAUDIBLE = 1e-6f;

static const float FAINTEST_IDLE = 0.05f; /* of the mark's power in the characters */
static const float FAINTEST_TONE = 0.1f;  /* of the last tape's power, if it is to be a leader */

/* A second of characters, against one of trouble. It is less, for bad ones can be found anywhere.
 */
static const float READ_GAIN = 0.5f;

/* Characters that are beyond doubt must not be traded for any number of poor ones. A few come and
 * go by chance. */
static const float PLAIN_MERIT = 0.7f;
static const float SURE_LOSS = 20;
static const float SURE_VARIES = 0.05f;

/* What one reading must gain over another: in seconds, and as a share of all that is not idle. */
static const float LEAST_GAIN = 0.02f;
static const float LEAST_GAIN_SHARE = 0.01f;

/* The sound between two characters. */
typedef struct {
    const kcs_past *past;
    kcs_reference next;
    double next_time;
    bool erased;
} gap;

static float power_in(const kcs_account *account, const kcs_candidate *one)
{
    double from = kcs_hops_until(account, one->character.time);
    double to = from + one->period / account->hop_seconds;
    double energy = 0;
    for (int64_t hop = (int64_t)from; (double)hop < to; hop++) {
        double share = (to < (double)hop + 1 ? to : (double)hop + 1) -
                       (from > (double)hop ? from : (double)hop);
        energy += share * kcs_hop_at(account, hop)->power;
    }
    return (float)(energy / (to - from));
}

static void learn(kcs_reference *reference, const kcs_account *account, const kcs_candidate *one)
{
    if (kcs_is_erasure(one) || (one->quality.merit <= 0 && reference->baud)) {
        return;
    }
    reference->seconds = kcs_min(reference->seconds + one->period, REFERENCE_SECONDS);
    float share = kcs_min(one->period / reference->seconds, 1);
    reference->speed += share * (one->character.speed - reference->speed);
    reference->signal += share * (kcs_square(one->quality.loudness) - reference->signal);
    reference->mark += share * (kcs_square(one->character.mark_level) - reference->mark);
    reference->total += share * (power_in(account, one) - reference->total);
    reference->baud = one->character.baud;
}

void kcs_past_add(kcs_past *past, const kcs_account *account, const kcs_candidate *candidate)
{
    if (kcs_is_erasure(candidate)) {
        return;
    }
    if (candidate->character.time - past->heard_until > NEAR) {
        past->tape = (kcs_reference){0};
    }
    learn(&past->tape, account, candidate);
    past->heard_until = kcs_end_of(candidate);
}

kcs_reference kcs_reference_from(const kcs_account *account, size_t first)
{
    kcs_reference reference = {0};
    for (size_t i = first; i < account->count && reference.seconds < REFERENCE_SECONDS; i++) {
        learn(&reference, account, &account->chars[i]);
    }
    return reference;
}

static kcs_verdict judge_hop(const gap *around, const kcs_hop *hop, double time)
{
    const kcs_past *past = around->past;
    double since = time - past->heard_until;
    double until = around->next_time - time;
    const kcs_reference *nearest = since < until ? &past->tape : &around->next;
    bool in_step = (past->tape.baud && kcs_same_speed(past->tape.speed, hop->speed)) ||
                   (around->next.baud && kcs_same_speed(around->next.speed, hop->speed));
    float idle = in_step || fmin(since, until) > ADJOINS ? hop->idle_power : 0;
    float noise = kcs_max(nearest->total - nearest->signal, 0);
    float left = hop->power - (1 + OF_IDLE) * idle;

    double away = fmin(since, until);
    bool loud = away < NEAR && left > OF_NOISE * noise + OF_SIGNAL * nearest->signal;
    bool is_like = hop->stray && in_step;
    bool is_tape =
        is_like && away < NEAR && hop->power > OF_NOISE * noise + OF_SIGNAL * nearest->signal;
    if (is_tape && !around->erased) {
        return KCS_HOP_STRAY;
    }
    if (is_tape || (away <= ADJOINS && (loud || is_like))) {
        return around->erased ? KCS_HOP_GARBLED : KCS_HOP_UNREAD;
    }
    float peaks = hop->pitched * hop->power - idle;
    bool stands_out = hop->pitched > KCS_PITCHED && peaks > LEAST_PEAKS * hop->power &&
                      peaks > OF_QUIETEST * past->quietest + OF_FAR_SIGNAL * nearest->signal +
                                  INAUDIBLE + (away < NEAR ? OF_NOISE * noise : 0);
    if (away > ADJOINS && (loud || stands_out || hop->stray)) {
        return around->erased ? KCS_HOP_GARBLED : KCS_HOP_DISTANT;
    }
    if (in_step && idle > FAINTEST_IDLE * nearest->mark) {
        return KCS_HOP_IDLE;
    }
    return idle > FAINTEST_TONE * kcs_max(nearest->signal, hop->power) ? KCS_HOP_TONE
                                                                       : KCS_HOP_QUIET;
}

static void judge_gap(const kcs_account *account, const kcs_past *past, size_t next, bool erased,
                      kcs_audit *audit)
{
    gap around = {.past = past, .next_time = KCS_ENDLESS, .erased = erased};
    double end = (double)audit->end;
    if (next < account->count) {
        around.next_time = account->chars[next].character.time;
        end = fmin(end, floor(kcs_hops_until(account, around.next_time)));
    }
    double first = fmax((double)audit->first, ceil(kcs_hops_until(account, past->heard_until)));
    if (first >= end) {
        return;
    }
    around.next = kcs_reference_from(account, next);
    for (int64_t hop = (int64_t)first; hop < (int64_t)end; hop++) {
        audit->verdicts[hop - audit->first] =
            (uint8_t)judge_hop(&around, kcs_hop_at(account, hop), kcs_hop_time(account, hop));
    }
}

/* Far from the characters, only what goes on for a while is worth a word. */
static void gather_distant(kcs_audit *audit)
{
    uint8_t *verdicts = audit->verdicts;
    size_t count = (size_t)(audit->end - audit->first);
    for (uint8_t *first; (first = memchr(verdicts, KCS_HOP_DISTANT, count));) {
        uint8_t *last = first;
        int found = 0;
        for (uint8_t *at = first; at < verdicts + count && at - last <= LULL && *at != KCS_HOP_READ;
             at++) {
            found += *at == KCS_HOP_DISTANT;
            last = *at == KCS_HOP_DISTANT ? at : last;
        }
        bool joins = (first > verdicts && first[-1] == KCS_HOP_UNREAD) ||
                     (last + 1 < verdicts + count && last[1] == KCS_HOP_UNREAD);
        memset(first, joins || found >= LEAST_DISTANT ? KCS_HOP_UNREAD : KCS_HOP_TONE,
               (size_t)(last - first) + 1);
    }
}

/* Forgives what is too short to be data, and sums up the rest. */
static void find_trouble(const kcs_account *account, kcs_audit *audit)
{
    audit->first_trouble = audit->trouble_end = audit->end;
    int64_t run = 0;
    bool has_stray = false;
    for (int64_t hop = audit->first; hop <= audit->end; hop++) {
        if (hop < audit->end && kcs_verdict_at(audit, hop) >= KCS_HOP_UNREAD) {
            run++;
            has_stray |= kcs_verdict_at(audit, hop) == KCS_HOP_STRAY;
            continue;
        }
        if (run >= LEAST_HOPS || has_stray) {
            audit->first_trouble = audit->first_trouble < hop ? audit->first_trouble : hop - run;
            audit->trouble_end = hop;
            audit->trouble += (float)run * (float)account->hop_seconds;
        } else if (run > 0) {
            memset(audit->verdicts + (hop - run - audit->first), KCS_HOP_READ, (size_t)run);
        }
        run = 0;
        has_stray = false;
    }
}

void kcs_audit_hops(const kcs_account *account, const kcs_past *past, int64_t first, int64_t end,
                    kcs_audit *audit)
{
    audit->first = first;
    audit->end = end;
    audit->trouble = audit->read = audit->sure = 0;
    memset(audit->verdicts, KCS_HOP_READ, (size_t)(end - first));
    kcs_past so_far = *past;
    bool erased = false;
    for (size_t i = 0; i < account->count; i++) {
        const kcs_candidate *candidate = &account->chars[i];
        if (!kcs_is_erasure(candidate)) {
            judge_gap(account, &so_far, i, erased, audit);
            kcs_past_add(&so_far, account, candidate);
            bool counts = kcs_hops_until(account, candidate->character.time) < (double)end;
            bool sure = counts && candidate->quality.sure && candidate->quality.merit > PLAIN_MERIT;
            audit->sure += sure ? candidate->period : 0;
            audit->read += counts ? (1 + candidate->quality.merit) / 2 * candidate->period : 0;
        }
        erased = kcs_is_erasure(candidate);
    }
    judge_gap(account, &so_far, account->count, erased, audit);
    kcs_find_false_tones(account, audit);
    gather_distant(audit);
    kcs_find_twofold(account, past, audit);
    find_trouble(account, audit);
}

bool kcs_explains_more(const kcs_audit *one, const kcs_audit *other)
{
    float gain = other->trouble - one->trouble + READ_GAIN * (one->read - other->read);
    float lost = kcs_max(other->sure - one->sure - SURE_VARIES * other->sure, 0);
    /* Taking other sound for a steady tone is no reason to give up any of them. */
    bool only_hides = lost > 0 && one->read <= other->read;
    gain -= SURE_LOSS * lost;
    return !only_hides && gain > LEAST_GAIN + LEAST_GAIN_SHARE * (other->trouble + other->read);
}
