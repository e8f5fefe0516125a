/* In: two readings of a window, at different bauds. Out: where one hands over to the other.
 *
 * Some machines send a header slowly and run straight on into faster data. Neither reading fits
 * such a window, but each fits one end of it. */
#ifndef KCS_MODEM_MATCHED_SYNC_CHANGEOVER_H
#define KCS_MODEM_MATCHED_SYNC_CHANGEOVER_H

#include "kcs/modem/matched/reading.h"

/* The position at which the last character of `early` ends, if `late` plainly takes over there;
 * otherwise 0. `early_is_known` if characters before the window have proved its baud. */
float kcs_find_changeover(const kcs_reading *early, const kcs_reading *late, bool early_is_known);

/* Fast data can pull the last slow characters out of their places, and they then pass for fast
 * ones. This moves a changeover on, past those that the slow trace has plainly on its beat. */
float kcs_last_of_slow_characters(const kcs_trace *trace, const kcs_cadence *cadence,
                                  float changeover);

#endif
