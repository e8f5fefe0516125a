/* In: what several lanes make of the same sound. Out: one account of it.
 *
 * One modulation can pass for another: Kansas City is valid biphase with every bit sent twice, and
 * each is its twin at twice or half the speed. So a character is let through only if no other lane
 * makes better sense of the sound around it, and sound is unread only if none makes any. */
#ifndef KCS_MODEM_LANES_ARBITER_H
#define KCS_MODEM_LANES_ARBITER_H

#include "kcs/modem/lanes/claims.h"
#include "kcs/modem/receiver.h"

/* All zero to begin with, but for the first two. Lanes are numbered by kcs_modulation_index(). */
typedef struct {
    kcs_receiver_desc desc;
    size_t first_lane; /* the one that always runs, and answers for sound that none can read */
    kcs_char last;     /* that was let through; its baud is 0 if there is none */
    double last_won[KCS_MODULATIONS], last_lost[KCS_MODULATIONS]; /* times of characters */
    size_t plain;      /* characters of plain data in the present run */
    kcs_unread unread; /* let through, and still growing */
    kcs_claims lanes[KCS_MODULATIONS];
} kcs_arbiter;

void kcs_arbiter_character(kcs_arbiter *arbiter, const kcs_char *character);
void kcs_arbiter_unread(kcs_arbiter *arbiter, size_t lane, kcs_unread stretch);
void kcs_arbiter_idle(kcs_arbiter *arbiter, size_t lane, double start, double end);

/* Whether the newest characters of a lane are from after `since`, and are surely a tape's. */
bool kcs_arbiter_is_reading(const kcs_arbiter *arbiter, size_t lane, double since);

/* `settled` gives each lane's promise: it has nothing to come from before that time. Lets through
 * or drops all that can be judged, and returns the same promise for the output. */
double kcs_arbiter_settle(kcs_arbiter *arbiter, const double settled[KCS_MODULATIONS]);

#endif
