/* In: a window. Out: its best reading, at the baud that fits best. While a file reads as well as it
 * did, the other bauds are not tried. */
#ifndef KCS_MODEM_MATCHED_SEARCH_H
#define KCS_MODEM_MATCHED_SEARCH_H

#include "kcs/modem/matched/reading.h"
#include "kcs/modem/receiver.h"

typedef struct kcs_search kcs_search;

kcs_search *kcs_search_create(const kcs_tuning *tuning, kcs_error *error);
void kcs_search_destroy(kcs_search *search);

/* Call both before the first window. `baud` is 0 if any may come, and can be changed later. */
void kcs_search_start(kcs_search *search);
void kcs_search_expect(kcs_search *search, int baud);

/* The last good character of the window before. */
typedef struct {
    float at;         /* its position, or negative if it is not in this window */
    bool is_believed; /* whether the carrier detector has taken it for part of a file */
} kcs_anchor;

#define KCS_NO_ANCHOR ((kcs_anchor){.at = -1})

static inline bool kcs_is_in_file(kcs_anchor anchor)
{
    return anchor.at >= 0 && anchor.is_believed;
}

/* The result lasts until the next call. */
const kcs_reading *kcs_search_window(kcs_search *search, const kcs_window *window, kcs_anchor last);

/* Says that the next window begins at the changeover of the last. */
void kcs_search_change_over(kcs_search *search);

#endif
