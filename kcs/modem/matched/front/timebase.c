#include "kcs/modem/matched/front/timebase.h"

#include "kcs/modem/allocate.h"
#include "kcs/modem/matched/front/intake.h"
#include "kcs/modem/matched/front/resampler.h"
#include "kcs/modem/vector.h"

enum {
    TAPS = 16,
    KEPT = 48,  /* samples of the last batch: a filter and a cell at the lowest speed need 33 */
    FILTERS = 4 /* a slow tape is sampled slowly, so less hiss may be let through */
};

static const float FILTER_SPEEDS[FILTERS] = {0.6f, 0.75f, 0.9f, 1.1f};

struct kcs_timebase {
    double work_rate, tape_rate; /* samples a second, in and out */
    kcs_resampler filters[FILTERS];
    float samples[KEPT + KCS_BATCH];
    kcs_laid_batch last;
    double start;      /* in `samples`, of the filter's first tap for that batch's first cell */
    double next_start; /* likewise, in the next batch */
    double origin;     /* of samples[0], counted from the start of the recording */
};

kcs_timebase *kcs_timebase_create(const kcs_modulation *modulation, kcs_error *error)
{
    kcs_timebase *timebase = kcs_allocate(1, sizeof *timebase, error);
    if (!timebase) {
        return NULL;
    }
    timebase->work_rate = kcs_work_rate(modulation);
    timebase->tape_rate = kcs_cell_hz(modulation) * KCS_CELL;
    for (size_t i = 0; i < FILTERS; i++) {
        double cutoff =
            FILTER_SPEEDS[i] * (float)timebase->tape_rate / 2 / (float)timebase->work_rate;
        if (!kcs_resampler_init(&timebase->filters[i], TAPS, cutoff, error)) {
            kcs_timebase_destroy(timebase);
            return NULL;
        }
    }
    return timebase;
}

void kcs_timebase_destroy(kcs_timebase *timebase)
{
    if (!timebase) {
        return;
    }
    for (size_t i = 0; i < FILTERS; i++) {
        kcs_resampler_release(&timebase->filters[i]);
    }
    free(timebase);
}

void kcs_timebase_start(kcs_timebase *timebase, int64_t batch)
{
    memset(timebase->samples, 0, sizeof timebase->samples);
    timebase->next_start = 0;
    timebase->origin = (double)((batch - 1) * KCS_BATCH - KEPT) - (double)kcs_intake_delay();
}

static const kcs_resampler *filter_for(const kcs_timebase *timebase, float speed)
{
    size_t i = 0;
    while (i + 1 < FILTERS && speed > (FILTER_SPEEDS[i] + FILTER_SPEEDS[i + 1]) / 2) {
        i++;
    }
    return &timebase->filters[i];
}

void kcs_timebase_add(kcs_timebase *timebase, const float mix[KCS_BATCH],
                      const float speeds[KCS_HOPS], uint8_t channel, kcs_window *window)
{
    memcpy(timebase->samples, timebase->samples + KCS_BATCH, KEPT * sizeof *mix);
    memcpy(timebase->samples + KEPT, mix, KCS_BATCH * sizeof *mix);
    timebase->start = timebase->next_start;
    timebase->origin += (double)KCS_BATCH;
    timebase->last = (kcs_laid_batch){
        .channel = channel,
        .time = (timebase->origin + (double)KEPT) / timebase->work_rate,
        .first_cell = window->cell_count,
    };
    memcpy(timebase->last.speeds, speeds, sizeof timebase->last.speeds);
    kcs_timebase_lay(timebase, speeds, KCS_HOPS, window);
}

const kcs_laid_batch *kcs_timebase_last(const kcs_timebase *timebase)
{
    return &timebase->last;
}

void kcs_timebase_lay(kcs_timebase *timebase, const float *speeds, size_t count, kcs_window *window)
{
    const size_t part_size = KCS_BATCH / count;
    double position = timebase->start;
    window->cell_count = timebase->last.first_cell;
    for (size_t part = 0; part < count; part++) {
        float hop_speed = timebase->last.speeds[part * part_size / KCS_HOP];
        double stride = timebase->work_rate / timebase->tape_rate / speeds[part];
        /* The last part stops short, where the filter would run out of samples. */
        double end = fmin((double)(KEPT + (part + 1) * part_size) - (double)TAPS / 2.0 +
                              (double)KCS_CELL * stride / 2,
                          KEPT + KCS_BATCH - TAPS);
        size_t cells = (size_t)((end - position) / ((double)KCS_CELL * stride));
        kcs_resample(filter_for(timebase, hop_speed), timebase->samples, position, stride,
                     window->samples + window->cell_count * KCS_CELL, cells * KCS_CELL);

        double time = (timebase->origin + position + (double)TAPS / 2.0) / timebase->work_rate;
        double cell_seconds = (double)KCS_CELL * stride / timebase->work_rate;
        for (size_t cell = 0; cell < cells; cell++) {
            window->cells[window->cell_count++] =
                (kcs_cell){time + (double)cell * cell_seconds, hop_speed, timebase->last.channel};
        }
        position += (double)(cells * KCS_CELL) * stride;
    }
    timebase->next_start = position - (double)KCS_BATCH;
}

void kcs_window_advance(kcs_window *window, size_t cells)
{
    window->cell_count -= cells;
    memmove(window->cells, window->cells + cells, window->cell_count * sizeof *window->cells);
    memmove(window->samples, window->samples + cells * KCS_CELL,
            window->cell_count * KCS_CELL * sizeof *window->samples);
}
