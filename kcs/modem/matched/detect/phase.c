#include "kcs/modem/matched/detect/phase.h"

#include "kcs/modem/vector.h"

enum { RATES = KCS_LANES / KCS_TONES };

/* The growth of the phase's variance in one bit, in radians squared. */
static const float WANDER[KCS_LANES] = {0.001f, 0.004f, 0.02f, 0.1f, 0.002f, 0.01f, 0.05f, 0.25f};

/* No bit fixes the phase better than this (1 / variance): a real tape jitters. */
static const float SUREST = 60;

/* A belief about a phase is a phasor whose length is 1 / variance, and beliefs combine by adding.
 * This is what one bit says of the tone that it probably holds. */
KCS_INLINE void own_belief(const kcs_tones *tones, const kcs_levels *levels, const kcs_soft *soft,
                           kcs_phase_lanes *belief)
{
    float odds = kcs_exp(-fabsf(soft->llr));
    float mark = soft->llr > 0 ? 1 / (1 + odds) : odds / (1 + odds);
    for (int tone = 0; tone < KCS_TONES; tone++) {
        float weight = kcs_min(2 * levels->level[tone] / levels->noise[tone],
                               SUREST / (tones->size[tone] + KCS_FAINT));
        weight *= soft->presence * (tone == KCS_MARK ? mark : 1 - mark);
        for (int lane = tone * RATES; lane < (tone + 1) * RATES; lane++) {
            belief->re[lane] = weight * tones->phasor[tone].re;
            belief->im[lane] = weight * tones->phasor[tone].im;
        }
    }
}

/* Hands what is carried to one bit, then takes in that bit's own belief and lets it wander. */
KCS_INLINE void pass_by(kcs_phase_lanes *carried, const kcs_phase_lanes *own,
                        kcs_phase_lanes *others)
{
    KCS_EACH
    for (int lane = 0; lane < KCS_LANES; lane++) {
        others->re[lane] += carried->re[lane];
        others->im[lane] += carried->im[lane];
        float re = carried->re[lane] + own->re[lane];
        float im = carried->im[lane] + own->im[lane];
        float kept = 1 / (1 + WANDER[lane] * kcs_length(re, im));
        carried->re[lane] = re * kept;
        carried->im[lane] = im * kept;
    }
}

/* `fit` is the log-likelihood of each lane's predictions, over that of an unknown phase. */
KCS_HOT static void gather_beliefs(const kcs_bits *bits, const kcs_soft *soft,
                                   kcs_phase_workspace *work, float fit[KCS_LANES])
{
    size_t count = bits->count;
    for (size_t i = 0; i < count; i++) {
        own_belief(&bits->tones[i], &bits->levels[i], &soft[i], &work->own[i]);
    }
    memset(work->others, 0, count * sizeof *work->others);
    kcs_phase_lanes forwards = {0};
    kcs_phase_lanes backwards = {0};
    for (size_t i = 0, j = count - 1; i < count; i++, j--) {
        pass_by(&forwards, &work->own[i], &work->others[i]);
        pass_by(&backwards, &work->own[j], &work->others[j]);
    }
    for (size_t i = 0; i < count; i++) {
        const kcs_phase_lanes *own = &work->own[i];
        const kcs_phase_lanes *others = &work->others[i];
        KCS_EACH
        for (int lane = 0; lane < KCS_LANES; lane++) {
            fit[lane] += kcs_log_bessel(kcs_length(own->re[lane] + others->re[lane],
                                                   own->im[lane] + others->im[lane])) -
                         kcs_log_bessel(kcs_length(others->re[lane], others->im[lane])) -
                         kcs_log_bessel(kcs_length(own->re[lane], own->im[lane]));
        }
    }
}

void kcs_follow_phase(const kcs_bits *bits, const kcs_soft *soft, kcs_phase_workspace *work,
                      kcs_phases *phases)
{
    float fit[KCS_LANES] = {0};
    memset(phases, 0, bits->count * sizeof *phases);
    gather_beliefs(bits, soft, work, fit);
    for (int tone = 0; tone < KCS_TONES; tone++) {
        int best = tone * RATES;
        for (int lane = best + 1; lane < (tone + 1) * RATES; lane++) {
            best = fit[lane] > fit[best] ? lane : best;
        }
        for (size_t i = 0; i < bits->count && fit[best] > 0; i++) {
            phases[i].of[tone] = (kcs_phasor){work->others[i].re[best], work->others[i].im[best]};
        }
    }
}
