/* Every bit begins at a zero crossing, so every mark looks alike and so does every space: they
 * differ only in sign, and in where between two samples they begin. Both are therefore drawn once,
 * at many such offsets, and a bit is a blend of the two drawings nearest to its own. Its place is
 * worked out afresh from a count of bits, so no error can build up. */
#include "kcs/modem/transmitter.h"

#include <math.h>

#include "kcs/modem/allocate.h"
#include "kcs/modem/vector.h"

enum {
    TICK_HZ = 2400, /* a bit at any baud lasts a whole number of these */
    OFFSETS = 128,  /* drawings per sample; blending them errs by under -90 dB at any rate */
    BLOCK = 4096,   /* samples handed over at once: few calls, and still within the nearest cache */
};
static const double HIGHEST_HZ = 20000;    /* harmonics above this are wasted on any sound card */
static const double NYQUIST_SHARE = 0.9;   /* and so are those in its filter's transition band */
static const double LONGEST_SECONDS = 1e9; /* keeps a count of bits within range */

typedef enum {
    SPACE,
    MARK,
    SILENT,
} symbol;

struct kcs_transmitter {
    kcs_transmitter_desc desc;
    uint64_t ticks;      /* the time so far */
    float polarity;      /* 1, or -1 after an odd number of half cycles */
    uint64_t tone_steps; /* bits or characters of kcs_transmitter_tone so far */
    bool refused;
    size_t stride;   /* samples in a drawing: the longest bit, and room for whole KCS_LANES */
    float *drawings; /* [symbol][OFFSETS + 1][stride] */
    float *block;    /* BLOCK + stride */
    size_t held;
};

static bool resolve_line(kcs_signalling *line, kcs_error *error)
{
    if (!kcs_baud_check(line->modulation, line->baud, error) ||
        !kcs_frame_check(line->frame, error)) {
        return false;
    }
    line->modulation = kcs_modulation_for(line->modulation, line->baud);
    if (line->baud == 0) {
        line->baud = line->modulation->usual_baud;
    }
    if (!kcs_frame_is_stated(line->frame)) {
        line->frame = KCS_DEFAULT_FRAME;
    }
    double mark_hz = line->modulation->mark_hz * line->speed;
    return 2 * mark_hz < line->rate ||
           kcs_fail(error, KCS_ERROR_ARGUMENT,
                    "%s reach %.0f Hz, so the sample rate must be above %.0f Hz, not %d",
                    line->modulation->title, mark_hz, 2 * mark_hz, line->rate);
}

bool kcs_signalling_resolve(kcs_signalling *signalling, kcs_error *error)
{
    if (signalling->rate == 0) {
        signalling->rate = KCS_DEFAULT_RATE;
    }
    if (signalling->level == 0) {
        signalling->level = KCS_DEFAULT_LEVEL;
    }
    if (signalling->speed == 0) {
        signalling->speed = 1;
    }
    if (signalling->rate < KCS_MIN_RATE || signalling->rate > KCS_MAX_RATE) {
        return kcs_fail(error, KCS_ERROR_ARGUMENT,
                        "the sample rate must be from %d to %d Hz, not %d", KCS_MIN_RATE,
                        KCS_MAX_RATE, signalling->rate);
    }
    if (!(signalling->level > 0 && signalling->level <= 1)) {
        return kcs_fail(error, KCS_ERROR_ARGUMENT,
                        "the level must be above 0 and at most 1 (full scale), not %g",
                        signalling->level);
    }
    if (!(signalling->speed >= KCS_MIN_SPEED && signalling->speed <= KCS_MAX_SPEED)) {
        return kcs_fail(error, KCS_ERROR_ARGUMENT, "the speed must be from %g to %g, not %g",
                        KCS_MIN_SPEED, KCS_MAX_SPEED, signalling->speed);
    }
    if (signalling->wave != KCS_WAVE_SINE && signalling->wave != KCS_WAVE_SQUARE) {
        return kcs_fail(error, KCS_ERROR_ARGUMENT, "the wave must be a sine or a square");
    }
    return resolve_line(signalling, error);
}

static float *drawing(const kcs_transmitter *self, symbol which, size_t offset)
{
    return self->drawings + ((size_t)which * (OFFSETS + 1) + offset) * self->stride;
}

/* The odd harmonics up to `highest`, by the recurrence for sin((k + 2) x). */
static double wave_at(double phase, int highest)
{
    double term = sin(phase), before = -term, sum = term;
    double step = 2 - 4 * term * term;
    for (int k = 3; k <= highest; k += 2) {
        double next = step * term - before;
        before = term;
        term = next;
        sum += term / k;
    }
    return sum;
}

static void draw_tones(kcs_transmitter *self)
{
    const kcs_signalling *sound = &self->desc.signalling;
    double band = fmin(HIGHEST_HZ, NYQUIST_SHARE * sound->rate / 2);
    float peak = 0;
    for (symbol which = SPACE; which <= MARK; which++) {
        double hz = (which == MARK ? sound->modulation->mark_hz : sound->modulation->space_hz) *
                    sound->speed;
        int highest = sound->wave == KCS_WAVE_SQUARE ? (int)(band / hz) : 1;
        for (size_t offset = 0; offset <= OFFSETS; offset++) {
            float *samples = drawing(self, which, offset);
            for (size_t i = 0; i < self->stride; i++) {
                double seconds = ((double)i + (double)offset / (double)OFFSETS) / sound->rate;
                samples[i] = (float)wave_at(2 * M_PI * hz * seconds, highest);
                peak = fmaxf(peak, fabsf(samples[i]));
            }
        }
    }
    double gain = (sound->invert ? -sound->level : sound->level) / peak;
    for (float *sample = self->drawings; sample < drawing(self, SILENT, 0); sample++) {
        *sample = (float)(*sample * gain);
    }
}

/* Where the next bit starts, in samples. */
static double position(const kcs_transmitter *self)
{
    const kcs_signalling *sound = &self->desc.signalling;
    return (double)self->ticks * sound->rate / ((double)TICK_HZ * sound->speed);
}

kcs_transmitter *kcs_transmitter_create(const kcs_transmitter_desc *desc, kcs_error *error)
{
    kcs_transmitter_desc resolved = *desc;
    if (!kcs_signalling_resolve(&resolved.signalling, error)) {
        return NULL;
    }
    kcs_transmitter *self = kcs_allocate(1, sizeof *self, error);
    if (self) {
        const kcs_signalling *sound = &resolved.signalling;
        self->desc = resolved;
        self->polarity = 1;
        self->stride = (size_t)(sound->rate / (kcs_baud_at(0) * sound->speed)) + 2 + KCS_LANES;
        self->drawings =
            kcs_allocate((size_t)(SILENT + 1) * (OFFSETS + 1) * self->stride, sizeof(float), error);
        self->block = kcs_allocate(BLOCK + self->stride, sizeof(float), error);
    }
    if (!self || !self->drawings || !self->block) {
        kcs_transmitter_destroy(self);
        return NULL;
    }
    if (desc->on_samples) {
        draw_tones(self);
    }
    return self;
}

void kcs_transmitter_destroy(kcs_transmitter *transmitter)
{
    if (transmitter) {
        free(transmitter->drawings);
        free(transmitter->block);
        free(transmitter);
    }
}

bool kcs_transmitter_retune(kcs_transmitter *transmitter, const kcs_modulation *modulation,
                            int baud, kcs_frame frame, kcs_error *error)
{
    kcs_signalling line = transmitter->desc.signalling;
    line.modulation = modulation;
    line.baud = baud;
    line.frame = frame;
    if (!resolve_line(&line, error)) {
        return false;
    }
    bool new_tones = line.modulation != transmitter->desc.signalling.modulation;
    transmitter->desc.signalling = line;
    if (new_tones && transmitter->desc.on_samples) {
        draw_tones(transmitter);
    }
    return true;
}

bool kcs_transmitter_flush(kcs_transmitter *transmitter)
{
    const kcs_transmitter_desc *desc = &transmitter->desc;
    if (transmitter->held && !transmitter->refused) {
        transmitter->refused =
            !desc->on_samples(desc->context, transmitter->block, transmitter->held);
    }
    transmitter->held = 0;
    return !transmitter->refused;
}

/* Rounds `count` up to whole KCS_LANES. */
KCS_HOT static void blend(float *restrict out, const float *restrict early,
                          const float *restrict late, float share, float sign, size_t count)
{
    float of_early = sign * (1 - share), of_late = sign * share;
    for (size_t i = 0; i < count; i += KCS_LANES) {
        *(kcs_lanes *)(out + i) =
            of_early * *(const kcs_lanes *)(early + i) + of_late * *(const kcs_lanes *)(late + i);
    }
}

static void send_bit(kcs_transmitter *self, symbol which)
{
    double start = position(self);
    const kcs_signalling *sound = &self->desc.signalling;
    self->ticks += (uint64_t)(TICK_HZ / sound->baud);
    if (!self->desc.on_samples) {
        return;
    }
    double first = ceil(start), offset = (first - start) * (double)OFFSETS;
    size_t count = (size_t)(ceil(position(self)) - first), whole = (size_t)offset;
    blend(self->block + self->held, drawing(self, which, whole), drawing(self, which, whole + 1),
          (float)(offset - (double)whole), self->polarity, count);
    if (which == SPACE && kcs_is_biphase(sound->modulation)) {
        self->polarity = -self->polarity;
    }
    self->held += count;
    if (self->held >= BLOCK) {
        kcs_transmitter_flush(self);
    }
}

bool kcs_transmitter_send(kcs_transmitter *transmitter, const uint8_t *bytes, size_t count)
{
    kcs_frame frame = transmitter->desc.signalling.frame;
    for (size_t i = 0; i < count && !transmitter->refused; i++) {
        unsigned bits = kcs_frame_pack(frame, bytes[i]);
        for (int bit = 0; bit < kcs_frame_bits(frame); bit++) {
            send_bit(transmitter, (bits >> bit & 1) ? MARK : SPACE);
        }
    }
    return !transmitter->refused;
}

/* How many steps of `bits` bits it takes to fill `seconds`. */
static uint64_t steps_in(const kcs_transmitter *self, double seconds, int bits)
{
    const kcs_signalling *sound = &self->desc.signalling;
    const double rounding_slack = 1e-6; /* 0.1 s is 30 bits, not 31 */
    double steps = fmin(fmax(seconds, 0), LONGEST_SECONDS) * sound->baud * sound->speed / bits;
    return (uint64_t)fabs(ceil(steps - rounding_slack));
}

static bool hold(kcs_transmitter *self, symbol which, double seconds)
{
    for (uint64_t left = steps_in(self, seconds, 1); left && !self->refused; left--) {
        send_bit(self, which);
    }
    return !self->refused;
}

bool kcs_transmitter_idle(kcs_transmitter *transmitter, double seconds)
{
    return hold(transmitter, MARK, seconds);
}

bool kcs_transmitter_silence(kcs_transmitter *transmitter, double seconds)
{
    return hold(transmitter, SILENT, seconds);
}

bool kcs_transmitter_tone(kcs_transmitter *transmitter, kcs_tone tone, double seconds)
{
    if (tone == KCS_TONE_MARK || tone == KCS_TONE_SPACE) {
        return hold(transmitter, tone == KCS_TONE_MARK ? MARK : SPACE, seconds);
    }
    bool framed = tone == KCS_TONE_PATTERN;
    int bits = framed ? kcs_frame_bits(transmitter->desc.signalling.frame) : 1;
    uint64_t left = steps_in(transmitter, seconds, bits);
    for (; left && !transmitter->refused; left--) {
        uint8_t step = (uint8_t)transmitter->tone_steps++;
        if (framed) {
            kcs_transmitter_send(transmitter, &step, 1);
        } else {
            send_bit(transmitter, (step & 1) ? MARK : SPACE);
        }
    }
    return !transmitter->refused;
}

double kcs_transmitter_time(const kcs_transmitter *transmitter)
{
    const kcs_signalling *sound = &transmitter->desc.signalling;
    return (double)transmitter->ticks / ((double)TICK_HZ * sound->speed);
}

uint64_t kcs_transmitter_samples(const kcs_transmitter *transmitter)
{
    return (uint64_t)ceil(position(transmitter));
}
