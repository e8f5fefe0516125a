/* In: a batch's spectra. Out: how plainly each tone is there, at every speed, in every hop.
 *
 * A tone scores by how far it stands above its surround. A line that never lets up scores less than
 * one that is keyed, or a whistle would outscore the data beside it. */
#ifndef KCS_MODEM_MATCHED_SPEED_TONE_MAP_H
#define KCS_MODEM_MATCHED_SPEED_TONE_MAP_H

#include "kcs/modem/matched/batch.h"
#include "kcs/modem/vector.h"

enum { KCS_SPEEDS = 112 }; /* 1% apart */

#define KCS_SLOWEST 0.535f
#define KCS_FASTEST 1.65f

/* At half speed a leader is a run of NULs, so the map is moved down to here only on a hint. */
#define KCS_LOWEST_SPEED 0.45f

/* Scores are logarithms of power ratios: next to 0 for hiss, and about 2 for a healthy tone. */
typedef struct {
    float of[KCS_TONES][KCS_SPEEDS][KCS_HOPS];
} kcs_tone_map;

/* Where a tone falls among the bins, as the weights of a cubic through four of them. */
typedef struct {
    size_t first_bin;
    float weights[KCS_CUBIC_POINTS];
} kcs_tone_place;

typedef struct {
    float speed[KCS_SPEEDS];
    kcs_tone_place places[KCS_TONES][KCS_SPEEDS];
} kcs_speed_grid;

void kcs_tone_map_init(const kcs_modulation *modulation, float slowest, kcs_speed_grid *grid);

/* `batches` points to one batch for each channel. */
void kcs_tone_map_draw(const kcs_speed_grid *grid, const kcs_batch *batches, size_t channels,
                       kcs_tone_map *map);

#endif
