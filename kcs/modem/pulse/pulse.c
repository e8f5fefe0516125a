/* The pulse-width demodulator: it times the cycles, as the kit does.
 *
 *   samples -> slicer -> half cycles -> pitch -> track -> uart, sync -> characters
 *
 * Every channel has a slicer. Each tenth of a second, the channel whose cycles look most like the
 * two tones goes on to the track. That runs one such window late, so that a window in which the
 * carrier begins can borrow the pitch of the next. */
#include <math.h>

#include "kcs/modem/allocate.h"
#include "kcs/modem/demodulator.h"
#include "kcs/modem/pulse/racket.h"
#include "kcs/modem/pulse/sync.h"

enum { WINDOW_HZ = 10 };                /* a window must hold a stop bit at the lowest speed */
static const float LOYALTY = 0.03f;     /* the lead in share that makes us change channel */
static const float LEVEL_BONUS = 0.02f; /* in share, per doubling: crosstalk loses to its source */
static const float STEADY_WITHIN = 0.12f; /* of the pitch, from one window to the next */

typedef struct {
    kcs_slicer slicer;
    size_t waiting; /* half cycles of the window that is next for the track */
} lane;

typedef struct {
    int rate, channels;
    int first_channel, lane_count; /* the channels that are listened to, from 1 */
    size_t window, filled;         /* frames */
    uint64_t windows;              /* that have been measured */
    kcs_stretch before, waiting;   /* the last window on the track and the next, as measured */
    kcs_track track;
    kcs_sync sync;
    kcs_racket racket;
    lane lanes[];
} pulse;

static void *create(const kcs_receiver_desc *desc, kcs_error *error)
{
    int lane_count = desc->tuning.channel ? 1 : desc->channels;
    pulse *self = kcs_allocate(1, sizeof *self + (size_t)lane_count * sizeof(lane), error);
    if (!self) {
        return NULL;
    }
    self->rate = desc->rate;
    self->channels = desc->channels;
    self->first_channel = desc->tuning.channel ? desc->tuning.channel : 1;
    self->lane_count = lane_count;
    self->window = (size_t)(desc->rate / WINDOW_HZ);
    self->waiting.channel = self->first_channel;
    kcs_track_init(&self->track, desc->tuning.modulation, desc->tuning.demod == KCS_DEMOD_KIT);
    kcs_sync_init(&self->sync, desc);
    for (int i = 0; i < lane_count; i++) {
        kcs_slicer_init(&self->lanes[i].slicer, desc->tuning.modulation, desc->rate);
    }
    return self;
}

static bool has_carrier(const kcs_stretch *stretch)
{
    return stretch->pitch.period > 0;
}

/* Measures the window that has just ended, on its best channel. */
static kcs_stretch measure(const pulse *self)
{
    kcs_stretch best = {.channel = self->waiting.channel};
    float most = -INFINITY;
    for (int i = 0; i < self->lane_count; i++) {
        const lane *each = &self->lanes[i];
        kcs_stretch stretch = {
            .pitch = kcs_pitch_measure(self->track.modulation, each->slicer.halves + each->waiting,
                                       each->slicer.count - each->waiting, 1.0 / (double)WINDOW_HZ),
            .channel = self->first_channel + i};
        if (!has_carrier(&stretch)) {
            continue;
        }
        float merit = stretch.pitch.share + LEVEL_BONUS * log2f(stretch.pitch.mark_level) +
                      (stretch.channel == self->waiting.channel ? LOYALTY : 0);
        if (merit > most) {
            most = merit;
            best = stretch;
        }
    }
    return best;
}

static bool carries_on(const kcs_stretch *stretch, const kcs_stretch *from)
{
    return fabsf(stretch->pitch.period - from->pitch.period) < STEADY_WITHIN * from->pitch.period;
}

/* The mean peak of the window that has just ended. */
static float loudness(const lane *each)
{
    float sum = 0;
    for (size_t i = each->waiting; i < each->slicer.count; i++) {
        const kcs_half_cycle *half = &each->slicer.halves[i];
        sum += half->peak * fminf(half->length * (float)WINDOW_HZ, 1);
    }
    return sum;
}

static void end_window(pulse *self)
{
    kcs_stretch next = measure(self), stretch = self->waiting;
    kcs_racket_hear(&self->racket, &self->sync.desc,
                    (double)(self->windows * self->window) / self->rate,
                    loudness(&self->lanes[next.channel - self->first_channel]), has_carrier(&next));
    const kcs_stretch *neighbour = has_carrier(&next) ? &next : &self->before;
    /* At an edge, noise can pass for marks, and make the marks look like spaces. */
    bool misled =
        has_carrier(&next) != has_carrier(&self->before) && !carries_on(&stretch, neighbour);
    if (!has_carrier(&stretch) || misled) {
        stretch = *neighbour;
    }
    stretch.at_edge =
        !has_carrier(&self->before) || !has_carrier(&self->waiting) || !has_carrier(&next);
    stretch.steady = carries_on(&self->waiting, &self->before);
    if (self->windows) {
        const kcs_slicer *slicer = &self->lanes[stretch.channel - self->first_channel].slicer;
        kcs_track_extend(&self->track, &stretch, slicer->halves, slicer->count,
                         (double)(self->windows * self->window) / self->rate);
        kcs_sync_advance(&self->sync, &self->track, false);
    }
    for (int i = 0; i < self->lane_count; i++) {
        kcs_slicer_drop(&self->lanes[i].slicer, self->lanes[i].waiting);
        self->lanes[i].waiting = self->lanes[i].slicer.count;
    }
    self->before = has_carrier(&self->waiting) ? stretch : self->waiting;
    self->waiting = next;
    self->windows++;
    self->filled = 0;
}

static void feed(void *state, const float *samples, size_t frames)
{
    pulse *self = state;
    size_t stride = (size_t)self->channels;
    while (frames) {
        size_t room = self->window - self->filled, count = frames < room ? frames : room;
        for (int i = 0; i < self->lane_count; i++) {
            kcs_slicer_feed(&self->lanes[i].slicer, samples + self->first_channel - 1 + i, count,
                            stride);
        }
        samples += count * stride;
        frames -= count;
        self->filled += count;
        if (self->filled == self->window) {
            end_window(self);
        }
    }
}

static void finish(void *state)
{
    static const float SILENCE[KCS_MAX_CHANNELS];
    pulse *self = state;
    /* Pushes the last samples through the filters, and the last window onto the track. */
    for (uint64_t last = self->windows + 3; self->windows < last;) {
        feed(self, SILENCE, 1);
    }
    kcs_sync_advance(&self->sync, &self->track, true);
}

static kcs_receiver_state now(const void *state)
{
    const pulse *self = state;
    /* A start bit can be placed a little before the cursor. */
    int64_t settled = self->sync.cursor - KCS_UART_SLOWEST;
    bool carrier = has_carrier(&self->waiting) && has_carrier(&self->before);
    return (kcs_receiver_state){
        .settled = kcs_track_quarter(&self->track, settled)->time,
        .carrier = carrier,
        .speed = carrier ? 1 / (self->waiting.pitch.period * (float)self->track.modulation->mark_hz)
                         : 0};
}

const kcs_demodulator kcs_pulse_demodulator = {create, free, feed, finish, now};
