#include "kcs/modem/lanes/arbiter.h"

#include <math.h>

#include "kcs/modem/matched/carrier/erasures.h"

static const double HOLDING = 1.25; /* the factor for a lane that is in the middle of a run */

/* To begin a run, a lane other than the first needs an SNR at which a tape can be read, and a share
 * of its characters to be proofs. An equaliser can make something of music for a moment, so without
 * a leader it needs more. */
static const double LEAST_SNR_DB = 8.5;
static const float LEADER = 0.4f; /* seconds */
static const double LED_PROOFS = 0.3;
static const double BARE_PROOFS = 0.7;
static const int LEAST_BARE_PROOFS = 16;
static const double LEAST_BARE_PROVEN = 0.2; /* seconds, which at a low baud are fewer */
static const int FEWEST_PROOFS = 2;
static const size_t PROVEN_RUN = 16; /* characters of plain data */
static const double CLEAR_RUN = 0.8; /* a share of the characters */

/* Seconds for which a run with no leader does not keep other lanes from their second passes. */
static const double TRIAL = 12;

static const double ON_THE_BEAT = 0.04; /* of a character */

static const double SLICE = 0.1;     /* seconds of unread sound that are judged at once */
static const double MEETING = 0.001; /* seconds */

/* Whether it was this lane's character that was let through last, less than `seconds` ago. */
static bool held_within(const kcs_arbiter *arbiter, size_t lane, double time, double seconds)
{
    return arbiter->last.baud && arbiter->last.modulation == lane &&
           time - arbiter->last.time < seconds;
}

static bool is_established(const kcs_arbiter *arbiter, size_t lane, double time)
{
    return lane == arbiter->first_lane || held_within(arbiter, lane, time, KCS_LONGEST_HOLE);
}

static bool is_convincing(kcs_evidence evidence)
{
    bool led = evidence.leader > LEADER;
    bool is_ample = evidence.proofs >= LEAST_BARE_PROOFS || evidence.proven > LEAST_BARE_PROVEN;
    return evidence.snr_db > LEAST_SNR_DB && (led || is_ample) &&
           evidence.proofs >= (led ? LED_PROOFS : BARE_PROOFS) * evidence.count;
}

bool kcs_arbiter_is_reading(const kcs_arbiter *arbiter, size_t lane, double since)
{
    const kcs_claims *claims = &arbiter->lanes[lane];
    if (claims->count == 0 || claims->newest < since) {
        return false;
    }
    kcs_evidence evidence = kcs_weigh_claims(claims, claims->newest - KCS_CLAIM_REACH);
    evidence.leader = 0;
    return is_convincing(evidence) && claims->newest >= claims->on_trial_until;
}

/* Whether a run is a lane's own: it has proved to be in whole cycles, or it began as the lane's and
 * is still read clearly. */
static bool owns(const kcs_arbiter *arbiter, size_t lane, double time, kcs_evidence evidence)
{
    bool holds = held_within(arbiter, lane, time, KCS_LONGEST_HOLE);
    return (holds && arbiter->plain >= PROVEN_RUN) ||
           ((holds || evidence.leader > LEADER) && evidence.clear > CLEAR_RUN * evidence.count);
}

/* Much can be made of a dull or distorted stretch, at other tones. So a lane needs a leader to
 * break into another's run of whole cycles, unless the two are twins that hear the same tones. */
static bool intrudes(const kcs_arbiter *arbiter, size_t lane, double time, kcs_evidence evidence)
{
    /* The other lane's NULs can pass for a leader. */
    bool is_led = evidence.leader > LEADER && time - arbiter->last.time > LEADER;
    if (is_led || held_within(arbiter, lane, time, KCS_CLAIM_REACH)) {
        return false;
    }
    for (size_t other = 0; other < KCS_MODULATIONS; other++) {
        if (other == lane || kcs_is_biphase(kcs_modulation_at(other))) {
            continue;
        }
        kcs_evidence rival = kcs_weigh_claims(&arbiter->lanes[other], time);
        bool is_twin = !kcs_is_biphase(kcs_modulation_at(lane)) &&
                       (rival.count == 0 || kcs_same_speed(rival.space_hz, evidence.space_hz));
        if (!is_twin && owns(arbiter, other, time, rival)) {
            return true;
        }
    }
    return false;
}

static double worth(const kcs_arbiter *arbiter, size_t lane, double time)
{
    kcs_evidence evidence = kcs_weigh_claims(&arbiter->lanes[lane], time);
    if ((!is_convincing(evidence) && !is_established(arbiter, lane, time)) ||
        intrudes(arbiter, lane, time, evidence)) {
        return 0;
    }
    return evidence.worth * (held_within(arbiter, lane, time, KCS_CLAIM_REACH) ? HOLDING : 1);
}

static double best_rival(const kcs_arbiter *arbiter, size_t own, double time)
{
    double best = 0;
    for (size_t lane = 0; lane < KCS_MODULATIONS; lane++) {
        if (lane != own && arbiter->lanes[lane].count > 0) {
            best = fmax(best, worth(arbiter, lane, time));
        }
    }
    return best;
}

static void give_unread(kcs_arbiter *arbiter)
{
    if (arbiter->unread.end > arbiter->unread.start && arbiter->desc.on_unread) {
        arbiter->desc.on_unread(arbiter->desc.context, &arbiter->unread);
    }
    arbiter->unread.start = arbiter->unread.end;
}

/* Whether a character takes up the beat of another, as it does when a twin lane takes over. */
static bool goes_on_from(const kcs_char *last, const kcs_char *character)
{
    double seconds = kcs_char_seconds(character);
    return last->baud && !last->flags && fabs(kcs_char_seconds(last) / seconds - 1) < ON_THE_BEAT &&
           fabs((character->time - last->time) / seconds - 1) < ON_THE_BEAT;
}

/* The erasures before it go with it, if the hole that they fill is one in the output too. */
static void let_through(kcs_arbiter *arbiter, const kcs_char *character)
{
    size_t lane = character->modulation;
    const kcs_claims *claims = &arbiter->lanes[lane];
    /* A lane that woke too late has not heard the unread sound that leads up to its run. */
    if (!is_established(arbiter, lane, character->time) && character->leader < SLICE &&
        arbiter->unread.end > fmax(character->time - KCS_CLAIM_REACH - SLICE, 0)) {
        arbiter->unread.end = fmax(arbiter->unread.end, character->time);
    }
    give_unread(arbiter);
    for (const kcs_char *erasure = claims->chars + claims->judged;
         erasure < character && held_within(arbiter, lane, erasure->time, INFINITY); erasure++) {
        arbiter->desc.on_char(arbiter->desc.context, erasure);
    }
    bool in_cycles = !kcs_is_biphase(kcs_modulation_at(lane));
    bool in_run =
        character->time - arbiter->last.time < KCS_LONGEST_HOLE && character->leader <= LEADER;
    arbiter->plain =
        in_cycles && in_run ? arbiter->plain + kcs_is_plain_data(claims, character) : 0;
    bool goes_on = goes_on_from(&arbiter->last, character);
    arbiter->last = *character;
    if (!goes_on && arbiter->last_lost[lane] > arbiter->last_won[lane] &&
        character->time - arbiter->last_lost[lane] < KCS_CLAIM_REACH) {
        kcs_unplace(&arbiter->last); /* those that lost may have been part of its run */
    }
    arbiter->last_won[lane] = character->time;
    arbiter->desc.on_char(arbiter->desc.context, &arbiter->last);
}

/* A lane that has misread another's run is apt to find one more character where the sound ends. */
static bool is_afterthought(const kcs_arbiter *arbiter, size_t lane, double time)
{
    const kcs_claims *claims = &arbiter->lanes[lane];
    double lost = arbiter->last_lost[lane];
    return lost > arbiter->last_won[lane] && time - lost < KCS_LONGEST_HOLE && arbiter->last.baud &&
           arbiter->last.modulation != lane &&
           kcs_weigh_claims(claims, time).proofs < FEWEST_PROOFS &&
           kcs_weigh_claims(claims, time + 1.5 * KCS_CLAIM_REACH).count == 0;
}

static void judge_character(kcs_arbiter *arbiter, const kcs_char *character)
{
    size_t lane = character->modulation;
    const kcs_char *last = &arbiter->last;
    bool overlaps = last->baud && last->modulation != lane &&
                    character->time < last->time + kcs_char_seconds(last) / 2;
    double rival = best_rival(arbiter, lane, character->time);
    bool unopposed = rival <= 0 && is_established(arbiter, lane, character->time);
    if (!overlaps && !is_afterthought(arbiter, lane, character->time) &&
        (unopposed || worth(arbiter, lane, character->time) > rival)) {
        let_through(arbiter, character);
    } else {
        arbiter->last_lost[lane] = character->time;
    }
    arbiter->lanes[lane].judged = (size_t)(character - arbiter->lanes[lane].chars) + 1;
}

/* Near characters, their lane says what is unread. Further off, the lane that last had any does,
 * unless another hears its own leader there. */
static bool is_unread(const kcs_arbiter *arbiter, size_t own, kcs_unread slice)
{
    double own_worth = worth(arbiter, own, slice.start);
    double rival = best_rival(arbiter, own, slice.start);
    if (own_worth > 0 || rival > 0) {
        return own_worth >= rival;
    }
    size_t last = arbiter->last.modulation;
    bool in_a_run = held_within(arbiter, last, slice.start, KCS_LONGEST_HOLE);
    for (size_t lane = 0; lane < KCS_MODULATIONS; lane++) {
        if (lane != own &&
            kcs_claims_idle(&arbiter->lanes[lane], slice.start - SLICE, slice.end + SLICE)) {
            return false;
        }
    }
    return own == (in_a_run ? last : arbiter->first_lane);
}

static void judge_unread(kcs_arbiter *arbiter, size_t lane)
{
    kcs_claimed_stretches *stretches = &arbiter->lanes[lane].unread;
    kcs_unread slice = stretches->items[0];
    slice.end = fmin(slice.end, slice.start + SLICE);
    if (is_unread(arbiter, lane, slice)) {
        if (slice.start > arbiter->unread.end + MEETING || slice.heard != arbiter->unread.heard) {
            give_unread(arbiter);
            arbiter->unread.start = fmax(slice.start, arbiter->unread.end);
            arbiter->unread.heard = slice.heard;
        }
        arbiter->unread.end = fmax(slice.end, arbiter->unread.end);
    }
    stretches->items[0].start = slice.end;
    if (slice.end >= stretches->items[0].end) {
        kcs_drop_stretches(stretches, 1);
    }
}

/* The earliest that has yet to be judged: a character that was heard, or else unread sound. */
typedef struct {
    double time; /* INFINITY if there is none */
    size_t lane;
    const kcs_char *character;
} claim;

static claim next_claim(const kcs_arbiter *arbiter)
{
    claim next = {.time = INFINITY};
    for (size_t lane = 0; lane < KCS_MODULATIONS; lane++) {
        const kcs_claims *claims = &arbiter->lanes[lane];
        size_t first = claims->judged;
        while (first < claims->count && claims->chars[first].flags & KCS_CHAR_UNHEARD) {
            first++;
        }
        if (first < claims->count && claims->chars[first].time < next.time) {
            next = (claim){claims->chars[first].time, lane, &claims->chars[first]};
        }
        if (claims->unread.count > 0 && claims->unread.items->start < next.time) {
            next = (claim){claims->unread.items->start, lane, NULL};
        }
    }
    return next;
}

/* A lane that is established and has the sound to itself need not wait for its own next words. */
static bool can_judge(const kcs_arbiter *arbiter, claim next, const double *settled)
{
    bool alone = is_established(arbiter, next.lane, next.time);
    for (size_t lane = 0; lane < KCS_MODULATIONS; lane++) {
        if (lane != next.lane) {
            if (settled[lane] < next.time + KCS_CLAIM_REACH) {
                return false;
            }
            alone &= arbiter->lanes[lane].count == 0 && arbiter->lanes[lane].idle.count == 0;
        }
    }
    return alone || settled[next.lane] >= next.time + KCS_CLAIM_REACH;
}

double kcs_arbiter_settle(kcs_arbiter *arbiter, const double settled[KCS_MODULATIONS])
{
    claim next = next_claim(arbiter);
    for (; isfinite(next.time) && can_judge(arbiter, next, settled); next = next_claim(arbiter)) {
        if (next.character) {
            judge_character(arbiter, next.character);
        } else {
            judge_unread(arbiter, next.lane);
        }
    }
    give_unread(arbiter);
    double time = next.time;
    for (size_t lane = 0; lane < KCS_MODULATIONS; lane++) {
        time = fmin(time, settled[lane]);
    }
    for (size_t lane = 0; lane < KCS_MODULATIONS; lane++) {
        kcs_forget_claims(&arbiter->lanes[lane], time);
    }
    return time;
}

/* There is no room to wait for the other lanes. */
static void make_room(kcs_arbiter *arbiter)
{
    const double over[KCS_MODULATIONS] = {INFINITY, INFINITY, INFINITY, INFINITY};
    kcs_arbiter_settle(arbiter, over);
}

void kcs_arbiter_character(kcs_arbiter *arbiter, const kcs_char *character)
{
    kcs_claims *claims = &arbiter->lanes[character->modulation];
    if (character->leader > LEADER) {
        claims->on_trial_until = 0;
    } else if (claims->newest == 0 || character->time - claims->newest > KCS_LONGEST_HOLE) {
        claims->on_trial_until = character->time + TRIAL;
    }
    claims->newest = character->time;
    if (claims->count == KCS_MAX_CLAIMED_CHARS) {
        make_room(arbiter);
    }
    if (claims->count < KCS_MAX_CLAIMED_CHARS) { /* no hole has as many erasures */
        claims->chars[claims->count++] = *character;
    }
}

void kcs_arbiter_unread(kcs_arbiter *arbiter, size_t lane, kcs_unread stretch)
{
    kcs_claimed_stretches *unread = &arbiter->lanes[lane].unread;
    if (unread->count == KCS_MAX_CLAIMED_STRETCHES) {
        make_room(arbiter);
    }
    unread->items[unread->count++] = stretch;
}

void kcs_arbiter_idle(kcs_arbiter *arbiter, size_t lane, double start, double end)
{
    kcs_claimed_stretches *idle = &arbiter->lanes[lane].idle;
    if (idle->count > 0 && (start < idle->items[idle->count - 1].end + SLICE ||
                            idle->count == KCS_MAX_CLAIMED_STRETCHES)) {
        idle->items[idle->count - 1].end = end;
    } else {
        idle->items[idle->count++] = (kcs_unread){.start = start, .end = end};
    }
}
