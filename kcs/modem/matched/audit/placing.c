#include "kcs/modem/matched/audit/placing.h"

static const float CLOSE_RIVAL = 3.5f; /* a margin */
static const float PLAIN_BIT = 1;      /* LLR */
static const double ROOM =
    1.8; /* periods from one character to the next that leave room for a third */
static const double OFF_BEAT = 0.15; /* periods */
static const double DAWDLE = 0.6;    /* periods by which a ragged writer may be late */
static const double PAUSE = 3;       /* periods */

/* A character, and the times of its neighbours. */
typedef struct {
    const kcs_account *account;
    const kcs_audit *audit;
    const kcs_candidate *own;
    double before, time, after;
} place;

typedef bool hop_test(const place *here, int64_t hop);

static bool is_blind(const place *here, int64_t hop)
{
    return kcs_hop_at(here->account, hop)->blind;
}

static bool has_marks(const place *here, int64_t hop)
{
    const kcs_hop *heard = kcs_hop_at(here->account, hop);
    return !heard->blind && heard->idle_power > kcs_square(here->own->character.mark_level / 2);
}

static bool any_hop(const place *here, double from, double to, hop_test *test)
{
    double last = fmin(kcs_hops_until(here->account, to), (double)here->audit->end - 1);
    for (int64_t hop = (int64_t)fmax(kcs_hops_until(here->account, from), 0); (double)hop <= last;
         hop++) {
        if (test(here, hop)) {
            return true;
        }
    }
    return false;
}

/* Whether the idle line dips just where one more character would start. If there is no idle line
 * beyond the dip, that is only where the recording begins or ends. */
static bool may_hide_a_neighbour(const place *here)
{
    double period = here->own->period;
    double late = here->own->regular ? 0 : DAWDLE * period;
    double previous = here->time - period;
    double next = here->time + period;
    return (here->time - here->before > ROOM * period &&
            any_hop(here, previous - late, previous, is_blind) &&
            any_hop(here, previous - KCS_PARTING, previous - late, has_marks)) ||
           (here->after - here->time > ROOM * period &&
            any_hop(here, next, next + late, is_blind) &&
            any_hop(here, next + late, fmin(next + KCS_PARTING, here->after), has_marks));
}

static bool unread_follows(const place *here)
{
    double end = kcs_end_of(here->own);
    double last = fmin(kcs_hops_until(here->account, here->after), (double)here->audit->end);
    float idle = 0;
    for (int64_t hop =
             (int64_t)fmax(kcs_hops_until(here->account, end), (double)here->audit->first);
         (double)hop < last && idle < KCS_PARTING_IDLE; hop++) {
        kcs_verdict verdict = kcs_verdict_at(here->audit, hop);
        if (kcs_touches(verdict, kcs_hop_time(here->account, hop) - end)) {
            return true;
        }
        idle += verdict == KCS_HOP_IDLE ? (float)here->account->hop_seconds : 0;
    }
    return false;
}

/* At the higher bauds a click can be just like a start bit, and at the highest so is a splice. */
static bool may_be_a_click(const place *here)
{
    const kcs_candidate *own = here->own;
    const kcs_modulation *modulation = kcs_modulation_at(own->character.modulation);
    bool is_one_cell = own->character.baud == kcs_fastest_baud(modulation);
    double pause = own->regular ? PAUSE * own->period : KCS_LONG_IDLE;
    return own->quality.spaces == 1 && (is_one_cell || !own->quality.flawless) &&
           fmin(here->time - here->before, here->after - here->time) > pause;
}

bool kcs_is_placed(kcs_placing *placing, const kcs_account *account, const kcs_audit *audit,
                   size_t index, double last_time)
{
    const kcs_candidate *own = &account->chars[index];
    place here = {account, audit, own, last_time, own->character.time, KCS_ENDLESS};
    if (index + 1 < account->count) {
        here.after = own[1].character.time;
    }
    /* A rival lives on for as long as the bytes let it, however clear they are. */
    bool rivalled = own->margin < CLOSE_RIVAL;
    if (here.time - here.before > ROOM * own->period) {
        placing->rivals = 0;
    }
    /* Only a framing that goes on where its rival cannot has beaten it. */
    bool is_last = placing->rivals && here.after - here.time > (1 + OFF_BEAT) * own->period;
    if (placing->rivals) {
        placing->rivals &= kcs_false_starts(&own->character, PLAIN_BIT);
    }
    bool placed = !rivalled && !own->disturbed && !placing->rivals && !is_last;
    placing->rivals = (rivalled || own->disturbed) && own->regular ? UINT8_MAX : placing->rivals;
    if (!placed || here.after - here.before < (1 + ROOM) * own->period) {
        return placed;
    }
    return !unread_follows(&here) && !may_hide_a_neighbour(&here) && !may_be_a_click(&here);
}
