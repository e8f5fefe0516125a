/* Doubt and repair, on characters with damage put exactly where it hurts. */
#include "tests/support/soft_tape.h"
#include "tests/support/unit.h"

enum {
    ADDRESS = 0x0180,
    SIZE = 1000, /* three full blocks and a short one; 62 full records and a short one */
    LEADER = 100,
    LOADER = 48, /* bytes of an SWTPC tape that are in S-records */
    X1_START = 1 + 3 * TEST_S1_PITCH + 3,
    X1_PITCH = 2 + 3 + 256 + 1,
};

typedef struct {
    uint8_t data[SIZE];
    test_tape tape;
    test_files files;
    const kcs_file *file;
    test_outcome outcome;
} fixture;

static void record(fixture *f, const jbf_format *format, uint64_t seed)
{
    *f = (fixture){0};
    test_random_fill(&(test_random){seed}, f->data, SIZE);
    if (format == &jbf_jbug) {
        test_put_run(&f->tape, 0xFF, LEADER);
        test_put_jbug(&f->tape, ADDRESS, f->data, SIZE);
        test_put_text(&f->tape, "G");
    } else if (format == &jbf_s1) {
        test_put_s1(&f->tape, ADDRESS, f->data, SIZE);
        test_put_text(&f->tape, "\r\nS9");
    } else {
        test_put_text(&f->tape, "L");
        test_put_s1(&f->tape, ADDRESS, f->data, LOADER);
        test_put_text(&f->tape, "S9G");
        test_put_x1(&f->tape, ADDRESS + LOADER, f->data + LOADER, SIZE - LOADER);
        test_put_text(&f->tape, "X9");
    }
}

/* Reads the tape, which must give one file. */
static void play(fixture *f)
{
    f->files = test_read_tape(&f->tape, NULL);
    assert_int_equal(f->files.count, 1);
    f->file = f->files.files[0];
    f->outcome = test_compare(f->file, ADDRESS, f->data, SIZE);
}

static void finish(fixture *f)
{
    test_files_free(&f->files);
    test_tape_free(&f->tape);
}

/* Plays the tape, and checks that it lost and listed just so many bytes, and none in silence. */
static void expect(fixture *f, size_t lost, size_t flagged)
{
    play(f);
    assert_int_equal(f->outcome.lost, lost);
    assert_int_equal(f->outcome.flagged, flagged);
    assert_int_equal(f->outcome.silent, 0);
    assert_int_equal(f->file->damaged, flagged > 0);
}

static void expect_repair(fixture *f)
{
    expect(f, 0, 0);
    assert_true(test_has_note(&f->file->notes, JBF_NOTE_REPAIR, ""));
    finish(f);
}

static size_t in_block(size_t block, size_t character)
{
    return LEADER + block * TEST_JBUG_PITCH + character;
}

/* The S is character 0, and the first digit of data is character 8. */
static size_t in_record(size_t number, size_t character)
{
    return number * TEST_S1_PITCH + 6 + character;
}

static void a_weak_bit_is_listed_with_its_place(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_jbug, 1);
    test_flip(&f.tape, in_block(1, 4 + 17), 3, 1);
    test_weaken(&f.tape, in_block(2, 50), 3, 12);
    expect(&f, 1, 1);
    const jbf_byte *byte = kcs_file_byte_at(f.file, ADDRESS + 256 + 17);
    assert_int_equal(byte - f.file->bytes, 256 + 17);
    assert_int_equal(byte->source, in_block(1, 4 + 17));
    assert_near(byte->time, (double)in_block(1, 4 + 17) * TEST_CHAR_SECONDS, 1e-6);
    assert_near(byte->confidence, 0.731, 0.001);
    finish(&f);
}

static void a_framing_error_is_doubtful(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_jbug, 1);
    f.tape.chars[in_block(0, 9)].flags = KCS_CHAR_FRAMING_ERROR;
    f.tape.chars[LEADER / 2].flags = KCS_CHAR_FRAMING_ERROR;
    expect(&f, 0, 1);
    finish(&f);
}

static void any_bit_of_a_jbug_header_is_rebuilt(void **state)
{
    (void)state;
    for (size_t bit = 0; bit < 32; bit++) {
        fixture f;
        record(&f, &jbf_jbug, bit);
        test_flip(&f.tape, in_block(1, bit / 8), (int)bit % 8, KCS_MAX_LLR);
        expect_repair(&f);
    }
}

static void a_weak_first_or_last_header_is_rebuilt(void **state)
{
    (void)state;
    for (size_t bit = 0; bit < 64; bit++) {
        fixture f;
        record(&f, &jbf_jbug, bit);
        test_flip(&f.tape, in_block(bit < 32 ? 0 : 3, bit % 32 / 8), (int)bit % 8, 2);
        expect_repair(&f);
    }
}

static void a_lone_block_is_found_though_some_of_its_padding_is_wrong(void **state)
{
    (void)state;
    enum { LONE = 100, END = LEADER + 4 + LONE };
    fixture f = {0};
    test_random_fill(&(test_random){1}, f.data, LONE);
    test_put_run(&f.tape, 0xFF, LEADER);
    test_put_jbug(&f.tape, ADDRESS, f.data, LONE);
    test_put_text(&f.tape, "G");
    test_flip(&f.tape, END + 25, 0, 2);
    for (size_t at = END + 20; at < END + 23; at++) {
        test_flip(&f.tape, at, 0, 20);
    }
    play(&f);
    assert_ptr_equal(f.file->format, &jbf_jbug);
    assert_int_equal(test_compare(f.file, ADDRESS, f.data, LONE).lost, 0);
    finish(&f);
}

static void a_hole_costs_only_its_own_bytes(void **state)
{
    (void)state;
    for (int miscount = -1; miscount <= 1; miscount++) {
        fixture f;
        record(&f, &jbf_jbug, 2);
        test_blank(&f.tape, in_block(1, 100), 40);
        test_delay(&f.tape, in_block(1, 140), miscount * TEST_CHAR_SECONDS);
        expect(&f, 40, 40);
        assert_int_equal(f.file->missing.count, 1);
        jbf_stretch gap = f.file->missing.items[0];
        assert_int_equal(gap.address, ADDRESS + 256 + 96);
        assert_int_equal(gap.length, 40);
        assert_false(jbf_image_has(f.file->image, (uint16_t)gap.address));
        finish(&f);
    }
}

static void a_long_hole_over_a_header_does_not_end_the_file(void **state)
{
    (void)state;
    for (int percent = -2; percent <= 2; percent++) {
        fixture f;
        record(&f, &jbf_jbug, 3);
        test_cut(&f.tape, in_block(0, 204), TEST_JBUG_PITCH);
        test_delay(&f.tape, in_block(0, 204), percent * 0.1);
        expect(&f, 256, 256);
        finish(&f);
    }
}

static void bytes_between_two_miscounted_holes_are_doubtful(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_jbug, 4);
    test_blank(&f.tape, in_block(1, 50), 20);
    test_blank(&f.tape, in_block(1, 100), 20);
    test_delay(&f.tape, in_block(1, 120), TEST_CHAR_SECONDS);
    play(&f);
    assert_int_equal(f.outcome.silent, 0);
    assert_in_range(f.outcome.flagged, 68, 72);
    finish(&f);
}

static void a_lost_or_invented_character_moves_no_other(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_jbug, 5);
    test_cut(&f.tape, in_block(2, 77), 1);
    expect(&f, 1, 1);
    finish(&f);

    record(&f, &jbf_jbug, 5);
    kcs_char invented = f.tape.chars[in_block(2, 10)];
    invented.time = f.tape.chars[in_block(2, 77)].time - TEST_CHAR_SECONDS / 2;
    test_insert(&f.tape, in_block(2, 77), invented);
    play(&f);
    assert_int_equal(f.outcome.silent, 0);
    assert_in_range(f.outcome.flagged, 1, 3);
    finish(&f);
}

static void a_slip_that_leaves_no_trace_puts_the_block_in_doubt(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_jbug, 6);
    test_cut(&f.tape, in_block(1, 77), 1);
    test_delay(&f.tape, in_block(1, 77), -TEST_CHAR_SECONDS);
    play(&f);
    assert_int_equal(f.outcome.silent, 0);
    assert_in_range(f.outcome.flagged, 250, 256);
    finish(&f);
}

static void a_stray_g_does_not_end_the_file(void **state)
{
    (void)state;
    const size_t places[] = {LEADER - 30,      in_block(0, 260), in_block(1, 272),
                             in_block(2, 284), in_block(2, 0),   in_block(3, 0)};
    for (size_t i = 0; i < 2 * COUNT_OF(places); i++) {
        fixture f;
        record(&f, &jbf_jbug, 7);
        size_t at = places[i / 2];
        kcs_char g = kcs_char_exact('G', f.tape.chars[at].time, f.tape.chars[at].duration);
        if (i % 2 && at != in_block(0, 260)) {
            test_delay(&f.tape, at, TEST_CHAR_SECONDS);
            test_insert(&f.tape, at, g);
        } else {
            f.tape.chars[at] = g;
        }
        expect(&f, 0, 0);
        finish(&f);
    }
}

static void a_cut_tape_gives_the_rest_and_names_the_place(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_jbug, 8);
    f.tape.count = in_block(3, 4 + 32);
    expect(&f, 200, 200);
    assert_true(test_has_note(&f.file->notes, JBF_NOTE_FAULT, "stops inside a block"));
    finish(&f);

    record(&f, &jbf_jbug, 8);
    f.tape.count = in_block(2, 0);
    play(&f);
    assert_true(f.file->damaged && f.file->ending != JBF_ENDED);
    finish(&f);

    record(&f, &jbf_jbug, 8);
    test_cut(&f.tape, 0, in_block(0, 4 + 100));
    expect(&f, 100, 256); /* the rest of that block is right, but only its place says so */
    finish(&f);
}

static void a_weak_bit_anywhere_in_a_record_is_mended(void **state)
{
    (void)state;
    for (size_t bit = 0; bit < (size_t)42 * 7; bit++) {
        fixture f;
        record(&f, &jbf_s1, bit);
        test_flip(&f.tape, in_record(5, bit / 7), (int)(bit % 7), 1);
        expect(&f, 0, 0);
        finish(&f);
    }
}

static void one_lost_byte_of_a_record_is_mended(void **state)
{
    (void)state;
    for (size_t at = 0; at < 42; at += 2) {
        fixture f;
        record(&f, &jbf_s1, at);
        test_blank(&f.tape, in_record(9, at), 2);
        expect_repair(&f);
    }
}

static void a_record_that_cannot_be_mended_keeps_its_good_bytes(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_s1, 9);
    test_blank(&f.tape, in_record(9, 12), 6);
    expect(&f, 3, 3);
    finish(&f);

    record(&f, &jbf_s1, 9);
    test_cut(&f.tape, in_record(9, 12), (size_t)4 * TEST_S1_PITCH);
    expect(&f, 64, 64);
    finish(&f);
}

/* The character of the record's nth data byte, counting those that one bit turns into another. */
static size_t low_digit(const fixture *f, size_t number, size_t nth, int parity)
{
    for (size_t at = in_record(number, 9);; at += 2) {
        uint8_t digit = f->tape.chars[at].byte;
        if (digit <= '9' && (digit & 1) == parity && nth-- == 0) {
            return at;
        }
    }
}

static void a_sure_bit_is_never_bent(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_s1, 10);
    test_flip(&f.tape, low_digit(&f, 4, 0, 0), 0, KCS_MAX_LLR);
    test_weaken(&f.tape, low_digit(&f, 4, 0, 1), 0, 25);
    expect(&f, 1, 16);
    assert_true(test_has_note(&f.file->notes, JBF_NOTE_FAULT, "record at 01C0 fails"));
    finish(&f);
}

static void two_weak_errors_that_cancel_stay_doubtful(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_s1, 10);
    size_t even = low_digit(&f, 4, 0, 0), odd = low_digit(&f, 4, 0, 1);
    test_flip(&f.tape, even, 0, 1);
    test_flip(&f.tape, odd, 0, 1);
    expect(&f, 2, 2);
    finish(&f);
}

static void a_bad_x1_block_costs_only_itself(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_swtpc, 11);
    test_flip(&f.tape, X1_START + X1_PITCH + 50, 2, KCS_MAX_LLR);
    expect(&f, 1, 256);
    finish(&f);
}

static void the_copy_of_an_swtpc_tape_is_mended_too(void **state)
{
    (void)state;
    fixture f, clean;
    record(&f, &jbf_swtpc, 12);
    record(&clean, &jbf_swtpc, 12);
    test_blank(&f.tape, in_record(1, 21), 2);
    test_flip(&f.tape, X1_START + 50, 2, 1);
    test_blank(&f.tape, X1_START + X1_PITCH, 5);
    test_cut(&f.tape, X1_START + 2 * X1_PITCH + 99, 1);
    expect(&f, 0, 0);
    assert_int_equal(f.file->copy_size, clean.tape.count);
    for (size_t i = 0; i < clean.tape.count; i++) {
        assert_int_equal(f.file->copy[i], clean.tape.chars[i].byte);
    }
    finish(&f);
    finish(&clean);
}

static void many_repairs_add_up_to_doubt(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_s1, 13);
    for (size_t i = 0; i < 30; i++) {
        test_blank(&f.tape, in_record(i, 20), 2);
    }
    play(&f);
    assert_int_equal(f.outcome.lost, 0);
    assert_true(f.file->damaged);
    assert_int_equal(f.file->doubts[0].cause, JBF_CAUSE_TOTAL);
    finish(&f);
}

static void a_checksum_that_is_spent_on_an_erasure_does_not_vouch_for_a_broken_beat(void **state)
{
    (void)state;
    fixture f;
    record(&f, &jbf_s1, 14);
    test_misframe(&f.tape, in_record(3, 14), 26, '4', 0.2);
    test_blank(&f.tape, in_record(3, 40), 2);
    play(&f);
    assert_true(f.file->damaged);
    assert_int_equal(f.outcome.silent, 0);
    finish(&f);
}

static void a_record_of_garbage_does_not_vanish(void **state)
{
    (void)state;
    const size_t records[] = {0, 7}, from[] = {0, 8};
    for (size_t i = 0; i < 4; i++) {
        fixture f;
        record(&f, &jbf_s1, 15);
        test_misframe(&f.tape, in_record(records[i / 2], from[i % 2]), 42 - from[i % 2], 'V', 0.2);
        play(&f);
        assert_true(f.file->damaged);
        finish(&f);
    }
}

static void a_lone_record_is_found_with_a_weak_bit_in_its_sync(void **state)
{
    (void)state;
    for (size_t character = 0; character < 2; character++) {
        fixture f = {0};
        test_put_s1(&f.tape, ADDRESS, f.data, 16);
        test_flip(&f.tape, in_record(0, character), 0, 1);
        play(&f);
        assert_ptr_equal(f.file->format, &jbf_s1);
        assert_false(f.file->damaged);
        finish(&f);
    }
}

static void add_dropouts(test_tape *tape, test_random *random)
{
    for (size_t left = tape->count / 40; left > 0; left--) {
        size_t first = test_random_below(random, 8 * (tape->count - 8)) + 16;
        for (size_t bit = first + test_random_below(random, 10); bit >= first; bit--) {
            (test_random_below(random, 2) ? test_flip : test_weaken)(tape, bit / 8, (int)bit % 8,
                                                                     0.01f);
        }
    }
}

/* With calibrated likelihoods about one wrong byte in a hundred falls below the line of doubt. */
static void random_damage_is_owned_up_to(void **state)
{
    (void)state;
    size_t lost = 0, silent = 0;
    for (uint64_t seed = 0; seed < 36; seed++) {
        fixture f;
        test_random random = {seed};
        record(&f, jbf_format_at(seed % 3), seed);
        if (seed % 2) {
            test_add_hiss(&f.tape, 20, &random);
        } else {
            add_dropouts(&f.tape, &random);
        }
        play(&f);
        assert_true(f.outcome.lost <= SIZE / 20 && f.outcome.flagged <= SIZE / 4);
        lost += f.outcome.lost;
        silent += f.outcome.silent;
        finish(&f);
    }
    assert_true(lost > 300 && silent * 50 <= lost);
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
        cmocka_unit_test(a_weak_bit_anywhere_in_a_record_is_mended),
        cmocka_unit_test(one_lost_byte_of_a_record_is_mended),
        cmocka_unit_test(a_record_that_cannot_be_mended_keeps_its_good_bytes),
        cmocka_unit_test(a_sure_bit_is_never_bent),
        cmocka_unit_test(two_weak_errors_that_cancel_stay_doubtful),
        cmocka_unit_test(a_bad_x1_block_costs_only_itself),
        cmocka_unit_test(many_repairs_add_up_to_doubt),
        cmocka_unit_test(a_checksum_that_is_spent_on_an_erasure_does_not_vouch_for_a_broken_beat),
        cmocka_unit_test(a_record_of_garbage_does_not_vanish),
        cmocka_unit_test(a_lone_record_is_found_with_a_weak_bit_in_its_sync),
        cmocka_unit_test(the_copy_of_an_swtpc_tape_is_mended_too),
        cmocka_unit_test(random_damage_is_owned_up_to),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
