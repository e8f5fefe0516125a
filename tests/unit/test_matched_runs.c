/* The matched demodulator on data that repeats itself, and beside steady sounds that are not data.
 * Each of them fits more than one speed, baud or framing. */
#include <string.h>

#include "tests/support/random.h"
#include "tests/support/trip.h"
#include "tests/support/unit.h"

enum { EDGE = 40, RUN = 200, SIZE = EDGE + RUN + EDGE };
static const kcs_tuning AUTO = {0};
static const kcs_frame ONE_STOP_BIT = {8, KCS_PARITY_NONE, 1};

/* The bytes that go wrong when a run of `value` stands between varied ones. */
static size_t errors_around_run(uint8_t value, test_wear wear)
{
    uint8_t bytes[SIZE];
    test_random_fill(&(test_random){wear.seed}, bytes, SIZE);
    memset(bytes + EDGE, value, RUN);
    return test_trip_end(test_travel(bytes, SIZE, wear, AUTO));
}

static void nuls_on_a_fast_tape_are_not_a_slow_leader(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        test_wear wear = {.seed = seed,
                          .baud = seed % 2 ? 600 : 1200,
                          .frame = ONE_STOP_BIT,
                          .speed = 1.1 + 0.02 * (double)seed,
                          .ebn0_db = 28};
        assert_int_equal(errors_around_run(0, wear), 0);
    }
}

static void a_run_keeps_its_framing_when_the_bits_are_off_length(void **state)
{
    (void)state;
    test_random random = {1};
    for (uint64_t seed = 0; seed < 40; seed++) {
        test_wear wear = {.seed = seed,
                          .rate = 11025,
                          .frame = ONE_STOP_BIT,
                          .unlocked = true,
                          .baud_error = test_random_between(&random, -0.03, 0.03),
                          .ebn0_db = 30};
        assert_int_equal(errors_around_run((uint8_t)test_random_below(&random, 256), wear), 0);
    }
}

/* With one stop bit, two of each of these are also one character at half the baud. */
static void a_run_keeps_the_baud_that_came_before_it(void **state)
{
    (void)state;
    static const uint8_t VALUES[] = {0x80, 0x98, 0x9E, 0xE6};
    for (size_t i = 0; i < 2 * COUNT_OF(VALUES); i++) {
        test_wear wear = {.seed = i,
                          .baud = i % 2 ? 600 : 1200,
                          .frame = ONE_STOP_BIT,
                          .leader = 1 + 0.11 * (double)i,
                          .ebn0_db = 25};
        assert_int_equal(errors_around_run(VALUES[i / 2], wear), 0);
    }
}

static void an_opening_run_of_ffs_is_not_taken_for_clicks_in_the_leader(void **state)
{
    (void)state;
    uint8_t bytes[SIZE];
    test_random_fill(&(test_random){1}, bytes, SIZE);
    memset(bytes, 0xFF, RUN);
    for (uint64_t seed = 0; seed < 16; seed++) {
        test_wear wear = {.seed = seed,
                          .baud = 1200,
                          .leader = 2 + 0.06 * (double)seed,
                          .margin = seed % 2 ? -1 : 0,
                          .ebn0_db = 34};
        assert_int_equal(test_trip_end(test_travel(bytes, SIZE, wear, AUTO)), 0);
    }
}

static void a_whistle_of_any_pitch_is_ignored(void **state)
{
    (void)state;
    static const double PITCHES[] = {700, 820, 1560, 1790, 2050, 2750, 3000, 3300, 3750};
    for (size_t i = 0; i < 3 * COUNT_OF(PITCHES); i++) {
        test_wear wear = {.seed = i,
                          .baud = 300 << i % 3,
                          .square = i % 2,
                          .whistle = 0.5,
                          .whistle_hz = PITCHES[i / 3],
                          .ebn0_db = 24};
        size_t errors = errors_around_run(i % 4 < 2 ? 0xFF : ' ', wear);
        if (errors) {
            fail_msg("case %zu has %zu bytes wrong", i, errors);
        }
    }
}

/* The mark then has an overtone, and the idle line passes for a tape at twice the speed. */
static void a_slow_overdriven_tape_keeps_its_ends(void **state)
{
    (void)state;
    static const test_wear SLOW[] = {
        {.baud = 1200, .speed = 0.7, .leader = 5.3, .ebn0_db = 30},
        {.baud = 300, .speed = 0.75, .flutter = 0.05, .ebn0_db = 30},
    };
    const size_t tries = 12;
    for (uint64_t seed = 0; seed < tries * COUNT_OF(SLOW); seed++) {
        test_wear wear = SLOW[seed / tries];
        wear.seed = seed;
        test_trip trip = test_travel(NULL, EDGE + seed, wear, AUTO);
        for (size_t i = 0; i < trip.tape.sound.frames; i++) {
            float *sample = &trip.tape.sound.samples[i];
            *sample = 0.3f * tanhf(20 * *sample + 1.5f);
        }
        test_listen_again(&trip, AUTO);
        assert_int_equal(test_trip_end(trip), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nuls_on_a_fast_tape_are_not_a_slow_leader),
        cmocka_unit_test(a_run_keeps_its_framing_when_the_bits_are_off_length),
        cmocka_unit_test(a_run_keeps_the_baud_that_came_before_it),
        cmocka_unit_test(an_opening_run_of_ffs_is_not_taken_for_clicks_in_the_leader),
        cmocka_unit_test(a_whistle_of_any_pitch_is_ignored),
        cmocka_unit_test(a_slow_overdriven_tape_keeps_its_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
