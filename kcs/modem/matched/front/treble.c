#include "kcs/modem/matched/front/treble.h"

enum { REACH = KCS_CELL / 4 }; /* samples: half a cycle of the mark, and a quarter of the space */

/* In steps. More lift than this does harm, and so does bringing the mark right up to the space. */
static const float MOST_LIFT = 2;
static const float LEFT_DULL = 1;

static const float HYSTERESIS = 0.65f; /* steps */

KCS_HOT static void lift_once(const float *restrict in, size_t count, float *restrict out)
{
    KCS_EACH
    for (size_t i = REACH; i < count - REACH; i++) {
        out[i] = in[i] - (in[i - REACH] + in[i + REACH]) / 2;
    }
    for (size_t i = 0; i < REACH; i++) {
        out[i] = out[count - 1 - i] = 0;
    }
}

void kcs_lift_treble(const kcs_window *window, int steps, kcs_window *lifted)
{
    size_t count = window->cell_count * KCS_CELL;
    float before[KCS_MAX_SAMPLES];
    *lifted = *window;
    for (int step = 0; step < steps; step++) {
        memcpy(before, lifted->samples, count * sizeof *before);
        lift_once(before, count, lifted->samples);
    }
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
    return fabsf(wanted - (float)steps) < HYSTERESIS ? steps
                                                     : (int)lrintf(kcs_clamp(wanted, 0, MOST_LIFT));
}
