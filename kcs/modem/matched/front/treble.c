#include "kcs/modem/matched/front/treble.h"

enum {
    MOST_LIFT = 2,        /* steps; more does harm */
    INNER = KCS_CELL / 4, /* samples: half a cycle of the mark, and a quarter of the space */
    OUTER = 2 * INNER,
};

/* In steps. Bringing the mark right up to the space does harm too. */
static const float LEFT_DULL = 1;
static const float HYSTERESIS = 0.65f;

/* A step takes from each sample the mean of the two at INNER from it. */
typedef struct {
    float own, inner, outer;
} filter;

static const filter FILTERS[MOST_LIFT + 1] = {{1, 0, 0}, {1, -0.5f, 0}, {1.5f, -1, 0.25f}};

KCS_HOT static void apply(filter taps, const float *restrict in, size_t count, float *restrict out)
{
    KCS_EACH
    for (size_t i = OUTER; i < count - OUTER; i++) {
        out[i] = taps.own * in[i] + taps.inner * (in[i - INNER] + in[i + INNER]) +
                 taps.outer * (in[i - OUTER] + in[i + OUTER]);
    }
    for (size_t i = 0; i < OUTER; i++) {
        out[i] = out[count - 1 - i] = 0;
    }
}

void kcs_lift_treble(const kcs_window *window, int steps, kcs_window *lifted)
{
    *lifted = *window;
    apply(FILTERS[steps], window->samples, window->cell_count * KCS_CELL, lifted->samples);
}

int kcs_lift_for(const kcs_bits *bits)
{
    int steps = bits->lift;
    /* Only where spaces are heard: a leader has none to compare with. */
    float level[KCS_TONES] = {KCS_FAINT, KCS_FAINT};
    for (size_t i = 0; i < bits->count; i++) {
        for (int tone = 0; tone < KCS_TONES; tone++) {
            level[tone] += bits->fits[i].weight[KCS_SPACE] * bits->levels[i].level[tone];
        }
    }
    float wanted = (float)steps + log2f(level[KCS_SPACE] / level[KCS_MARK]) - LEFT_DULL;
    return fabsf(wanted - (float)steps) < HYSTERESIS
               ? steps
               : (int)lrintf(kcs_clamp(wanted, 0, (float)MOST_LIFT));
}
