/* In: each window's loudness, and whether it has a carrier. Out: unread stretches.
 *
 * Sound that is not the two tones is listed if it runs into or out of them, and is about as loud.
 */
#ifndef KCS_MODEM_PULSE_RACKET_H
#define KCS_MODEM_PULSE_RACKET_H

#include "kcs/modem/receiver.h"

/* All zero to begin with. */
typedef struct {
    double since; /* when the sound last became what it is now */
    float level;  /* of that: a mean peak */
    float tape;   /* the level of the carrier that it follows, or 0 */
    bool has_carrier;
} kcs_racket;

/* For a window that begins at `time`. */
void kcs_racket_hear(kcs_racket *racket, const kcs_receiver_desc *desc, double time, float level,
                     bool has_carrier);

#endif
