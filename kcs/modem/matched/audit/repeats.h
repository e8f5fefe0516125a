/* In: characters, in order. Out: the same, with a run that was read out of step put right.
 *
 * A run of one value is a periodic signal, which can often be framed in several ways: 20 20 20 is
 * also 06 06 06. After a splice nothing in the sound says which. But if the new value is the old
 * one in another framing, the run has almost surely gone on. The characters stay in doubt. */
#ifndef KCS_MODEM_MATCHED_AUDIT_REPEATS_H
#define KCS_MODEM_MATCHED_AUDIT_REPEATS_H

#include "kcs/modem/matched/carrier/candidate.h"

/* All zero to begin with. */
typedef struct {
    uint8_t last;               /* the value of the last character */
    uint8_t run;                /* and of the last run */
    size_t streak;              /* how many in a row have had the last value */
    int patience;               /* other characters after which that is forgotten */
    bool out_of_step, was_weak; /* the last character */
    double last_time;
} kcs_repeats;

/* `character` is what is to be given out for `heard`. */
void kcs_continue_run(kcs_repeats *repeats, const kcs_candidate *heard, kcs_char *character);

#endif
