/* In: hops of idle line. Out: the tone that the latest of them have in common. */
#ifndef KCS_MODEM_MATCHED_AUDIT_STEADY_TONE_H
#define KCS_MODEM_MATCHED_AUDIT_STEADY_TONE_H

#include "kcs/modem/matched/audit/account.h"

/* All zero to begin with. */
typedef struct {
    int hops;
    float speed, power, idle_power; /* running means */
} kcs_steady_tone;

/* A hop at another speed begins a new tone. */
void kcs_follow_tone(kcs_steady_tone *tone, const kcs_hop *hop);

bool kcs_may_be_leader(const kcs_steady_tone *tone);

#endif
