/* What one lane says of the sound, held until it can be weighed against the other lanes. */
#ifndef KCS_MODEM_LANES_CLAIMS_H
#define KCS_MODEM_LANES_CLAIMS_H

#include <stdbool.h>
#include <stddef.h>

#include "kcs/common/character.h"
#include "kcs/common/unread.h"

/* Seconds to either side of a moment that speak for it. Leaders keep two files further apart. */
#define KCS_CLAIM_REACH 0.25

enum {
    KCS_MAX_CLAIMED_CHARS = 10000, /* the fastest, for as long as another lane can lag */
    KCS_MAX_CLAIMED_STRETCHES = 512,
};

typedef struct {
    size_t count;
    kcs_unread items[KCS_MAX_CLAIMED_STRETCHES];
} kcs_claimed_stretches;

/* All zero to begin with. */
typedef struct {
    size_t count;
    size_t judged; /* the first characters, which stay a while to speak for their neighbours */
    double newest; /* the time of the last character, or 0 */
    double on_trial_until;        /* if its run had no leader */
    kcs_claimed_stretches unread; /* what has been judged is cut from the first */
    kcs_claimed_stretches idle;   /* only their times count */
    kcs_char chars[KCS_MAX_CLAIMED_CHARS];
} kcs_claims;

/* What the characters around a moment show. */
typedef struct {
    double worth; /* the more, the better sense they make of the sound */
    int count;
    int proofs;     /* well framed, and of a kind that only a tape on these tones gives */
    double proven;  /* the seconds that those last */
    int clear;      /* well framed, with no weak bit */
    int plain;      /* plain data in whole cycles */
    int astray;     /* nearer to their speed in the lane of twice or half these tones */
    double snr_db;  /* their mean */
    float space_hz; /* the mean of that tone, as they heard it */
    float leader;   /* seconds: the longest before any of them */
} kcs_evidence;

kcs_evidence kcs_weigh_claims(const kcs_claims *claims, double time);

/* Whether one of the claims is nearly all clear, and no filler or repeat. */
bool kcs_is_plain_data(const kcs_claims *claims, const kcs_char *character);

/* Whether the lane heard idle line at some time between these. */
bool kcs_claims_idle(const kcs_claims *claims, double start, double end);

/* Forgets what has been judged and can speak for nothing from `time` on. */
void kcs_forget_claims(kcs_claims *claims, double time);

void kcs_drop_stretches(kcs_claimed_stretches *stretches, size_t count);

static inline double kcs_char_seconds(const kcs_char *character)
{
    return kcs_frame_bits(character->frame) / ((double)character->baud * character->speed);
}

#endif
