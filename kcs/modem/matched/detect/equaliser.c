#include "kcs/modem/matched/detect/equaliser.h"

#include "kcs/modem/vector.h"

enum { ROUNDS = 2, MARGIN = 2 * KCS_CELL };

/* Pulses fitted to the very bits that they judge flatter them, by about this much. */
static const float MODESTY = 0.8f;
static const float WORTHWHILE = 0.6f; /* of the risk with sines */

static const float FULL_GAIN = 0.5f; /* a bit that is quieter is in a dropout, and is left alone */

/* Reads a bit's cells from between the samples, by a cubic, and averages them. */
static void read_wave(const float *window, kcs_grid grid, float at, float scale, float *wave)
{
    size_t cells = kcs_bit_samples(grid) / KCS_CELL;
    const float *samples = window + (size_t)at - 1;
    float weights[KCS_CUBIC_POINTS];
    kcs_cubic_weights(at - floorf(at), weights);
    kcs_lanes sum = {0};
    for (size_t cell = 0; cell < cells; cell++) {
        for (size_t tap = 0; tap < KCS_CUBIC_POINTS; tap++) {
            sum += weights[tap] * *(const kcs_lanes *)(samples + cell * KCS_CELL + tap);
        }
    }
    *(kcs_lanes *)wave = sum * (scale / (float)cells);
}

/* One weak bit among strong ones is smear, not a dropout. */
static bool in_dropout(const kcs_soft *soft, size_t count, size_t i)
{
    return soft[i].gain < FULL_GAIN &&
           (i == 0 || i + 1 == count || kcs_min(soft[i - 1].gain, soft[i + 1].gain) < FULL_GAIN);
}

static void read_waves(const float *samples, const kcs_bits *bits, const kcs_soft *soft,
                       kcs_equaliser_workspace *work)
{
    float last = (float)(bits->grid.count * bits->grid.tick - MARGIN);
    for (size_t i = 0; i < bits->count; i++) {
        const kcs_slot *slot = &bits->slots[i];
        const float *level = bits->levels[i].level;
        bool usable = slot->locked && slot->at > (float)MARGIN && slot->at < last &&
                      soft[i].click <= 0 && !in_dropout(soft, bits->count, i);
        work->weight[i] = usable ? 1 : 0;
        read_wave(samples, bits->grid, kcs_clamp(slot->at, MARGIN, last),
                  1 / kcs_length(level[KCS_SPACE], level[KCS_MARK]), work->wave[i]);
    }
}

KCS_INLINE float dot(const kcs_lanes *one, const float *other)
{
    kcs_lanes p = *one * *(const kcs_lanes *)other;
    return ((p[0] + p[4]) + (p[2] + p[6])) + ((p[1] + p[5]) + (p[3] + p[7]));
}

/* Adds what one wave says of its own bit and the two beside it to `llrs[0..2]`. */
KCS_INLINE void weigh_wave(const kcs_response *model, const float *wave, const float *guesses,
                           float weight, float *llrs)
{
    kcs_lanes left = *(const kcs_lanes *)wave - *(const kcs_lanes *)model->pulse[KCS_STEADY];
    for (int term = 0; term < KCS_STEADY; term++) {
        left -= guesses[term] * *(const kcs_lanes *)model->pulse[term];
    }
    kcs_lanes whitened = {0};
    for (int row = 0; row < KCS_CELL; row++) {
        whitened += left[row] * *(const kcs_lanes *)model->whitener[row];
    }
    float trust =
        weight / kcs_noise_factor(dot(&left, (const float *)&whitened) / 2, (float)KCS_CELL / 2.0f);
    for (int term = 0; term < KCS_STEADY; term++) {
        kcs_lanes own = left + guesses[term] * *(const kcs_lanes *)model->pulse[term];
        llrs[term] += 2 * trust * dot(&own, model->filter[term]);
    }
}

static float expected_value(kcs_role role, float llr)
{
    if (role != KCS_DATA) {
        llr += role == KCS_START ? -KCS_SURE_ROLE : KCS_SURE_ROLE;
    }
    float odds = kcs_exp(-fabsf(llr));
    return copysignf((1 - odds) / (1 + odds), llr);
}

KCS_HOT static void match_once(const kcs_bits *bits, const kcs_soft *soft,
                               kcs_equaliser_workspace *work)
{
    size_t count = bits->count;
    size_t groups = (count + KCS_RESPONSE_GROUP - 1) / KCS_RESPONSE_GROUP;
    float heard[1 + KCS_MAX_BITS + 1] = {0};
    work->guess[0] = work->guess[count + 1] = 0;
    for (size_t i = 0; i < count; i++) {
        work->guess[i + 1] = expected_value(bits->slots[i].role, work->llr[i]);
    }
    memset(work->sums, 0, groups * sizeof *work->sums);
    for (size_t i = 0; i < count; i++) {
        kcs_response_sums_add(&work->sums[i / KCS_RESPONSE_GROUP], work->wave[i], work->guess + i,
                              work->weight[i]);
    }
    kcs_response model;
    for (size_t i = 0; i < count; i++) {
        if (i % KCS_RESPONSE_GROUP == 0) {
            kcs_fit_response(work->sums, groups, i / KCS_RESPONSE_GROUP, &model);
        }
        weigh_wave(&model, work->wave[i], work->guess + i, work->weight[i], heard + i);
    }
    for (size_t i = 0; i < count; i++) {
        work->llr[i] = work->weight[i] > 0 ? MODESTY * heard[i + 1] : soft[i].llr;
    }
}

/* A measure of the errors that LLRs like this one let through. */
static float risk(float llr)
{
    return kcs_exp(-fabsf(llr) / 2);
}

void kcs_equalise(const float *samples, const kcs_bits *bits, const kcs_soft *soft,
                  kcs_equaliser_workspace *work, kcs_soft *equalised)
{
    read_waves(samples, bits, soft, work);
    for (size_t i = 0; i < bits->count; i++) {
        work->llr[i] = soft[i].llr;
    }
    for (int round = 0; round < ROUNDS; round++) {
        match_once(bits, soft, work);
    }

    /* Against plain hiss, sines are the right pulses already, and learning them only adds error. */
    float saved = 0;
    for (size_t i = 0; i < bits->count; i++) {
        saved += work->weight[i] * (WORTHWHILE * risk(soft[i].llr) - risk(work->llr[i]));
    }
    for (size_t i = 0; i < bits->count; i++) {
        equalised[i] = soft[i];
        if (saved > 0) {
            equalised[i].llr = work->llr[i];
            equalised[i].equalised = work->weight[i] > 0;
        }
    }
}
