#include "kcs/modem/matched/biphase/clock.h"

#include <stdlib.h>

#include "kcs/modem/vector.h"

enum {
    GLIDE = 2,              /* places in one bit; the worst flutter needs 1 */
    FIRST = 2 * KCS_PLACES, /* places at which a path may begin */
    LEAP_FROM = 20, /* the places before a group of KCS_LANES from which it can be leapt to */
};

/* Minus ln of the chance of each move. */
static const float GLIDE_COST[GLIDE + 1] = {0, 3, 8};
static const float LEAP_COST = 40;

/* Adds to each score that of the best path up to it. */
KCS_HOT static void extend_clocks(float *totals, size_t count)
{
    for (float *group = totals + FIRST; group < totals + count; group += KCS_LANES) {
        float leap = -KCS_ENDLESS;
#pragma omp simd reduction(max : leap)
        for (size_t i = 0; i < KCS_PLACES; i++) {
            leap = kcs_max(leap, (group - LEAP_FROM)[i] - LEAP_COST);
        }
        KCS_EACH
        for (size_t i = 0; i < KCS_LANES; i++) {
            const float *before = group + i - KCS_PLACES;
            float way_here = kcs_max(before[0], leap);
#pragma GCC unroll 2
            for (int glide = 1; glide <= GLIDE; glide++) {
                way_here =
                    kcs_max(way_here, kcs_max(before[-glide], before[glide]) - GLIDE_COST[glide]);
            }
            group[i] += way_here;
        }
    }
}

/* Of the cell's worth from `first`. */
static int best_place(const float *totals, int first)
{
    int best = first;
    for (int place = first + 1; place < first + KCS_PLACES; place++) {
        best = totals[place] > totals[best] ? place : best;
    }
    return best;
}

static int edge_before(const float *totals, int place)
{
    int from = best_place(totals, place - place % KCS_LANES - LEAP_FROM);
    float best = totals[from] - LEAP_COST;
    for (int glide = -GLIDE; glide <= GLIDE; glide++) {
        float score = totals[place - KCS_PLACES + glide] - GLIDE_COST[abs(glide)];
        from = score > best ? place - KCS_PLACES + glide : from;
        best = kcs_max(best, score);
    }
    return from;
}

void kcs_find_edges(float *scores, size_t count, kcs_edges *edges)
{
    extend_clocks(scores, count);
    int *end = edges->places + KCS_MAX_CELLS;
    int *first = end - 1;
    *first = best_place(scores, (int)count - KCS_PLACES);
    for (; *first >= FIRST && first > edges->places; first--) {
        first[-1] = edge_before(scores, *first);
    }
    edges->count = (size_t)(end - first);
    memmove(edges->places, first, edges->count * sizeof *first);
}
