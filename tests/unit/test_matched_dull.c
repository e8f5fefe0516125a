/* Dull tapes, on which each space rings on into a faint mark. */
#include <string.h>

#include "tests/support/random.h"
#include "tests/support/trip.h"
#include "tests/support/unit.h"

enum { SIZE = 240, RUN = 80 };
static const kcs_tuning AUTO = {0};

static test_wear dull(uint64_t seed, double decibels)
{
    return (test_wear){.seed = seed,
                       .baud = 1200,
                       .frame = {.data_bits = 8, .stop_bits = (uint8_t)(1 + seed % 2)},
                       .leader = 3,
                       .spacing_db = decibels,
                       .ebn0_db = 32};
}

static void assert_read_exactly(const uint8_t *bytes, test_wear wear)
{
    size_t errors = test_trip_end(test_travel(bytes, SIZE, wear, AUTO));
    if (errors) {
        fail_msg("seed %d: %zu bytes wrong", (int)wear.seed, errors);
    }
}

static void the_treble_is_put_back(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        test_wear wear = dull(seed, seed & 2 ? 26 : 18);
        wear.echo = seed & 2 ? 0 : 0.3;
        assert_read_exactly(NULL, wear);
    }
}

static void the_treble_is_left_alone_in_hiss(void **state)
{
    (void)state;
    size_t errors = 0;
    for (uint64_t seed = 0; seed < 12; seed++) {
        test_wear wear = dull(seed, 12);
        wear.ebn0_db = 14;
        errors += test_trip_end(test_travel(NULL, SIZE, wear, AUTO));
    }
    assert_in_range(errors, 0, 5);
}

static void the_levels_are_still_those_of_the_tape(void **state)
{
    (void)state;
    test_trip trip = test_travel(NULL, SIZE, dull(0, 24), AUTO);
    const kcs_char *middle = &trip.heard.chars[SIZE / 2];
    assert_near(20 * log10f(middle->space_level / middle->mark_level), 24, 4);
    assert_int_equal(trip.heard.unread.count, 0);
    assert_int_equal(test_trip_end(trip), 0);
}

/* In CUTS, a run of NULs is nearly a leader, and a run of 55 is NULs. */
static void runs_are_not_taken_for_biphase(void **state)
{
    (void)state;
    static const uint8_t AFTER[] = {0x55, 0x80, 0x01, 0x3F};
    for (uint64_t seed = 0; seed < 4 * COUNT_OF(AFTER); seed++) {
        uint8_t bytes[SIZE];
        memset(bytes, seed & 4 ? 0x00 : 0x55, RUN);
        memset(bytes + RUN, AFTER[seed % COUNT_OF(AFTER)], SIZE - RUN);
        assert_read_exactly(bytes, dull(2 * seed + 1, seed & 8 ? 12 : 16));
    }
}

/* They fit half their baud, and are hardly louder than the leader. */
static void opening_ffs_are_not_lost(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 12; seed++) {
        uint8_t bytes[SIZE];
        test_random_fill(&(test_random){seed}, bytes, SIZE);
        memset(bytes, 0xFF, RUN);
        test_wear wear = dull(2 * seed, 21);
        wear.speed = 1 + 0.02 * (double)seed;
        wear.unlocked = true;
        wear.baud_error = -0.006;
        wear.ebn0_db = 36;
        assert_read_exactly(bytes, wear);
    }
}

/* It is louder than the leader, and passes for the leader of a slow tape. */
static void a_whistle_does_not_hide_the_speed(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        test_wear wear = dull(seed, 24);
        wear.whistle = 0.5;
        assert_read_exactly(NULL, wear);
    }
}

/* Each character is one bit from a recent one. */
static void a_ragged_writer_may_nearly_repeat_itself(void **state)
{
    (void)state;
    uint8_t bytes[SIZE];
    for (size_t i = 0; i < SIZE; i++) {
        bytes[i] = (uint8_t) "B0B1B3B2"[i % 8];
    }
    for (uint64_t seed = 0; seed < 8; seed++) {
        test_wear wear = dull(seed, 18);
        wear.gap_bits = 5;
        wear.ebn0_db = 26;
        assert_read_exactly(bytes, wear);
    }
}

/* Its start bit spills into the mark's correlator, so that the mark seems to go on through it. */
static void a_ragged_writer_may_open_with_ff(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 16; seed++) {
        uint8_t bytes[SIZE];
        test_random_fill(&(test_random){seed}, bytes, SIZE);
        bytes[0] = 0xFF;
        test_wear wear = dull(seed, 16);
        wear.gap_bits = 4;
        wear.ebn0_db = 19;
        test_trip trip = test_travel(bytes, SIZE, wear, AUTO);
        assert_near(trip.heard.chars->time, trip.tape.starts[0], 0.001);
        test_trip_end(trip);
    }
}

static void a_table_is_no_mere_repeat(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        uint8_t bytes[SIZE];
        for (size_t i = 0; i < SIZE; i++) {
            bytes[i] = (uint8_t)(0x20 + (i ^ i >> 1) % 32);
        }
        test_wear wear = dull(2 * seed, 17);
        wear.baud = 600;
        wear.leader = 2 + 0.04 * (double)seed;
        wear.ebn0_db = 20;
        assert_read_exactly(bytes, wear);
    }
}

/* It can be framed in two ways, and is not believed until other data follows, a few windows on. */
static void a_run_with_no_leader_keeps_its_framing(void **state)
{
    (void)state;
    size_t exact = 0;
    for (uint64_t seed = 0; seed < 16; seed++) {
        uint8_t bytes[SIZE];
        test_random_fill(&(test_random){seed}, bytes, SIZE);
        memset(bytes + 1, ' ', 150);
        test_wear wear = dull(2 * seed, 17);
        wear.baud = 600;
        wear.leader = -1;
        wear.margin = 0.1 + 0.06 * (double)seed;
        wear.ebn0_db = 20;
        exact += test_trip_end(test_travel(bytes, SIZE, wear, AUTO)) == 0;
    }
    assert_in_range(exact, 11, 16); /* a start that is misread cannot always be put right */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_treble_is_put_back),
        cmocka_unit_test(the_treble_is_left_alone_in_hiss),
        cmocka_unit_test(the_levels_are_still_those_of_the_tape),
        cmocka_unit_test(runs_are_not_taken_for_biphase),
        cmocka_unit_test(opening_ffs_are_not_lost),
        cmocka_unit_test(a_whistle_does_not_hide_the_speed),
        cmocka_unit_test(a_ragged_writer_may_nearly_repeat_itself),
        cmocka_unit_test(a_ragged_writer_may_open_with_ff),
        cmocka_unit_test(a_table_is_no_mere_repeat),
        cmocka_unit_test(a_run_with_no_leader_keeps_its_framing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
