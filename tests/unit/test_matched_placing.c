/* Characters whose bits are clear and whose place is not: at a cut, in a run, and at the start. */
#include <math.h>
#include <string.h>

#include "kcs/modem/matched/audit/account.h"
#include "kcs/modem/matched/audit/repeats.h"
#include "kcs/modem/matched/carrier/carrier.h"
#include "tests/support/trip.h"
#include "tests/support/unit.h"

enum { SIZE = 100 };
static const kcs_tuning AUTO = {0};

static void cut_out(test_trip *trip, double seconds, double bits)
{
    test_sound *sound = &trip->tape.sound;
    size_t at = test_frame_at(trip, seconds);
    size_t lost = test_frame_at(trip, bits / 300);
    sound->frames -= lost;
    memmove(sound->samples + at, sound->samples + at + lost,
            (sound->frames - at) * sizeof *sound->samples);
    test_listen_again(trip, AUTO);
}

static void a_cut_that_keeps_the_rhythm_is_given_away_by_the_phase(void **state)
{
    (void)state;
    static const double BITS[] = {10.8, 10.92, 11.1, 22.17};
    for (size_t i = 0; i < COUNT_OF(BITS); i++) {
        test_trip trip = test_travel(NULL, SIZE, (test_wear){.seed = i, .ebn0_db = 32}, AUTO);
        cut_out(&trip, trip.tape.starts[50] + 0.013, BITS[i]);
        assert_true(trip.heard.chars[50].flags & KCS_CHAR_UNPLACED);
        assert_in_range(test_doubtful(&trip.heard), 1, 8);
        test_trip_end(trip);
    }
}

/* The rest of the run is then read out of step, but on the old beat, and the marks keep their
 * phase. */
static void a_cut_in_a_run_with_few_spaces_is_doubted_to_its_end(void **state)
{
    (void)state;
    uint8_t bytes[SIZE];
    for (size_t i = 0; i < SIZE; i++) {
        bytes[i] = i < 30 ? (uint8_t)(i * 37) : 0x3F;
    }
    test_trip trip = test_travel(bytes, SIZE, (test_wear){.ebn0_db = 32}, AUTO);
    cut_out(&trip, trip.tape.starts[85] + 0.005, 6.84);
    assert_true(trip.heard.chars[90].byte == 0x3F || trip.heard.chars[90].flags);
    assert_true(test_doubtful(&trip.heard) > 0);
    test_trip_end(trip);
}

static void a_run_keeps_its_value_after_a_cut(void **state)
{
    (void)state;
    static const uint8_t VALUES[] = {' ', 0x3F, 0xAA, 0x31};
    for (size_t i = 0; i < 8 * COUNT_OF(VALUES); i++) {
        uint8_t bytes[SIZE];
        memset(bytes, VALUES[i / 8], SIZE);
        test_trip trip = test_travel(bytes, SIZE, (test_wear){.seed = i, .ebn0_db = 32}, AUTO);
        cut_out(&trip, trip.tape.starts[40] + 0.005, 1.33 + (double)(i % 8));
        assert_true(test_doubtful(&trip.heard) > 0);
        assert_in_range(test_trip_end(trip), 0, 4);
    }
}

static void a_ragged_run_keeps_its_value_after_a_weak_character(void **state)
{
    (void)state;
    static const struct {
        uint8_t heard, given;
        float llr;
    } RUN[] = {{0x3F, 0x3F, 30}, {0x3F, 0x3F, 30}, {0x3F, 0x3F, 30}, {0x3F, 0x3F, 30},
               {0xDE, 0x3F, 9},  {0xF6, 0x3F, 30}, {0xFA, 0x3F, 30}, {0x3F, 0x3F, 30},
               {0x3F, 0x3F, 30}, {0xDE, 0xDE, 30}, {0xFF, 0xFF, 9}};
    kcs_repeats repeats = {0};
    for (size_t i = 0; i < COUNT_OF(RUN); i++) {
        kcs_char character = kcs_char_exact(RUN[i].heard, 0.043 * (double)i, 0.037f);
        character.frame = KCS_DEFAULT_FRAME;
        character.bits[0] = copysignf(RUN[i].llr, character.bits[0]);
        kcs_continue_run(&repeats, &(kcs_candidate){.period = 0.037f}, &character);
        assert_int_equal(character.byte, RUN[i].given);
        assert_int_equal(character.flags, RUN[i].given == RUN[i].heard ? 0 : KCS_CHAR_UNPLACED);
    }
}

static void a_garbled_character_does_not_end_a_run_that_is_out_of_step(void **state)
{
    (void)state;
    static const uint8_t HEARD[] = {0x3F, 0x3F, 0x3F, 0x3F, 0xF6, 0xF6, 0xFE, 0xF6, 0xF6};
    kcs_repeats repeats = {0};
    for (size_t i = 0; i < COUNT_OF(HEARD); i++) {
        double beats = (double)i + (i < 4 ? 0 : 7.0 / 11);
        kcs_char character = kcs_char_exact(HEARD[i], 0.037 * beats, 0.037f);
        character.frame = KCS_DEFAULT_FRAME;
        kcs_continue_run(&repeats, &(kcs_candidate){.period = 0.037f, .regular = true}, &character);
        assert_int_equal(character.byte, HEARD[i] == 0xFE ? 0xFE : 0x3F);
        assert_int_equal(character.flags, i < 4 ? 0 : KCS_CHAR_UNPLACED);
    }
}

static void a_first_character_that_comes_out_of_hiss_is_right_or_doubted(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 100; seed++) {
        test_wear wear = {.seed = seed, .baud = 1200, .leader = -1, .ebn0_db = 28};
        wear.speed = 0.85 + 0.003 * (double)seed;
        test_trip trip = test_travel(NULL, SIZE, wear, AUTO);
        bool is_owned = test_doubtful(&trip.heard) > 0 || trip.heard.unread.count > 0;
        bool is_like_a_leader = trip.bytes[0] == 0xFF;
        assert_true(test_trip_end(trip) == 0 || is_owned || is_like_a_leader);
    }
}

static void keep_candidate(void *account, const kcs_candidate *candidate)
{
    kcs_account_character(account, candidate);
}

/* Hiss has passed for its start bit, so it is off the beat and has no stop bit. */
static void a_first_character_that_is_read_early_is_not_dropped(void **state)
{
    (void)state;
    static kcs_account account = {.hop_seconds = 0.0116};
    static kcs_carrier carrier;
    const float period = 10.0f / 300;
    kcs_carrier_start(&carrier, keep_candidate, &account);
    kcs_carrier_idle(&carrier, 0, 1, 1, 0.25f);
    for (int i = 0; i < 20; i++) {
        kcs_candidate next = {
            .character = kcs_char_exact((uint8_t)(37 * i), 1 + period * (i ? i + 0.1 : 0), period),
            .quality = {.merit = i ? 1 : -1,
                        .loudness = 0.25f,
                        .spaces = 5,
                        .present = true,
                        .audible = true},
            .period = period,
            .regular = true,
        };
        next.character.speed = 1;
        next.character.baud = 300;
        next.character.snr_db = 13;
        kcs_carrier_character(&carrier, &next);
    }
    assert_int_equal(account.count, 20);
    assert_true(account.chars[0].disturbed);
    assert_false(account.chars[1].disturbed);
}

static void a_dip_that_swallows_the_first_character_leaves_doubt(void **state)
{
    (void)state;
    test_wear wear = {.ebn0_db = 30, .hole_at = 1.295, .hole_seconds = 0.04};
    test_trip trip = test_travel(NULL, SIZE, wear, AUTO);
    assert_true(trip.heard.chars->flags);
    assert_int_equal(test_trip_end(trip), 1);
}

/* Half a cycle out of a leader is the start bit of an FF, on half-cycle tones. */
static void a_splice_in_a_leader_is_no_character_of_another_modulation(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 6; seed++) {
        test_wear wear = {.seed = seed, .leader = 3, .rate = 44100, .ebn0_db = 32};
        test_trip trip = test_travel(NULL, SIZE, wear, AUTO);
        cut_out(&trip, 2 + 0.13 * (double)seed, 0.05 + 0.005 * (double)seed);
        const kcs_char *first = trip.heard.chars;
        assert_int_equal(first->modulation, 0);
        size_t invented = first->flags & KCS_CHAR_UNPLACED ? 1 : 0;
        assert_int_equal(test_trip_end(trip), invented);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_that_keeps_the_rhythm_is_given_away_by_the_phase),
        cmocka_unit_test(a_cut_in_a_run_with_few_spaces_is_doubted_to_its_end),
        cmocka_unit_test(a_run_keeps_its_value_after_a_cut),
        cmocka_unit_test(a_ragged_run_keeps_its_value_after_a_weak_character),
        cmocka_unit_test(a_garbled_character_does_not_end_a_run_that_is_out_of_step),
        cmocka_unit_test(a_first_character_that_comes_out_of_hiss_is_right_or_doubted),
        cmocka_unit_test(a_first_character_that_is_read_early_is_not_dropped),
        cmocka_unit_test(a_dip_that_swallows_the_first_character_leaves_doubt),
        cmocka_unit_test(a_splice_in_a_leader_is_no_character_of_another_modulation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
