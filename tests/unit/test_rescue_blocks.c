/* Doubt and repair in JBUG blocks, which have no checksum. */
#include "tests/support/rescue.h"
#include "tests/support/unit.h"

static size_t in_block(size_t block, size_t character)
{
    return RESCUE_LEADER + block * TEST_JBUG_PITCH + character;
}

static void a_weak_bit_is_listed_with_its_place(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_jbug, 1);
    test_flip(&f.tape, in_block(1, 4 + 17), 3, 1);
    test_weaken(&f.tape, in_block(2, 50), 3, 12);
    test_rescue_expect(&f, 1, 1);
    const jbf_byte *byte = kcs_file_byte_at(f.file, RESCUE_ADDRESS + 256 + 17);
    assert_int_equal(byte - f.file->bytes, 256 + 17);
    assert_int_equal(byte->source, in_block(1, 4 + 17));
    assert_near(byte->time, (double)in_block(1, 4 + 17) * TEST_CHAR_SECONDS, 1e-6);
    assert_near(byte->confidence, 0.731, 0.001);
    test_rescue_finish(&f);
}

static void a_framing_error_is_doubtful(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_jbug, 1);
    f.tape.chars[in_block(0, 9)].flags = KCS_CHAR_FRAMING_ERROR;
    f.tape.chars[RESCUE_LEADER / 2].flags = KCS_CHAR_FRAMING_ERROR;
    test_rescue_expect(&f, 0, 1);
    test_rescue_finish(&f);
}

static void any_bit_of_a_jbug_header_is_rebuilt(void **state)
{
    (void)state;
    for (size_t bit = 0; bit < 32; bit++) {
        test_rescue f;
        test_rescue_record(&f, &jbf_jbug, bit);
        test_flip(&f.tape, in_block(1, bit / 8), (int)bit % 8, KCS_MAX_LLR);
        test_rescue_expect_repair(&f);
    }
}

static void a_weak_first_or_last_header_is_rebuilt(void **state)
{
    (void)state;
    for (size_t bit = 0; bit < 64; bit++) {
        test_rescue f;
        test_rescue_record(&f, &jbf_jbug, bit);
        test_flip(&f.tape, in_block(bit < 32 ? 0 : 3, bit % 32 / 8), (int)bit % 8, 2);
        test_rescue_expect_repair(&f);
    }
}

static void a_lone_block_is_found_though_some_of_its_padding_is_wrong(void **state)
{
    (void)state;
    enum { LONE = 100, END = RESCUE_LEADER + 4 + LONE };
    test_rescue f = {0};
    test_random_fill(&(test_random){1}, f.data, LONE);
    test_put_run(&f.tape, 0xFF, RESCUE_LEADER);
    test_put_jbug(&f.tape, RESCUE_ADDRESS, f.data, LONE);
    test_put_text(&f.tape, "G");
    test_flip(&f.tape, END + 25, 0, 2);
    for (size_t at = END + 20; at < END + 23; at++) {
        test_flip(&f.tape, at, 0, 20);
    }
    test_rescue_play(&f);
    assert_ptr_equal(f.file->format, &jbf_jbug);
    assert_int_equal(test_compare(f.file, RESCUE_ADDRESS, f.data, LONE).lost, 0);
    test_rescue_finish(&f);
}

static void a_hole_costs_only_its_own_bytes(void **state)
{
    (void)state;
    for (int miscount = -1; miscount <= 1; miscount++) {
        test_rescue f;
        test_rescue_record(&f, &jbf_jbug, 2);
        test_blank(&f.tape, in_block(1, 100), 40);
        test_delay(&f.tape, in_block(1, 140), miscount * TEST_CHAR_SECONDS);
        test_rescue_expect(&f, 40, 40);
        assert_int_equal(f.file->missing.count, 1);
        jbf_stretch gap = f.file->missing.items[0];
        assert_int_equal(gap.address, RESCUE_ADDRESS + 256 + 96);
        assert_int_equal(gap.length, 40);
        assert_false(jbf_image_has(f.file->image, (uint16_t)gap.address));
        test_rescue_finish(&f);
    }
}

static void a_long_hole_over_a_header_does_not_end_the_file(void **state)
{
    (void)state;
    for (int percent = -2; percent <= 2; percent++) {
        test_rescue f;
        test_rescue_record(&f, &jbf_jbug, 3);
        test_cut(&f.tape, in_block(0, 204), TEST_JBUG_PITCH);
        test_delay(&f.tape, in_block(0, 204), percent * 0.1);
        test_rescue_expect(&f, 256, 256);
        test_rescue_finish(&f);
    }
}

static void bytes_between_two_miscounted_holes_are_doubtful(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_jbug, 4);
    test_blank(&f.tape, in_block(1, 50), 20);
    test_blank(&f.tape, in_block(1, 100), 20);
    test_delay(&f.tape, in_block(1, 120), TEST_CHAR_SECONDS);
    test_rescue_play(&f);
    assert_int_equal(f.outcome.silent, 0);
    assert_in_range(f.outcome.flagged, 68, 72);
    test_rescue_finish(&f);
}

static void a_lost_or_invented_character_moves_no_other(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_jbug, 5);
    test_cut(&f.tape, in_block(2, 77), 1);
    test_rescue_expect(&f, 1, 1);
    test_rescue_finish(&f);

    test_rescue_record(&f, &jbf_jbug, 5);
    kcs_char invented = f.tape.chars[in_block(2, 10)];
    invented.time = f.tape.chars[in_block(2, 77)].time - TEST_CHAR_SECONDS / 2;
    test_insert(&f.tape, in_block(2, 77), invented);
    test_rescue_play(&f);
    assert_int_equal(f.outcome.silent, 0);
    assert_in_range(f.outcome.flagged, 1, 3);
    test_rescue_finish(&f);
}

static void a_slip_that_leaves_no_trace_puts_the_block_in_doubt(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_jbug, 6);
    test_cut(&f.tape, in_block(1, 77), 1);
    test_delay(&f.tape, in_block(1, 77), -TEST_CHAR_SECONDS);
    test_rescue_play(&f);
    assert_int_equal(f.outcome.silent, 0);
    assert_in_range(f.outcome.flagged, 250, 256);
    test_rescue_finish(&f);
}

static void a_stray_g_does_not_end_the_file(void **state)
{
    (void)state;
    const size_t places[] = {RESCUE_LEADER - 30, in_block(0, 260), in_block(1, 272),
                             in_block(2, 284),   in_block(2, 0),   in_block(3, 0)};
    for (size_t i = 0; i < 2 * COUNT_OF(places); i++) {
        test_rescue f;
        test_rescue_record(&f, &jbf_jbug, 7);
        size_t at = places[i / 2];
        kcs_char g = kcs_char_exact('G', f.tape.chars[at].time, f.tape.chars[at].duration);
        if (i % 2 && at != in_block(0, 260)) {
            test_delay(&f.tape, at, TEST_CHAR_SECONDS);
            test_insert(&f.tape, at, g);
        } else {
            f.tape.chars[at] = g;
        }
        test_rescue_expect(&f, 0, 0);
        test_rescue_finish(&f);
    }
}

static void a_cut_tape_gives_the_rest_and_names_the_place(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_jbug, 8);
    f.tape.count = in_block(3, 4 + 32);
    test_rescue_expect(&f, 200, 200);
    assert_true(test_has_note(&f.file->notes, JBF_NOTE_FAULT, "stops inside a block"));
    test_rescue_finish(&f);

    test_rescue_record(&f, &jbf_jbug, 8);
    f.tape.count = in_block(2, 0);
    test_rescue_play(&f);
    assert_true(f.file->damaged && f.file->ending != JBF_ENDED);
    test_rescue_finish(&f);

    test_rescue_record(&f, &jbf_jbug, 8);
    test_cut(&f.tape, 0, in_block(0, 4 + 100));
    test_rescue_expect(&f, 100,
                       256); /* the rest of that block is right, but only its place says so */
    test_rescue_finish(&f);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weak_bit_is_listed_with_its_place),
        cmocka_unit_test(a_framing_error_is_doubtful),
        cmocka_unit_test(any_bit_of_a_jbug_header_is_rebuilt),
        cmocka_unit_test(a_weak_first_or_last_header_is_rebuilt),
        cmocka_unit_test(a_lone_block_is_found_though_some_of_its_padding_is_wrong),
        cmocka_unit_test(a_hole_costs_only_its_own_bytes),
        cmocka_unit_test(a_long_hole_over_a_header_does_not_end_the_file),
        cmocka_unit_test(bytes_between_two_miscounted_holes_are_doubtful),
        cmocka_unit_test(a_lost_or_invented_character_moves_no_other),
        cmocka_unit_test(a_slip_that_leaves_no_trace_puts_the_block_in_doubt),
        cmocka_unit_test(a_stray_g_does_not_end_the_file),
        cmocka_unit_test(a_cut_tape_gives_the_rest_and_names_the_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
