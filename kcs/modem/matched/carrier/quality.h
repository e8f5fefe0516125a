/* In: the bits of one character. Out: how much it looks like a character at all.
 *
 * Each test stops one kind of impostor: hiss does not stand out of the noise, speech does not give
 * plain bits, and a chord holds more than the tone that it is taken for. */
#ifndef KCS_MODEM_MATCHED_CARRIER_QUALITY_H
#define KCS_MODEM_MATCHED_CARRIER_QUALITY_H

#include "kcs/modem/matched/reading.h"

typedef struct {
    float merit;        /* from 1 for a perfect character, through 0, to -1 for mere sound */
    float loudness;     /* of its tones, as an amplitude */
    int spaces;         /* the start bit included */
    bool present;       /* not lost in a dropout */
    bool audible;       /* it stands out of the noise, however badly it reads */
    bool marks_audible; /* an idle line here could be told from silence */
    bool marks_clear;   /* and could not hide a character */
    bool like_a_click;  /* it would be good, but that the mark goes on through its start bit */
    bool keyed;         /* it holds a pure space, however it is framed */
    bool sure;          /* no bit of it is in any doubt */
    bool textbook;      /* two tones, one at a time, and nothing else */
    bool flawless;      /* and as even and clean as if it had never been on a tape */
} kcs_quality;

/* `start` is the index of a start bit in `reading`, and the rest of the character follows it. */
kcs_quality kcs_judge_character(const kcs_reading *reading, size_t start);

/* Whether it could be no more than a click or a dip in the idle line. */
bool kcs_may_be_idle(const kcs_quality *quality);

/* Whether neither those nor hiss could have made it. */
bool kcs_is_beyond_chance(const kcs_quality *quality);

/* Whether an idle bit holds the mark tone, and not just silence or hiss. */
bool kcs_is_heard_mark(const kcs_reading *reading, size_t bit);

#endif
