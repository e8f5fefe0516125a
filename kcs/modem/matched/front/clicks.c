#include "kcs/modem/matched/front/clicks.h"

#include "kcs/modem/vector.h"

enum {
    STRETCH = 512, /* samples that share one idea of the usual departure */
    RISE = 2,      /* samples before its peak that a click spoils */
    DECAY = 4,     /* and after it */
};

/* Times the mean departure. Hiss alone passes this in one sample of ten thousand. */
static const float CLICK_SIZE = 11;

KCS_INLINE float median(const float *sample)
{
    float before = sample[-KCS_CELL];
    float after = sample[KCS_CELL];
    return kcs_clamp(sample[0], kcs_min(before, after), kcs_max(before, after));
}

/* Returns the departure beyond which a sample is a click, or 0 if none is. */
KCS_HOT static float click_limit(const float *in, size_t count)
{
    float departures = 0;
    int32_t most = 0;
#pragma omp simd reduction(+ : departures) reduction(max : most)
    for (size_t i = 0; i < count; i++) {
        float departure = fabsf(in[i] - median(in + i));
        departures += departure;
        most = kcs_rank(departure) > most ? kcs_rank(departure) : most;
    }
    float limit = CLICK_SIZE * departures / (float)count;
    return kcs_of_rank(most) > limit ? limit : 0;
}

/* Returns how many samples were over the limit. */
static size_t mend(const float *in, size_t count, float limit, float *out)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        if (fabsf(in[i] - median(in + i)) > limit) {
            found++;
            for (ptrdiff_t near = -RISE; near <= DECAY; near++) {
                (out + i)[near] = median(in + i + near);
            }
        }
    }
    return found;
}

size_t kcs_remove_clicks(const kcs_window *window, float *cleaned)
{
    size_t found = 0;
    size_t count = window->cell_count * KCS_CELL;
    size_t end = count - KCS_CELL - DECAY;
    memcpy(cleaned, window->samples, count * sizeof *cleaned);
    for (size_t at = KCS_CELL + RISE; at < end; at += STRETCH) {
        size_t size = end - at < STRETCH ? end - at : STRETCH;
        float limit = click_limit(window->samples + at, size);
        if (limit > 0) {
            found += mend(window->samples + at, size, limit, cleaned + at);
        }
    }
    return found;
}
