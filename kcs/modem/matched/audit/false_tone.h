/* In: an audit of the gaps between characters. Out: the same, less the tones that are really data.
 *
 * At half its speed, the spaces of fast data pass for a leader that has some noise on it. What
 * gives that away is the true leader, which ran straight into it and had no such noise. */
#ifndef KCS_MODEM_MATCHED_AUDIT_FALSE_TONE_H
#define KCS_MODEM_MATCHED_AUDIT_FALSE_TONE_H

#include "kcs/modem/matched/audit/audit.h"

/* Calls their hops KCS_HOP_DISTANT. */
void kcs_find_false_tones(const kcs_account *account, kcs_audit *audit);

#endif
