#include "kcs/modem/matched/audit/hints.h"

#include "kcs/modem/matched/audit/steady_tone.h"
#include "kcs/modem/matched/speed/tone_map.h"

enum { LONG_TONE = 170 }; /* hops: two seconds */

static const float ALIKE = 0.05f; /* of a speed */
static const double RECENT = 10;  /* seconds for which a file's speed is worth a try */
static const float PURE = 0.85f;  /* a share of the power */
static const float HALF_SPEED = 0.5f;

typedef struct {
    kcs_hint *hints;
    size_t count;
    bool is_tape; /* for those that are added now */
} list;

static void add(list *found, float speed, int baud)
{
    for (const kcs_hint *old = found->hints; old < found->hints + found->count; old++) {
        if (old->baud == baud && fabsf(old->speed - speed) < ALIKE * speed) {
            return;
        }
    }
    if (speed > KCS_LOWEST_SPEED && found->count < KCS_MOST_HINTS) {
        found->hints[found->count++] = (kcs_hint){speed, baud, found->is_tape};
    }
}

/* The speed of the last long tone before hop `end`, or 0. */
static float leader_speed(const kcs_ledger *ledger, const kcs_account *account, int64_t end)
{
    float speed = ledger->leader_speed;
    kcs_steady_tone tone = {0};
    for (int64_t at = ledger->closed; at < end; at++) {
        const kcs_hop *hop = kcs_hop_at(account, at);
        if (hop->idle_power > 0) {
            kcs_follow_tone(&tone, hop);
            speed = kcs_may_be_leader(&tone) ? tone.speed : speed;
        }
    }
    return speed;
}

/* Whether one pitch was kept for longer than any note is held. */
static bool has_long_tone(const kcs_account *account, const kcs_audit *audit)
{
    float speed = 0;
    int steady = 0;
    for (int64_t at = audit->first; at < audit->trouble_end && steady < LONG_TONE; at++) {
        const kcs_hop *hop = kcs_hop_at(account, at);
        if (hop->idle_power > 0) {
            bool goes_on = fabsf(hop->speed - speed) < ALIKE * speed;
            steady = goes_on ? steady + 1 : 0;
            speed = goes_on ? speed : hop->speed;
        }
    }
    return steady >= LONG_TONE;
}

/* Whether the trouble is a second or more of clear tones. */
static bool is_pure(const kcs_account *account, const kcs_audit *audit)
{
    float seconds = 0;
    for (int64_t hop = audit->first_trouble; hop < audit->trouble_end; hop++) {
        bool pure = kcs_verdict_at(audit, hop) >= KCS_HOP_UNREAD &&
                    kcs_hop_at(account, hop)->pitched > PURE;
        seconds += pure ? (float)account->hop_seconds : 0;
    }
    return seconds > 1;
}

size_t kcs_find_hints(const kcs_ledger *ledger, const kcs_account *account, const kcs_audit *audit,
                      kcs_hint hints[KCS_MOST_HINTS])
{
    double start = kcs_hop_time(account, audit->first_trouble);
    kcs_past past = ledger->past;
    size_t next = 0;
    for (; next < account->count && account->chars[next].character.time < start; next++) {
        kcs_past_add(&past, account, &account->chars[next]);
    }
    kcs_past latest = past;
    for (size_t i = next; i < account->count; i++) {
        kcs_past_add(&latest, account, &account->chars[i]);
    }
    const kcs_reference sides[] = {
        start - past.heard_until < RECENT ? past.tape : (kcs_reference){0},
        kcs_reference_from(account, next),
        next < account->count ? latest.tape : (kcs_reference){0},
    };
    const size_t side_count = sizeof sides / sizeof *sides;
    bool may_be_halved =
        ledger->desc.tuning.modulation == &kcs_kansas_city && is_pure(account, audit);
    list found = {hints, 0, true};
    for (size_t i = 0; i < side_count; i++) {
        add(&found, sides[i].speed, 0);
    }
    for (size_t i = 0; i < side_count; i++) {
        add(&found, sides[i].speed, sides[i].baud);
    }
    /* A distorted leader passes for both tones at twice its speed. */
    found.is_tape = false;
    float leader = leader_speed(ledger, account, audit->first_trouble);
    add(&found, leader, 0);
    add(&found, leader_speed(ledger, account, audit->trouble_end) / 2, 0);
    /* A whistle can outdo a dull tape's leader, and most tapes are near their speed. */
    add(&found, has_long_tone(account, audit) ? 1 : 0, 0);
    add(&found, may_be_halved ? HALF_SPEED : 0, 0);
    const kcs_tuning *tuning = &ledger->desc.tuning;
    for (size_t i = 1; !tuning->baud && i < KCS_MOST_BAUDS && tuning->modulation->bauds[i]; i++) {
        add(&found, leader, tuning->modulation->bauds[i]);
    }
    return found.count;
}
