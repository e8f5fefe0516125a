/* What the stages that work in tape time hand to each other. Each type is the output of one. */
#ifndef KCS_MODEM_MATCHED_READING_H
#define KCS_MODEM_MATCHED_READING_H

#include <stdbool.h>

#include "kcs/modem/matched/batch.h"
#include "kcs/modem/matched/window.h"
#include "kcs/modem/vector.h"

enum {
    KCS_BYTE_BITS = 8,
    KCS_TICKS = 8, /* places in a bit at which a character may start */
    KCS_MAX_TICKS = KCS_MAX_SAMPLES,
    KCS_OVERHANG = 16 * KCS_TICKS,        /* ticks: more than any character */
    KCS_MAX_BITS = KCS_MAX_CELLS * 5 / 4, /* bits may be a little short */
    KCS_MAX_CHARS = KCS_MAX_BITS / 9,
    KCS_CLICK_CELLS = 4, /* in a bit that is long enough to outvote a click */
};

/* The window, divided up for one baud. */
typedef struct {
    size_t tick;     /* samples */
    size_t count;    /* ticks at which a whole bit fits */
    int mark_cycles; /* in a cell */
} kcs_grid;

/* From the discriminator: a rough LLR of mark, for a bit that starts at each tick. */
typedef struct {
    kcs_grid grid;
    float llr[KCS_MAX_TICKS + KCS_OVERHANG];
} kcs_trace;

/* From the timing: how the writer of this file sends characters. It is used on the next window. */
typedef struct {
    int baud;
    int payload;       /* bits between the start and stop bits */
    kcs_parity parity; /* of the last of those */
    float stretch;     /* a bit's length over its nominal length; not 1 if a UART ran free */
    float period;      /* the commonest time from one character to the next, in nominal bits */
    float regularity;  /* the share of characters that come at that period */
} kcs_cadence;

/* From the framing: where the characters are. */
typedef struct {
    kcs_cadence cadence;
    size_t count;
    float starts[KCS_MAX_CHARS];  /* ticks */
    float margins[KCS_MAX_CHARS]; /* log-likelihood over the best parse that starts it elsewhere */
} kcs_parse;

typedef enum { KCS_IDLE, KCS_START, KCS_DATA, KCS_STOP } kcs_role;

/* The place of one bit, in a character or in the idle line. */
typedef struct {
    float at; /* where it starts in the window */
    kcs_role role;
    int value;    /* KCS_SPACE or KCS_MARK, as a first guess */
    float rough;  /* the LLR behind that guess */
    float margin; /* of a start bit: its character's */
    bool locked;  /* whether `at` is in step with the space tone */
} kcs_slot;

typedef struct {
    float re, im;
} kcs_phasor;

/* From the correlator. Amplitudes are a tone's peak, and powers their squares. */
typedef struct {
    kcs_phasor phasor[KCS_TONES];
    float size[KCS_TONES]; /* the amplitudes of those */
    float power;           /* of all the sound, tones or not */
    float overtone;        /* the part of that in the third harmonic of the space tone */
} kcs_tones;

typedef struct {
    float level[KCS_TONES]; /* each tone's amplitude hereabouts, when it is on */
    float noise[KCS_TONES]; /* the power in its correlator when it is off */
} kcs_levels;

typedef struct {
    float misfit;            /* a bit's squared distance from the value that it is taken for */
    float weight[KCS_TONES]; /* its share in the misfit of the spaces, and of the marks */
} kcs_fit;

/* What parts the noise that comes and goes with the signal from the noise that stays. */
typedef struct {
    kcs_phasor harmonic; /* what a space of amplitude 1 and phase 0 puts in the mark's correlator */
    float hiss[KCS_TONES]; /* the most noise that is left in each correlator in a dropout */
} kcs_distortion;

#define KCS_NO_DISTORTION ((kcs_distortion){.hiss = {KCS_ENDLESS, KCS_ENDLESS}})

/* The window as a row of measured bits. */
typedef struct {
    kcs_grid grid;
    kcs_distortion distortion;
    int lift;     /* times that the mark was doubled before it was measured */
    float unrest; /* the chance, at each bit, that the depth of dropout is drawn anew */
    size_t count;
    kcs_slot slots[KCS_MAX_BITS];
    kcs_tones tones[KCS_MAX_BITS];
    kcs_levels levels[KCS_MAX_BITS];
    kcs_fit fits[KCS_MAX_BITS];
} kcs_bits;

/* From the detector: a soft decision. */
typedef struct {
    float llr;      /* ln(P(mark) / P(space)) */
    float click;    /* the power that a click adds to each correlator */
    float gain;     /* the space tone against its level: less than 1 in a dropout */
    float presence; /* the probability that this is not a dropout */
    float strength; /* ln(P(a tone near its level) / P(noise alone)) */
    bool equalised; /* whether `llr` came from the equaliser */
} kcs_soft;

/* One way of reading a window. */
typedef struct {
    kcs_cadence cadence;
    kcs_bits bits;
    float misfit; /* 0 if every bit is plainly a mark or a space; noise gives 0.5 */
    kcs_soft soft[KCS_MAX_BITS];
    bool cut[KCS_MAX_BITS]; /* whether sound may have been lost or put in at each bit */
    float changeover;       /* the position from which another baud takes over, or 0 */
} kcs_reading;

/* A reading that fits better than this has nothing to gain from more work. */
#define KCS_CLEAN_MISFIT 0.02f

/* An LLR that noise rarely gives a start or stop bit of the wrong value. */
#define KCS_SURE_ROLE 5.0f

/* An LLR, and a margin over a rival framing, that need no more work. */
#define KCS_SURE_LLR 16.0f
#define KCS_SURE_MARGIN 8.0f

static inline bool kcs_is_nonzero(kcs_phasor phasor)
{
    return phasor.re != 0 || phasor.im != 0;
}

/* What a space puts in the mark's correlator: it has the space's size, and twice its phase. */
KCS_INLINE kcs_phasor kcs_harmonic_of(kcs_phasor space, float size, kcs_phasor harmonic)
{
    float scale = 1 / (size + KCS_FAINT);
    float re = (space.re * space.re - space.im * space.im) * scale;
    float im = 2 * space.re * space.im * scale;
    return (kcs_phasor){re * harmonic.re - im * harmonic.im, re * harmonic.im + im * harmonic.re};
}

/* A measured amplitude of the mark, as it is in the recording. */
static inline float kcs_unlifted(const kcs_bits *bits, float mark)
{
    return mark / (float)(1 << bits->lift);
}

/* A tone's power over its noise. */
static inline float kcs_snr(const kcs_levels *levels, int tone)
{
    return levels->level[tone] * levels->level[tone] / levels->noise[tone];
}

/* The part of a tone's noise that a dropout leaves. Where smear is as strong as the weaker tone, a
 * bit with little of either may be that tone, so it must not be a better fit for a dropout. */
static inline float kcs_hiss(const kcs_levels *levels, const kcs_distortion *distortion, int tone)
{
    const float like_smear = 6;
    float weaker = kcs_min(kcs_snr(levels, KCS_SPACE), kcs_snr(levels, KCS_MARK));
    float share = kcs_square(like_smear / kcs_max(weaker, like_smear));
    return kcs_clamp(distortion->hiss[tone], share * levels->noise[tone], levels->noise[tone]);
}

/* Real noise has longer tails than hiss, and a bit that fits neither value must not be believed.
 * This is the factor by which to raise the noise in a bit that leaves `misfit` unexplained, in
 * units of the noise, where hiss would leave `usual`. Far out, the bit is its own measure of it. */
static inline float kcs_noise_factor(float misfit, float usual)
{
    float excess = (misfit - usual) / sqrtf(usual); /* in standard deviations */
    float mild = 1 + (excess - 2) / 8;
    float wild = 1 + (excess - 9) * sqrtf(usual) / 1.3f;
    return kcs_max(1, kcs_max(mild, wild));
}

/* From the start bit to the first stop bit; any more stop bits count as idle line. */
static inline size_t kcs_character_bits(const kcs_cadence *cadence)
{
    return (size_t)cadence->payload + 2;
}

/* Whether characters come a whole number of bits apart, and bits hold whole cycles. */
static inline bool kcs_has_whole_bits(const kcs_cadence *cadence)
{
    const float tolerance = 0.03f; /* bits */
    return fabsf(cadence->period - rintf(cadence->period)) < tolerance &&
           fabsf(cadence->stretch - 1) * (float)kcs_character_bits(cadence) < 2 * tolerance;
}

static inline size_t kcs_bit_samples(kcs_grid grid)
{
    return grid.tick * KCS_TICKS;
}

static inline size_t kcs_first_sample(kcs_grid grid, const kcs_slot *slot)
{
    return (size_t)(int)kcs_clamp(slot->at + 0.5f, 0, (float)(int)((grid.count - 1) * grid.tick));
}

#endif
