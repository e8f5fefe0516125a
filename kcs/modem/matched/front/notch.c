#include "kcs/modem/matched/front/notch.h"

#include <stdbool.h>

#include "kcs/modem/matched/front/spectrum.h"
#include "kcs/modem/vector.h"

enum {
    LOWEST_BIN = 8, /* 350 Hz; the intake has dealt with what is lower */
    HARMONICS = 3,  /* of the space tone that the signal has itself; the second is the mark */
};

static const float STEADY = 0.85f;       /* |mean turn| over mean power; data gives about 0.3 */
static const float LEAST_CONTRAST = 4;   /* power over the surround */
static const float HARMLESS = 0.01f;     /* of the tones' power: not worth a notch */
static const float SIDEBAND_TWIN = 0.1f; /* of a line's power */
static const float GUARD_HZ = 50;        /* a notch nearer than this to a tone would harm it */
static const float JUMP = 0.1f;          /* of a frequency */
static const float SAME_HZ = 10;         /* a line this near to last batch's is the same whistle */
static const float NOTCH_HZ = 24;        /* wide enough for the error in a line's frequency */
static const float RINGING = 1.2f;       /* of the energy; keyed tones can add less by chance */

typedef struct {
    float power[KCS_BINS], surround[KCS_BINS];
} averages;

KCS_HOT static void average_spectra(const kcs_batch *batch, averages *mean)
{
    for (size_t bin = 0; bin < KCS_BINS; bin += KCS_LANES) {
        kcs_mean_of_hops(batch->power + bin, mean->power + bin);
        kcs_mean_of_hops(batch->surround + bin, mean->surround + bin);
    }
}

/* The frequency of the steady line in a bin, or 0. */
static float steady_line(const kcs_batch *batch, const averages *mean, size_t bin)
{
    kcs_turn sum = {0};
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        kcs_turn turn = kcs_spectrum_turn(batch, bin, hop);
        sum.re += turn.re;
        sum.im += turn.im;
    }
    if (hypotf(sum.re, sum.im) <= STEADY * (float)KCS_HOPS * mean->power[bin]) {
        return 0;
    }
    return kcs_spectrum_frequency(sum, (float)bin * KCS_BIN_HZ);
}

static float distance_from_tones(float hz, float space_hz)
{
    return fabsf(hz - space_hz * kcs_clamp(rintf(hz / space_hz), 1, HARMONICS));
}

/* The hops, as bits, in which a line is not the signal's own. If it is in any hop, a waver in the
 * speed does not make it a whistle in the next: only a jump to another speed does. */
static unsigned foreign_hops(const kcs_batch *batch, float hz, const float *speeds)
{
    unsigned apart = 0;
    unsigned far_apart = 0;
    for (unsigned hop = 0; hop < KCS_HOPS; hop++) {
        float distance = distance_from_tones(hz, batch->hz[KCS_SPACE] * speeds[hop]);
        apart |= (unsigned)(distance > GUARD_HZ) << hop;
        far_apart |= (unsigned)(distance > JUMP * hz) << hop;
    }
    return apart == (1U << KCS_HOPS) - 1 ? apart : far_apart;
}

/* A repeated character makes steady lines too, but in pairs on either side of a tone. */
static bool is_a_sideband(const kcs_batch *batch, const averages *mean, float hz, float speed)
{
    for (int tone = 0; tone < KCS_TONES; tone++) {
        float twin_hz = 2 * (batch->hz[tone] * speed) - hz;
        if (twin_hz < (float)LOWEST_BIN * KCS_BIN_HZ || kcs_nearest_bin(twin_hz) >= KCS_BINS) {
            continue;
        }
        size_t twin = kcs_nearest_bin(twin_hz);
        if (mean->power[twin] > SIDEBAND_TWIN * mean->power[kcs_nearest_bin(hz)] &&
            steady_line(batch, mean, twin) > 0) {
            return true;
        }
    }
    return false;
}

static size_t find_whistles(const kcs_batch *batch, const float *speeds,
                            float found[KCS_MAX_WHISTLES])
{
    averages mean;
    average_spectra(batch, &mean);
    const float *power = mean.power;
    float speed = speeds[KCS_HOPS / 2];
    float harmless = HARMLESS * (power[kcs_nearest_bin(batch->hz[KCS_SPACE] * speed)] +
                                 power[kcs_nearest_bin(batch->hz[KCS_MARK] * speed)]);
    size_t count = 0;
    for (size_t bin = LOWEST_BIN; bin < KCS_BINS - 2 && count < KCS_MAX_WHISTLES; bin++) {
        if (power[bin] <= kcs_max(harmless, LEAST_CONTRAST * mean.surround[bin]) ||
            power[bin] <= power[bin - 1] || power[bin] < power[bin + 1]) {
            continue;
        }
        float hz = steady_line(batch, &mean, bin);
        unsigned hops = hz > 0 ? foreign_hops(batch, hz, speeds) : 0;
        if (hops && !is_a_sideband(batch, &mean, hz, speeds[__builtin_ctz(hops)])) {
            found[count++] = hz;
        }
    }
    return count;
}

/* Keeps a turning copy of the whistle, nudged towards what it hears, and takes it away. */
static void cancel(kcs_notch *notch, float *samples, size_t count)
{
    const float nudge = KCS_TURN * NOTCH_HZ / (float)KCS_WORK_RATE;
    float cosine = cosf(KCS_TURN * notch->hz / (float)KCS_WORK_RATE);
    float sine = sinf(KCS_TURN * notch->hz / (float)KCS_WORK_RATE);
    float re = notch->re;
    float im = notch->im;
    for (size_t i = 0; i < count; i++) {
        samples[i] -= re;
        float nudged = re + nudge * samples[i];
        re = nudged * cosine - im * sine;
        im = nudged * sine + im * cosine;
    }
    notch->re = re;
    notch->im = im;
}

/* A new whistle is learnt from a copy of the sound, backwards, so that it is gone from the very
 * first sample. */
static kcs_notch notch_for(const kcs_notches *before, float hz, const float *mix)
{
    for (const kcs_notch *old = before->notches; old < before->notches + KCS_MAX_WHISTLES; old++) {
        if (fabsf(old->hz - hz) < SAME_HZ) {
            return (kcs_notch){hz, old->re, old->im};
        }
    }
    float backwards[KCS_BATCH / 2];
    for (size_t i = 0; i < KCS_BATCH / 2; i++) {
        backwards[i] = mix[KCS_BATCH / 2 - i];
    }
    kcs_notch notch = {.hz = hz};
    cancel(&notch, backwards, KCS_BATCH / 2);
    notch.im = -notch.im;
    return notch;
}

static float energy_of(const float *samples)
{
    float energy = 0;
#pragma omp simd reduction(+ : energy)
    for (size_t i = 0; i < KCS_HOP; i++) {
        energy += samples[i] * samples[i];
    }
    return energy;
}

/* Where the whistle has stopped, its copy would ring on as a tone of its own. */
static void cancel_in_hop(kcs_notch *notch, bool is_foreign, float *samples)
{
    float cancelled[KCS_HOP];
    memcpy(cancelled, samples, sizeof cancelled);
    cancel(notch, cancelled, KCS_HOP);
    if (is_foreign && energy_of(cancelled) < RINGING * energy_of(samples)) {
        memcpy(samples, cancelled, sizeof cancelled);
    }
}

void kcs_notch_whistles(kcs_notches *notches, const kcs_batch *batch, const float speeds[KCS_HOPS],
                        float mix[KCS_BATCH])
{
    float found[KCS_MAX_WHISTLES];
    size_t count = find_whistles(batch, speeds, found);
    kcs_notches next = {0};
    for (size_t i = 0; i < count; i++) {
        unsigned hops = foreign_hops(batch, found[i], speeds);
        next.notches[i] = notch_for(notches, found[i], mix);
        for (size_t hop = 0; hop < KCS_HOPS; hop++) {
            cancel_in_hop(&next.notches[i], hops >> hop & 1, mix + hop * KCS_HOP);
        }
    }
    *notches = next;
}
