/* In: the window. Out: a copy without clicks, for reading the slowest bits.
 *
 * Both tones repeat every cell, and these bits last four cells. So each sample equals the one a
 * cell before or the one a cell after, and one that is far from both is a click. This finds clicks
 * that are too small for a limiter but larger than a dull tape's mark tone. A faster bit has too
 * few cells to outvote a click, and could be mended into the wrong one. */
#ifndef KCS_MODEM_MATCHED_FRONT_CLICKS_H
#define KCS_MODEM_MATCHED_FRONT_CLICKS_H

#include "kcs/modem/matched/window.h"

/* Returns how many samples it took for clicks. */
size_t kcs_remove_clicks(const kcs_window *window, float *cleaned);

#endif
