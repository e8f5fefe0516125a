/* Random damage to each of the 6800 formats is owned up to. */
#include "tests/support/rescue.h"
#include "tests/support/unit.h"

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
        test_rescue f;
        test_random random = {seed};
        test_rescue_record(&f, jbf_format_at(seed % 3), seed);
        if (seed % 2) {
            test_add_hiss(&f.tape, 20, &random);
        } else {
            add_dropouts(&f.tape, &random);
        }
        test_rescue_play(&f);
        assert_true(f.outcome.lost <= RESCUE_SIZE / 20 && f.outcome.flagged <= RESCUE_SIZE / 4);
        lost += f.outcome.lost;
        silent += f.outcome.silent;
        test_rescue_finish(&f);
    }
    assert_true(lost > 300 && silent * 50 <= lost);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_damage_is_owned_up_to),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
