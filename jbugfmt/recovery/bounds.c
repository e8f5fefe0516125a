#include "jbugfmt/recovery/bounds.h"

#include "jbugfmt/recovery/seams.h"
#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"

size_t jbf_next_pause(const jbf_tape *tape, size_t from, size_t to, double seconds)
{
    const kcs_char *last = &tape->chars[from];
    for (size_t at = from + 1; at < to; at++) {
        if (!jbf_is_heard(&tape->chars[at])) {
            continue;
        }
        if (jbf_pause(last, &tape->chars[at]) >= seconds) {
            return (size_t)(last - tape->chars) + 1;
        }
        last = &tape->chars[at];
    }
    return to;
}

size_t jbf_end_before(const jbf_tape *tape, size_t from, size_t at)
{
    while (at > from + 1 && !jbf_is_heard(&tape->chars[at - 1])) {
        at--;
    }
    return at;
}

size_t jbf_end_of_recording(const jbf_tape *tape, size_t from, size_t to, size_t reach)
{
    size_t end = jbf_next_pause(tape, from, to, JBF_BREAK);
    for (size_t seam = from;
         tape->stated != &jbf_raw && (seam = jbf_next_seam(tape, seam, end)) < end;) {
        size_t after = jbf_next_pause(tape, seam, jbf_min(seam + JBF_MOST_PROSE, reach), JBF_BREAK);
        if (jbf_count_content(tape, seam, after) >= JBF_NOTABLE_PROSE &&
            (jbf_count_content(tape, from, seam) >= JBF_NOTABLE_PROSE ||
             jbf_seam_at(tape, seam) == JBF_OTHER_TAKE)) {
            return jbf_end_before(tape, from, seam);
        }
    }
    return end;
}
