/* Private to jbugfmt: where one recording among the characters in hand ends. */
#ifndef JBUGFMT_RECOVERY_BOUNDS_H
#define JBUGFMT_RECOVERY_BOUNDS_H

#include "jbugfmt/recovery/tape.h"

enum {
    JBF_NOTABLE_PROSE = 24, /* characters beside a file that are worth a word */
    JBF_MOST_PROSE = 4096,  /* and more than these are a file of their own */
};

/* The first character in (from, to) with a pause of `seconds` before it, or `to`. */
size_t jbf_next_pause(const jbf_tape *tape, size_t from, size_t to, double seconds);

/* The character after the last that was heard before `at`. */
size_t jbf_end_before(const jbf_tape *tape, size_t from, size_t at);

/* Where the recording of raw characters that begins at `from` ends, or else `to`. A few characters
 * on one side of a seam are a header or a trailer, and no recording of their own. */
size_t jbf_end_of_recording(const jbf_tape *tape, size_t from, size_t to, size_t reach);

#endif
