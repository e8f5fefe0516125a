#include "kcs/modem/matched/speed/tone_map.h"

#include "kcs/modem/matched/front/spectrum.h"

enum { PEAK_REACH = 2 }; /* bins that one tone fills on either side */

static const float SPEED_STEP = 0.01f;
static const float NOISE_SCORE = 1.0f; /* taken off each tone, so that hiss scores next to 0 */
static const float MOST_CONTRAST = 25; /* so that no one whistle outscores two tones */

/* A line is steady by as much as its least contrast in a batch exceeds what hiss gives. Its
 * contrast then levels off at one over these: lower as a space, because a steady tone is likelier a
 * leader. */
static const float HISS_CONTRAST = 2;
static const float STEADY_DAMPING[KCS_TONES] = {0.12f, 0.08f};

/* Of two steady lines the fainter is likelier the whistle, and is damped more, by their ratio of
 * amplitudes up to this. */
static const float MOST_FAINTNESS = 4;

/* One channel of a batch. */
typedef struct {
    float contrast[KCS_BINS][KCS_HOPS]; /* power over the surround */
    float steadiness[KCS_BINS];
} lines;

void kcs_tone_map_init(const kcs_modulation *modulation, float slowest, kcs_speed_grid *grid)
{
    for (size_t i = 0; i < KCS_SPEEDS; i++) {
        grid->speed[i] = slowest * expf(SPEED_STEP * (float)i);
        for (int tone = 0; tone < KCS_TONES; tone++) {
            kcs_tone_place *place = &grid->places[tone][i];
            float bin = kcs_work_hz(modulation, tone) * grid->speed[i] / KCS_BIN_HZ;
            place->first_bin = (size_t)bin - 1;
            kcs_cubic_weights(bin - floorf(bin), place->weights);
        }
    }
}

KCS_INLINE void measure_contrast(const kcs_batch *batch, size_t bin, lines *found)
{
    KCS_EACH
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        float peak = 0;
#pragma GCC unroll 5
        for (size_t near = 0; near <= 2 * (size_t)PEAK_REACH; near++) {
            peak = kcs_max(peak, batch->power[bin - PEAK_REACH + near][hop]);
        }
        float surround = batch->surround[bin][hop] + peak * (1 / MOST_CONTRAST);
        found->contrast[bin][hop] = batch->power[bin][hop] / surround;
    }
}

/* For eight bins at once. */
KCS_INLINE void least_of_hops(const float *bins, float least[KCS_LANES])
{
    float hops[KCS_HOPS][KCS_LANES];
    kcs_read_columns(bins, KCS_HOPS, (kcs_lanes *)hops[0]);
    kcs_read_columns(bins + KCS_LANES, KCS_HOPS, (kcs_lanes *)hops[KCS_LANES]);
    KCS_EACH
    for (size_t bin = 0; bin < KCS_LANES; bin++) {
        float lowest = MOST_CONTRAST;
#pragma GCC unroll 16
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            lowest = kcs_min(lowest, hops[hop][bin]);
        }
        least[bin] = lowest;
    }
}

/* All the bins of a line share one steadiness, so that its peak keeps its shape. */
KCS_INLINE void measure_steadiness(const kcs_batch *batch, lines *found)
{
    float least[KCS_BINS];
    float power[KCS_BINS];
    for (size_t bin = 0; bin < KCS_BINS; bin += KCS_LANES) {
        least_of_hops(found->contrast[bin], least + bin);
        kcs_mean_of_hops(batch->power + bin, power + bin);
    }
    float most_power = 0;
#pragma omp simd reduction(max : most_power)
    for (size_t bin = PEAK_REACH; bin < KCS_BINS - PEAK_REACH; bin++) {
        most_power = kcs_max(most_power, power[bin]);
    }
    KCS_EACH
    for (size_t bin = 0; bin < KCS_BINS - KCS_LANES; bin++) {
        float contrast = HISS_CONTRAST;
        float peak = kcs_square(KCS_FAINT);
#pragma GCC unroll 5
        for (size_t near = 0; near <= 2 * (size_t)PEAK_REACH; near++) {
            contrast = kcs_max(contrast, least[bin + near]);
            peak = kcs_max(peak, power[bin + near]);
        }
        found->steadiness[bin + PEAK_REACH] =
            (contrast - HISS_CONTRAST) * kcs_min(sqrtf(most_power / peak), MOST_FAINTNESS);
    }
}

/* Raises the map to what this channel scores. */
KCS_INLINE void score_tone(const lines *found, const kcs_tone_place *places, float damping,
                           float map[KCS_SPEEDS][KCS_HOPS])
{
    float scores[KCS_BINS][KCS_HOPS];
    size_t end = places[KCS_SPEEDS - 1].first_bin + KCS_CUBIC_POINTS;
    for (size_t bin = places[0].first_bin; bin < end; bin++) {
        float kept = 1 / (1 + damping * found->steadiness[bin]);
        KCS_EACH
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            scores[bin][hop] = kcs_log(1 + kept * found->contrast[bin][hop]) - NOISE_SCORE;
        }
    }
    for (size_t i = 0; i < KCS_SPEEDS; i++) {
        const float *w = places[i].weights;
        float(*near)[KCS_HOPS] = scores + places[i].first_bin;
        KCS_EACH
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            map[i][hop] = kcs_max(map[i][hop], w[0] * near[0][hop] + w[1] * near[1][hop] +
                                                   w[2] * near[2][hop] + w[3] * near[3][hop]);
        }
    }
}

KCS_HOT static void draw(const kcs_speed_grid *grid, const kcs_batch *batches, size_t channels,
                         kcs_tone_map *map)
{
    memset(map, 0, sizeof *map);
    lines found = {0};
    for (const kcs_batch *batch = batches; batch < batches + channels; batch++) {
        for (size_t bin = PEAK_REACH; bin < KCS_BINS - PEAK_REACH; bin++) {
            measure_contrast(batch, bin, &found);
        }
        measure_steadiness(batch, &found);
        for (int tone = 0; tone < KCS_TONES; tone++) {
            score_tone(&found, grid->places[tone], STEADY_DAMPING[tone], map->of[tone]);
        }
    }
}

void kcs_tone_map_draw(const kcs_speed_grid *grid, const kcs_batch *batches, size_t channels,
                       kcs_tone_map *map)
{
    draw(grid, batches, channels, map);
}
