/* Characters that fit two bauds.
 *
 * With one stop bit, a run of 80 is the very same sound as a run of 08 at half the baud. The slower
 * is taken, so a file that opens with such a run has to wait for what follows it. */
#ifndef KCS_MODEM_MATCHED_AUDIT_TWOFOLD_H
#define KCS_MODEM_MATCHED_AUDIT_TWOFOLD_H

#include "kcs/modem/matched/audit/audit.h"

/* Finds such an opening. If a faster baud follows, its hops are garbled; if that may yet happen,
 * it is the audit's `twofold`. */
void kcs_find_twofold(const kcs_account *account, const kcs_past *past, kcs_audit *audit);

/* Whether a file that begins at character `first` has only one such run at that baud. */
bool kcs_is_all_twofold(const kcs_account *account, size_t first);

#endif
