/* In: a pass's account. Out: a verdict on every hop.
 *
 * Between characters, the idle line's power is taken from the sound's, and what is left is held
 * against the nearest characters: they show how loud the tape is, and how much lies under it that
 * is not the tape. Far from any, sound counts if it has a pitch and stands over the quietest yet.
 */
#ifndef KCS_MODEM_MATCHED_AUDIT_AUDIT_H
#define KCS_MODEM_MATCHED_AUDIT_AUDIT_H

#include "kcs/modem/matched/audit/account.h"

typedef enum {
    KCS_HOP_QUIET,
    KCS_HOP_READ,    /* part of a character */
    KCS_HOP_IDLE,    /* marks, at the speed of the characters beside them */
    KCS_HOP_TONE,    /* a steady tone: a leader, or data that is taken at the wrong speed */
    KCS_HOP_UNREAD,  /* other sound */
    KCS_HOP_STRAY,   /* the same, where it looks like more of the tape beside it */
    KCS_HOP_GARBLED, /* the same, where erasures stand for it */
    KCS_HOP_DISTANT, /* the same, far from any character; a finished audit has none */
} kcs_verdict;

/* Running means over some good characters. All zero if there are none. */
typedef struct {
    float seconds; /* behind the means */
    float speed;
    float signal; /* the tones' power */
    float mark;   /* the mark's, while it is on */
    float total;  /* the sound's */
    int baud;
} kcs_reference;

/* What is known of the sound before the hops to be judged. */
typedef struct {
    kcs_reference tape;
    double heard_until; /* the end of the last character */
    float quietest;     /* a power */
} kcs_past;

#define KCS_NO_PAST ((kcs_past){.heard_until = -1e9, .quietest = 1e-4f})

typedef struct {
    int64_t first, end;                 /* hops */
    uint8_t verdicts[KCS_KEPT_HOPS];    /* from `first` */
    int64_t first_trouble, trouble_end; /* of the unread and garbled hops; both `end` if none */
    float trouble;                      /* seconds of those */
    float read;                         /* seconds of characters, each by its merit */
    float sure;                         /* and of those that are beyond doubt */
    int64_t twofold; /* the hop from which a file so far fits twice its baud as well, or `end` */
} kcs_audit;

void kcs_audit_hops(const kcs_account *account, const kcs_past *past, int64_t first, int64_t end,
                    kcs_audit *audit);

/* Whether one audit plainly explains the sound better than another of the same hops. */
bool kcs_explains_more(const kcs_audit *one, const kcs_audit *other);

/* Moves the past on by one character. */
void kcs_past_add(kcs_past *past, const kcs_account *account, const kcs_candidate *candidate);

/* The reference that the characters from `first` on give. */
kcs_reference kcs_reference_from(const kcs_account *account, size_t first);

static inline kcs_verdict kcs_verdict_at(const kcs_audit *audit, int64_t hop)
{
    return audit->verdicts[hop - audit->first];
}

#endif
