/* Private to jbugfmt: a lone step in the beat of data that has no checksum.
 *
 * A lost or repeated buffer can keep the tones' phase, and so look just like a short pause. But a
 * writer that pauses does so again and again, or for a whole number of bits. */
#ifndef JBUGFMT_RECOVERY_STEP_H
#define JBUGFMT_RECOVERY_STEP_H

#include <stddef.h>

#include "kcs/common/character.h"

typedef struct {
    size_t first, end; /* the characters around it; none if there is no such step */
} jbf_step;

jbf_step jbf_find_lone_step(const kcs_char *chars, size_t count);

#endif
