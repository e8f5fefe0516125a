/* Private to jbugfmt: what has no structure of its own, and becomes raw files or stray characters.
 */
#ifndef JBUGFMT_RECOVERY_PASSAGE_H
#define JBUGFMT_RECOVERY_PASSAGE_H

#include "jbugfmt/recovery/split.h"

/* Deals with all that is left before character `limit`. */
bool jbf_deliver_raw(jbf_splitting *work, size_t limit);

/* Deals with the raw characters at the end of those in hand, as far as they cannot go on. */
bool jbf_deliver_rest(jbf_splitting *work);

#endif
