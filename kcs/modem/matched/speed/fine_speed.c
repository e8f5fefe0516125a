#include "kcs/modem/matched/speed/fine_speed.h"

#include "kcs/modem/matched/front/spectrum.h"
#include "kcs/modem/matched/speed/tracker.h"
#include "kcs/modem/vector.h"

/* The weight of the map's speed beside the phase's, as a tone's power over its surround. */
static const float MAP_WEIGHT = 4;

static const float CENTRE_REACH = 5;       /* bins to either side of a tone that flutter can fill */
static const float MEMORY = 0.9f;          /* of the running sums, from one batch to the next */
static const float LEAST_FLUTTER = 0.005f; /* of the speed: less than this does no harm */
static const float RESTLESS = 0.009f;      /* of the speed, in a hop */
static const float LEAST_MARK = 0.03f;     /* of the space's energy */
static const float CHANCE = -0.05f; /* the correlation that the two offsets may show by chance */
static const float SURE = 0.05f;    /* and that at which they are believed in full */

static float by_phase(const kcs_batch *batches, size_t channels, size_t hop, float coarse)
{
    float sum = MAP_WEIGHT * coarse;
    float weights = MAP_WEIGHT;
    for (int tone = 0; tone < KCS_TONES; tone++) {
        float hz = batches->hz[tone] * coarse;
        size_t bin = kcs_nearest_bin(hz);
        kcs_turn turn = {0};
        for (const kcs_batch *batch = batches; batch < batches + channels; batch++) {
            kcs_turn part = kcs_spectrum_turn(batch, bin, hop);
            float surround =
                batch->surround[bin][hop] + batch->surround[bin][hop > 0 ? hop - 1 : 0];
            turn.re += 2 * part.re / surround;
            turn.im += 2 * part.im / surround;
        }
        /* The mark tone turns twice as far, so it tells four times as much. */
        float weight =
            kcs_max(0, kcs_length(turn.re, turn.im) - 1) * (tone == KCS_MARK ? 4.0f : 1.0f);
        sum += weight * coarse * kcs_spectrum_frequency(turn, hz) / hz;
        weights += weight;
    }
    return kcs_clamp(sum / weights, KCS_LOWEST_SPEED, KCS_FASTEST);
}

/* The centre of the energy around a tone, less the speed. Keying spreads it evenly. */
static float off_centre(const kcs_batch *batches, size_t channels, size_t hop, int tone,
                        float speed, float *energy)
{
    float middle = batches->hz[tone] * speed / KCS_BIN_HZ;
    float moment = 0;
    float power = kcs_square(KCS_FAINT);
    for (size_t bin = (size_t)(middle - CENTRE_REACH); (float)bin < middle + CENTRE_REACH + 1;
         bin++) {
        float away = (float)bin - middle;
        float weight = kcs_clamp(CENTRE_REACH + 0.5f - fabsf(away), 0, 1);
        for (const kcs_batch *batch = batches; batch < batches + channels; batch++) {
            float here =
                weight * (batch->power[bin][hop] + batch->power[bin][hop > 0 ? hop - 1 : 0]);
            moment += away * here;
            power += here;
        }
    }
    *energy += power;
    return speed * moment / power / middle;
}

/* How far to believe the offsets, from 0 to 1. Only their changes are compared, because a dull
 * tape pulls both centres down for good. */
static float belief_in(kcs_fine_speed *fine, float offsets[KCS_TONES][KCS_HOPS])
{
    float mean[KCS_TONES] = {0};
    for (int tone = 0; tone < KCS_TONES; tone++) {
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            mean[tone] += offsets[tone][hop] / (float)KCS_HOPS;
        }
    }
    fine->product = fine->product * MEMORY + kcs_square(KCS_FAINT);
    fine->squares = fine->squares * MEMORY + (float)KCS_HOPS * kcs_square(LEAST_FLUTTER);
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        float space = offsets[KCS_SPACE][hop] - mean[KCS_SPACE];
        float mark = offsets[KCS_MARK][hop] - mean[KCS_MARK];
        fine->product += space * mark;
        fine->squares += kcs_square((space + mark) / 2);
    }
    return kcs_clamp((fine->product / fine->squares - CHANCE) / (SURE - CHANCE), 0, 1);
}

/* Under heavy flutter the speed leaps from line to line. */
static bool is_restless(const float *speeds)
{
    float leaps = 0;
    for (size_t hop = 1; hop + 1 < KCS_HOPS; hop++) {
        leaps += fabsf(speeds[hop - 1] + speeds[hop + 1] - 2 * speeds[hop]) / speeds[hop];
    }
    return leaps > RESTLESS * (float)KCS_HOPS;
}

static void move_to_centres(kcs_fine_speed *fine, const kcs_batch *batches, size_t channels,
                            float speeds[KCS_HOPS])
{
    float offsets[KCS_TONES][KCS_HOPS];
    float energy[KCS_TONES] = {0};
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        for (int tone = 0; tone < KCS_TONES; tone++) {
            offsets[tone][hop] =
                off_centre(batches, channels, hop, tone, speeds[hop], &energy[tone]);
        }
    }
    /* Where the mark is gone, what lies around it is only the space's spill. */
    if (energy[KCS_MARK] < LEAST_MARK * energy[KCS_SPACE]) {
        return;
    }
    float belief = belief_in(fine, offsets);
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        float offset = (offsets[KCS_SPACE][hop] + 2 * offsets[KCS_MARK][hop]) / 3;
        speeds[hop] = kcs_clamp(speeds[hop] + belief * offset, KCS_LOWEST_SPEED, KCS_FASTEST);
    }
}

bool kcs_refine_speeds(kcs_fine_speed *fine, const kcs_batch *batches, size_t channels,
                       float speeds[KCS_HOPS])
{
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        speeds[hop] = by_phase(batches, channels, hop, speeds[hop]);
    }
    bool restless = is_restless(speeds);
    if (restless) {
        move_to_centres(fine, batches, channels, speeds);
    }
    return restless;
}
