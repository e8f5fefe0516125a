#include "tests/support/rescue.h"

#include "tests/support/unit.h"

void test_rescue_record(test_rescue *f, const jbf_format *format, uint64_t seed)
{
    *f = (test_rescue){0};
    test_random_fill(&(test_random){seed}, f->data, RESCUE_SIZE);
    if (format == &jbf_jbug) {
        test_put_run(&f->tape, 0xFF, RESCUE_LEADER);
        test_put_jbug(&f->tape, RESCUE_ADDRESS, f->data, RESCUE_SIZE);
        test_put_text(&f->tape, "G");
    } else if (format == &jbf_s1) {
        test_put_s1(&f->tape, RESCUE_ADDRESS, f->data, RESCUE_SIZE);
        test_put_text(&f->tape, "\r\nS9");
    } else {
        test_put_text(&f->tape, "L");
        test_put_s1(&f->tape, RESCUE_ADDRESS, f->data, RESCUE_LOADER);
        test_put_text(&f->tape, "S9G");
        test_put_x1(&f->tape, RESCUE_ADDRESS + RESCUE_LOADER, f->data + RESCUE_LOADER,
                    RESCUE_SIZE - RESCUE_LOADER);
        test_put_text(&f->tape, "X9");
    }
}

void test_rescue_play(test_rescue *f)
{
    f->files = test_read_tape(&f->tape, NULL);
    assert_int_equal(f->files.count, 1);
    f->file = f->files.files[0];
    f->outcome = test_compare(f->file, RESCUE_ADDRESS, f->data, RESCUE_SIZE);
}

void test_rescue_finish(test_rescue *f)
{
    test_files_free(&f->files);
    test_tape_free(&f->tape);
}

void test_rescue_expect(test_rescue *f, size_t lost, size_t flagged)
{
    test_rescue_play(f);
    assert_int_equal(f->outcome.lost, lost);
    assert_int_equal(f->outcome.flagged, flagged);
    assert_int_equal(f->outcome.silent, 0);
    assert_int_equal(f->file->damaged, flagged > 0);
}

void test_rescue_expect_repair(test_rescue *f)
{
    test_rescue_expect(f, 0, 0);
    assert_true(test_has_note(&f->file->notes, JBF_NOTE_REPAIR, ""));
    test_rescue_finish(f);
}
