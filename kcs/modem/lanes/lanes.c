/* Finds the modulation. Each that the tuning allows has a lane: a matched demodulator of its own.
 *
 * The first lane always runs. If it is Kansas City's, the others sleep. One wakes if the scout has
 * suspected it of some sound, and the first lane has then failed to read that. It begins with the
 * last few seconds, which are kept for it. While Kansas City is plainly there, nothing is kept and
 * nothing scouted. The arbiter chooses among the lanes that are awake. */
#include <math.h>
#include <string.h>

#include "kcs/modem/allocate.h"
#include "kcs/modem/demodulator.h"
#include "kcs/modem/lanes/arbiter.h"
#include "kcs/modem/lanes/replay.h"
#include "kcs/modem/matched/carrier/erasures.h"
#include "kcs/modem/matched/matched.h"
#include "kcs/modem/matched/scout.h"

enum { HINDSIGHT = 12 }; /* batches after a suspicion, by which the first lane has had its try */

/* In seconds. */
static const double BATCH = (double)KCS_BATCH / (double)KCS_WORK_RATE;
static const double RUN_UP = 1.1;    /* that a lane hears before a suspicion: enough for a leader */
static const double OVERSIGHT = 0.7; /* by which the scout may be late */
static const double PATIENCE = 1;    /* for which a lane that finds nothing stays awake */

static const float WELL_READ = 0.8f; /* a share of the time */

/* Kansas City that comes within this factor of doubled tones may be those. */
static const float WOW = 1.05f;

static const kcs_demodulator *const MATCHED = &kcs_matched_demodulator;

typedef struct {
    void *state; /* NULL if the tuning or the rate rules this modulation out */
    kcs_arbiter *arbiter;
    size_t index;
    bool awake;
    uint64_t next_frame; /* the first that it has not been given */
    double slept;        /* seconds that it has missed, and its clock does not count */
    double woken;        /* the time from which what it says counts */
    double wanted;       /* the last time at which it was woken, or would have been */
    unsigned suspicions; /* a bit for each of the last batches; the lowest is the newest */
} lane;

typedef struct {
    int rate;
    lane lanes[KCS_MODULATIONS];
    lane *first;
    bool scouted; /* whether the other lanes may sleep */
    kcs_scout scouts[KCS_MAX_CHANNELS];
    bool keeping;    /* whether the batch that is coming in may be wanted again */
    double too_fast; /* the last time at which the tones could have been doubled ones */
    kcs_replay replay;
    double settled;
    kcs_arbiter arbiter;
} lanes;

static bool is_allowed(const kcs_receiver_desc *desc, const kcs_modulation *modulation)
{
    const kcs_tuning *tuning = &desc->tuning;
    if (tuning->modulation) {
        return modulation == tuning->modulation;
    }
    return (!tuning->baud || kcs_has_baud(modulation, tuning->baud)) &&
           (float)desc->rate * KCS_MIDWAY_SPEED > 2 * (float)modulation->mark_hz;
}

size_t kcs_count_lanes(const kcs_receiver_desc *desc, const kcs_modulation **first)
{
    size_t count = 0;
    *first = kcs_modulation_for(desc->tuning.modulation, desc->tuning.baud);
    for (size_t i = KCS_MODULATIONS; i-- > 0;) {
        if (is_allowed(desc, kcs_modulation_at(i))) {
            *first = kcs_modulation_at(i);
            count++;
        }
    }
    return count;
}

static void on_char(void *context, const kcs_char *character)
{
    const lane *own = context;
    kcs_char heard = *character;
    heard.time += own->slept;
    if (heard.time >= own->woken) {
        kcs_arbiter_character(own->arbiter, &heard);
    } else {
        own->arbiter->last_lost[own->index] = heard.time;
    }
}

static void on_unread(void *context, const kcs_unread *heard)
{
    const lane *own = context;
    kcs_unread stretch = {fmax(heard->start + own->slept, own->woken), heard->end + own->slept,
                          heard->heard};
    if (stretch.end > stretch.start) {
        kcs_arbiter_unread(own->arbiter, own->index, stretch);
    }
}

static void on_idle(void *context, double start, double length)
{
    const lane *own = context;
    if (start + own->slept >= own->woken) {
        kcs_arbiter_idle(own->arbiter, own->index, start + own->slept, start + own->slept + length);
    }
}

static void destroy(void *state)
{
    lanes *self = state;
    for (lane *each = self->lanes; each < self->lanes + KCS_MODULATIONS; each++) {
        if (each->state) {
            MATCHED->destroy(each->state);
        }
    }
    kcs_replay_release(&self->replay);
    free(self);
}

static bool open_lanes(lanes *self, const kcs_receiver_desc *desc, kcs_error *error)
{
    for (size_t i = 0; i < KCS_MODULATIONS; i++) {
        lane *each = &self->lanes[i];
        kcs_receiver_desc own = *desc;
        own.tuning.modulation = kcs_modulation_at(i);
        own.on_char = on_char;
        own.on_unread = on_unread;
        own.on_idle = on_idle;
        own.context = each;
        if (!is_allowed(desc, own.tuning.modulation)) {
            continue;
        }
        if (!self->first) {
            self->first = each;
            self->arbiter.first_lane = i;
            /* At a lower rate, what the scout would see of the tones is their images. */
            self->scouted = own.tuning.modulation == &kcs_kansas_city && desc->rate >= KCS_MIN_RATE;
        }
        each->arbiter = &self->arbiter;
        each->index = i;
        each->awake = each == self->first || !self->scouted;
        each->state = MATCHED->create(&own, error);
        if (!each->state) {
            return false;
        }
    }
    return true;
}

static void *create(const kcs_receiver_desc *desc, kcs_error *error)
{
    lanes *self = kcs_allocate(1, sizeof *self, error);
    if (!self) {
        return NULL;
    }
    self->rate = desc->rate;
    self->arbiter.desc = *desc;
    self->keeping = true;
    self->too_fast = -INFINITY;
    size_t kept = (size_t)((HINDSIGHT * BATCH + RUN_UP) * desc->rate);
    if (!kcs_replay_init(&self->replay, (size_t)desc->channels, kept, error) ||
        !open_lanes(self, desc, error)) {
        destroy(self);
        return NULL;
    }
    return self;
}

static double seconds(const lanes *self, uint64_t frames)
{
    return (double)frames / self->rate;
}

static void catch_up(const lanes *self, lane *other)
{
    const kcs_replay *replay = &self->replay;
    if (other->next_frame < replay->first) {
        other->slept += seconds(self, replay->first - other->next_frame);
        other->next_frame = replay->first;
    }
    while (other->next_frame < replay->end) {
        const float *samples = NULL;
        size_t count = kcs_replay_from(replay, other->next_frame, &samples);
        MATCHED->feed(other->state, samples, count);
        other->next_frame += count;
    }
}

/* `age` counts back from the newest batch. */
static double end_of_batch(const lanes *self, int age)
{
    return seconds(self, self->replay.end) - age * BATCH;
}

static double settled_in(const lanes *self, const lane *each)
{
    if (!each->state) {
        return INFINITY;
    }
    if (each->awake) {
        return fmax(MATCHED->now(each->state).settled + each->slept, each->woken);
    }
    int oldest = 0;
    while (each->suspicions >> oldest > 1) {
        oldest++;
    }
    return fmax(end_of_batch(self, oldest) - OVERSIGHT, seconds(self, self->replay.first));
}

/* Whether the first lane has read a batch, or the sound that leads up to it or goes on from it. */
static bool is_well_read(const lanes *self, int age)
{
    double end = end_of_batch(self, age);
    float best = 0;
    for (int shift = -2; shift <= 2; shift++) {
        double until = end + shift * BATCH;
        best = fmaxf(best, kcs_matched_share_read(self->first->state, until - 2 * BATCH, until));
    }
    return best > WELL_READ && end - RUN_UP > self->too_fast;
}

static void follow_suspicion(lanes *self, lane *other, int age)
{
    if (other->suspicions >> age & 1 && !is_well_read(self, age)) {
        other->woken =
            other->awake ? other->woken : fmax(self->settled, seconds(self, self->replay.first));
        other->wanted = end_of_batch(self, 0);
        other->awake = true;
    }
    other->suspicions &= ~(1U << age);
}

/* Whether it has found nothing, or nothing that the arbiter wants, and no run of its can go on. */
static bool may_sleep(const lanes *self, const lane *other)
{
    const kcs_claims *claims = &self->arbiter.lanes[other->index];
    double now = end_of_batch(self, 0);
    double settled = settled_in(self, other);
    double won = self->arbiter.last_won[other->index];
    if (!self->scouted || now < other->wanted + PATIENCE || claims->judged < claims->count ||
        (won > other->woken && settled - won < KCS_LONGEST_HOLE)) {
        return false;
    }
    return settled > other->wanted - HINDSIGHT * BATCH + OVERSIGHT ||
           kcs_matched_share_read(other->state, settled - other->slept - BATCH,
                                  now - other->slept) <= 0;
}

/* Returns whether the newest batch is plainly Kansas City. */
static bool scout(lanes *self)
{
    bool suspects[KCS_MODULATIONS] = {0};
    kcs_glimpse glimpse = kcs_matched_glimpse(self->first->state);
    bool too_fast = glimpse.plain_speed * WOW > KCS_MIDWAY_SPEED;
    bool plain = glimpse.plain_speed * KCS_MIDWAY_SPEED > 1 && !too_fast;
    self->too_fast = too_fast ? end_of_batch(self, 0) : self->too_fast;
    if (plain) {
        memset(self->scouts, 0, glimpse.channels * sizeof *self->scouts);
    } else {
        kcs_scout_batch(self->scouts, glimpse.batches, glimpse.channels, suspects);
    }
    for (lane *each = self->lanes; each < self->lanes + KCS_MODULATIONS; each++) {
        each->suspicions = each->suspicions << 1 | (each->state && suspects[each->index]);
    }
    return plain;
}

/* A lane would otherwise read all of another's file several times over, and keep it waiting. */
static void tell_the_outread(const lanes *self)
{
    const lane *reader = NULL;
    for (const lane *each = self->lanes; each < self->lanes + KCS_MODULATIONS; each++) {
        if (each->awake && each != self->first && !reader &&
            kcs_arbiter_is_reading(&self->arbiter, each->index, end_of_batch(self, HINDSIGHT))) {
            reader = each;
        }
    }
    if (!reader && self->scouted && is_well_read(self, HINDSIGHT)) {
        reader = self->first;
    }
    for (const lane *each = self->lanes; each < self->lanes + KCS_MODULATIONS; each++) {
        if (each->state) {
            kcs_matched_set_outread(each->state, reader && each != reader);
        }
    }
}

static void end_batch(lanes *self)
{
    self->keeping = !self->scouted || !scout(self);
    double settled[KCS_MODULATIONS];
    for (size_t i = 0; i < KCS_MODULATIONS; i++) {
        lane *each = &self->lanes[i];
        follow_suspicion(self, each, HINDSIGHT);
        if (each->awake && each != self->first) {
            catch_up(self, each);
        }
        settled[i] = settled_in(self, each);
    }
    tell_the_outread(self);
    self->settled = fmax(self->settled, kcs_arbiter_settle(&self->arbiter, settled));
    for (lane *each = self->lanes; each < self->lanes + KCS_MODULATIONS; each++) {
        if (each != self->first) {
            each->awake = each->awake && !may_sleep(self, each);
            self->keeping |= each->awake || each->suspicions;
        }
    }
}

static void feed(void *state, const float *samples, size_t frames)
{
    lanes *self = state;
    while (frames > 0) {
        size_t room = kcs_matched_room(self->first->state);
        size_t count = frames < room ? frames : room;
        MATCHED->feed(self->first->state, samples, count);
        kcs_replay_add(&self->replay, self->keeping ? samples : NULL, count);
        if (count == room) {
            end_batch(self);
        }
        samples += count * self->replay.channels;
        frames -= count;
    }
}

static void finish(void *state)
{
    lanes *self = state;
    MATCHED->finish(self->first->state);
    double settled[KCS_MODULATIONS];
    for (size_t i = 0; i < KCS_MODULATIONS; i++) {
        lane *each = &self->lanes[i];
        for (int age = HINDSIGHT; age >= 0; age--) {
            follow_suspicion(self, each, age);
        }
        if (each->awake && each != self->first) {
            catch_up(self, each);
            MATCHED->finish(each->state);
        }
        settled[i] = INFINITY;
    }
    kcs_arbiter_settle(&self->arbiter, settled);
    self->settled = end_of_batch(self, 0);
}

/* That of a lane which has a carrier: if several do, the one that was last believed. */
static kcs_receiver_state now(const void *state)
{
    const lanes *self = state;
    kcs_receiver_state result = MATCHED->now(self->first->state);
    for (size_t i = 0; i < KCS_MODULATIONS; i++) {
        if (self->lanes[i].awake && &self->lanes[i] != self->first) {
            kcs_receiver_state own = MATCHED->now(self->lanes[i].state);
            bool believed = self->arbiter.last.modulation == i;
            result = own.carrier && (believed || !result.carrier) ? own : result;
        }
    }
    result.settled = self->settled;
    return result;
}

const kcs_demodulator kcs_lanes_demodulator = {create, destroy, feed, finish, now};
