#include "kcs/modem/matched/scout.h"

#include "kcs/modem/matched/speed/tone_map.h"

enum {
    ALL_BINS = KCS_SPAN / 2,
    LOWEST_BIN = 9,     /* 390 Hz: the intake has taken out what is lower */
    SIDE_NEAR = 4,      /* bins from a line to its surround, */
    SIDE_FAR = 9,       /* and to the end of that */
    SIDEBAND_SHARE = 3, /* a biphase sideband reaches a third of the mark's frequency away */
    FIRST_SUM = 30,     /* of two bins that lie on either side of a mark tone: 650 Hz */
    END_SUM = 2 * (KCS_BINS - 2) * SIDEBAND_SHARE / (SIDEBAND_SHARE + 1),
};

/* Contrasts: a bin's power over its surround. */
static const float FAINT_LINE = 3;   /* hiss never has this in a whole batch, */
static const float HOP_LINE = 6;     /* and seldom this in one hop */
static const float STEADY_LINE = 30; /* keying leaves less, and a leader in bad hiss more */

/* Of the strongest line's power. Less is only an overtone of it. */
static const float LEAST_TREBLE = 0.02f;

/* The speed above which a doubled mark is lost in the intake's filter, and only the space is seen.
 */
static const float MARK_OUT_OF_REACH = 1.08f;

/* A score of the sidebands that hiss reaches about once in an hour, and what a move costs it. */
static const float LEAST_MIRRORING = 4.1f;
static const float MOVE_COST = 3;

/* Impurities: that of a single tone, and of a leader in the worst hiss. A break in a leader adds at
 * least BREAK, and more than the hiss varies by. */
static const float ONE_TONE = 0.3f;
static const float LEADER_IMPURITY = 0.7f;
static const float BREAK = 0.08f;
static const float HISS_VARIES = 1;

/* Of a leader's power: sound that is fainter is only the hiss after it. */
static const float GOES_ON = 0.5f;

typedef struct {
    size_t bin;
    float power, contrast;
} line;

KCS_HOT static void add_hops(const kcs_batch *batch, float power[ALL_BINS])
{
    for (size_t bin = 0; bin < KCS_BINS; bin += KCS_LANES) {
        kcs_lanes rows[KCS_LANES];
#pragma GCC unroll 8
        for (size_t i = 0; i < KCS_LANES; i++) {
            const kcs_lanes *hops = (const kcs_lanes *)batch->power[bin + i];
            rows[i] = hops[0] + hops[1];
        }
        kcs_add_across(rows, power + bin);
    }
    memcpy(power + KCS_BINS, batch->treble, sizeof batch->treble);
}

static line strongest_line(const float power[ALL_BINS], size_t first)
{
    size_t best = first;
    for (size_t bin = first; bin < ALL_BINS; bin++) {
        best = power[bin] > power[best] ? bin : best;
    }
    float surround = kcs_square(KCS_FAINT);
    for (size_t away = SIDE_NEAR; away <= SIDE_FAR; away++) {
        surround += power[best - away] + power[best + away < ALL_BINS ? best + away : best - away];
    }
    return (line){best, power[best], power[best] * 2 * (SIDE_FAR - SIDE_NEAR + 1) / surround};
}

static bool lies_between(size_t bin, int hz, float slowest, float fastest)
{
    float speed = (float)bin * KCS_BIN_HZ / (float)hz;
    return speed > slowest && speed < fastest;
}

/* The share of the power in each hop that is not in its strongest line. */
typedef struct {
    float mean, most;
    float loudest; /* as a share of a leader's power, so that a dropout has little */
} impurity;

KCS_HOT static impurity measure_impurity(const kcs_batch *batch, float leader_power)
{
    float all[KCS_HOPS] = {0};
    float peak[KCS_HOPS] = {0};
    for (size_t bin = LOWEST_BIN; bin + 1 < KCS_BINS; bin++) {
        KCS_EACH
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            all[hop] += batch->power[bin][hop];
            peak[hop] = kcs_max(peak[hop], batch->power[bin - 1][hop] + batch->power[bin][hop] +
                                               batch->power[bin + 1][hop]);
        }
    }
    impurity found = {0};
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        float share = 1 - peak[hop] / (all[hop] + kcs_square(KCS_FAINT));
        found.mean += share / (float)KCS_HOPS;
        found.most = kcs_max(found.most, share);
        float usual = kcs_max(all[hop], leader_power / (float)KCS_HOPS) + kcs_square(KCS_FAINT);
        found.loudest = kcs_max(found.loudest, (all[hop] - peak[hop]) / usual);
    }
    return found;
}

/* Only the phases of the bins are compared, so that neither a dull tape nor a whistle matters. */
typedef struct {
    float re[KCS_BINS][KCS_HOPS], im[KCS_BINS][KCS_HOPS];
} phases;

/* How well the bins below `sum` / 2 mirror those above it, in each hop: about 1.6 by chance, and at
 * most the number of pairs. A line in the middle is plain keying, and scores nothing. */
KCS_INLINE void score_mirror(const kcs_batch *batch, const phases *unit, size_t sum,
                             float scores[KCS_HOPS])
{
    size_t middle = sum / 2;
    size_t pairs = middle / SIDEBAND_SHARE;
    kcs_lanes re[2] = {{0}};
    kcs_lanes im[2] = {{0}};
    for (size_t low = middle - pairs; low < middle; low++) {
#pragma GCC unroll 2
        for (size_t half = 0; half < 2; half++) {
            kcs_lanes low_re = ((const kcs_lanes *)unit->re[low])[half];
            kcs_lanes low_im = ((const kcs_lanes *)unit->im[low])[half];
            kcs_lanes high_re = ((const kcs_lanes *)unit->re[sum - low])[half];
            kcs_lanes high_im = ((const kcs_lanes *)unit->im[sum - low])[half];
            re[half] += low_re * high_re - low_im * high_im;
            im[half] += low_re * high_im + low_im * high_re;
        }
    }
    for (size_t half = 0; half < 2; half++) {
        ((kcs_lanes *)scores)[half] =
            (re[half] * re[half] + im[half] * im[half]) * (1 / (float)pairs);
    }
    KCS_EACH
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        float carrier = kcs_max(batch->power[middle][hop], batch->power[sum - middle][hop]);
        float score = scores[hop];
        scores[hop] = carrier > HOP_LINE * batch->surround[middle][hop] ? 0 : score;
    }
}

/* The mean score of the best path to each sum, which may move by one in a hop, as wow does. */
KCS_HOT static void follow_mirrors(const kcs_batch *batch, float means[END_SUM + 1])
{
    phases unit;
    for (size_t bin = 0; bin < KCS_BINS; bin++) {
        KCS_EACH
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            float scale = 1 / sqrtf(batch->power[bin][hop] + kcs_square(KCS_FAINT));
            unit.re[bin][hop] = scale * batch->re[bin][hop + 1];
            unit.im[bin][hop] = scale * batch->im[bin][hop + 1];
        }
    }
    float scores[KCS_HOPS][END_SUM];
    for (size_t sum = FIRST_SUM; sum < END_SUM; sum++) {
        float own[KCS_HOPS];
        score_mirror(batch, &unit, sum, own);
#pragma GCC unroll 16
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            scores[hop][sum] = own[hop];
        }
    }
    memset(means, 0, (END_SUM + 1) * sizeof *means);
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        float before[END_SUM + 1];
        memcpy(before, means, sizeof before);
        KCS_EACH
        for (size_t sum = FIRST_SUM; sum < END_SUM; sum++) {
            float moved = kcs_max(before[sum - 1], before[sum + 1]) - MOVE_COST / (float)KCS_HOPS;
            means[sum] = kcs_max(before[sum], moved) + scores[hop][sum] / (float)KCS_HOPS;
        }
    }
}

static void look_for_sidebands(const kcs_batch *batch, bool suspects[KCS_MODULATIONS])
{
    float means[END_SUM + 1];
    follow_mirrors(batch, means);
    /* A dull tape mirrors better about its space. */
    for (size_t sum = FIRST_SUM; sum < END_SUM; sum++) {
        if (means[sum] < LEAST_MIRRORING) {
            continue;
        }
        for (size_t i = 0; i < KCS_MODULATIONS; i++) {
            const kcs_modulation *modulation = kcs_modulation_at(i);
            suspects[i] |= kcs_is_biphase(modulation) &&
                           (lies_between(sum / 2, modulation->mark_hz, KCS_SLOWEST, KCS_FASTEST) ||
                            lies_between(sum / 2, modulation->space_hz, KCS_SLOWEST, KCS_FASTEST));
        }
    }
}

static bool could_be_doubled(const float power[ALL_BINS], line strongest)
{
    line treble =
        strongest_line(power, kcs_nearest_bin(KCS_MIDWAY_SPEED * (float)kcs_kansas_city.mark_hz));
    return (treble.contrast > FAINT_LINE && treble.power > LEAST_TREBLE * strongest.power) ||
           (strongest.contrast > FAINT_LINE && strongest.contrast < STEADY_LINE &&
            lies_between(strongest.bin, kcs_doubled.space_hz, MARK_OUT_OF_REACH, KCS_FASTEST));
}

/* The half-cycle leader is Kansas City's too, so it wakes nothing. But if it breaks off, and the
 * sound goes on without Kansas City's tones, that may be biphase too brief or dull to mirror. */
static bool leader_gives_way(kcs_scout *scout, line strongest, impurity impure, float power)
{
    bool gives_way = scout->broken && power > GOES_ON * scout->leader_power;
    float allowed =
        scout->leader_impurity * (1 + HISS_VARIES * (1 - scout->leader_impurity)) + BREAK;
    if (scout->leader_power > 0 && !scout->broken && impure.loudest > allowed) {
        scout->broken = true;
    } else if (impure.most < LEADER_IMPURITY &&
               lies_between(strongest.bin, kcs_half_cycle_2400.mark_hz, 1 / KCS_MIDWAY_SPEED,
                            KCS_MIDWAY_SPEED)) {
        *scout = (kcs_scout){.leader_power = power, .leader_impurity = impure.mean};
    } else {
        *scout = (kcs_scout){0};
    }
    return gives_way;
}

void kcs_scout_batch(kcs_scout *scouts, const kcs_batch *batches, size_t channels,
                     bool suspects[KCS_MODULATIONS])
{
    for (size_t channel = 0; channel < channels; channel++) {
        const kcs_batch *batch = &batches[channel];
        float power[ALL_BINS];
        add_hops(batch, power);
        float total = 0;
        for (size_t bin = LOWEST_BIN; bin < KCS_BINS; bin++) {
            total += power[bin];
        }
        line strongest = strongest_line(power, LOWEST_BIN);
        impurity impure = measure_impurity(batch, scouts[channel].leader_power);
        suspects[kcs_modulation_index(&kcs_doubled)] |= could_be_doubled(power, strongest);
        suspects[kcs_modulation_index(&kcs_cuts)] |=
            strongest.contrast > STEADY_LINE &&
            lies_between(strongest.bin, kcs_cuts.mark_hz, KCS_SLOWEST, KCS_MIDWAY_SPEED);
        suspects[kcs_modulation_index(&kcs_half_cycle_2400)] |=
            leader_gives_way(&scouts[channel], strongest, impure, total);
        if (impure.mean > ONE_TONE && total > kcs_square(KCS_FAINT)) {
            look_for_sidebands(batch, suspects);
        }
    }
}
