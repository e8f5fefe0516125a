#include "tests/support/channel.h"

#include <math.h>
#include <stdlib.h>

#include "tests/support/random.h"

static const double TRAILER_S = 0.3;

/* A stretch of one tone on the tape. */
typedef struct {
    double end; /* seconds of tape */
    bool mark;
} run;

static double or_default(double value, double fallback)
{
    return value == 0 ? fallback : fmax(value, 0);
}

static test_wear with_defaults(test_wear wear)
{
    wear.modulation = kcs_modulation_or_default(wear.modulation);
    wear.baud = wear.baud ? wear.baud : wear.modulation->usual_baud;
    wear.rate = wear.rate ? wear.rate : 22050;
    wear.frame = wear.frame.data_bits ? wear.frame : (kcs_frame){8, KCS_PARITY_NONE, 2};
    wear.leader = or_default(wear.leader, 1);
    wear.speed = or_default(wear.speed, 1);
    wear.end_speed = or_default(wear.end_speed, wear.speed);
    wear.whistle_hz = or_default(wear.whistle_hz, 1750);
    wear.level = or_default(wear.level, 0.25);
    wear.margin = or_default(wear.margin, 0.3);
    return wear;
}

/* The leader, then for each byte its start, data and parity bits and its stop bits with any gap,
 * then the trailer. Returns the number of runs for each byte. */
static size_t lay_out(run *runs, const uint8_t *bytes, size_t count, const test_wear *wear,
                      test_random *random)
{
    double bit = 1 / (wear->baud * (1 + wear->baud_error));
    double time = wear->unlocked ? wear->leader : ceil(wear->leader / bit) * bit;
    *runs++ = (run){time, true};
    for (size_t i = 0; i < count; i++) {
        bool odd = false;
        *runs++ = (run){time += bit, false};
        for (int b = 0; b < wear->frame.data_bits; b++) {
            odd ^= bytes[i] >> b & 1;
            *runs++ = (run){time += bit, bytes[i] >> b & 1};
        }
        if (wear->frame.parity != KCS_PARITY_NONE) {
            *runs++ = (run){time += bit, odd != (wear->frame.parity == KCS_PARITY_ODD)};
        }
        double gap = test_random_between(random, 0, wear->gap_bits);
        time += bit * (wear->frame.stop_bits + (wear->unlocked ? gap : round(gap)));
        *runs++ = (run){time, true};
    }
    *runs = (run){time + TRAILER_S, true};
    return (size_t)kcs_frame_bits(wear->frame) - wear->frame.stop_bits + 1;
}

/* The sum of two sines, drawn at random from a band. */
typedef struct {
    double depth, hz[2], phase[2];
} wobble;

static wobble make_wobble(double depth, double low_hz, double high_hz, test_random *random)
{
    wobble made = {.depth = depth};
    for (int i = 0; i < 2; i++) {
        made.hz[i] = test_random_between(random, low_hz, high_hz);
        made.phase[i] = test_random_between(random, 0, 2 * M_PI);
    }
    return made;
}

static double wobble_at(const wobble *self, double time)
{
    return self->depth / 2 *
           (sin(2 * M_PI * self->hz[0] * time + self->phase[0]) +
            sin(2 * M_PI * self->hz[1] * time + self->phase[1]));
}

static double tone_at(double cycles, double hz, const test_wear *wear)
{
    double shift = wear->phase_deg * M_PI / 180, sum = sin(2 * M_PI * cycles + shift);
    for (int k = 3; wear->square && k <= 9 && k * hz < wear->rate / 2.0; k += 2) {
        sum += sin(2 * M_PI * k * cycles + shift) / k;
    }
    return sum;
}

/* Runs the tape past the head, and notes the time at which each run ends. */
static test_sound play(const run *runs, size_t count, const test_wear *wear, test_random *random,
                       double *ends)
{
    const size_t speed_every = 8; /* samples; far quicker than any flutter */
    wobble wow = make_wobble(wear->wow, 0.5, 4, random);
    wobble flutter = make_wobble(wear->flutter, 8, 40, random);
    if (wear->flutter_hz > 0) {
        flutter = (wobble){.depth = wear->flutter, .hz = {wear->flutter_hz, wear->flutter_hz}};
    }
    double length = runs[count - 1].end, mark_level = pow(10, wear->tilt_db / 20);
    double slowest = fmin(wear->speed, wear->end_speed) * (1 - wear->wow - wear->flutter);
    test_sound sound = test_silence(wear->rate, length / slowest + 2 * wear->margin + 1);
    size_t margin = (size_t)(wear->margin * wear->rate), at = margin;
    double place = 0, speed = 1, begin = 0, cycles = 0;
    for (size_t i = 0; i < count; i++) {
        double hz = runs[i].mark ? wear->modulation->mark_hz : wear->modulation->space_hz;
        for (; place < runs[i].end; at++) {
            double time = (double)at / wear->rate;
            if ((at - margin) % speed_every == 0) {
                speed = (wear->speed + (wear->end_speed - wear->speed) * place / length) *
                        (1 + wobble_at(&wow, time) + wobble_at(&flutter, time));
            }
            double tone = tone_at(cycles + (place - begin) * hz, hz * speed, wear);
            sound.samples[at] = (float)(runs[i].mark ? mark_level * tone : tone);
            place += speed / wear->rate;
        }
        ends[i] = (double)at / wear->rate - (place - runs[i].end) / speed;
        cycles = fmod(cycles + (runs[i].end - begin) * hz, 1);
        begin = runs[i].end;
    }
    sound.frames = at + margin;
    return sound;
}

/* A head that is off the tape loses the same number of decibels for every hertz. */
static void add_spacing_loss(test_sound *sound, const test_wear *wear)
{
    enum { REACH = 64 }; /* samples */
    double space = wear->modulation->space_hz * wear->speed / sound->rate;
    double mark = wear->modulation->mark_hz * wear->speed / sound->rate;
    double width = log(10) * wear->spacing_db / 20 / (mark - space) / (2 * M_PI);
    double taps[2 * REACH + 1], gain = 0;
    for (int i = -REACH; i <= REACH; i++) {
        taps[REACH + i] = 1 / (i * i + width * width);
        gain += taps[REACH + i] * cos(2 * M_PI * space * i);
    }
    float *dull = test_resize(NULL, sound->frames, sizeof *dull);
    for (size_t at = 0; at < sound->frames; at++) {
        double sum = 0;
        for (size_t i = at < REACH ? REACH - at : 0;
             i <= 2 * (size_t)REACH && at + i - REACH < sound->frames; i++) {
            sum += taps[i] * sound->samples[at + i - REACH];
        }
        dull[at] = (float)(sum / gain);
    }
    free(sound->samples);
    sound->samples = dull;
}

static void add_echo(test_sound *sound, double level)
{
    size_t delay = (size_t)(0.0013 * sound->rate);
    for (size_t i = sound->frames; i-- > delay;) {
        sound->samples[i] += (float)level * sound->samples[i - delay];
    }
}

static void add_dropouts(test_sound *sound, double depth_db, test_random *random)
{
    size_t at = 0;
    for (;;) {
        at += (size_t)(test_random_between(random, 0.05, 2) * sound->rate);
        size_t count = (size_t)(test_random_between(random, 0.005, 0.04) * sound->rate);
        if (at + count > sound->frames) {
            return;
        }
        for (size_t i = 0; i < count; i++) {
            double depth = fmin(1, 1.5 * sin(M_PI * (double)i / (double)count));
            sound->samples[at + i] *= (float)pow(10, -depth_db * depth / 20);
        }
    }
}

static void add_hole(test_sound *sound, double from, double seconds)
{
    size_t end = (size_t)((from + seconds) * sound->rate);
    for (size_t i = (size_t)(from * sound->rate); i < end && i < sound->frames; i++) {
        sound->samples[i] = 0;
    }
}

static void add_clicks(test_sound *sound, double per_second, test_random *random)
{
    const double ring_s = 0.00025, height = 5;
    size_t length = (size_t)(5 * ring_s * sound->rate);
    for (long left = lround(per_second * (double)sound->frames / sound->rate); left > 0; left--) {
        size_t at = test_random_below(random, sound->frames);
        double hz = test_random_between(random, 400, 3900);
        double peak = test_random_below(random, 2) ? height : -height;
        for (size_t i = 0; i < length && at + i < sound->frames; i++) {
            double time = (double)i / sound->rate;
            sound->samples[at + i] +=
                (float)(peak * exp(-time / ring_s) * cos(2 * M_PI * hz * time));
        }
    }
}

static double interference_at(double time, const test_wear *wear)
{
    double sum = wear->whistle > 0 ? wear->whistle * sin(2 * M_PI * wear->whistle_hz * time) : 0;
    for (int k = 1; wear->hum > 0 && k <= 5; k += 2) {
        sum += wear->hum * sin(2 * M_PI * 50 * k * time) / (k * k);
    }
    return sum;
}

static double channel_gain(test_layout layout, size_t channel, bool late)
{
    switch (layout) {
    case TEST_LEFT_DEAD:
        return channel == 1;
    case TEST_RIGHT_DEAD:
        return channel == 0;
    case TEST_RIGHT_INVERTED:
        return channel == 0 ? 1 : -1;
    case TEST_WANDERING:
        return (channel == 1) == late;
    default:
        return 1;
    }
}

static test_sound capture(const test_sound *signal, const test_wear *wear, test_random *random)
{
    double bit_energy = 0.5 / (wear->baud * (wear->speed + wear->end_speed) / 2);
    double hiss = sqrt(bit_energy / pow(10, wear->ebn0_db / 10) * wear->rate / 2);
    size_t channels = wear->layout == TEST_MONO ? 1 : 2;
    float *samples = test_resize(NULL, signal->frames * channels, sizeof(float));
    for (size_t i = 0; i < signal->frames; i++) {
        double common = interference_at((double)i / wear->rate, wear);
        for (size_t channel = 0; channel < channels; channel++) {
            double gain = channel_gain(wear->layout, channel, 2 * i > signal->frames);
            double value = gain * signal->samples[i] + common;
            if (wear->ebn0_db != 0) {
                value += hiss * test_random_normal(random);
            }
            samples[i * channels + channel] = (float)(wear->level * value + wear->offset);
        }
    }
    return (test_sound){samples, signal->frames, wear->rate, (int)channels};
}

test_recording test_record(const uint8_t *bytes, size_t count, const test_wear *wear)
{
    const size_t most_runs_per_byte = 11;
    const test_wear worn = with_defaults(*wear);
    test_random random = {~worn.seed}; /* not the stream that made the bytes */
    run *runs = test_resize(NULL, count * most_runs_per_byte + 2, sizeof *runs);
    size_t per_byte = lay_out(runs, bytes, count, &worn, &random);
    size_t run_count = count * per_byte + 2;
    double *times = test_resize(NULL, run_count, sizeof *times);
    test_sound signal = play(runs, run_count, &worn, &random, times);
    for (size_t i = 0; i < count; i++) {
        times[i] = times[i * per_byte];
    }
    if (worn.spacing_db > 0) {
        add_spacing_loss(&signal, &worn);
    }
    if (worn.echo != 0) {
        add_echo(&signal, worn.echo);
    }
    if (worn.dropout_db != 0) {
        add_dropouts(&signal, worn.dropout_db, &random);
    }
    add_hole(&signal, worn.hole_at, worn.hole_seconds);
    add_clicks(&signal, worn.clicks, &random);
    test_recording recording = {capture(&signal, &worn, &random), times};
    test_sound_free(&signal);
    free(runs);
    return recording;
}

void test_recording_free(test_recording *recording)
{
    test_sound_free(&recording->sound);
    free(recording->starts);
    recording->starts = NULL;
}
