#include "kcs/modem/matched/front/intake.h"

#include "kcs/modem/allocate.h"
#include "kcs/modem/matched/front/resampler.h"
#include "kcs/modem/vector.h"

enum {
    /* The rumble is found by a low-pass filter, and taken away. */
    RUMBLE_STRIDE = 4,
    RUMBLE_TAPS = 11, /* to either side, that far apart */
    RUMBLE_REACH = (RUMBLE_TAPS + 1) * RUMBLE_STRIDE - 1,
    RUMBLE_HISTORY = 2 * RUMBLE_REACH,
    MIN_TAPS = 16,
    PARTS = 4, /* of a batch, filtered side by side so that none waits for its own last sum */
    PART = KCS_BATCH / PARTS,
};

/* Half-way between the highest mark tone and the lowest frequency that would fold onto it. */
static const double CUTOFF_HZ = 5000;

/* Above the strongest overtones of mains hum, and below the space tone at the lowest speed. */
static const float RUMBLE_HZ = 330;
static const float BIPHASE_RUMBLE_HZ = 200;

/* Of full scale. Only a broken file is louder, and its squares would overflow. */
static const float LOUDEST = 1e3f;

struct kcs_intake {
    size_t stride, first, channels;
    kcs_resampler resampler;
    double step;     /* input samples for each working sample */
    double position; /* of the next working sample in `input`; less than 1 */
    size_t held, capacity;
    float rumble[RUMBLE_TAPS + 1]; /* the average's weights, from the middle outwards */
    float *input;                  /* `capacity` for each channel */
    float (*slowed)[RUMBLE_HISTORY + KCS_BATCH];
};

static void design_rumble_filter(float hz, float *weights)
{
    float gain = 0;
    for (int i = 0; i <= RUMBLE_TAPS; i++) {
        float angle = KCS_TURN * hz * (float)(i * RUMBLE_STRIDE) / (float)KCS_WORK_RATE;
        float hann = 1 + cosf(KCS_TURN / 2 * (float)i / (RUMBLE_TAPS + 1));
        weights[i] = i ? hann * sinf(angle) / angle : hann;
        gain += i ? 2 * weights[i] : weights[i];
    }
    for (int i = 0; i <= RUMBLE_TAPS; i++) {
        weights[i] /=
            gain * (float)RUMBLE_STRIDE * (float)RUMBLE_STRIDE; /* the triangle's gain too */
    }
}

kcs_intake *kcs_intake_create(const kcs_modulation *modulation, int rate, size_t stride,
                              size_t first, size_t channels, kcs_error *error)
{
    kcs_intake *intake = kcs_allocate(1, sizeof *intake, error);
    if (!intake) {
        return NULL;
    }
    double step = rate / kcs_work_rate(modulation);
    size_t taps = (size_t)fmax(MIN_TAPS, (double)KCS_LANES * round(step));
    size_t capacity = (size_t)((double)KCS_BATCH * step) + taps + 2;
    *intake = (kcs_intake){
        .stride = stride,
        .first = first,
        .channels = channels,
        .step = step,
        .held = taps / 2, /* silence, so that the filter is centred on the first sample */
        .capacity = capacity,
        .input = kcs_allocate(channels * capacity, sizeof *intake->input, error),
        .slowed = kcs_allocate(channels, sizeof *intake->slowed, error),
    };
    design_rumble_filter(kcs_is_biphase(modulation) ? BIPHASE_RUMBLE_HZ : RUMBLE_HZ,
                         intake->rumble);
    double cutoff = fmin(CUTOFF_HZ / (double)KCS_WORK_RATE / step, 0.5);
    if (!intake->input || !intake->slowed ||
        !kcs_resampler_init(&intake->resampler, taps, cutoff, error)) {
        kcs_intake_destroy(intake);
        return NULL;
    }
    return intake;
}

void kcs_intake_destroy(kcs_intake *intake)
{
    if (!intake) {
        return;
    }
    kcs_resampler_release(&intake->resampler);
    free(intake->input);
    free(intake->slowed);
    free(intake);
}

KCS_INLINE void copy_every(const float *from, size_t stride, float *to, size_t count)
{
    KCS_EACH
    for (size_t i = 0; i < count; i++) {
        to[i] = kcs_clamp(from[i * stride], -LOUDEST, LOUDEST);
    }
}

KCS_HOT static void copy_channel(const float *from, size_t stride, float *to, size_t count)
{
    if (stride == 1) {
        copy_every(from, 1, to, count);
    } else if (stride == 2) {
        copy_every(from, 2, to, count);
    } else {
        copy_every(from, stride, to, count);
    }
}

size_t kcs_intake_room(const kcs_intake *intake)
{
    return intake->capacity - intake->held;
}

size_t kcs_intake_fill(kcs_intake *intake, const float *samples, size_t frames)
{
    size_t room = kcs_intake_room(intake);
    size_t count = frames < room ? frames : room;
    for (size_t channel = 0; channel < intake->channels; channel++) {
        float *to = intake->input + channel * intake->capacity + intake->held;
        if (samples) {
            copy_channel(samples + intake->first + channel, intake->stride, to, count);
        } else {
            memset(to, 0, count * sizeof *to);
        }
    }
    intake->held += count;
    return count;
}

bool kcs_intake_ready(const kcs_intake *intake)
{
    return intake->held == intake->capacity;
}

/* A short triangular average first, so that the long one needs only every fourth sample. */
KCS_HOT static void remove_rumble(const float *restrict weights, const float *in,
                                  float *restrict out)
{
    enum { EDGE = RUMBLE_TAPS * RUMBLE_STRIDE };
    float smooth[EDGE + KCS_BATCH + EDGE];
    KCS_EACH
    for (size_t n = 0; n < EDGE + KCS_BATCH + EDGE; n++) {
        const float *x = in + n;
        smooth[n] = (x[0] + x[6]) + 2 * (x[1] + x[5]) + (3 * (x[2] + x[4]) + 4 * x[3]);
    }
    for (size_t n = 0; n < PART; n += KCS_LANES) {
        kcs_lanes left[PARTS];
#pragma GCC unroll 8
        for (size_t i = 0; i < PARTS; i++) {
            left[i] = *(const kcs_lanes *)(in + RUMBLE_REACH + i * PART + n) -
                      weights[0] * *(const kcs_lanes *)(smooth + EDGE + i * PART + n);
        }
#pragma GCC unroll 1
        for (ptrdiff_t tap = 1; tap <= RUMBLE_TAPS; tap++) {
#pragma GCC unroll 8
            for (size_t i = 0; i < PARTS; i++) {
                const float *middle = smooth + EDGE + i * PART + n;
                left[i] -= weights[tap] * (*(const kcs_lanes *)(middle - tap * RUMBLE_STRIDE) +
                                           *(const kcs_lanes *)(middle + tap * RUMBLE_STRIDE));
            }
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < PARTS; i++) {
            *(kcs_lanes *)(out + i * PART + n) = left[i];
        }
    }
}

void kcs_intake_take(kcs_intake *intake, kcs_batch_samples *before, kcs_batch_samples *batches)
{
    double end = intake->position + (double)KCS_BATCH * intake->step;
    size_t used = (size_t)end;
    for (size_t channel = 0; channel < intake->channels; channel++) {
        float *input = intake->input + channel * intake->capacity;
        float *slowed = intake->slowed[channel];
        float *out = batches[channel];
        kcs_resample(&intake->resampler, input, intake->position, intake->step,
                     slowed + RUMBLE_HISTORY, KCS_BATCH);
        memcpy(out, before[channel] + KCS_BATCH, KCS_HOP * sizeof *out);
        remove_rumble(intake->rumble, slowed, out + KCS_HOP);
        memcpy(slowed, slowed + KCS_BATCH, RUMBLE_HISTORY * sizeof *slowed);
        memmove(input, input + used, (intake->held - used) * sizeof *input);
    }
    intake->held -= used;
    intake->position = end - (double)used;
}

size_t kcs_intake_delay(void)
{
    return KCS_HOP + RUMBLE_REACH;
}
