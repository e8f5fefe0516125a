/* In: a reading at one baud. Out: a cost by which to compare it with those at the others.
 *
 * Slow data is also valid fast data, so the fit alone cannot choose. A faster baud has to show
 * bits that a slower one could not have sent. */
#ifndef KCS_MODEM_MATCHED_SYNC_BAUD_H
#define KCS_MODEM_MATCHED_SYNC_BAUD_H

#include "kcs/modem/matched/reading.h"

/* Less is better. `slowest` is the slowest baud that is met on these tones. */
float kcs_baud_cost(const kcs_reading *reading, int slowest, bool proven);

/* Whether the spaces are too short for the slower baud, however well that fits. On a dull tape a
 * run of FF fits half its baud, since the marks that share a bit with each space are too faint. */
bool kcs_rules_out(const kcs_reading *faster, const kcs_reading *slower);

/* Whether the window holds plain characters that could not have been sent at half the baud. */
bool kcs_proves_baud(const kcs_reading *reading);

/* Whether all of it could have been. */
bool kcs_could_be_slower(const kcs_reading *reading, int slowest);

#endif
