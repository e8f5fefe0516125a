#include <string.h>

#include "tests/support/random.h"
#include "tests/support/trip.h"
#include "tests/support/unit.h"

enum { SIZE = 120 };
static const kcs_tuning PULSE = {.demod = KCS_DEMOD_PULSE};

static test_trip travel(test_wear wear, kcs_tuning tuning)
{
    return test_travel(NULL, SIZE, wear, tuning);
}

static void ordinary_wear_is_read_exactly(void **state)
{
    (void)state;
    static const test_wear CASES[] = {
        {.speed = 0.75, .ebn0_db = 24},
        {.speed = 1.25, .ebn0_db = 24},
        {.speed = 1.25, .end_speed = 0.75, .ebn0_db = 24},
        {.speed = 0.75, .leader = -1, .margin = -1},
        {.speed = 1.25, .leader = -1, .ebn0_db = 28},
        {.wow = 0.06, .flutter = 0.02, .ebn0_db = 24},
        {.rate = 8000, .speed = 1.25, .baud = 1200},
        {.rate = 192000, .baud = 1200, .square = true},
        {.level = 0.001, .offset = 0.3},
        {.phase_deg = 180},
        {.phase_deg = 90, .baud = 1200, .ebn0_db = 26},
        {.tilt_db = -10, .hum = 2, .ebn0_db = 34},
        {.clicks = 10, .ebn0_db = 26},
        {.gap_bits = 6, .ebn0_db = 24},
        {.gap_bits = 3, .unlocked = true, .baud_error = 0.02, .ebn0_db = 24},
        {.layout = TEST_LEFT_DEAD, .leader = -1, .ebn0_db = 28},
        {.layout = TEST_RIGHT_DEAD},
        {.layout = TEST_RIGHT_INVERTED},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        test_wear wear = CASES[i];
        wear.seed = i;
        size_t errors = test_trip_end(travel(wear, PULSE));
        if (errors) {
            fail_msg("case %zu has %zu bytes wrong", i, errors);
        }
    }
}

static void baud_frame_speed_and_time_are_found(void **state)
{
    (void)state;
    static const kcs_frame FRAMES[] = {{8, KCS_PARITY_NONE, 2},
                                       {8, KCS_PARITY_NONE, 1},
                                       {8, KCS_PARITY_EVEN, 2},
                                       {8, KCS_PARITY_ODD, 1}};
    for (int baud = 300; baud <= 1200; baud *= 2) {
        for (size_t f = 0; f < COUNT_OF(FRAMES); f++) {
            test_trip made =
                travel((test_wear){.baud = baud, .frame = FRAMES[f], .speed = 0.9}, PULSE);
            assert_int_equal(made.heard.count, SIZE);
            for (size_t i = 0; i < SIZE; i++) {
                const kcs_char *got = &made.heard.chars[i];
                assert_int_equal(got->baud, baud);
                assert_memory_equal(&got->frame, &FRAMES[f], sizeof(kcs_frame));
                assert_int_equal(got->flags, 0);
                assert_near(got->speed, 0.9, 0.015);
                assert_near(got->time, made.tape.starts[i], 0.0004);
                assert_near(got->space_level, 0.25, 0.03);
                assert_true(fabsf(got->bits[i % 8]) > 8);
            }
            assert_int_equal(test_trip_end(made), 0);
        }
    }
}

static void monotonous_data_keeps_its_baud(void **state)
{
    (void)state;
    static const uint8_t FILLERS[] = {0x00, 0xFF, 0x55, 0x80, 0x0F};
    for (int baud = 300; baud <= 1200; baud *= 2) {
        for (size_t f = 0; f < COUNT_OF(FILLERS); f++) {
            uint8_t bytes[SIZE];
            memset(bytes, FILLERS[f], SIZE);
            test_wear wear = {.baud = baud, .speed = 1.2, .rate = 16000, .leader = 0.1};
            assert_int_equal(test_trip_end(test_travel(bytes, SIZE, wear, PULSE)), 0);
        }
    }
}

static void one_character_is_enough(void **state)
{
    (void)state;
    for (int value = 0; value < 256; value += 15) {
        uint8_t byte = (uint8_t)value;
        test_recording tape = test_record(&byte, 1, &(test_wear){.leader = 0.3});
        test_heard heard = test_listen(&tape.sound, PULSE, 0);
        assert_int_equal(test_byte_errors(&heard, &byte, 1), 0);
        test_heard_free(&heard);
        test_recording_free(&tape);
    }
}

static void a_stated_frame_and_channel_are_obeyed(void **state)
{
    (void)state;
    test_wear wear = {.frame = {7, KCS_PARITY_EVEN, 1}, .layout = TEST_LEFT_DEAD};
    kcs_tuning tuning = {KCS_DEMOD_PULSE, 300, {7, KCS_PARITY_ODD, 1}, 2, NULL};
    test_trip made = travel(wear, tuning);
    assert_int_equal(made.heard.count, SIZE);
    for (size_t i = 0; i < SIZE; i++) {
        assert_int_equal(made.heard.chars[i].byte, made.bytes[i] &= 0x7F);
        assert_int_equal(made.heard.chars[i].flags, KCS_CHAR_PARITY_ERROR);
        assert_int_equal(made.heard.chars[i].channel, 2);
    }
    assert_int_equal(test_trip_end(made), 0);
    tuning.channel = 1;
    assert_int_equal(test_trip_end(travel(wear, tuning)), SIZE);
}

static void the_kit_fails_where_its_threshold_does(void **state)
{
    (void)state;
    const kcs_tuning kit = {.demod = KCS_DEMOD_KIT};
    assert_int_equal(test_trip_end(travel((test_wear){.speed = 0.85}, kit)), 0);
    assert_int_equal(test_trip_end(travel((test_wear){.speed = 1.3}, kit)), 0);
    assert_true(test_trip_end(travel((test_wear){.speed = 0.7}, kit)) > SIZE * 3 / 4);
    assert_true(test_trip_end(travel((test_wear){.speed = 1.6}, kit)) > SIZE * 3 / 4);
}

static void a_hole_costs_only_the_bytes_in_it(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        double seconds = 0.05 + 0.33 * (double)seed;
        test_wear wear = {.seed = seed, .hole_at = 2.2, .hole_seconds = seconds, .ebn0_db = 30};
        test_trip made = travel(wear, PULSE);
        assert_int_equal(made.heard.count, SIZE);
        for (size_t i = 0; i < SIZE; i++) {
            double start = made.tape.starts[i];
            if (start > 2.2 && start < 2.2 + seconds - 0.04) {
                assert_true(made.heard.chars[i].flags & KCS_CHAR_UNHEARD);
            }
        }
        assert_true((double)test_trip_end(made) <= seconds * 300 / 11 + 3);
    }
}

static void wrong_bits_own_up(void **state)
{
    (void)state;
    double expected = 0;
    size_t wrong = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        test_trip made = travel((test_wear){.seed = seed, .dropout_db = 30, .ebn0_db = 28}, PULSE);
        size_t place = 0;
        for (const kcs_char *got = made.heard.chars; got < made.heard.chars + made.heard.count;
             got++) {
            while (place + 1 < SIZE && made.tape.starts[place] < got->time - 0.018) {
                place++;
            }
            for (int bit = 0; bit < 8 && !(got->flags & KCS_CHAR_UNHEARD); bit++) {
                float sureness = fabsf(got->bits[bit]);
                expected += 1 / (1 + exp((double)sureness));
                if ((got->byte ^ made.bytes[place]) >> bit & 1) {
                    wrong++;
                    assert_true(sureness < 7);
                }
            }
        }
        test_trip_end(made);
    }
    assert_true(wrong > 10 && (double)wrong < 1.5 * expected && (double)wrong > expected / 4);
}

static void blocks_make_no_difference(void **state)
{
    (void)state;
    static const size_t BLOCKS[] = {0, 1, 97, 2205};
    test_trip made = travel((test_wear){.ebn0_db = 17, .wow = 0.03, .layout = TEST_STEREO}, PULSE);
    assert_true(made.heard.count > SIZE / 2);
    for (size_t i = 0; i < COUNT_OF(BLOCKS); i++) {
        test_heard again = test_listen(&made.tape.sound, PULSE, BLOCKS[i]);
        assert_true(test_heard_equal(&made.heard, &again));
        test_heard_free(&again);
    }
    test_trip_end(made);
}

static void other_sounds_give_no_bytes(void **state)
{
    (void)state;
    test_sound sounds[] = {test_silence(16000, 5), test_sine(16000, 5, 2400, 0.5),
                           test_hiss(16000, 60, 1), test_speech(16000, 120, 1),
                           test_music(16000, 120, 1)};
    for (size_t i = 0; i < COUNT_OF(sounds); i++) {
        test_heard heard = test_listen(&sounds[i], PULSE, 0);
        assert_int_equal(heard.count, 0);
        test_heard_free(&heard);
        test_sound_free(&sounds[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_wear_is_read_exactly),
        cmocka_unit_test(baud_frame_speed_and_time_are_found),
        cmocka_unit_test(monotonous_data_keeps_its_baud),
        cmocka_unit_test(one_character_is_enough),
        cmocka_unit_test(a_stated_frame_and_channel_are_obeyed),
        cmocka_unit_test(the_kit_fails_where_its_threshold_does),
        cmocka_unit_test(a_hole_costs_only_the_bytes_in_it),
        cmocka_unit_test(wrong_bits_own_up),
        cmocka_unit_test(blocks_make_no_difference),
        cmocka_unit_test(other_sounds_give_no_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
