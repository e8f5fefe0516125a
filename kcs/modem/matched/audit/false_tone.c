#include "kcs/modem/matched/audit/false_tone.h"

#include "kcs/modem/matched/audit/steady_tone.h"
#include "kcs/modem/matched/carrier/erasures.h"

enum { LONGEST_BREAK = 30 }; /* hops in which the speed tracker may have no tone at all */

static const float IMPURE = 0.7f; /* of the leader's share of the sound */
static const float FAINT = 0.5f;  /* of the leader's power */

static bool is_false(const kcs_steady_tone *leader, const kcs_hop *hop)
{
    return leader->hops > 0 && !kcs_same_speed(leader->speed, hop->speed) &&
           hop->power > FAINT * leader->power &&
           hop->idle_power * leader->power < IMPURE * leader->idle_power * hop->power;
}

void kcs_find_false_tones(const kcs_account *account, kcs_audit *audit)
{
    kcs_steady_tone latest = {0};
    kcs_steady_tone leader = {0};
    int64_t last = audit->first; /* hop that had a tone */
    for (int64_t at = audit->first; at < audit->end; at++) {
        if (kcs_verdict_at(audit, at) != KCS_HOP_TONE) {
            continue;
        }
        if (at - last > LONGEST_BREAK) {
            latest = leader = (kcs_steady_tone){0};
        }
        last = at;
        const kcs_hop *hop = kcs_hop_at(account, at);
        if (is_false(&leader, hop)) {
            audit->verdicts[at - audit->first] = KCS_HOP_DISTANT;
            latest = (kcs_steady_tone){0};
        } else {
            kcs_follow_tone(&latest, hop);
            leader = kcs_may_be_leader(&latest) ? latest : leader;
        }
    }
}
