#include "kcs/modem/matched/detect/distortion.h"

static const float PROVEN = 12;            /* variances by which a harmonic must differ from none */
static const float LEAST_HARMONIC = 0.02f; /* of the space: less does no harm */
static const float MOST_HARMONIC = 0.5f;   /* more is a mark, read at the wrong baud or place */

static const float LOG_BIAS = 0.58f; /* by which ln(mean) exceeds the mean of ln, for hiss */
static const float HISS_CAUTION = 1.5f;
static const float MOST_COLOUR = 4; /* the ratio of its power at the two tones */
static const float LEAST_PAIRS = 12;
static const float LEAST_HISS = 1e-5f; /* of the louder tone's power: the resampler's own errors */

/* By least squares over the spaces. */
static kcs_phasor find_harmonic(const kcs_bits *bits)
{
    kcs_phasor sum = {0};
    float power = kcs_square(KCS_FAINT);
    float variance = 0;
    for (size_t i = 0; i < bits->count; i++) {
        const kcs_tones *tones = &bits->tones[i];
        if (bits->slots[i].value != KCS_SPACE) {
            continue;
        }
        float size = tones->size[KCS_SPACE];
        kcs_phasor unit = kcs_harmonic_of(tones->phasor[KCS_SPACE], size, (kcs_phasor){1, 0});
        kcs_phasor mark = tones->phasor[KCS_MARK];
        sum.re += mark.re * unit.re + mark.im * unit.im;
        sum.im += mark.im * unit.re - mark.re * unit.im;
        power += size * size;
        variance += kcs_square(size * tones->size[KCS_MARK]);
    }
    float length = kcs_length(sum.re, sum.im);
    bool found = length * length > PROVEN * variance && length > LEAST_HARMONIC * power &&
                 length < MOST_HARMONIC * power;
    return found ? (kcs_phasor){sum.re / power, sum.im / power} : (kcs_phasor){0};
}

/* Whatever the other tone leaves in this one's correlator is the same in two bits running, so
 * their difference is hiss. `spare` is how many bits after them must be of the other tone too. */
static float hiss_in_pairs(const kcs_bits *bits, int tone, size_t spare)
{
    float logs = 0;
    float pairs = 0;
    for (size_t i = 2; i + spare < bits->count; i++) {
        const kcs_slot *slot = &bits->slots[i];
        const kcs_tones *tones = &bits->tones[i];
        if (slot[-2].value == tone || slot[-1].value == tone || slot->value == tone ||
            slot[spare].value == tone || tones->power <= kcs_square(KCS_FAINT)) {
            continue;
        }
        float change = kcs_square(tones->phasor[tone].re - tones[-1].phasor[tone].re) +
                       kcs_square(tones->phasor[tone].im - tones[-1].phasor[tone].im);
        logs += kcs_log(change / 2 + LEAST_HISS * tones->power);
        pairs++;
    }
    return pairs < LEAST_PAIRS ? KCS_ENDLESS : HISS_CAUTION * expf(logs / pairs + LOG_BIAS);
}

/* A bit that is placed late takes in some of the next, so long runs are the better guide. */
static float find_hiss(const kcs_bits *bits, int tone)
{
    float hiss = hiss_in_pairs(bits, tone, 1);
    return hiss < KCS_ENDLESS ? hiss : hiss_in_pairs(bits, tone, 0);
}

kcs_distortion kcs_find_distortion(const kcs_bits *bits)
{
    float space = find_hiss(bits, KCS_SPACE);
    float mark = find_hiss(bits, KCS_MARK);
    return (kcs_distortion){
        .harmonic = bits->grid.mark_cycles == 2 ? find_harmonic(bits) : (kcs_phasor){0},
        .hiss = {kcs_min(space, MOST_COLOUR * mark), kcs_min(mark, MOST_COLOUR * space)},
    };
}

void kcs_cancel_harmonic(kcs_phasor harmonic, size_t count, kcs_tones *tones)
{
    for (kcs_tones *bit = tones; kcs_is_nonzero(harmonic) && bit < tones + count; bit++) {
        kcs_phasor leak = kcs_harmonic_of(bit->phasor[KCS_SPACE], bit->size[KCS_SPACE], harmonic);
        kcs_phasor *mark = &bit->phasor[KCS_MARK];
        *mark = (kcs_phasor){mark->re - leak.re, mark->im - leak.im};
        bit->size[KCS_MARK] = kcs_length(mark->re, mark->im);
    }
}
