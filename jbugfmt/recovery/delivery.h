/* Private to jbugfmt: handing over files and leftovers, once they have ended. */
#ifndef JBUGFMT_RECOVERY_DELIVERY_H
#define JBUGFMT_RECOVERY_DELIVERY_H

#include "jbugfmt/recovery/split.h"

/* Seconds of silence after a terminator that end the chatter which follows it. */
#define JBF_AFTERWORD 1.5

/* From the end of the character before `end` until now. */
double jbf_seconds_since(const jbf_splitting *work, size_t end);

/* Whether nothing that is still to come can change a file after which no other has been found. */
bool jbf_has_ended(const jbf_splitting *work, const kcs_file *file, size_t end);

/* Reports the sure content in [from, to). A weak character beside a file is noise in its leader. */
void jbf_discard(const jbf_splitting *work, size_t from, size_t to);

/* Takes `file`. */
bool jbf_deliver(jbf_splitting *work, kcs_file *file, size_t end, bool stray);

#endif
