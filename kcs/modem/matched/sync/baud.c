#include "kcs/modem/matched/sync/baud.h"

/* Factors by which a reading must fit better: for each doubling of the baud, if it could be slower,
 * and if it finds no rhythm, as the wrong baud does not. */
static const float FASTER_HANDICAP = 1.2f;
static const float EVEN_HANDICAP = 4;
static const float RAGGED_HANDICAP = 2.5f;

/* Of a bit's length: what a UART's clock may be out by, and how much more doubles the cost. */
static const float FAIR_STRETCH = 0.025f;
static const float ODD_STRETCH = 0.015f;

static const float LEAST_MISFIT = 0.004f; /* what the rounding of times gives a perfect signal */

/* Random data has 0.67, and noise gives slower data less than this. */
static const float ODD_RUNS = 0.25f;

/* A reading this good and this regular has none by chance, so a few are proof beside any number of
 * even ones. */
static const float GOOD_MISFIT = 0.1f;
static const float GOOD_RHYTHM = 0.8f;
static const float ODD_PROOF = 8;

/* A space that fills half a bit has half the amplitude there. Hiss adds less than this to the
 * spaces of a faster reading, for as long as that fits so well. */
static const float FULLER = 1.4f;
static const float FAIR_MISFIT = 0.2f;

/* The runs of spaces, and those that are an odd number of bits long. Data at half the baud has none
 * of those. They are weighed by their sound, so that dropouts and hiss do not count. */
typedef struct {
    float count, odd_share;
} runs;

static runs count_runs(const kcs_bits *bits)
{
    float count = 0;
    float odd = 0;
    float all = kcs_square(KCS_FAINT);
    float power = 0;
    int length = 0;
    for (size_t i = 0; i < bits->count; i++) {
        if (bits->slots[i].value == KCS_SPACE) {
            power += kcs_square(bits->tones[i].size[KCS_SPACE]);
            length++;
        } else if (length > 0) {
            count++;
            odd += (float)(length % 2) * power / (float)length;
            all += power / (float)length;
            power = 0;
            length = 0;
        }
    }
    return (runs){count, odd / all};
}

bool kcs_proves_baud(const kcs_reading *reading)
{
    if (reading->misfit > GOOD_MISFIT || reading->cadence.regularity < GOOD_RHYTHM) {
        return false;
    }
    runs found = count_runs(&reading->bits);
    return found.count * found.odd_share >= ODD_PROOF;
}

bool kcs_could_be_slower(const kcs_reading *reading, int slowest)
{
    return reading->cadence.baud > slowest && count_runs(&reading->bits).odd_share < ODD_RUNS &&
           !kcs_proves_baud(reading);
}

float kcs_baud_cost(const kcs_reading *reading, int slowest, bool proven)
{
    float stretch = kcs_max(fabsf(reading->cadence.stretch - 1) - FAIR_STRETCH, 0);
    return (reading->misfit + LEAST_MISFIT) * (1 + kcs_square(stretch / ODD_STRETCH)) *
           powf(RAGGED_HANDICAP, 1 - reading->cadence.regularity) *
           (!proven && kcs_could_be_slower(reading, slowest) ? EVEN_HANDICAP : 1) *
           powf(FASTER_HANDICAP, log2f((float)reading->cadence.baud / (float)slowest));
}

static float mean_space(const kcs_bits *bits)
{
    float sum = 0;
    float weights = KCS_FAINT;
    for (size_t i = 0; i < bits->count; i++) {
        sum += bits->fits[i].weight[KCS_SPACE] * bits->tones[i].size[KCS_SPACE];
        weights += bits->fits[i].weight[KCS_SPACE];
    }
    return sum / weights;
}

bool kcs_rules_out(const kcs_reading *faster, const kcs_reading *slower)
{
    return faster->cadence.baud > slower->cadence.baud && faster->misfit < FAIR_MISFIT &&
           faster->cadence.regularity > GOOD_RHYTHM &&
           mean_space(&faster->bits) > FULLER * mean_space(&slower->bits);
}
