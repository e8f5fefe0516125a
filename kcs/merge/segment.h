/* Private to merging: how many characters were sent between two places that the copies agree on.
 *
 * In a run of one value, a copy that has lost a character fits the others at any offset, so no
 * single column shows the loss. The copies are therefore judged over whole segments, from one
 * anchor to the next. One that keeps its beat all the way has counted right. If none does, the
 * length is in doubt, even where they agree on it. */
#ifndef KCS_MERGE_SEGMENT_H
#define KCS_MERGE_SEGMENT_H

#include "kcs/merge/alignment.h"

enum { KCS_NO_REFERENCE = KCS_MAX_COPIES };

typedef struct {
    size_t first, end; /* columns: from after one anchor, up to and with the next */
    /* The copy whose count and rhythm stand, or KCS_NO_REFERENCE. */
    size_t reference;
    bool needs_rhythm; /* a copy has slipped, so the columns' own times will not do */
    size_t disputed;   /* the column to mark if the length is in doubt, or SIZE_MAX */
    int correction;    /* characters that the reference has there too few: -1, 0 or 1 */
} kcs_segment;

kcs_segment kcs_segment_at(const kcs_alignment *alignment, size_t first, kcs_leaning leaning);

#endif
