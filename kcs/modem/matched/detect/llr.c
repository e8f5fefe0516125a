#include "kcs/modem/matched/detect/llr.h"

#include "kcs/modem/vector.h"

enum { DEPTHS = KCS_LANES, FULL = 1, HALF = 3, GONE = DEPTHS - 1 };
enum {
    CONTEXT = 3, /* bits */
};

/* Each tone against its level, and how often a change leads to that. In the third, the tape has
 * lifted a little from the head, which costs the mark far more than the space. */
static const float GAIN[KCS_TONES][DEPTHS] = {
    {1.35f, 1, 0.9f, 0.58f, 0.32f, 0.14f, 0.05f, 0},
    {1.35f, 1, 0.3f, 0.58f, 0.32f, 0.14f, 0.05f, 0},
};
static const float PRIOR[DEPTHS] = {0.05f, 0.7f, 0.05f, 0.07f, 0.03f, 0.02f, 0.02f, 0.06f};

/* Unrest falls by this factor in each window that has no two bits in a row below this gain. */
static const float CALMING = 0.7f;
static const float DIP = 0.45f;
static const float LEAST_UNREST = 0.004f;

/* The chance that a start, stop or idle bit is not the value that its role demands. */
static const float MISFRAMED = 1e-3f;

/* Hiss gives one bit in 160,000 this much in both correlators. */
static const float BOTH_TONES = 12;
static const float FAINT_TONE = 0.2f; /* of its level: no more than spills over from the next bit */

/* Minus ln of the chance that a tone is not in its expected phase at all. */
static const float PHASE_TRUST = 5;

/* The most that the arithmetic here can give. */
static const float PLAIN = 30;
static const float PLAIN_RATIO = 12; /* of the powers in a plain bit's two correlators */

static const float LEAST_STRENGTH = -3; /* so that one lost bit does not condemn its character */

/* A bit with this many times the power that it should have holds a click. It takes more in a bit
 * that is long enough to have had its clicks mended. */
static const float CLICK_POWER = 1.7f;
static const float MENDED_CLICK_POWER = 2.2f;
static const float CLICK_SHARE = 2;

/* All that is known of one bit. */
typedef struct {
    const kcs_slot *slot;
    const kcs_tones *tones;
    const kcs_levels *levels;
    const kcs_distortion *distortion;
} measures;

KCS_INLINE measures measures_of(const kcs_bits *bits, size_t i)
{
    return (measures){&bits->slots[i], &bits->tones[i], &bits->levels[i], &bits->distortion};
}

KCS_INLINE float total(const float x[DEPTHS])
{
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

/* ln P(correlator | tone on at each depth) - ln P(correlator | tone off). */
KCS_INLINE void tone_evidence(measures bit, int tone, kcs_phasor expected, const float *per_noise,
                              float *evidence)
{
    float level = bit.levels->level[tone];
    float scale[DEPTHS];
    KCS_EACH
    for (int depth = 0; depth < DEPTHS; depth++) {
        scale[depth] = 2 * GAIN[tone][depth] * level * per_noise[depth];
        evidence[depth] = kcs_log_bessel(scale[depth] * bit.tones->size[tone]);
    }
    if (kcs_is_nonzero(expected)) {
        kcs_phasor heard = bit.tones->phasor[tone];
        float known = kcs_log_bessel(kcs_length(expected.re, expected.im));
        KCS_EACH
        for (int depth = 0; depth < DEPTHS; depth++) {
            float sum = kcs_length(expected.re + scale[depth] * heard.re,
                                   expected.im + scale[depth] * heard.im);
            evidence[depth] = kcs_max(kcs_log_bessel(sum) - known, evidence[depth] - PHASE_TRUST);
        }
    }
    KCS_EACH
    for (int depth = 0; depth < DEPTHS; depth++) {
        evidence[depth] -= kcs_square(GAIN[tone][depth] * level) * per_noise[depth];
    }
}

/* One tone is off, so the quieter correlator shows the noise in this bit, against the usual. */
KCS_INLINE float own_noise(measures bit)
{
    return kcs_min(kcs_square(bit.tones->size[KCS_SPACE]) / bit.levels->noise[KCS_SPACE],
                   kcs_square(bit.tones->size[KCS_MARK]) / bit.levels->noise[KCS_MARK]);
}

/* Where both tones are plainly there, one is damage, and only their sizes say which. One must be
 * about twice the other to be beyond doubt. */
KCS_INLINE float most_llr(measures bit)
{
    if (own_noise(bit) < BOTH_TONES) {
        return KCS_ENDLESS;
    }
    float space = bit.tones->size[KCS_SPACE] * bit.levels->level[KCS_MARK] + kcs_square(KCS_FAINT);
    float mark = bit.tones->size[KCS_MARK] * bit.levels->level[KCS_SPACE] + kcs_square(KCS_FAINT);
    float ratio = kcs_max(space, mark) / kcs_min(space, mark);
    return ratio * ratio * ratio;
}

/* Finds the noise at each depth, and ln P(both correlators | that noise alone). */
KCS_INLINE void noise_at_depths(measures bit, float click, float per_noise[KCS_TONES][DEPTHS],
                                float *alone)
{
    const float *noise = bit.levels->noise;
    float space_hiss = kcs_hiss(bit.levels, bit.distortion, KCS_SPACE);
    float mark_hiss = kcs_hiss(bit.levels, bit.distortion, KCS_MARK);
    float space_power = kcs_square(bit.tones->size[KCS_SPACE]);
    float mark_power = kcs_square(bit.tones->size[KCS_MARK]);
    KCS_EACH
    for (int depth = 0; depth < DEPTHS; depth++) {
        float share = kcs_min(kcs_square(GAIN[KCS_SPACE][depth]), 1);
        float space = space_hiss + share * (noise[KCS_SPACE] - space_hiss);
        float mark = mark_hiss + share * (noise[KCS_MARK] - mark_hiss);
        float factor = kcs_noise_factor(kcs_min(space_power / space, mark_power / mark), 1);
        space = 1 / (factor * space + click);
        mark = 1 / (factor * mark + click);
        per_noise[KCS_SPACE][depth] = space;
        per_noise[KCS_MARK][depth] = mark;
        alone[depth] = kcs_log(space) + kcs_log(mark) - space_power * space - mark_power * mark;
    }
}

KCS_INLINE void fit_bit(measures bit, kcs_phases phases, float click, kcs_depths *depths)
{
    float evidence[KCS_TONES][DEPTHS];
    float per_noise[KCS_TONES][DEPTHS];
    float alone[DEPTHS];
    noise_at_depths(bit, click, per_noise, alone);
    for (int tone = 0; tone < KCS_TONES; tone++) {
        tone_evidence(bit, tone, phases.of[tone], per_noise[tone], evidence[tone]);
        KCS_EACH
        for (int depth = 0; depth < DEPTHS; depth++) {
            evidence[tone][depth] += alone[depth];
        }
    }
    float best = -KCS_ENDLESS;
#pragma omp simd reduction(max : best)
    for (int depth = 0; depth < DEPTHS; depth++) {
        best = kcs_max(best, kcs_max(evidence[KCS_SPACE][depth], evidence[KCS_MARK][depth]));
    }
    static const float MARK_CHANCE[] = {
        [KCS_IDLE] = 1, [KCS_START] = 0, [KCS_DATA] = 0.5f, [KCS_STOP] = 1};
    float mark = kcs_clamp(MARK_CHANCE[bit.slot->role], MISFRAMED, 1 - MISFRAMED);
    KCS_EACH
    for (int depth = 0; depth < DEPTHS; depth++) {
        depths->fit[KCS_SPACE][depth] = kcs_exp(evidence[KCS_SPACE][depth] - best);
        depths->fit[KCS_MARK][depth] = kcs_exp(evidence[KCS_MARK][depth] - best);
        depths->either[depth] =
            (1 - mark) * depths->fit[KCS_SPACE][depth] + mark * depths->fit[KCS_MARK][depth];
    }
}

/* Hands the belief about the depth to one bit, then takes in that bit and lets the depth change. */
KCS_INLINE void pass_by(float *belief, const float *fit, float change, float *handed)
{
    KCS_EACH
    for (int depth = 0; depth < DEPTHS; depth++) {
        handed[depth] = belief[depth];
        belief[depth] *= fit[depth];
    }
    float scale = (1 - change) / total(belief);
    KCS_EACH
    for (int depth = 0; depth < DEPTHS; depth++) {
        belief[depth] = belief[depth] * scale + change * PRIOR[depth];
    }
}

KCS_INLINE void conclude(measures bit, const kcs_depths *depths, kcs_soft *soft)
{
    float space[DEPTHS];
    float mark[DEPTHS];
    KCS_EACH
    for (int depth = 0; depth < DEPTHS; depth++) {
        float chance = depths->before[depth] * depths->after[depth] / PRIOR[depth];
        space[depth] = chance * depths->fit[KCS_SPACE][depth];
        mark[depth] = chance * depths->fit[KCS_MARK][depth];
    }
    float gain[DEPTHS];
    KCS_EACH
    for (int depth = 0; depth < DEPTHS; depth++) {
        gain[depth] = GAIN[KCS_SPACE][depth] * (space[depth] + mark[depth]);
    }
    float spaces = total(space);
    float marks = total(mark);
    float absent = space[GONE] + mark[GONE];
    float most = most_llr(bit);
    soft->llr = kcs_clamp(kcs_log(marks / spaces), -most, most);
    soft->gain = total(gain) / (spaces + marks);
    soft->presence = 1 - absent / (spaces + marks);
    const float *fit = depths->fit[bit.slot->value];
    soft->strength = kcs_max(kcs_log((fit[FULL] + fit[HALF]) / (2 * fit[GONE])), LEAST_STRENGTH);
}

KCS_HOT static void weigh(const kcs_bits *bits, const kcs_phases *phases, size_t first,
                          size_t count, kcs_depths *depths, kcs_soft *soft)
{
    for (size_t i = 0; i < count; i++) {
        fit_bit(measures_of(bits, first + i), phases ? phases[first + i] : (kcs_phases){0},
                soft[first + i].click, &depths[i]);
    }
    float forwards[DEPTHS];
    float backwards[DEPTHS];
    memcpy(forwards, PRIOR, sizeof forwards);
    memcpy(backwards, PRIOR, sizeof backwards);
    for (size_t i = 0, j = count - 1; i < count; i++, j--) {
        pass_by(forwards, depths[i].either, bits->unrest, depths[i].before);
        pass_by(backwards, depths[j].either, bits->unrest, depths[j].after);
    }
    for (size_t i = 0; i < count; i++) {
        conclude(measures_of(bits, first + i), &depths[i], &soft[first + i]);
    }
}

/* The power that a click leaves in each correlator. A click makes a bit louder than either tone
 * and the hiss would, and the longer the bit, the less of that the correlators take in. */
static float click_power(measures bit, float cells)
{
    float loudest = kcs_max(bit.levels->level[KCS_SPACE], bit.levels->level[KCS_MARK]);
    float hiss =
        cells * (bit.levels->noise[KCS_SPACE] + bit.levels->noise[KCS_MARK]) * (float)KCS_CELL / 4;
    float allowed = cells < (float)KCS_CLICK_CELLS ? CLICK_POWER : MENDED_CLICK_POWER;
    float excess = bit.tones->power - allowed * (loudest * loudest + hiss);
    float other_sound = bit.tones->power - kcs_square(bit.tones->size[bit.slot->value]);
    return kcs_max(kcs_min(excess, other_sound), 0) * CLICK_SHARE / cells;
}

/* Whether a bit is beyond doubt at any depth: its tone is strong, and the other absent. */
static bool is_plain(measures bit)
{
    int on = bit.slot->value;
    float own = kcs_square(bit.tones->size[on]) / bit.levels->noise[on];
    float other = kcs_square(bit.tones->size[!on]) / bit.levels->noise[!on];
    bool alone = other < BOTH_TONES || bit.tones->size[!on] < FAINT_TONE * bit.levels->level[!on];
    return alone && own > PLAIN + PLAIN_RATIO * other &&
           bit.tones->size[on] > GAIN[on][HALF] * bit.levels->level[on];
}

void kcs_weigh_bits(const kcs_bits *bits, const kcs_phases *phases, kcs_llr_workspace *work,
                    kcs_soft *soft)
{
    /* Plain bits say all that there is to say, so only the stretches between them are weighed,
     * with a few of them at each end. */
    float cells = (float)kcs_bit_samples(bits->grid) / (float)KCS_CELL;
    size_t first = 0;
    size_t end = 0;
    for (size_t i = 0; i < bits->count; i++) {
        soft[i] = (kcs_soft){.click = click_power(measures_of(bits, i), cells)};
        if (soft[i].click <= 0 && is_plain(measures_of(bits, i))) {
            soft[i].llr = bits->slots[i].value == KCS_MARK ? PLAIN : -PLAIN;
            soft[i].strength = PLAIN;
            soft[i].gain = soft[i].presence = 1;
            continue;
        }
        if (i > end + CONTEXT) {
            weigh(bits, phases, first, end - first, work->bits, soft);
            first = i - CONTEXT;
        }
        end = i + 1 + CONTEXT < bits->count ? i + 1 + CONTEXT : bits->count;
    }
    weigh(bits, phases, first, end - first, work->bits, soft);
}

float kcs_learn_unrest(const kcs_bits *bits, const kcs_soft *soft)
{
    for (size_t i = 1; i < bits->count; i++) {
        if (kcs_max(soft[i - 1].gain, soft[i].gain) < DIP) {
            return KCS_MOST_UNREST;
        }
    }
    return kcs_max(bits->unrest * CALMING, LEAST_UNREST);
}
