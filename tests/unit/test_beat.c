/* Characters that a receiver read out of step: clean, wrong, and off the beat. */
#include <string.h>

#include "tests/support/soft_tape.h"
#include "tests/support/unit.h"

#define LATE (4.0 / 11) /* of a character: by this much, a run of 46 reads as a run of 34 */

enum {
    SIZE = 96,
    RUN = 32, /* where a run of one value begins */
    RUN_LENGTH = 32,
};

static uint8_t data[SIZE];

static test_tape record(const jbf_format *format)
{
    test_random_fill(&(test_random){1}, data, SIZE);
    memset(data + RUN, format == &jbf_s1 ? 0xFF : 'F', RUN_LENGTH);
    test_tape tape = {0};
    if (format == &jbf_s1) {
        test_put_s1(&tape, 0, data, SIZE);
    } else {
        test_put(&tape, data, SIZE);
    }
    return tape;
}

/* Frees the tape. */
static void expect(test_tape *tape, size_t fewest_flagged, size_t most_flagged)
{
    test_files found = test_read_tape(tape, NULL);
    assert_int_equal(found.count, 1);
    test_outcome outcome = test_compare(found.files[0], 0, data, SIZE);
    assert_int_equal(outcome.silent, 0);
    assert_in_range(outcome.flagged, fewest_flagged, most_flagged);
    test_files_free(&found);
    test_tape_free(tape);
}

static void a_run_between_a_hole_and_a_jolt_is_doubtful(void **state)
{
    (void)state;
    test_tape tape = record(&jbf_raw);
    test_blank(&tape, RUN, 3);
    test_misframe(&tape, RUN + 3, 20, '4', LATE);
    expect(&tape, 23, RUN_LENGTH);
}

static void a_run_between_a_jolt_and_a_hole_is_doubtful(void **state)
{
    (void)state;
    test_tape tape = record(&jbf_raw);
    test_misframe(&tape, RUN + 1, 20, '4', LATE);
    test_weaken(&tape, RUN + 1, 0, 2);
    test_blank(&tape, RUN + 21, 1);
    expect(&tape, 21, 21);
}

static void a_stumble_at_the_start_is_doubtful(void **state)
{
    (void)state;
    test_tape tape = record(&jbf_raw);
    test_misframe(&tape, 0, 1, '4', -LATE);
    expect(&tape, 1, 4);
}

static void a_record_that_is_read_out_of_step_is_not_passed_over(void **state)
{
    (void)state;
    const size_t digits = 2 * TEST_S1_PITCH + 14;
    test_tape tape = record(&jbf_s1);
    test_blank(&tape, digits - 10, 11);
    test_misframe(&tape, digits + 1, 30, 0x06, -LATE);
    expect(&tape, 15, 16);
}

static void a_writers_own_pauses_raise_no_doubt(void **state)
{
    (void)state;
    test_tape tape = record(&jbf_raw);
    const size_t places[] = {10, RUN, RUN + 20, SIZE - 10};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        test_delay(&tape, places[i], LATE * TEST_CHAR_SECONDS);
    }
    expect(&tape, 0, 0);

    tape = record(&jbf_raw);
    test_blank(&tape, 5, 1);
    test_delay(&tape, 25, LATE * TEST_CHAR_SECONDS);
    expect(&tape, 1, 1); /* varied data can be framed in one way only */
}

static void a_lone_pause_that_is_no_whole_number_of_bits_is_doubtful(void **state)
{
    (void)state;
    const double bits[] = {0.2, -0.25, 3.5, 5.12};
    for (size_t i = 0; i < COUNT_OF(bits); i++) {
        test_tape tape = record(&jbf_raw);
        test_delay(&tape, 20, bits[i] / 11 * TEST_CHAR_SECONDS);
        expect(&tape, 2, 4);
    }
}

static void a_few_characters_in_hiss_are_saved_and_doubted(void **state)
{
    (void)state;
    for (int on_a_cable = 0; on_a_cable < 2; on_a_cable++) {
        test_tape tape = {0};
        test_put_text(&tape, "OK");
        for (size_t i = 0; i < tape.count; i++) {
            tape.chars[i].channel = 1;
            tape.chars[i].snr_db = on_a_cable ? 35 : 20;
        }
        test_files found = test_read_tape(&tape, NULL);
        assert_int_equal(found.count, 1);
        assert_int_equal(found.files[0]->doubt_count, on_a_cable ? 0 : 2);
        test_files_free(&found);
        test_tape_free(&tape);
    }
}

static void clear_characters_are_a_file_though_all_are_out_of_place(void **state)
{
    (void)state;
    test_tape tape = record(&jbf_raw);
    test_delay(&tape, SIZE - 20, 6);
    for (kcs_char *each = tape.chars + SIZE - 20; each < tape.chars + SIZE; each++) {
        each->flags = KCS_CHAR_UNPLACED;
        each->snr_db = 25;
    }
    test_files found = test_read_tape(&tape, NULL);
    assert_int_equal(found.count, 2);
    assert_int_equal(found.files[1]->doubt_count, 20);
    test_files_free(&found);
    test_tape_free(&tape);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_between_a_hole_and_a_jolt_is_doubtful),
        cmocka_unit_test(a_run_between_a_jolt_and_a_hole_is_doubtful),
        cmocka_unit_test(a_stumble_at_the_start_is_doubtful),
        cmocka_unit_test(a_record_that_is_read_out_of_step_is_not_passed_over),
        cmocka_unit_test(a_lone_pause_that_is_no_whole_number_of_bits_is_doubtful),
        cmocka_unit_test(a_few_characters_in_hiss_are_saved_and_doubted),
        cmocka_unit_test(clear_characters_are_a_file_though_all_are_out_of_place),
        cmocka_unit_test(a_writers_own_pauses_raise_no_doubt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
