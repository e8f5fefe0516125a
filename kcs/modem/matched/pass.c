#include "kcs/modem/matched/pass.h"

#include "kcs/modem/allocate.h"
#include "kcs/modem/matched/biphase/squarer.h"
#include "kcs/modem/matched/carrier/carrier.h"
#include "kcs/modem/matched/front/combiner.h"
#include "kcs/modem/matched/front/notch.h"
#include "kcs/modem/matched/front/spectrum.h"
#include "kcs/modem/matched/front/timebase.h"
#include "kcs/modem/matched/search.h"
#include "kcs/modem/matched/speed/fine_speed.h"
#include "kcs/modem/matched/speed/flutter.h"
#include "kcs/modem/matched/speed/tracker.h"

enum {
    RING = KCS_SPEED_LAG + 1, /* batches held while their speed is settled */
    HISTORY = 200,            /* cells read again, for their levels and rhythm */
    LOOK_AHEAD = 300,         /* cells read early: seven characters at 300 baud */
    IDLE_RUN = 16,            /* idle bits reported to the carrier detector at once */
};

_Static_assert(HISTORY + LOOK_AHEAD + KCS_WINDOW_BATCHES * KCS_MAX_BATCH_CELLS <= KCS_MAX_CELLS,
               "the window must hold the fastest tape");

static const float GOOD_ANCHOR = 0.5f;  /* a merit */
static const double HINT_SECONDS = 0.5; /* without a character, after which a hint lapses */

struct kcs_pass {
    kcs_tuning tuning;
    size_t first_channel, channels;
    double seconds; /* of the recording, so far */
    kcs_hint hint;
    double hinted_until;

    kcs_fft_tables fft;
    kcs_squarer squarer;
    kcs_batch *ring; /* RING rows of `channels` */
    int64_t first_batch, next_batch;
    kcs_speed_tracker *tracker;
    kcs_fine_speed fine_speed;
    kcs_combiner combiner;
    kcs_notches notches;
    kcs_timebase *timebase;
    kcs_flutter flutter;

    kcs_window window;
    kcs_search *search;
    float passed_on; /* the position up to which the carrier detector has had the window */
    kcs_anchor anchor;
    bool torn; /* whether this window and the last disagree about the framing where they meet */
    kcs_carrier carrier;
    double settled;
    kcs_account account;
};

void kcs_pass_destroy(kcs_pass *pass)
{
    if (pass) {
        free(pass->ring);
        kcs_speed_destroy(pass->tracker);
        kcs_timebase_destroy(pass->timebase);
        kcs_search_destroy(pass->search);
        free(pass);
    }
}

kcs_pass *kcs_pass_create(const kcs_tuning *tuning, size_t first_channel, size_t channels,
                          kcs_error *error)
{
    kcs_pass *pass = kcs_allocate(1, sizeof *pass, error);
    if (!pass) {
        return NULL;
    }
    pass->tuning = *tuning;
    pass->first_channel = first_channel;
    pass->channels = channels;
    pass->window.modulation = tuning->modulation;
    pass->account.hop_seconds = (double)KCS_HOP / kcs_work_rate(tuning->modulation);
    kcs_spectrum_init(&pass->fft);
    kcs_squarer_init(&pass->squarer);
    pass->ring = kcs_allocate(RING * channels, sizeof *pass->ring, error);
    pass->tracker = kcs_speed_create(tuning->modulation, error);
    pass->timebase = kcs_timebase_create(tuning->modulation, error);
    pass->search = kcs_search_create(tuning, error);
    if (!pass->ring || !pass->tracker || !pass->timebase || !pass->search) {
        kcs_pass_destroy(pass);
        return NULL;
    }
    return pass;
}

static void on_candidate(void *account, const kcs_candidate *candidate)
{
    kcs_account_character(account, candidate);
}

static void take_hint(kcs_pass *pass, kcs_hint hint)
{
    pass->hint = hint;
    kcs_speed_expect(pass->tracker, hint.speed);
    pass->carrier.expects_tape = hint.is_tape;
    kcs_search_expect(pass->search, hint.baud);
}

void kcs_pass_start(kcs_pass *pass, int64_t number, kcs_hint hint, double hinted_until)
{
    memset(pass->ring, 0, RING * pass->channels * sizeof *pass->ring);
    for (kcs_batch *batch = pass->ring; batch < pass->ring + RING * pass->channels; batch++) {
        for (int tone = 0; tone < KCS_TONES; tone++) {
            batch->hz[tone] = kcs_work_hz(pass->tuning.modulation, tone);
        }
    }
    pass->first_batch = pass->next_batch = number;
    pass->fine_speed = (kcs_fine_speed){0};
    pass->combiner = (kcs_combiner){0};
    pass->notches = (kcs_notches){0};
    pass->flutter = (kcs_flutter){0};
    pass->window.cell_count = pass->account.count = 0;
    pass->passed_on = 0;
    pass->torn = false;
    pass->anchor = KCS_NO_ANCHOR;
    pass->settled = 0;
    kcs_speed_start(pass->tracker, hint.speed);
    kcs_timebase_start(pass->timebase, number);
    kcs_search_start(pass->search);
    kcs_carrier_start(&pass->carrier, on_candidate, &pass->account);
    take_hint(pass, hint);
    pass->hinted_until = hinted_until;
}

static float seconds_of(const kcs_reading *reading, size_t bits, float speed)
{
    return (float)bits * reading->cadence.stretch / ((float)reading->cadence.baud * speed);
}

static void account_for_marks(kcs_pass *pass, const kcs_reading *reading, size_t first,
                              size_t count)
{
    float power = 0;
    for (size_t i = first; i < first + count; i++) {
        power += kcs_square(kcs_unlifted(&reading->bits, reading->bits.tones[i].size[KCS_MARK]));
    }
    float at = reading->bits.slots[first].at;
    float speed = kcs_cell_at(&pass->window, at)->speed;
    kcs_account_idle(&pass->account, kcs_window_time(&pass->window, at),
                     seconds_of(reading, count, speed), speed, power / (float)count);
}

static bool could_be_data(const kcs_candidate *candidate)
{
    return candidate->quality.keyed || kcs_is_beyond_chance(&candidate->quality) ||
           (candidate->regular && candidate->quality.merit > 0);
}

/* A run of one value may wait for several windows to be believed, and must keep its framing. */
static void move_anchor(kcs_pass *pass, const kcs_candidate *candidate, float at)
{
    bool is_believed = pass->carrier.run.last.character.time == candidate->character.time;
    bool is_good = candidate->regular && candidate->quality.merit > GOOD_ANCHOR &&
                   candidate->margin > KCS_SURE_MARGIN;
    if (is_believed || (is_good && !kcs_is_in_file(pass->anchor))) {
        pass->anchor = (kcs_anchor){at, is_believed};
    }
}

/* These two return how many bits they passed on. */
static size_t pass_on_character(kcs_pass *pass, const kcs_reading *reading, size_t start)
{
    const kcs_slot *slots = reading->bits.slots + start;
    size_t count = kcs_character_bits(&reading->cadence);
    kcs_candidate candidate = kcs_make_candidate(reading, start, &pass->window);
    candidate.disturbed |= pass->torn;
    pass->torn = false;
    if (pass->tuning.frame.data_bits) {
        candidate.character.frame = pass->tuning.frame;
    }
    if (kcs_may_be_idle(&candidate.quality)) {
        account_for_marks(pass, reading, start, count);
    } else if (could_be_data(&candidate)) {
        kcs_account_stray(&pass->account, &candidate);
    }
    /* One that the recording cuts off is no character. */
    if (kcs_window_time(&pass->window, slots[1].at) > 0 &&
        kcs_window_time(&pass->window, slots[count - 2].at) < pass->seconds) {
        kcs_carrier_character(&pass->carrier, &candidate);
    }
    move_anchor(pass, &candidate, slots->at);
    return count;
}

static size_t pass_on_idle(kcs_pass *pass, const kcs_reading *reading, size_t first, float end)
{
    const kcs_slot *slots = reading->bits.slots + first;
    size_t count = 0;
    while (count < IDLE_RUN && slots[count].role == KCS_IDLE && slots[count].at < end &&
           kcs_is_heard_mark(reading, first + count)) {
        count++;
    }
    if (count == 0) {
        return 1;
    }
    float speed = kcs_cell_at(&pass->window, slots->at)->speed;
    account_for_marks(pass, reading, first, count);
    kcs_carrier_idle(&pass->carrier, kcs_window_time(&pass->window, slots->at),
                     seconds_of(reading, count, speed), speed,
                     kcs_unlifted(&reading->bits, reading->bits.tones[first].size[KCS_MARK]));
    return count;
}

static void account_for_dips(kcs_pass *pass, const kcs_reading *reading, float end)
{
    const kcs_slot *slots = reading->bits.slots;
    for (size_t bit = 0; bit < reading->bits.count && slots[bit].at < end; bit++) {
        if (fabsf(reading->soft[bit].llr) < KCS_SURE_ROLE && slots[bit].at >= pass->passed_on) {
            kcs_account_blind(&pass->account, kcs_window_time(&pass->window, slots[bit].at));
        }
    }
}

/* Whether a bit is a new space, in a character that began before the last window left off. */
static bool is_left_out(const kcs_pass *pass, const kcs_reading *reading, size_t bit)
{
    const kcs_slot *slot = &reading->bits.slots[bit];
    return slot->at > pass->passed_on + (float)kcs_bit_samples(reading->bits.grid) / 2 &&
           slot->role != KCS_IDLE && reading->soft[bit].llr < -KCS_SURE_LLR;
}

static void pass_on(kcs_pass *pass, const kcs_reading *reading, float end)
{
    const kcs_slot *slots = reading->bits.slots;
    account_for_dips(pass, reading, end);
    for (size_t bit = 0; bit < reading->bits.count && slots[bit].at < end;) {
        if (slots[bit].role == KCS_START && slots[bit].at >= pass->passed_on) {
            bit += pass_on_character(pass, reading, bit);
            pass->passed_on = slots[bit - 1].at;
        } else if (slots[bit].role == KCS_IDLE && slots[bit].at >= pass->passed_on) {
            bit += pass_on_idle(pass, reading, bit, end);
        } else {
            pass->torn |= is_left_out(pass, reading, bit);
            bit++;
        }
    }
}

static void advance(kcs_pass *pass, size_t cells)
{
    kcs_window_advance(&pass->window, cells);
    pass->passed_on -= (float)(cells * KCS_CELL);
    pass->anchor.at = kcs_max(pass->anchor.at - (float)(cells * KCS_CELL), -1);
}

static float fresh_end(const kcs_pass *pass)
{
    return (float)((pass->window.cell_count - LOOK_AHEAD) * KCS_CELL);
}

static void read_window(kcs_pass *pass)
{
    const kcs_reading *reading = kcs_search_window(pass->search, &pass->window, pass->anchor);
    float bit = (float)kcs_bit_samples(reading->bits.grid);
    if (reading->changeover > bit) {
        pass_on(pass, reading, reading->changeover - bit);
        advance(pass, (size_t)(reading->changeover - bit / 2) / KCS_CELL);
        kcs_search_change_over(pass->search);
        pass->anchor = KCS_NO_ANCHOR;
        if (pass->window.cell_count <= LOOK_AHEAD) {
            return;
        }
        reading = kcs_search_window(pass->search, &pass->window, pass->anchor);
    }
    float end = fresh_end(pass);
    pass_on(pass, reading, end);

    /* The next reading may put a bit a little earlier than this one did. */
    float slack = 2 * (float)kcs_bit_samples(reading->bits.grid);
    pass->passed_on = kcs_max(pass->passed_on, end - slack);
    double time = kcs_window_time(&pass->window, end - slack);
    kcs_carrier_wait(&pass->carrier, time);
    pass->settled = fmax(pass->settled, fmin(time, kcs_carrier_state(&pass->carrier).settled));

    size_t fresh_cells = pass->window.cell_count - LOOK_AHEAD;
    advance(pass, fresh_cells > HISTORY ? fresh_cells - HISTORY : 0);
}

static void follow_hint(kcs_pass *pass)
{
    const kcs_char *last = &pass->carrier.run.last.character;
    if (pass->hint.speed > 0 && pass->settled > pass->hinted_until) {
        bool goes_on = last->baud && pass->settled - last->time < HINT_SECONDS;
        take_hint(pass, (kcs_hint){.speed = goes_on ? last->speed : 0});
    }
}

static kcs_batch *ring_row(const kcs_pass *pass, int64_t batch)
{
    return pass->ring + (size_t)(batch % RING) * pass->channels;
}

/* From the recording's time to tape time. */
static void lay_batch(kcs_pass *pass, int64_t number)
{
    const kcs_batch *batches = ring_row(pass, number);
    float speeds[KCS_HOPS];
    kcs_speed_settle(pass->tracker, speeds);
    bool restless = kcs_refine_speeds(&pass->fine_speed, batches, pass->channels, speeds);

    float mix[KCS_BATCH];
    size_t best = kcs_combine(&pass->combiner, batches, pass->channels, speeds, mix);
    kcs_account_sound(&pass->account, number, &batches[best], mix);
    if (!batches->squared) { /* a square's lines are not the sound's */
        kcs_notch_whistles(&pass->notches, &batches[best], speeds, mix);
    }
    kcs_timebase_add(pass->timebase, mix, speeds, (uint8_t)(pass->first_channel + best + 1),
                     &pass->window);
    kcs_flutter_undo(&pass->flutter, restless, pass->timebase, &pass->window);
}

bool kcs_pass_take(kcs_pass *pass, kcs_batch_samples *channels, double seconds)
{
    int64_t number = pass->next_batch++;
    kcs_batch *newest = ring_row(pass, number);
    const kcs_batch *before = ring_row(pass, number + RING - 1);
    pass->seconds = seconds;
    for (size_t channel = 0; channel < pass->channels; channel++) {
        memcpy(newest[channel].samples, channels[channel], sizeof newest->samples);
        if (kcs_is_biphase(pass->tuning.modulation)) {
            kcs_squarer_take(&pass->squarer, &pass->fft, &before[channel], &newest[channel]);
        } else {
            kcs_spectrum_take(&pass->fft, &before[channel], &newest[channel]);
        }
    }
    kcs_speed_hear(pass->tracker, newest, pass->channels);

    int64_t oldest = number - KCS_SPEED_LAG;
    if (oldest < pass->first_batch) {
        return false;
    }
    lay_batch(pass, oldest);
    if ((oldest + 1) % KCS_WINDOW_BATCHES != 0) {
        return false;
    }
    read_window(pass);
    follow_hint(pass);
    return true;
}

kcs_glimpse kcs_pass_glimpse(const kcs_pass *pass)
{
    return (kcs_glimpse){ring_row(pass, pass->next_batch - 1), pass->channels,
                         kcs_speed_if_plain(pass->tracker)};
}

kcs_account *kcs_pass_account(kcs_pass *pass)
{
    return &pass->account;
}

kcs_receiver_state kcs_pass_now(const kcs_pass *pass)
{
    kcs_receiver_state state = kcs_carrier_state(&pass->carrier);
    state.settled = pass->settled;
    return state;
}
