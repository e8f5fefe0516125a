/* Doubt and repair in records that have a checksum. */
#include "tests/support/rescue.h"
#include "tests/support/unit.h"

enum {
    X1_START = 1 + 3 * TEST_S1_PITCH + 3,
    X1_PITCH = 2 + 3 + 256 + 1,
};

/* The S is character 0, and the first digit of data is character 8. */
static size_t in_record(size_t number, size_t character)
{
    return number * TEST_S1_PITCH + 6 + character;
}

static void a_weak_bit_anywhere_in_a_record_is_mended(void **state)
{
    (void)state;
    for (size_t bit = 0; bit < (size_t)42 * 7; bit++) {
        test_rescue f;
        test_rescue_record(&f, &jbf_s1, bit);
        test_flip(&f.tape, in_record(5, bit / 7), (int)(bit % 7), 1);
        test_rescue_expect(&f, 0, 0);
        test_rescue_finish(&f);
    }
}

static void one_lost_byte_of_a_record_is_mended(void **state)
{
    (void)state;
    for (size_t at = 0; at < 42; at += 2) {
        test_rescue f;
        test_rescue_record(&f, &jbf_s1, at);
        test_blank(&f.tape, in_record(9, at), 2);
        test_rescue_expect_repair(&f);
    }
}

static void a_record_that_cannot_be_mended_keeps_its_good_bytes(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_s1, 9);
    test_blank(&f.tape, in_record(9, 12), 6);
    test_rescue_expect(&f, 3, 3);
    test_rescue_finish(&f);

    test_rescue_record(&f, &jbf_s1, 9);
    test_cut(&f.tape, in_record(9, 12), (size_t)4 * TEST_S1_PITCH);
    test_rescue_expect(&f, 64, 64);
    test_rescue_finish(&f);
}

/* The character of the record's nth data byte, counting those that one bit turns into another. */
static size_t low_digit(const test_rescue *f, size_t number, size_t nth, int parity)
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
    test_rescue f;
    test_rescue_record(&f, &jbf_s1, 10);
    test_flip(&f.tape, low_digit(&f, 4, 0, 0), 0, KCS_MAX_LLR);
    test_weaken(&f.tape, low_digit(&f, 4, 0, 1), 0, 25);
    test_rescue_expect(&f, 1, 16);
    assert_true(test_has_note(&f.file->notes, JBF_NOTE_FAULT, "record at 01C0 fails"));
    test_rescue_finish(&f);
}

static void two_weak_errors_that_cancel_stay_doubtful(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_s1, 10);
    size_t even = low_digit(&f, 4, 0, 0), odd = low_digit(&f, 4, 0, 1);
    test_flip(&f.tape, even, 0, 1);
    test_flip(&f.tape, odd, 0, 1);
    test_rescue_expect(&f, 2, 2);
    test_rescue_finish(&f);
}

static void a_bad_x1_block_costs_only_itself(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_swtpc, 11);
    test_flip(&f.tape, X1_START + X1_PITCH + 50, 2, KCS_MAX_LLR);
    test_rescue_expect(&f, 1, 256);
    test_rescue_finish(&f);
}

static void the_copy_of_an_swtpc_tape_is_mended_too(void **state)
{
    (void)state;
    test_rescue f, clean;
    test_rescue_record(&f, &jbf_swtpc, 12);
    test_rescue_record(&clean, &jbf_swtpc, 12);
    test_blank(&f.tape, in_record(1, 21), 2);
    test_flip(&f.tape, X1_START + 50, 2, 1);
    test_blank(&f.tape, X1_START + X1_PITCH, 5);
    test_cut(&f.tape, X1_START + 2 * X1_PITCH + 99, 1);
    test_rescue_expect(&f, 0, 0);
    assert_int_equal(f.file->copy_size, clean.tape.count);
    for (size_t i = 0; i < clean.tape.count; i++) {
        assert_int_equal(f.file->copy[i], clean.tape.chars[i].byte);
    }
    test_rescue_finish(&f);
    test_rescue_finish(&clean);
}

static void many_repairs_add_up_to_doubt(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_s1, 13);
    for (size_t i = 0; i < 30; i++) {
        test_blank(&f.tape, in_record(i, 20), 2);
    }
    test_rescue_play(&f);
    assert_int_equal(f.outcome.lost, 0);
    assert_true(f.file->damaged);
    assert_int_equal(f.file->doubts[0].cause, JBF_CAUSE_TOTAL);
    test_rescue_finish(&f);
}

static void a_checksum_that_is_spent_on_an_erasure_does_not_vouch_for_a_broken_beat(void **state)
{
    (void)state;
    test_rescue f;
    test_rescue_record(&f, &jbf_s1, 14);
    test_misframe(&f.tape, in_record(3, 14), 26, '4', 0.2);
    test_blank(&f.tape, in_record(3, 40), 2);
    test_rescue_play(&f);
    assert_true(f.file->damaged);
    assert_int_equal(f.outcome.silent, 0);
    test_rescue_finish(&f);
}

static void a_record_of_garbage_does_not_vanish(void **state)
{
    (void)state;
    const size_t records[] = {0, 7}, from[] = {0, 8};
    for (size_t i = 0; i < 4; i++) {
        test_rescue f;
        test_rescue_record(&f, &jbf_s1, 15);
        test_misframe(&f.tape, in_record(records[i / 2], from[i % 2]), 42 - from[i % 2], 'V', 0.2);
        test_rescue_play(&f);
        assert_true(f.file->damaged);
        test_rescue_finish(&f);
    }
}

static void a_lone_record_is_found_with_a_weak_bit_in_its_sync(void **state)
{
    (void)state;
    for (size_t character = 0; character < 2; character++) {
        test_rescue f = {0};
        test_put_s1(&f.tape, RESCUE_ADDRESS, f.data, 16);
        test_flip(&f.tape, in_record(0, character), 0, 1);
        test_rescue_play(&f);
        assert_ptr_equal(f.file->format, &jbf_s1);
        assert_false(f.file->damaged);
        test_rescue_finish(&f);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weak_bit_anywhere_in_a_record_is_mended),
        cmocka_unit_test(one_lost_byte_of_a_record_is_mended),
        cmocka_unit_test(a_record_that_cannot_be_mended_keeps_its_good_bytes),
        cmocka_unit_test(a_sure_bit_is_never_bent),
        cmocka_unit_test(two_weak_errors_that_cancel_stay_doubtful),
        cmocka_unit_test(a_bad_x1_block_costs_only_itself),
        cmocka_unit_test(the_copy_of_an_swtpc_tape_is_mended_too),
        cmocka_unit_test(many_repairs_add_up_to_doubt),
        cmocka_unit_test(a_checksum_that_is_spent_on_an_erasure_does_not_vouch_for_a_broken_beat),
        cmocka_unit_test(a_record_of_garbage_does_not_vanish),
        cmocka_unit_test(a_lone_record_is_found_with_a_weak_bit_in_its_sync),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
