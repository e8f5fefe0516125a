/* The vectorised loops, against the same sums in plain double precision. The AVX2, portable and
 * NEON builds all run this, so all are held to one answer. */
#include <complex.h>

#include "kcs/modem/matched/front/resampler.h"
#include "kcs/modem/matched/front/spectrum.h"
#include "kcs/modem/matched/front/timebase.h"
#include "kcs/modem/matched/speed/tone_map.h"
#include "kcs/modem/matched/sync/correlator.h"
#include "kcs/modem/matched/sync/timing.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

static void fill_with_noise(float *samples, size_t count)
{
    test_random random = {1};
    for (size_t i = 0; i < count; i++) {
        samples[i] = (float)test_random_normal(&random);
    }
}

static double log_bessel(double x)
{
    double term = 1;
    double sum = 1;
    for (int k = 1; k < 200; k++) {
        sum += term *= x * x / (4.0 * k * k);
    }
    return log(sum);
}

static void quick_functions_keep_their_stated_errors(void **state)
{
    (void)state;
    for (int i = 1; i < 3000; i++) {
        float x = (float)i / 100;
        assert_near(kcs_log(x * x * x), 3 * log((double)x), 0.01);
        assert_near(kcs_exp(-x) / exp(-(double)x), 1, 0.01);
        assert_near(kcs_log_bessel(x), log_bessel(x), 0.03);
        assert_near(kcs_angle(cosf(x), sinf(x)), atan2((double)sinf(x), cosf(x)), 0.002);
    }
}

static void the_resampler_reads_between_samples(void **state)
{
    (void)state;
    enum { COUNT = 64 };
    const double cycles = 0.03; /* a sample */
    float in[512];
    for (size_t i = 0; i < COUNT_OF(in); i++) {
        in[i] = (float)sin(2 * M_PI * cycles * (double)i);
    }
    for (size_t taps = 16; taps <= 48; taps += 16) {
        kcs_resampler resampler;
        float out[COUNT];
        assert_true(kcs_resampler_init(&resampler, taps, 0.3, NULL));
        kcs_resample(&resampler, in, 2.3, 1.37, out, COUNT);
        for (size_t n = 0; n < COUNT; n++) {
            assert_near(out[n],
                        sin(2 * M_PI * cycles * (2.3 + 1.37 * (double)n + (double)taps / 2)), 0.01);
        }
        kcs_resampler_release(&resampler);
    }
}

static void spectra_are_fourier_transforms(void **state)
{
    (void)state;
    static kcs_batch before;
    static kcs_batch batch;
    kcs_fft_tables tables;
    kcs_spectrum_init(&tables);
    fill_with_noise(batch.samples, COUNT_OF(batch.samples));
    kcs_spectrum_take(&tables, &before, &batch);
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        for (size_t bin = 0; bin < KCS_BINS; bin++) {
            double complex sum = 0;
            for (size_t i = 0; i < KCS_SPAN; i++) {
                double angle = 2 * M_PI * (double)i / KCS_SPAN;
                sum += batch.samples[hop * KCS_HOP + i] * (1 - cos(angle)) *
                       cexp(-I * angle * (double)bin);
            }
            assert_near(batch.re[bin][hop + 1], creal(sum) * 2 / KCS_SPAN, 1e-5);
            assert_near(batch.im[bin][hop + 1], cimag(sum) * 2 / KCS_SPAN, 1e-5);
        }
    }
}

static double correlate(const float *samples, size_t first, size_t count, int tone)
{
    double complex sum = 0;
    for (size_t i = first; i < first + count; i++) {
        sum += samples[i] * cexp(2 * M_PI * I * (tone + 1) * (double)i / KCS_CELL);
    }
    return 2 * cabs(sum) / (double)count;
}

static void correlators_are_sums_over_one_bit(void **state)
{
    (void)state;
    static kcs_scan scan;
    static kcs_bits bits;
    static kcs_correlator_workspace work;
    float samples[64 * KCS_CELL];
    fill_with_noise(samples, COUNT_OF(samples));
    for (size_t tick = 1; tick <= 4; tick *= 2) {
        kcs_grid grid = {tick, COUNT_OF(samples) / tick - (KCS_TICKS - 1), 2};
        size_t length = kcs_bit_samples(grid);
        kcs_scan_tones(samples, grid, (kcs_phasor){0}, &work, &scan);
        for (size_t i = 0; i < grid.count; i++) {
            bits.slots[i].at = (float)i;
        }
        kcs_measure_tones(samples, grid, bits.slots, grid.count, bits.tones);
        for (size_t i = 0; i < grid.count; i++) {
            for (int tone = 0; tone < KCS_TONES; tone++) {
                assert_near(scan.size[tone][i], correlate(samples, i * tick, length, tone), 1e-5);
                assert_near(bits.tones[i].size[tone], correlate(samples, i, length, tone), 1e-5);
            }
        }
    }
}

static size_t cells_laid(kcs_timebase *timebase, float speed, kcs_window *window)
{
    static const float SILENCE[KCS_BATCH];
    float speeds[KCS_HOPS];
    for (size_t hop = 0; hop < KCS_HOPS; hop++) {
        speeds[hop] = speed;
    }
    window->cell_count = 0;
    kcs_timebase_add(timebase, SILENCE, speeds, 1, window);
    return window->cell_count;
}

/* The first batch has a run-up, and a slow one leaves part of a long cell to the next. */
static void no_batch_gives_more_cells_than_there_is_room_for(void **state)
{
    (void)state;
    static kcs_window window;
    for (size_t i = 0; i < KCS_MODULATIONS; i++) {
        kcs_timebase *timebase = kcs_timebase_create(kcs_modulation_at(i), NULL);
        assert_non_null(timebase);
        kcs_timebase_start(timebase, 0);
        for (int batch = 0; batch < 50; batch++) {
            assert_in_range(cells_laid(timebase, KCS_FASTEST, &window), 1, KCS_MAX_BATCH_CELLS);
            cells_laid(timebase, KCS_LOWEST_SPEED, &window);
        }
        kcs_timebase_destroy(timebase);
    }
}

/* A period is learnt from edges, and may outgrow the longest that is counted. */
static void a_very_long_period_is_kept_in_bounds(void **state)
{
    (void)state;
    static const kcs_trace TRACE = {.grid = {.tick = 1, .count = 1000, .mark_cycles = 2}};
    kcs_parse coarse = {.cadence = {.baud = 1200, .payload = 8, .stretch = 1, .period = 17}};
    kcs_parse fine;
    kcs_refine_timing(&TRACE, &coarse, &fine);
    assert_near(fine.cadence.period, 16, 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quick_functions_keep_their_stated_errors),
        cmocka_unit_test(the_resampler_reads_between_samples),
        cmocka_unit_test(spectra_are_fourier_transforms),
        cmocka_unit_test(correlators_are_sums_over_one_bit),
        cmocka_unit_test(no_batch_gives_more_cells_than_there_is_room_for),
        cmocka_unit_test(a_very_long_period_is_kept_in_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
