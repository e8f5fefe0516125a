/* The other machines' tapes under random accidents, and data that is no such tape. An argument
 * multiplies the number of trials. */
#include <stdlib.h>
#include <string.h>

#include "kcs/m6800/opcodes.h"
#include "tests/support/specimen.h"
#include "tests/support/unit.h"

enum {
    TRIALS = 2,
    HEADER = 30, /* characters, at the most */
    JUNK_TRIALS = 60,
    JUNK_SIZE = 2000,
};

static size_t scale = 1;

typedef enum {
    HOLE,
    GAP,    /* characters that were heard as idle line */
    SPLICE, /* and their time is gone too */
    INVENTED,
    LATE_START,
    EARLY_END,
    HISS,
    MISHAPS,
} mishap;

static void befall(test_tape *tape, mishap kind, size_t at, size_t count, test_random *random)
{
    kcs_char stray = tape->chars[at];
    switch (kind) {
    case HOLE:
        test_blank(tape, at, count);
        break;
    case GAP:
        test_cut(tape, at, count);
        break;
    case SPLICE:
        test_delay(tape, at + count,
                   tape->chars[at].time - tape->chars[at + count].time - 0.4 * stray.duration);
        test_cut(tape, at, count);
        break;
    case INVENTED:
        test_delay(tape, at, 0.6 * stray.duration);
        test_insert(tape, at,
                    kcs_char_exact((uint8_t)test_random_next(random), stray.time, stray.duration));
        break;
    case LATE_START:
        test_cut(tape, 0, at);
        test_delay(tape, 0, 0.02 - stray.time);
        tape->chars->channel = 1;
        break;
    case EARLY_END:
        test_cut(tape, at, tape->count - at);
        break;
    default:
        test_add_hiss(tape, test_random_between(random, 16, 30), random);
    }
}

/* Whether nothing is called damaged, and yet a file that is claimed is not the one that was sent.
 */
static bool is_silently_wrong(const test_specimen *specimen, const jbf_format *stated,
                              size_t *right)
{
    test_files found = test_read_tape(&specimen->tape, stated);
    bool is_damaged = false, is_wrong = false, is_right = false;
    for (size_t i = 0; i < found.count; i++) {
        const kcs_file *outer = found.files[i];
        is_damaged |= outer->damaged;
        for (size_t k = 0; k < (stated ? 1 : outer->hold_count); k++) {
            const kcs_file *file = stated ? outer : outer->holds[k];
            bool is_same = test_compare_specimen(specimen, file).lost == 0;
            is_wrong |= !is_same;
            is_right |= is_same && !file->damaged;
        }
    }
    test_files_free(&found);
    *right += is_right;
    return is_wrong && !is_damaged;
}

/* Whether anything on the tape can show the mishap. */
static bool leaves_a_trace(const test_specimen *specimen, mishap kind)
{
    return specimen->has_checksum || (kind != SPLICE && kind != INVENTED);
}

/* Counts the trials of a specimen that are silently wrong. They spare most of its leader. */
static size_t try_specimen(size_t index, size_t first, size_t *right)
{
    size_t wrong = 0;
    for (size_t trial = 0; trial < TRIALS * scale * MISHAPS; trial++) {
        test_specimen specimen;
        test_make_specimen(&specimen, index, trial);
        test_random random = {trial * 100 + index};
        mishap kind = (mishap)(trial % MISHAPS);
        size_t at = first + 1 + test_random_below(&random, specimen.tape.count - first - 2);
        size_t most = (size_t)1 << test_random_below(&random, 10);
        size_t left = specimen.tape.count - at - 1;
        size_t count = 1 + test_random_below(&random, most < left ? most : left);
        befall(&specimen.tape, kind, at, count, &random);
        const jbf_format *stated = trial / MISHAPS % 2 ? specimen.format : NULL;
        if (is_silently_wrong(&specimen, stated, right) && leaves_a_trace(&specimen, kind)) {
            print_error("%s, trial %zu: mishap %d of %zu at %zu\n", specimen.format->name, trial,
                        kind, count, at);
            wrong++;
        }
        test_tape_free(&specimen.tape);
    }
    return wrong;
}

static void no_accident_gives_a_wrong_file_that_is_called_intact(void **state)
{
    (void)state;
    size_t wrong = 0, right = 0, trials = 0;
    test_specimen specimen;
    for (size_t index = 0; test_make_specimen(&specimen, index, 0); index++) {
        if (specimen.format->is_held) {
            size_t data = test_specimen_char(&specimen, 0);
            wrong += try_specimen(index, data < HEADER ? 0 : data - HEADER, &right);
            trials += TRIALS * scale * MISHAPS;
        }
        test_tape_free(&specimen.tape);
    }
    print_message("%zu trials: %zu right and intact, %zu silently wrong\n", trials, right, wrong);
    assert_int_equal(wrong, 0);
    assert_true(right > trials / 8);
}

static size_t write_random(uint8_t *bytes, test_random *random)
{
    size_t size = 1 + test_random_below(random, 200);
    test_random_fill(random, bytes, size);
    return size;
}

static size_t write_instruction(uint8_t *bytes, test_random *random)
{
    static const uint8_t operands[] = {0x00, 0x00, 0x00, 0x01, 0x01, 0x04,
                                       0x0D, 0x20, 0x2A, 0xA0, 0xE0, 0xFF};
    do {
        bytes[0] = (uint8_t)test_random_next(random);
    } while (!m6800_opcodes[bytes[0]].cycles);
    for (size_t i = 1; i < 3; i++) {
        size_t pick = test_random_below(random, 2 * sizeof operands);
        bytes[i] = pick < sizeof operands ? operands[pick] : (uint8_t)test_random_next(random);
    }
    return m6800_length(bytes[0]);
}

static size_t write_words(uint8_t *bytes, test_random *random)
{
    static const char *const words[] = {"the ",   "Some ",       "tape ",  "SAVE ",     "*",
                                        "****",   "****TITLE\r", "\r\n",   "\r",        "; ",
                                        ";0100 ", ".",           ".0200/", "10 PRINT ", "DEAD",
                                        "12",     "$",           "\x02",   "and ",      "/"};
    const char *word = words[test_random_below(random, sizeof words / sizeof *words)];
    memcpy(bytes, word, strlen(word) + 1);
    return strlen(word);
}

/* Memory as it really is: runs of 00, FF or NOPs among the rest. */
static size_t write_junk(uint8_t *bytes, size_t kind, test_random *random)
{
    size_t (*const writers[])(uint8_t *, test_random *) = {write_random, write_instruction,
                                                           write_words};
    size_t size = 0, wanted = 20 + test_random_below(random, JUNK_SIZE);
    while (size < wanted) {
        if (kind >= 3 && size > 0 && test_random_below(random, 8) == 0) {
            size_t run = 1 + test_random_below(random, (size_t)1 << test_random_below(random, 9));
            memset(bytes + size, "\x00\x00\xFF\xFF\x01\xEA"[test_random_below(random, 6)], run);
            size += run;
        } else {
            size += writers[kind % 3](bytes + size, random);
        }
    }
    return size;
}

static void random_bytes_6800_code_and_prose_are_never_taken_for_a_tape(void **state)
{
    (void)state;
    size_t claimed = 0;
    /* Starred titles, which are like the Atom's sync and name, and noise with BASICODE's marks. */
    static const size_t HARD[] = {1067, 7178, 12707, 22310, 27257, 33950, 4365, 9894, 22795};
    for (size_t turn = 0; turn < COUNT_OF(HARD) + JUNK_TRIALS * scale * 6; turn++) {
        size_t trial = turn < COUNT_OF(HARD) ? HARD[turn] : turn - COUNT_OF(HARD);
        uint8_t bytes[JUNK_SIZE + 512];
        test_tape tape = {.now = 5};
        test_put(&tape, bytes, write_junk(bytes, trial % 6, &(test_random){trial}));
        if (trial % 97 == 0) { /* as a receiver gives them that is not on the right tones */
            test_add_hiss(&tape, 3, &(test_random){trial});
        }
        test_files found = test_read_tape(&tape, NULL);
        for (size_t i = 0; i < found.count; i++) {
            if (found.files[i]->hold_count > 0) {
                const kcs_file *file = found.files[i]->holds[0];
                print_error("trial %zu is taken for %s at %.2f\n", trial, file->format->name,
                            file->start);
                claimed++;
            }
        }
        test_files_free(&found);
        test_tape_free(&tape);
    }
    assert_int_equal(claimed, 0);
}

int main(int count, char **arguments)
{
    scale = count > 1 ? strtoul(arguments[1], NULL, 10) : 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_accident_gives_a_wrong_file_that_is_called_intact),
        cmocka_unit_test(random_bytes_6800_code_and_prose_are_never_taken_for_a_tape),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
