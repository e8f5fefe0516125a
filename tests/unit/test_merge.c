/* Merging takes, on characters with noise and damage of known kinds. */
#include <string.h>

#include "kcs/merge/merge.h"
#include "tests/support/soft_tape.h"
#include "tests/support/sound.h"
#include "tests/support/unit.h"

enum {
    ADDRESS = 0x0100,
    SIZE = 1000,
    LEADER = 100,
    MOST_TAKES = 4,
};

static uint8_t data[SIZE];

static int make_data(void **state)
{
    (void)state;
    test_random_fill(&(test_random){1}, data, SIZE);
    return 0;
}

static void put_file(test_tape *tape, const jbf_format *format, const uint8_t *bytes, size_t size)
{
    if (format == &jbf_jbug) {
        test_put_run(tape, 0xFF, LEADER);
        test_put_jbug(tape, ADDRESS, bytes, size);
        test_put_text(tape, "G");
    } else if (format == &jbf_s1) {
        test_put_s1(tape, ADDRESS, bytes, size);
        test_put_text(tape, "S9");
    } else {
        test_put(tape, bytes, size);
    }
}

/* A playing of the data on a deck of this speed, with hiss of this mean likelihood unless 0. */
static test_tape take_of(const jbf_format *format, double speed, double hiss, uint64_t seed)
{
    test_tape tape = {.now = (double)seed};
    put_file(&tape, format, data, SIZE);
    for (size_t i = 0; i < tape.count; i++) {
        tape.chars[i].time /= speed;
        tape.chars[i].duration /= (float)speed;
    }
    if (hiss > 0) {
        test_add_hiss(&tape, hiss, &(test_random){seed});
    }
    return tape;
}

/* Frees the tapes. */
static kcs_merging merge(test_tape *tapes, size_t count)
{
    kcs_tape takes[MOST_TAKES] = {0};
    for (size_t take = 0; take < count; take++) {
        test_files found = test_read_tape(&tapes[take], NULL);
        takes[take].files = (kcs_file **)test_resize(NULL, found.count, sizeof(kcs_file *));
        for (size_t i = 0; i < found.count; i++) {
            kcs_file *file = takes[take].files[takes[take].count++] = found.files[i];
            file->number = (int)i + 1;
        }
        test_tape_free(&tapes[take]);
    }
    kcs_merging merging;
    assert_true(kcs_merge(takes, count, &(kcs_input_desc){0}, &merging, NULL));
    for (size_t take = 0; take < count; take++) {
        kcs_tape_free(&takes[take]);
    }
    return merging;
}

static bool holds(const kcs_file *file, const uint8_t *bytes)
{
    const uint8_t *got = file->image ? jbf_image_memory(file->image) + ADDRESS : file->copy;
    return file->size == SIZE && memcmp(got, bytes, SIZE) == 0;
}

static void expect_whole(test_tape *tapes, size_t count, size_t copies)
{
    kcs_merging merging = merge(tapes, count);
    assert_int_equal(merging.count, 1);
    assert_int_equal(merging.results[0].copy_count, copies);
    assert_true(holds(merging.results[0].file, data));
    assert_false(merging.results[0].file->damaged);
    assert_true(merging.results[0].file->start >= 0);
    kcs_merging_free(&merging);
}

static size_t doubts_after_merging(test_tape *tapes, size_t count)
{
    kcs_merging merging = merge(tapes, count);
    assert_int_equal(merging.count, 1);
    size_t doubts = merging.results[0].file->doubt_count;
    kcs_merging_free(&merging);
    return doubts;
}

static const jbf_format *const formats[] = {&jbf_jbug, &jbf_s1, &jbf_raw};

static void independent_hiss_adds_up(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        test_tape tapes[] = {take_of(formats[i], 1, 18, i), take_of(formats[i], 0.8, 18, i + 10),
                             take_of(formats[i], 1.2, 18, i + 20)};
        expect_whole(tapes, 3, 3);
    }
}

static void takes_fill_each_others_holes_and_ends(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 30; seed++) {
        test_random random = {seed};
        const jbf_format *format = formats[seed % COUNT_OF(formats)];
        test_tape tapes[] = {take_of(format, 1, 0, 0), take_of(format, 0.9, 0, 7)};
        test_tape *one = &tapes[seed / 3 % 2], *other = &tapes[1 - seed / 3 % 2];
        size_t tenth = one->count / 10, jitter = test_random_below(&random, tenth / 2);
        test_cut(one, 6 * tenth + jitter, 2 * tenth - jitter / 4); /* longer than 5 s */
        test_cut(one, 0, 2 * tenth + jitter);
        other->count -= tenth / 2 + jitter;
        test_blank(other, 4 * tenth + jitter, 30);
        test_cut(other, 4 * tenth + jitter, 1); /* a placeholder too few */
        test_cut(other, 5 * tenth + jitter, 1); /* a character lost */
        expect_whole(tapes, 2, format == &jbf_raw ? 3 : 2);
    }
}

static void halves_that_do_not_overlap_are_one_file(void **state)
{
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        test_tape tapes[] = {take_of(formats[i / 2], 1, 0, 0), take_of(formats[i / 2], 1.1, 0, 3)};
        size_t half = tapes[0].count / 2;
        tapes[i % 2].count = half;
        test_cut(&tapes[1 - i % 2], 0, half + 20);
        kcs_merging merging = merge(tapes, 2);
        assert_int_equal(merging.count, 1);
        const kcs_file *file = merging.results[0].file;
        assert_int_equal(file->size, SIZE);
        assert_in_range(kcs_file_missing_count(file), 1, 20);
        assert_memory_equal(jbf_image_memory(file->image) + ADDRESS + 600, data + 600, SIZE - 600);
        kcs_merging_free(&merging);
    }
}

static void repeat_copies_on_one_side_are_merged(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        test_tape side = {0};
        for (size_t copy = 1; copy <= 3; copy++) {
            put_file(&side, formats[i], data, SIZE);
            test_blank(&side, side.count - 200 * copy, 20);
            side.now += 8;
        }
        expect_whole(&side, 1, 3);
    }
}

static void the_same_take_twice_adds_nothing(void **state)
{
    (void)state;
    test_tape tapes[3] = {take_of(&jbf_jbug, 1, 16, 1)};
    size_t once = doubts_after_merging(tapes, 1);
    assert_true(once > 100);
    for (size_t i = 0; i < 3; i++) {
        tapes[i] = take_of(&jbf_jbug, i == 2 ? 1.1 : 1, 16, 1);
    }
    assert_int_equal(doubts_after_merging(tapes, 3), once);
}

static void damage_on_the_tape_itself_counts_once(void **state)
{
    (void)state;
    test_tape tapes[MOST_TAKES];
    for (size_t i = 0; i < MOST_TAKES; i++) {
        tapes[i] = take_of(&jbf_raw, 1, 36, i);
        for (int bit = 0; bit < 8; bit++) {
            (bit == 2 ? test_flip : test_weaken)(&tapes[i], 500, bit, 4);
        }
        test_flip(&tapes[i], 700, 5, 4);
    }
    kcs_merging merging = merge(tapes, MOST_TAKES);
    const kcs_file *file = merging.results[0].file;
    assert_int_equal(file->doubt_count, 2);
    assert_int_equal(file->doubts[0].offset, 500);
    assert_int_equal(file->doubts[1].offset, 700);
    kcs_merging_free(&merging);
}

static void versions_that_differ_in_one_bit_stay_apart(void **state)
{
    (void)state;
    uint8_t patched[SIZE];
    memcpy(patched, data, SIZE);
    patched[333] ^= 0x10;
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        test_tape tapes[] = {take_of(formats[i], 1, 0, 0), {0}, take_of(formats[i], 1.1, 0, 2)};
        put_file(&tapes[1], formats[i], patched, SIZE);
        kcs_merging merging = merge(tapes, 3);
        assert_int_equal(merging.count, 2);
        assert_true(holds(merging.results[0].file, data) &&
                    holds(merging.results[1].file, patched));
        assert_int_equal(merging.results[0].copy_count, 2);
        assert_int_equal(merging.results[1].version_of, 1);
        assert_int_equal(merging.results[1].difference_address,
                         formats[i] == &jbf_raw ? JBF_NO_ADDRESS : ADDRESS + 333);
        kcs_merging_free(&merging);
    }
}

static void a_shorter_version_stays_apart(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2; i++) {
        test_tape tapes[] = {take_of(formats[i], 1, 0, 0), {0}};
        put_file(&tapes[1], formats[i], data, 512);
        kcs_merging merging = merge(tapes, 2);
        assert_int_equal(merging.count, 2);
        assert_int_equal(merging.results[1].file->size, 512);
        kcs_merging_free(&merging);
    }
}

static void a_relocated_program_stays_apart(void **state)
{
    (void)state;
    test_tape tapes[] = {take_of(&jbf_s1, 1, 0, 0), {0}};
    test_put_s1(&tapes[1], ADDRESS + 0x1000, data, SIZE);
    kcs_merging merging = merge(tapes, 2);
    assert_int_equal(merging.count, 2);
    assert_int_equal(merging.results[1].version_of, 1);
    kcs_merging_free(&merging);
}

static void different_programs_stay_apart(void **state)
{
    (void)state;
    uint8_t other[SIZE];
    test_random_fill(&(test_random){2}, other, SIZE);
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        test_tape tapes[] = {take_of(formats[i], 1, 25, 0), {0}};
        put_file(&tapes[1], formats[i], other, SIZE);
        kcs_merging merging = merge(tapes, 2);
        assert_int_equal(merging.count, 2);
        assert_true(holds(merging.results[1].file, other));
        assert_int_equal(merging.uses[1].kind, KCS_TAKE_FOREIGN);
        kcs_merging_free(&merging);
    }
}

static void a_checksum_settles_what_takes_dispute(void **state)
{
    (void)state;
    test_tape tapes[] = {take_of(&jbf_s1, 1, 0, 0), take_of(&jbf_s1, 1.1, 0, 1)};
    test_flip(&tapes[0], 5 * TEST_S1_PITCH + 20, 0, KCS_MAX_LLR);
    test_flip(&tapes[1], 9 * TEST_S1_PITCH + 31, 1, KCS_MAX_LLR);
    expect_whole(tapes, 2, 2);
}

static void tiny_and_dull_files_line_up(void **state)
{
    (void)state;
    const uint8_t zeros[2000] = {0};
    const size_t sizes[] = {5, sizeof zeros};
    for (size_t i = 0; i < 2 * COUNT_OF(formats); i++) {
        test_tape tapes[] = {{0}, {.now = 2}};
        for (size_t take = 0; take < 2; take++) {
            put_file(&tapes[take], formats[i / 2], i % 2 ? zeros : data, sizes[i % 2]);
            test_weaken(&tapes[take], tapes[take].count / 2 + take, 0, 1);
        }
        kcs_merging merging = merge(tapes, 2);
        assert_int_equal(merging.count, 1);
        assert_int_equal(merging.results[0].file->size, sizes[i % 2]);
        assert_false(merging.results[0].file->damaged);
        kcs_merging_free(&merging);
    }
}

static void what_one_receiver_read_out_of_step_leaves_no_trace(void **state)
{
    (void)state;
    for (size_t first = 0; first < 2; first++) {
        test_tape tapes[] = {take_of(&jbf_jbug, 1, 0, 0), take_of(&jbf_jbug, 0.9, 0, 7)};
        test_misframe(&tapes[first], 500, 1, '4', -0.55);
        test_cut(&tapes[first], 0, 500);
        test_misframe(&tapes[first], 200, 1, '4', 0.4);
        test_weaken(&tapes[first], 200, 0, 2);
        expect_whole(tapes, 2, 2);
    }
}

static void a_hole_that_another_take_fills_leaves_no_step_in_the_beat(void **state)
{
    (void)state;
    test_tape tapes[] = {take_of(&jbf_jbug, 1, 0, 0), take_of(&jbf_jbug, 1, 0, 7)};
    test_blank(&tapes[0], 200, 14);
    test_delay(&tapes[0], 214, 0.018 * TEST_CHAR_SECONDS);
    expect_whole(tapes, 2, 2);
    for (size_t i = 0; i < 2; i++) {
        tapes[i] = take_of(&jbf_raw, 1, 0, i);
        test_delay(&tapes[i], 214, 0.3 * TEST_CHAR_SECONDS); /* a splice in the tape itself */
    }
    assert_true(doubts_after_merging(tapes, 2) > 0);
}

/* One gains 1.1 characters and two lose 0.8, so no take has the right count. */
static void a_run_that_every_take_miscounts_is_measured_by_their_times(void **state)
{
    (void)state;
    static const struct {
        size_t at, run;
        double slip;
    } GLITCHES[] = {{410, 69, 0.2}, {430, 69, 0.15}, {450, 71, 0.11}};
    uint8_t bytes[SIZE];
    memcpy(bytes, data, SIZE);
    memset(bytes + 400, 0xC1, 70);
    test_tape tapes[COUNT_OF(GLITCHES)] = {0};
    for (size_t i = 0; i < COUNT_OF(GLITCHES); i++) {
        test_put(&tapes[i], bytes, 400);
        test_put_run(&tapes[i], 0xC1, GLITCHES[i].run);
        test_put(&tapes[i], bytes + 470, SIZE - 470);
        test_delay(&tapes[i], GLITCHES[i].at, GLITCHES[i].slip * TEST_CHAR_SECONDS);
    }
    kcs_merging merging = merge(tapes, COUNT_OF(GLITCHES));
    const kcs_file *file = merging.results[0].file;
    assert_int_equal(file->copy_size, SIZE);
    assert_memory_equal(file->copy, bytes, SIZE);
    assert_true(file->damaged);
    kcs_merging_free(&merging);
}

static void a_run_of_one_value_does_not_slide_through_holes(void **state)
{
    (void)state;
    uint8_t bytes[SIZE];
    memcpy(bytes, data, SIZE);
    memset(bytes + 400, 0xFF, 70);
    test_tape tapes[2] = {0};
    put_file(&tapes[0], &jbf_raw, bytes, SIZE);
    put_file(&tapes[1], &jbf_raw, bytes, SIZE);
    test_blank(&tapes[0], 420, 40);
    test_blank(&tapes[1], 462, 20);
    kcs_merging merging = merge(tapes, 2);
    assert_true(holds(merging.results[0].file, bytes));
    kcs_merging_free(&merging);
}

static void a_program_of_one_value_is_known_by_its_addresses(void **state)
{
    (void)state;
    const uint8_t zeros[40] = {0};
    test_tape tapes[2] = {0};
    put_file(&tapes[0], &jbf_jbug, zeros, sizeof zeros);
    put_file(&tapes[1], &jbf_jbug, zeros, sizeof zeros);
    for (size_t i = 10; i < sizeof zeros; i += 10) {
        test_flip(&tapes[0], LEADER + i, 3, 1);
    }
    assert_int_equal(doubts_after_merging(tapes, 2), 0);
}

static void a_take_that_ends_in_a_run_does_not_close_the_others_hole(void **state)
{
    (void)state;
    uint8_t bytes[SIZE];
    memcpy(bytes, data, SIZE);
    memset(bytes + 400, 0xFF, 70);
    test_tape tapes[2] = {0};
    put_file(&tapes[0], &jbf_raw, bytes, SIZE);
    put_file(&tapes[1], &jbf_raw, bytes, 421);
    test_blank(&tapes[0], 420, 4);
    test_flip(&tapes[1], 420, 7, 0.1f);
    kcs_merging merging = merge(tapes, 2);
    assert_int_equal(merging.results[0].file->size, SIZE);
    assert_true(merging.results[0].file->damaged);
    kcs_merging_free(&merging);
}

static void noise_beside_one_take_is_left_out(void **state)
{
    (void)state;
    test_tape tapes[] = {take_of(&jbf_raw, 1, 0, 1), take_of(&jbf_raw, 1, 0, 2)};
    test_put_text(&tapes[0], "?");
    test_delay(&tapes[0], SIZE, 0.2);
    test_weaken(&tapes[0], SIZE, 0, 0.5f);
    kcs_char noise = tapes[0].chars[SIZE];
    noise.time = tapes[1].chars[0].time - 0.2;
    test_insert(&tapes[1], 0, noise);
    expect_whole(tapes, 2, 2);
}

static void a_scrap_of_a_program_is_no_other_program(void **state)
{
    (void)state;
    test_tape tapes[] = {take_of(&jbf_jbug, 1, 0, 1), take_of(&jbf_jbug, 1, 0, 2)};
    tapes[1].count = LEADER + 4 + 10;
    expect_whole(tapes, 2, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(independent_hiss_adds_up),
        cmocka_unit_test(takes_fill_each_others_holes_and_ends),
        cmocka_unit_test(halves_that_do_not_overlap_are_one_file),
        cmocka_unit_test(repeat_copies_on_one_side_are_merged),
        cmocka_unit_test(the_same_take_twice_adds_nothing),
        cmocka_unit_test(damage_on_the_tape_itself_counts_once),
        cmocka_unit_test(versions_that_differ_in_one_bit_stay_apart),
        cmocka_unit_test(a_shorter_version_stays_apart),
        cmocka_unit_test(a_relocated_program_stays_apart),
        cmocka_unit_test(different_programs_stay_apart),
        cmocka_unit_test(a_checksum_settles_what_takes_dispute),
        cmocka_unit_test(tiny_and_dull_files_line_up),
        cmocka_unit_test(what_one_receiver_read_out_of_step_leaves_no_trace),
        cmocka_unit_test(a_hole_that_another_take_fills_leaves_no_step_in_the_beat),
        cmocka_unit_test(a_run_that_every_take_miscounts_is_measured_by_their_times),
        cmocka_unit_test(a_run_of_one_value_does_not_slide_through_holes),
        cmocka_unit_test(a_program_of_one_value_is_known_by_its_addresses),
        cmocka_unit_test(a_take_that_ends_in_a_run_does_not_close_the_others_hole),
        cmocka_unit_test(noise_beside_one_take_is_left_out),
        cmocka_unit_test(a_scrap_of_a_program_is_no_other_program),
    };
    return cmocka_run_group_tests(tests, make_data, NULL);
}
