/* A character as it was heard: what the modem gives, and what the tape formats read. */
#ifndef KCS_COMMON_CHARACTER_H
#define KCS_COMMON_CHARACTER_H

#include <stdbool.h>
#include <stdint.h>

#include "kcs/common/frame.h"

enum {
    KCS_CHAR_FRAMING_ERROR = 1 << 0, /* a space stood where the stop bit belongs */
    KCS_CHAR_PARITY_ERROR = 1 << 1,  /* the parity failed, and no weak bit was to blame */
    KCS_CHAR_UNHEARD = 1 << 2,       /* an erasure: it holds a place, and its value means nothing */
    KCS_CHAR_DISPUTED = 1 << 3,      /* takes of the tape contradict each other about it */
    /* It may have been read in the wrong place, or beside lost sound. All its bits may then be
     * wrong together, and so may the count of characters here. */
    KCS_CHAR_UNPLACED = 1 << 4,
};

/* No log-likelihood ratio (LLR) is larger than this, however clean the signal. */
#define KCS_MAX_LLR 40.0f

typedef struct {
    double time;    /* seconds from the first sample to the start bit's leading edge */
    float duration; /* seconds that it lasts at the tape's speed, stop bits included */
    float bits[8];  /* each bit's LLR, ln(P(1) / P(0)), lowest first; the signs spell `byte` */
    float speed;    /* 1 is nominal; a bit lasts 1 / (baud * speed) seconds */
    float mark_level, space_level; /* each tone's peak amplitude hereabouts; full scale is 1 */
    float snr_db;                  /* energy per bit over noise density, hereabouts */
    float leader;                  /* seconds of unbroken marks just before it */
    float silence;                 /* seconds of quiet since the last character that was heard */
    uint16_t baud;
    kcs_frame frame;    /* as stated, or the best guess so far */
    uint8_t byte;       /* unless a frame is stated, the 8 bits after the start bit */
    uint8_t flags;      /* KCS_CHAR_* */
    uint8_t channel;    /* the channel that counted most, from 1; 0 if there was no sound */
    uint8_t modulation; /* for kcs_modulation_at(); 0 is Kansas City */
    bool retimed;       /* a merge has mended the sound hereabouts, so `time` is only near */
} kcs_char;

/* A character that is beyond doubt, and comes from no sound. */
kcs_char kcs_char_exact(uint8_t byte, double time, float duration);

/* The size of the smallest of a byte's LLRs. */
float kcs_weakest_bit(const float bits[8]);

/* The data bits that could be a start bit, being a space after a mark. An LLR smaller than `plain`
 * could be either. */
unsigned kcs_false_starts(const kcs_char *character, float plain);

#endif
