#include "kcs/modem/matched/front/combiner.h"

#include "kcs/common/sound.h"
#include "kcs/modem/vector.h"

enum {
    FADE = 256, /* samples over which the weights change; a step would be a click */
};

/* The clarity by which a channel must beat the best so far, for a change may jolt the phase. */
static const float CLEARER = 3;
static const float HISS_CLARITY = 16; /* more than hiss gives */

static const float IN_PHASE = 0.8f; /* a cosine */
static const float HEARD_SNR = 2.5f;

/* Sums over the batch, for each tone. */
typedef struct {
    float product[KCS_TONES]; /* of this channel with another */
    float quadrature[KCS_TONES];
    float noise[KCS_TONES];
} likeness;

static likeness compare(const kcs_batch *batch, const kcs_batch *other, const float *speeds)
{
    likeness sums = {0};
    for (int tone = 0; tone < KCS_TONES; tone++) {
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            size_t bin = kcs_nearest_bin(batch->hz[tone] * speeds[hop]);
            sums.product[tone] += batch->re[bin][hop + 1] * other->re[bin][hop + 1] +
                                  batch->im[bin][hop + 1] * other->im[bin][hop + 1];
            sums.quadrature[tone] += batch->im[bin][hop + 1] * other->re[bin][hop + 1] -
                                     batch->re[bin][hop + 1] * other->im[bin][hop + 1];
            sums.noise[tone] += batch->surround[bin][hop];
        }
    }
    return sums;
}

static float total(const float by_tone[KCS_TONES])
{
    return by_tone[KCS_SPACE] + by_tone[KCS_MARK];
}

/* Multiplying favours a channel that has both tones over one with a whistle on either. */
static float clarity(likeness own)
{
    return (1 + own.product[KCS_SPACE] / own.noise[KCS_SPACE]) *
           (1 + own.product[KCS_MARK] / own.noise[KCS_MARK]);
}

KCS_HOT static float correlation(const float *one, const float *other)
{
    float product = 0;
#pragma omp simd reduction(+ : product)
    for (size_t i = 0; i < KCS_BATCH; i++) {
        product += one[i] * other[i];
    }
    return product;
}

/* A channel that is a whole cycle late is in phase, and would still smear each bit into the next.
 */
static bool is_cycles_apart(const kcs_batch *batch, const kcs_batch *best, float speed)
{
    long cycle = lrintf((float)KCS_WORK_RATE / (batch->hz[KCS_SPACE] * speed));
    return fabsf(correlation(batch->samples, best->samples)) <
           kcs_max(fabsf(correlation(batch->samples + cycle, best->samples)),
                   fabsf(correlation(batch->samples, best->samples + cycle)));
}

/* A skewed head can put one tone in step and the other out, and the sum would lose that one. So a
 * channel does not join the mix during a leader, and leaves it when either tone disagrees.
 */
static bool is_in_step(likeness shared, likeness best, bool was_in_step)
{
    for (int tone = 0; tone < KCS_TONES; tone++) {
        if (best.product[tone] < HEARD_SNR * best.noise[tone]) {
            continue;
        }
        float agreeing = shared.product[tone] * copysignf(1, total(shared.product));
        if (agreeing < IN_PHASE * kcs_length(shared.product[tone], shared.quadrature[tone])) {
            return false;
        }
    }
    return was_in_step || best.product[KCS_SPACE] >= HEARD_SNR * best.noise[KCS_SPACE];
}

static float weight_of(likeness shared, likeness own, likeness best)
{
    float agreement = 0;
    for (int tone = 0; tone < KCS_TONES; tone++) {
        agreement += shared.product[tone] / best.noise[tone];
    }
    agreement /= best.product[KCS_SPACE] / best.noise[KCS_SPACE] +
                 best.product[KCS_MARK] / best.noise[KCS_MARK] + KCS_FAINT;
    /* The share of its power that agrees; what agrees by chance is made smaller still. */
    float coherence = kcs_min(1, kcs_square(agreement) * total(best.product) /
                                     (total(own.product) + kcs_square(KCS_FAINT)));
    return agreement * coherence * total(best.noise) / total(shared.noise);
}

static void choose_weights(kcs_combiner *combiner, const kcs_batch *batches, size_t channels,
                           const float *speeds, float *weights)
{
    likeness own[KCS_MAX_CHANNELS];
    for (size_t channel = 0; channel < channels; channel++) {
        own[channel] = compare(&batches[channel], &batches[channel], speeds);
    }
    float to_beat = clarity(own[combiner->best]);
    to_beat *= to_beat > HISS_CLARITY ? CLEARER : 1;
    for (size_t channel = 0; channel < channels; channel++) {
        if (clarity(own[channel]) > to_beat) {
            to_beat = clarity(own[channel]);
            combiner->best = channel;
        }
    }
    const kcs_batch *best = &batches[combiner->best];
    for (size_t channel = 0; channel < channels; channel++) {
        const kcs_batch *batch = &batches[channel];
        likeness shared = compare(batch, best, speeds);
        weights[channel] = batch == best ? 1.0f : 0.0f;
        if (batch == best ||
            !is_in_step(shared, own[combiner->best], combiner->weights[channel] != 0) ||
            is_cycles_apart(batch, best, speeds[KCS_HOPS / 2])) {
            continue;
        }
        weights[channel] = weight_of(shared, own[channel], own[combiner->best]);
        /* A square agrees with another whichever way up they are, so only the samples can tell. */
        if (batch->squared) {
            weights[channel] =
                copysignf(weights[channel], correlation(batch->samples, best->samples));
        }
    }
}

KCS_HOT static void add_channel(const float *samples, float from, float to, float *mix)
{
    KCS_EACH
    for (int i = 0; i < KCS_BATCH; i++) {
        mix[i] += samples[i] * (from + (to - from) * kcs_min((float)i * (1.0f / (float)FADE), 1));
    }
}

size_t kcs_combine(kcs_combiner *combiner, const kcs_batch *batches, size_t channels,
                   const float speeds[KCS_HOPS], float mix[KCS_BATCH])
{
    if (channels == 1) {
        memcpy(mix, batches->samples, KCS_BATCH * sizeof *mix);
        return 0;
    }
    float weights[KCS_MAX_CHANNELS];
    choose_weights(combiner, batches, channels, speeds, weights);
    float size = 0;
    float continuity = 0;
    for (size_t channel = 0; channel < channels; channel++) {
        size += fabsf(weights[channel]);
        continuity += weights[channel] * combiner->weights[channel];
    }
    /* The mix keeps its polarity when another channel becomes the best. */
    float scale = (continuity < 0 ? -1.0f : 1.0f) / size;
    memset(mix, 0, KCS_BATCH * sizeof *mix);
    for (size_t channel = 0; channel < channels; channel++) {
        add_channel(batches[channel].samples, combiner->weights[channel], weights[channel] * scale,
                    mix);
        combiner->weights[channel] = weights[channel] * scale;
    }
    return combiner->best;
}
