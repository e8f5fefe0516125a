/* The matched demodulator. docs/receiver.md has the picture.
 *
 * One pass reads the sound as it comes, and its account is audited. Where sound is left unread,
 * a second pass goes over the last few seconds again with what has been learnt since. Whichever
 * explains more is kept, and reads on from there. */
#include "kcs/modem/matched/matched.h"

#include "kcs/modem/allocate.h"
#include "kcs/modem/demodulator.h"
#include "kcs/modem/matched/audit/hints.h"
#include "kcs/modem/matched/front/intake.h"
#include "kcs/modem/matched/pass.h"
#include "kcs/modem/matched/speed/tracker.h"

/* In hops, of which there are 86 in a second. */
enum {
    MARGIN = 20,        /* kept open before trouble, and before what is still to be heard */
    HINDSIGHT = 100,    /* that must follow trouble before it is read again */
    LONGEST_WAIT = 950, /* for that */
    LOOK_BACK = 600,    /* kept open in a long tone or long trouble, for what the end of it shows */
    RUN_UP = 100,       /* in which a second pass finds its feet */
};

_Static_assert(LONGEST_WAIT + RUN_UP + 3 * KCS_WINDOW_BATCHES * KCS_HOPS < KCS_KEPT_HOPS,
               "what is read again must have been kept");

typedef struct {
    int rate;
    size_t stride, channels;
    uint64_t frames_fed;

    kcs_intake *intake;
    kcs_batch_samples *kept; /* a ring: KCS_KEPT_BATCHES rows of `channels` */
    int64_t batch_count;
    kcs_pass *pass, *spare;
    kcs_audit audit, spare_audit;
    kcs_ledger ledger;
    bool outread;
} matched;

static void destroy(void *state)
{
    matched *self = state;
    kcs_intake_destroy(self->intake);
    free(self->kept);
    kcs_pass_destroy(self->pass);
    kcs_pass_destroy(self->spare);
    free(self);
}

static void *create(const kcs_receiver_desc *desc, kcs_error *error)
{
    matched *self = kcs_allocate(1, sizeof *self, error);
    if (!self) {
        return NULL;
    }
    const kcs_tuning *tuning = &desc->tuning;
    size_t first_channel = tuning->channel ? (size_t)tuning->channel - 1 : 0;
    self->rate = desc->rate;
    self->stride = (size_t)desc->channels;
    self->channels = tuning->channel ? 1 : self->stride;
    self->intake = kcs_intake_create(tuning->modulation, self->rate, self->stride, first_channel,
                                     self->channels, error);
    self->kept = kcs_allocate(KCS_KEPT_BATCHES * self->channels, sizeof *self->kept, error);
    self->pass = kcs_pass_create(tuning, first_channel, self->channels, error);
    self->spare = kcs_pass_create(tuning, first_channel, self->channels, error);
    if (!self->intake || !self->kept || !self->pass || !self->spare) {
        destroy(self);
        return NULL;
    }
    kcs_pass_start(self->pass, 0, (kcs_hint){0}, 0);
    kcs_ledger_init(&self->ledger, desc);
    return self;
}

static double seconds_fed(const matched *self)
{
    return (double)self->frames_fed / self->rate;
}

static kcs_batch_samples *kept_row(const matched *self, int64_t batch)
{
    return self->kept + (size_t)(batch % KCS_KEPT_BATCHES) * self->channels;
}

static int64_t later(int64_t one, int64_t other)
{
    return one > other ? one : other;
}

static int64_t earlier(int64_t one, int64_t other)
{
    return one < other ? one : other;
}

static int64_t settled_hops(const matched *self, kcs_pass *pass)
{
    double hops = kcs_hops_until(kcs_pass_account(pass), kcs_pass_now(pass).settled);
    return later((int64_t)hops, self->ledger.closed);
}

static void audit_pass(matched *self, kcs_pass *pass, int64_t end, kcs_audit *audit)
{
    kcs_audit_hops(kcs_pass_account(pass), &self->ledger.past, self->ledger.closed, end, audit);
}

static void read_again(matched *self, kcs_hint hint)
{
    const int64_t window_hops = (int64_t)KCS_WINDOW_BATCHES * KCS_HOPS;
    int64_t first = later(self->ledger.closed - RUN_UP, 0) / window_hops * KCS_WINDOW_BATCHES;
    kcs_account *account = kcs_pass_account(self->spare);
    kcs_pass_start(self->spare, first, hint, kcs_hop_time(account, self->audit.trouble_end));
    for (int64_t batch = first; batch < self->batch_count; batch++) {
        kcs_pass_take(self->spare, kept_row(self, batch), seconds_fed(self));
    }
    kcs_ledger_trim(&self->ledger, account);
    audit_pass(self, self->spare, self->audit.end, &self->spare_audit);
}

/* A pass that suits what follows the trouble may be deaf to a different recording before it. */
static bool spare_loses_the_opening(matched *self)
{
    kcs_audit own;
    kcs_audit spare;
    audit_pass(self, self->pass, self->audit.first_trouble, &own);
    audit_pass(self, self->spare, self->audit.first_trouble, &spare);
    return own.sure > spare.sure && kcs_explains_more(&own, &spare);
}

static void take_spare(matched *self)
{
    if (spare_loses_the_opening(self)) {
        kcs_ledger_close(&self->ledger, kcs_pass_account(self->pass), &self->audit,
                         self->audit.first_trouble);
        kcs_ledger_trim(&self->ledger, kcs_pass_account(self->spare));
    }
    kcs_pass *beaten = self->pass;
    self->pass = self->spare;
    self->spare = beaten;
    audit_pass(self, self->pass, self->audit.end, &self->audit);
}

static void look_twice(matched *self)
{
    kcs_hint hints[KCS_MOST_HINTS];
    size_t count = kcs_find_hints(&self->ledger, kcs_pass_account(self->pass), &self->audit, hints);
    for (size_t i = 0; i < count && self->audit.first_trouble < self->audit.end; i++) {
        read_again(self, hints[i]);
        if (kcs_explains_more(&self->spare_audit, &self->audit)) {
            take_spare(self);
        }
    }
    audit_pass(self, self->pass, settled_hops(self, self->pass), &self->audit);
}

/* The first hop from `first` on that is a tone of no known speed, or else `end`. */
static int64_t next_tone(const kcs_audit *audit, int64_t first, int64_t end)
{
    while (first < end && kcs_verdict_at(audit, first) != KCS_HOP_TONE) {
        first++;
    }
    return first;
}

/* The hop that follows the last character before hop `end`, or else the audit's first. */
static int64_t after_characters(const matched *self, int64_t end)
{
    const kcs_account *account = kcs_pass_account(self->pass);
    for (size_t i = account->count; i-- > 0;) {
        int64_t hop = (int64_t)kcs_hops_until(account, account->chars[i].character.time) + 1;
        if (hop <= end) {
            return later(hop, self->audit.first);
        }
    }
    return self->audit.first;
}

/* The hop of the last character, if the sound has lately stopped dead after it: that may yet prove
 * to be a dropout. Otherwise the audit's end. */
static int64_t broken_off(const matched *self)
{
    const kcs_audit *audit = &self->audit;
    int64_t last = after_characters(self, audit->end);
    int quiet = 0;
    for (int64_t hop = last; hop < earlier(last + MARGIN, audit->end); hop++) {
        quiet += kcs_verdict_at(audit, hop) == KCS_HOP_QUIET;
    }
    bool is_recent = last > audit->first && audit->end - last < HINDSIGHT;
    return is_recent && 2 * quiet > MARGIN ? last : audit->end;
}

/* Where a tone is open-ended, the characters that end it may show that it was no leader. */
static int64_t sure_until(const matched *self, int64_t end)
{
    end = earlier(end, earlier(self->audit.twofold, broken_off(self)) - MARGIN);
    return next_tone(&self->audit, after_characters(self, end), end);
}

static void review(matched *self)
{
    kcs_audit *audit = &self->audit;
    audit_pass(self, self->pass, settled_hops(self, self->pass), audit);
    int64_t newest = self->batch_count * KCS_HOPS;
    bool overdue = newest - self->ledger.closed > LONGEST_WAIT;
    int64_t end = sure_until(self, audit->first_trouble - MARGIN);
    if (self->outread) {
        end = audit->end - MARGIN;
    } else if (audit->first_trouble < audit->end) {
        bool is_over = audit->end - audit->trouble_end > HINDSIGHT &&
                       sure_until(self, audit->end) > audit->trouble_end + HINDSIGHT;
        if (is_over || overdue) {
            look_twice(self);
            end = is_over ? sure_until(self, audit->end - MARGIN)
                          : after_characters(self, audit->end - MARGIN);
        }
    }
    if (overdue) {
        end = later(end, earlier(newest - LOOK_BACK, audit->end));
    }
    kcs_ledger_close(&self->ledger, kcs_pass_account(self->pass), audit, end);
}

static void take_batch(matched *self)
{
    kcs_batch_samples *newest = kept_row(self, self->batch_count);
    kcs_intake_take(self->intake, kept_row(self, self->batch_count + KCS_KEPT_BATCHES - 1), newest);
    self->batch_count++;
    if (kcs_pass_take(self->pass, newest, seconds_fed(self))) {
        review(self);
    }
}

static void feed(void *state, const float *samples, size_t frames)
{
    matched *self = state;
    while (frames > 0) {
        size_t taken = kcs_intake_fill(self->intake, samples, frames);
        samples += taken * self->stride;
        frames -= taken;
        self->frames_fed += taken;
        if (kcs_intake_ready(self->intake)) {
            take_batch(self);
        }
    }
}

/* A second reading may put a character a little before the hop in which the first had it. */
static double settled(const matched *self)
{
    return fmax(kcs_hop_time(kcs_pass_account(self->pass), self->ledger.closed - MARGIN / 2), 0);
}

/* Silence pushes out what the stages still hold, and lets the carrier detector make up its mind. */
static void finish(void *state)
{
    matched *self = state;
    while (settled(self) < seconds_fed(self)) {
        kcs_intake_fill(self->intake, NULL, SIZE_MAX);
        take_batch(self);
    }
}

static kcs_receiver_state now(const void *state)
{
    const matched *self = state;
    kcs_receiver_state result = kcs_pass_now(self->pass);
    result.settled = fmin(settled(self), seconds_fed(self));
    return result;
}

size_t kcs_matched_room(const void *state)
{
    const matched *self = state;
    return kcs_intake_room(self->intake);
}

float kcs_matched_share_read(const void *state, double from, double to)
{
    const matched *self = state;
    const kcs_account *account = kcs_pass_account(self->pass);
    int64_t laid = (self->batch_count - KCS_SPEED_LAG) * KCS_HOPS;
    int64_t first = (int64_t)kcs_hops_until(account, from);
    int64_t end = (int64_t)kcs_hops_until(account, to);
    float read = 0;
    for (int64_t hop = later(first, 0); hop < earlier(end, laid); hop++) {
        read += kcs_hop_at(account, hop)->read;
    }
    return read / (float)(end - first);
}

void kcs_matched_set_outread(void *state, bool outread)
{
    matched *self = state;
    self->outread = outread;
}

kcs_glimpse kcs_matched_glimpse(const void *state)
{
    const matched *self = state;
    return kcs_pass_glimpse(self->pass);
}

const kcs_demodulator kcs_matched_demodulator = {create, destroy, feed, finish, now};
