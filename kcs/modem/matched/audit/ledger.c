#include "kcs/modem/matched/audit/ledger.h"

#include "kcs/modem/matched/audit/twofold.h"

static const double LULL = 1;           /* seconds within which unread sound is one stretch */
static const float LEADER = 0.5f;       /* seconds */
static const float BREAK_RATE = 4;      /* seconds of leader undone by one of quiet */
static const float UNEVEN = 2;          /* a ratio of the powers in two hops, so far apart: */
static const int64_t SYLLABLE = 4;      /* hops */
static const float VOICE_SHARE = 0.25f; /* of hops that are uneven */
static const float VOICE_HOPS = 25;     /* fewer are a thump */

void kcs_ledger_init(kcs_ledger *ledger, const kcs_receiver_desc *desc)
{
    *ledger = (kcs_ledger){.desc = *desc, .past = KCS_NO_PAST, .last_time = -1};
}

static kcs_unread_kind kind_of_unread(const kcs_ledger *ledger)
{
    if (2 * ledger->pitched_hops < ledger->unread_hops) {
        return KCS_UNREAD_NOISE;
    }
    if (ledger->uneven_hops <= VOICE_SHARE * ledger->unread_hops) {
        return KCS_UNREAD_TONES;
    }
    return ledger->unread_hops < VOICE_HOPS ? KCS_UNREAD_NOISE : KCS_UNREAD_VOICE;
}

static void give_unread(kcs_ledger *ledger)
{
    kcs_unread *unread = &ledger->unread;
    if (unread->end <= unread->start || !ledger->desc.on_unread) {
        return;
    }
    unread->heard = kind_of_unread(ledger);
    ledger->desc.on_unread(ledger->desc.context, unread);
    unread->start = unread->end;
}

static void add_unread(kcs_ledger *ledger, const kcs_account *account, kcs_verdict verdict)
{
    int64_t at = ledger->closed;
    double time = fmax(kcs_hop_time(account, at), 0);
    double last = ledger->past.heard_until;
    if (!ledger->after_unread || time - ledger->unread.end > LULL) {
        give_unread(ledger);
        ledger->unread.start = time;
        ledger->unread_hops = ledger->pitched_hops = ledger->uneven_hops = 0;
        ledger->worst = verdict;
    }
    if (!ledger->parted && kcs_touches(verdict, time - last)) {
        ledger->unread.start = fmin(ledger->unread.start, last);
        ledger->parted = true;
    }
    ledger->worst = verdict == KCS_HOP_STRAY ? verdict : ledger->worst;
    const kcs_hop *hop = kcs_hop_at(account, at);
    float earlier = kcs_hop_at(account, at < SYLLABLE ? at : at - SYLLABLE)->power;
    ledger->unread_hops++;
    ledger->pitched_hops += hop->pitched > KCS_PITCHED ? 1.0f : 0.0f;
    ledger->uneven_hops +=
        kcs_max(hop->power, earlier) > UNEVEN * kcs_min(hop->power, earlier) ? 1.0f : 0.0f;
    ledger->unread.end = kcs_hop_time(account, at + 1);
    ledger->after_unread = true;
    ledger->idle = ledger->leader = 0;
}

static void close_hop(kcs_ledger *ledger, const kcs_account *account, kcs_verdict verdict)
{
    const kcs_hop *hop = kcs_hop_at(account, ledger->closed);
    float seconds = (float)account->hop_seconds;
    if (verdict == KCS_HOP_UNREAD || verdict == KCS_HOP_STRAY) {
        add_unread(ledger, account, verdict);
    } else if (verdict == KCS_HOP_IDLE || verdict == KCS_HOP_TONE) {
        if (ledger->desc.on_idle) {
            ledger->desc.on_idle(ledger->desc.context, kcs_hop_time(account, ledger->closed),
                                 seconds);
        }
        ledger->idle += seconds;
        ledger->parted |= ledger->idle >= KCS_PARTING_IDLE;
        ledger->leader += seconds;
        ledger->leader_speed = ledger->leader > LEADER ? hop->speed : ledger->leader_speed;
    } else if (verdict == KCS_HOP_QUIET) {
        ledger->silence += seconds;
        ledger->leader = kcs_max(ledger->leader - BREAK_RATE * seconds, 0);
    }
    /* Digital silence says nothing of the hiss that may follow it. */
    if (verdict != KCS_HOP_READ && hop->power > kcs_square(KCS_FAINT)) {
        ledger->past.quietest = kcs_min(ledger->past.quietest, hop->power);
    }
    ledger->closed++;
}

/* A file that is a run of one value is in doubt for as long as that lasts, if it fits two bauds. */
static void follow_twofold(kcs_ledger *ledger, const kcs_account *account, size_t index)
{
    const kcs_tuning *tuning = &ledger->desc.tuning;
    const kcs_char *character = &account->chars[index].character;
    bool opens = !tuning->baud && character->baud < kcs_fastest_baud(tuning->modulation) &&
                 character->time - ledger->past.heard_until > KCS_LONG_IDLE;
    bool goes_on = ledger->twofold && character->byte == ledger->repeats.last;
    ledger->twofold = opens ? kcs_is_all_twofold(account, index) : goes_on;
}

static void give_character(kcs_ledger *ledger, const kcs_account *account, const kcs_audit *audit,
                           size_t index)
{
    const kcs_candidate *candidate = &account->chars[index];
    kcs_char character = candidate->character;
    if (!kcs_is_erasure(candidate)) {
        bool touched = ledger->after_unread && ledger->idle < KCS_PARTING_IDLE &&
                       kcs_touches(ledger->worst, character.time - ledger->unread.end);
        ledger->unread.end = touched ? character.time : ledger->unread.end;
        give_unread(ledger);
        follow_twofold(ledger, account, index);
        if (!kcs_is_placed(&ledger->placing, account, audit, index, ledger->last_time) || touched ||
            ledger->twofold) {
            kcs_unplace(&character);
        }
        kcs_continue_run(&ledger->repeats, candidate, &character);
        character.leader = ledger->leader;
        character.silence = ledger->silence;
        ledger->leader = ledger->silence = ledger->idle = ledger->leader_speed = 0;
        ledger->after_unread = ledger->parted = false;
        kcs_past_add(&ledger->past, account, candidate);
    }
    ledger->last_time = character.time;
    ledger->desc.on_char(ledger->desc.context, &character);
}

void kcs_ledger_close(kcs_ledger *ledger, kcs_account *account, const kcs_audit *audit, int64_t end)
{
    size_t given = 0;
    while (ledger->closed < end) {
        double until = kcs_hop_time(account, ledger->closed + 1);
        while (given < account->count && account->chars[given].character.time < until) {
            give_character(ledger, account, audit, given++);
        }
        close_hop(ledger, account, kcs_verdict_at(audit, ledger->closed));
    }
    give_unread(ledger);
    kcs_account_drop(account, given);
}

void kcs_ledger_trim(const kcs_ledger *ledger, kcs_account *account)
{
    size_t stale = 0;
    for (size_t i = 0; i < account->count; i++) {
        kcs_candidate *candidate = &account->chars[i];
        kcs_char *character = &candidate->character;
        if (character->time + candidate->period / 2 <
            fmax(ledger->last_time + candidate->period, ledger->past.heard_until)) {
            stale = i + 1;
        } else if (character->time <
                   kcs_hop_time(account, ledger->closed) - candidate->period / 2) {
            /* The caller has been told that nothing more was heard then. */
            *candidate = kcs_erasure_like(candidate, character->time);
        }
    }
    kcs_account_drop(account, stale);
}
