#include "kcs/modem/matched/detect/response.h"

#include "kcs/modem/vector.h"

enum { SUM_COUNT = sizeof(kcs_response_sums) / sizeof(float) };

/* In groups of bits. Treble can fade within a tenth of a second. */
static const float REACH = 6;

/* In bits: the pull towards no smear, for data so regular that any smear would fit it. */
static const float SMEAR_DOUBT = 3;

/* White noise added to the noise found, as a share of it, so that a quiet direction that the
 * sample happens to show is not leant on. */
static const float WHITE_SHARE = 0.1f;

void kcs_response_sums_add(kcs_response_sums *sums, const float *wave, const float values[3],
                           float weight)
{
    const float terms[KCS_TERMS] = {values[KCS_BEFORE], values[KCS_OWN], values[KCS_AFTER], 1};
    kcs_lanes weighted = weight * *(const kcs_lanes *)wave;
    for (int row = 0; row < KCS_TERMS; row++) {
        /* A bit's square is 1, however unsure its sign. */
        for (int column = 0; column < KCS_TERMS; column++) {
            sums->terms[row][column] += weight * (row == column ? 1 : terms[row] * terms[column]);
        }
        *(kcs_lanes *)sums->cross[row] += terms[row] * weighted;
    }
    for (int row = 0; row < KCS_CELL; row++) {
        *(kcs_lanes *)sums->waves[row] += wave[row] * weighted;
    }
}

/* Gauss-Jordan elimination, which needs no pivots for a positive definite matrix. `left` is
 * destroyed, and `right` becomes its inverse times `right`. */
KCS_INLINE void solve(kcs_lanes *left, kcs_lanes *right, int size)
{
    for (int pivot = 0; pivot < size; pivot++) {
        float scale = 1 / kcs_max(left[pivot][pivot], KCS_FAINT);
        left[pivot] *= scale;
        right[pivot] *= scale;
        for (int row = 0; row < size; row++) {
            float share = row == pivot ? 0 : left[row][pivot];
            left[row] -= share * left[pivot];
            right[row] -= share * right[pivot];
        }
    }
}

KCS_INLINE void fit_pulses(const kcs_response_sums *sums, kcs_response *model)
{
    kcs_lanes terms[KCS_TERMS] = {0};
    for (int row = 0; row < KCS_TERMS; row++) {
        memcpy(&terms[row], sums->terms[row], sizeof sums->terms[row]);
        terms[row][row] += row == KCS_BEFORE || row == KCS_AFTER ? SMEAR_DOUBT : 0.01f;
    }
    memcpy(model->pulse, sums->cross, sizeof model->pulse);
    solve(terms, (kcs_lanes *)model->pulse, KCS_TERMS);
}

KCS_INLINE void fit_noise(const kcs_response_sums *sums, kcs_response *model)
{
    float per_bit =
        1 / kcs_max(sums->terms[KCS_STEADY][KCS_STEADY] - (float)KCS_TERMS - (float)KCS_CELL, 1);
    kcs_lanes covariance[KCS_CELL];
    float power = 0;
    for (int row = 0; row < KCS_CELL; row++) {
        covariance[row] = *(const kcs_lanes *)sums->waves[row];
        for (int term = 0; term < KCS_TERMS; term++) {
            covariance[row] -= sums->cross[term][row] * *(const kcs_lanes *)model->pulse[term];
        }
        covariance[row] *= per_bit;
        power += fabsf(covariance[row][row]) / (float)KCS_CELL;
    }
    memset(model->whitener, 0, sizeof model->whitener);
    for (int row = 0; row < KCS_CELL; row++) {
        covariance[row][row] += WHITE_SHARE * power + 1e-4f;
        model->whitener[row][row] = 1;
    }
    solve(covariance, (kcs_lanes *)model->whitener, KCS_CELL);
    for (int term = 0; term < KCS_STEADY; term++) {
        kcs_lanes filter = {0};
        for (int row = 0; row < KCS_CELL; row++) {
            filter += model->pulse[term][row] * *(const kcs_lanes *)model->whitener[row];
        }
        *(kcs_lanes *)model->filter[term] = filter;
    }
}

KCS_HOT static void fit_around(const kcs_response_sums *groups, size_t count, size_t middle,
                               kcs_response *model)
{
    kcs_response_sums sums = {0};
    float *total = (float *)&sums;
    for (size_t group = middle > (size_t)REACH ? middle - (size_t)REACH : 0; group < count;
         group++) {
        float nearness = 1 - fabsf((float)group - (float)middle) / (REACH + 1);
        if (nearness <= 0) {
            break;
        }
        const float *part = (const float *)&groups[group];
        KCS_EACH
        for (size_t i = 0; i < SUM_COUNT; i++) {
            total[i] += nearness * part[i];
        }
    }
    fit_pulses(&sums, model);
    fit_noise(&sums, model);
}

void kcs_fit_response(const kcs_response_sums *groups, size_t count, size_t middle,
                      kcs_response *model)
{
    fit_around(groups, count, middle, model);
}
