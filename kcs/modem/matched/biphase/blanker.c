#include "kcs/modem/matched/biphase/blanker.h"

#include "kcs/modem/vector.h"

enum {
    BLOCK = 12 * KCS_CELL, /* samples that have one peak: any character has a space in these */
    REACH = 8,             /* blocks to either side */
    RANK = 4,              /* of the peak among those that is taken for the signal's own */
};

static const float CLICK_SIZE = 1.6f; /* times that peak */

static float ranked(const float *peaks, size_t count)
{
    float highest[RANK] = {0};
    for (size_t i = 0; i < count; i++) {
        float peak = peaks[i];
        for (size_t rank = 0; rank < RANK; rank++) {
            float lower = kcs_min(peak, highest[rank]);
            highest[rank] = kcs_max(peak, highest[rank]);
            peak = lower;
        }
    }
    return highest[RANK - 1];
}

void kcs_blank_clicks(const kcs_window *window, float *blanked)
{
    const float *heard = window->samples;
    size_t count = window->cell_count * KCS_CELL;
    float peaks[REACH + KCS_MAX_SAMPLES / BLOCK + 1 + REACH] = {0};
    for (size_t first = 0; first < count; first += BLOCK) {
        size_t end = first + BLOCK < count ? first + BLOCK : count;
        float peak = 0;
#pragma omp simd reduction(max : peak)
        for (size_t i = first; i < end; i++) {
            peak = kcs_max(peak, fabsf(heard[i]));
        }
        peaks[REACH + first / BLOCK] = peak;
    }
    memcpy(blanked, heard, count * sizeof *blanked);
    for (size_t block = 0; block * BLOCK < count; block++) {
        float limit = CLICK_SIZE * ranked(peaks + block, 2 * REACH + 1);
        if (peaks[REACH + block] <= limit) {
            continue;
        }
        for (size_t i = block > 0 ? block * BLOCK : 1; i < (block + 1) * BLOCK && i + 1 < count;
             i++) {
            if (fabsf(heard[i]) > limit) {
                blanked[i - 1] = blanked[i] = blanked[i + 1] = 0;
            }
        }
    }
}
