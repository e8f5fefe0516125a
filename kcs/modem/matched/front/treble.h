/* In: the window of a dull tape. Out: a copy with its treble lifted.
 *
 * Dullness makes each space ring on into the bits beside it, where it can outweigh a faint mark.
 * Putting the treble back shortens that ringing. */
#ifndef KCS_MODEM_MATCHED_FRONT_TREBLE_H
#define KCS_MODEM_MATCHED_FRONT_TREBLE_H

#include "kcs/modem/matched/reading.h"

/* Each step of lift doubles the mark, and leaves the space and every phase as they were. */
void kcs_lift_treble(const kcs_window *window, int steps, kcs_window *lifted);

/* The steps that suit the window in which these bits were measured. */
int kcs_lift_for(const kcs_bits *bits);

#endif
