#include "kcs/modem/matched/audit/steady_tone.h"

#include "kcs/modem/matched/carrier/erasures.h"

enum { LEADER_HOPS = 40 }; /* half a second */

void kcs_follow_tone(kcs_steady_tone *tone, const kcs_hop *hop)
{
    if (!kcs_same_speed(tone->speed, hop->speed)) {
        *tone = (kcs_steady_tone){0};
    }
    tone->hops += tone->hops < LEADER_HOPS;
    float share = 1 / (float)tone->hops;
    tone->speed += share * (hop->speed - tone->speed);
    tone->power += share * (hop->power - tone->power);
    tone->idle_power += share * (hop->idle_power - tone->idle_power);
}

bool kcs_may_be_leader(const kcs_steady_tone *tone)
{
    return tone->hops == LEADER_HOPS;
}
