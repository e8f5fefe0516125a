/* The matched demodulator's account of the sound: what it reads twice, lists, and owns up to. */
#include <math.h>
#include <string.h>

#include "kcs/modem/matched/audit/audit.h"
#include "tests/support/random.h"
#include "tests/support/trip.h"
#include "tests/support/unit.h"

enum { SIZE = 100 };
static const kcs_tuning AUTO = {0};

static void assert_flawless(test_trip trip)
{
    assert_int_equal(test_doubtful(&trip.heard), 0);
    assert_int_equal(trip.heard.unread.count, 0);
    assert_int_equal(test_trip_end(trip), 0);
}

static void overdrive(test_trip *trip, float gain)
{
    for (size_t i = 0; i < trip->tape.sound.frames; i++) {
        float *sample = &trip->tape.sound.samples[i];
        *sample = 0.3f * tanhf(gain * (4 * *sample + 0.3f));
    }
}

static void hiss_hum_and_whistles_are_not_unread(void **state)
{
    (void)state;
    static const test_wear QUIET[] = {
        {.ebn0_db = 18, .margin = 3},
        {.ebn0_db = 24, .margin = 3, .hum = 3, .whistle = 0.3},
        {.ebn0_db = 26, .margin = 3, .tilt_db = -14, .leader = 4},
        {.baud = 1200, .ebn0_db = 24, .wow = 0.04, .gap_bits = 4},
    };
    for (size_t i = 0; i < COUNT_OF(QUIET); i++) {
        test_trip trip = test_travel(NULL, SIZE, QUIET[i], AUTO);
        assert_int_equal(trip.heard.unread.count, 0);
        assert_int_equal(test_trip_end(trip), 0);
    }
}

static void speech_is_listed_apart_from_the_file(void **state)
{
    (void)state;
    test_trip trip = test_travel(NULL, SIZE, (test_wear){.ebn0_db = 40}, AUTO);
    test_sound *sound = &trip.tape.sound;
    double start = (double)sound->frames / sound->rate + 2;
    test_sound_join(sound, test_silence(sound->rate, 2));
    test_sound_join(sound, test_speech(sound->rate, 4, 1));
    test_listen_again(&trip, AUTO);
    const kcs_unread_list *unread = &trip.heard.unread;
    assert_true(unread->count > 0);
    assert_near(unread->items->start, start, 0.7);
    assert_near(unread->items[unread->count - 1].end, start + 4, 0.7);
    assert_int_equal(test_doubtful(&trip.heard), 0);
    assert_int_equal(test_trip_end(trip), 0);
}

static void other_tones_that_follow_at_once_reach_the_last_character(void **state)
{
    (void)state;
    test_trip trip = test_travel(NULL, SIZE, (test_wear){.ebn0_db = 40}, AUTO);
    test_sound *sound = &trip.tape.sound;
    double end = trip.tape.starts[SIZE - 1] + 11.0 / 300;
    sound->frames = test_frame_at(&trip, end);
    for (int i = 0; i < 400; i++) {
        test_sound_join(sound, test_sine(sound->rate, 0.003, i * i % 7 < 3 ? 1667 : 4000, 0.25));
    }
    test_listen_again(&trip, AUTO);
    assert_int_equal(trip.heard.unread.count, 1);
    assert_near(trip.heard.unread.items->start, end, 0.01);
    assert_true(trip.heard.chars[SIZE - 1].flags & KCS_CHAR_UNPLACED);
    assert_int_equal(test_trip_end(trip), 0);
}

/* Random bits at 1000 baud, on `hz` and twice that. */
static void add_other_keying(test_sound *sound, double hz, uint64_t seed)
{
    test_random random = {seed};
    double turns = 0;
    for (int bit = 0; bit < 2000; bit++) {
        double step = hz * (double)(1 + test_random_below(&random, 2)) / sound->rate;
        for (int i = 0; i < sound->rate / 1000; i++) {
            turns += step;
            float sample = 0.25f * (float)sin(2 * M_PI * turns);
            test_sound_append(sound, &sample, 1);
        }
    }
}

/* Such keying passes for a tape at another speed, which a second pass reads better than the first.
 */
static void a_second_pass_does_not_cost_the_file_before_it_its_end(void **state)
{
    (void)state;
    for (size_t size = 40; size < 70; size++) {
        test_trip trip = test_travel(NULL, size, (test_wear){.seed = size}, AUTO);
        trip.tape.sound.frames = test_frame_at(&trip, trip.tape.starts[size - 1] + 11.0 / 300);
        add_other_keying(&trip.tape.sound, size % 2 ? 900 : 1850, size);
        test_listen_again(&trip, AUTO);
        trip.heard.count = trip.heard.count < size ? trip.heard.count : size;
        assert_in_range(test_trip_end(trip), 0, 1);
    }
}

/* A second look can take a turbo loader for one long tone, at a speed that loses its header. */
static void a_reading_that_only_hides_sound_does_not_replace_sure_characters(void **state)
{
    (void)state;
    static const kcs_audit HEADER = {.trouble = 4, .read = 0.17f, .sure = 0.15f};
    static const kcs_audit TONE = {0};
    static const kcs_audit WHOLE = {.read = 4, .sure = 3};
    assert_false(kcs_explains_more(&TONE, &HEADER));
    assert_true(kcs_explains_more(&WHOLE, &HEADER));
}

/* Its leader passes for a tape at twice the speed, until the data has been heard. */
static void a_slow_clipped_leader_of_ffs_is_read_again(void **state)
{
    (void)state;
    uint8_t bytes[2 * SIZE];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = i < SIZE ? 0xFF : (uint8_t)(i * 37);
    }
    for (uint64_t seed = 0; seed < 4; seed++) {
        test_wear wear = {.seed = seed, .speed = 0.76 + 0.01 * (double)seed, .ebn0_db = 30};
        test_trip trip = test_travel(bytes, sizeof bytes, wear, AUTO);
        overdrive(&trip, 3);
        test_listen_again(&trip, AUTO);
        assert_flawless(trip);
    }
}

static void a_tape_at_half_speed_is_read(void **state)
{
    (void)state;
    test_trip trip =
        test_travel(NULL, SIZE, (test_wear){.speed = 0.49, .leader = 2, .ebn0_db = 25}, AUTO);
    assert_near(trip.heard.chars->speed, 0.49, 0.01);
    assert_flawless(trip);
}

static void a_change_of_baud_loses_nothing(void **state)
{
    (void)state;
    for (size_t head = 16; head < 48; head++) {
        test_trip trip = test_travel(NULL, head, (test_wear){.seed = head, .rate = 24000}, AUTO);
        test_trip fast = test_travel(NULL, SIZE, (test_wear){.baud = 1200, .rate = 24000}, AUTO);
        size_t first = test_frame_at(&fast, fast.tape.starts[0]);
        trip.tape.sound.frames = test_frame_at(&trip, trip.tape.starts[head - 1] + 11.0 / 300);
        test_sound_append(&trip.tape.sound, fast.tape.sound.samples + first,
                          fast.tape.sound.frames - first);
        trip.count += SIZE;
        trip.bytes = test_resize(trip.bytes, trip.count, 1);
        memcpy(trip.bytes + head, fast.bytes, SIZE);
        test_trip_end(fast);
        test_listen_again(&trip, AUTO);
        assert_flawless(trip);
    }
}

static void an_opening_run_that_fits_two_bauds_takes_the_baud_that_follows(void **state)
{
    (void)state;
    uint8_t bytes[3 * SIZE];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = i < 2 * (size_t)SIZE ? 0x80 : (uint8_t)(i * 37);
    }
    test_wear wear = {.baud = 600, .frame = {8, KCS_PARITY_NONE, 1}, .ebn0_db = 25};
    assert_flawless(test_travel(bytes, sizeof bytes, wear, AUTO));

    for (size_t size = SIZE; size <= SIZE + 1; size++) {
        test_trip only_the_run = test_travel(bytes, size, wear, AUTO);
        assert_true(test_doubtful(&only_the_run.heard) >= SIZE / 2);
        test_trip_end(only_the_run);
    }
    assert_flawless(test_travel(bytes, SIZE, wear, (kcs_tuning){.baud = 600}));
}

static void an_impure_tone_that_a_leader_runs_into_is_trouble(void **state)
{
    (void)state;
    static kcs_account account = {.hop_seconds = 0.0116};
    static const kcs_hop LEADER = {.power = 0.1f, .idle_power = 0.09f, .speed = 1.1f};
    for (int is_pure = 0; is_pure < 2; is_pure++) {
        kcs_hop next = {.power = 0.2f, .idle_power = is_pure ? 0.19f : 0.1f, .speed = 0.55f};
        for (size_t hop = 0; hop < 200; hop++) {
            account.hops[hop] = hop < 100 ? LEADER : next;
        }
        kcs_audit audit;
        kcs_audit_hops(&account, &KCS_NO_PAST, 0, 200, &audit);
        assert_int_equal(audit.first_trouble, is_pure ? 200 : 100);
    }
}

static void clicks_leave_no_doubt(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        test_wear wear = {.seed = seed, .clicks = 6, .ebn0_db = 21};
        assert_flawless(test_travel(NULL, SIZE, wear, AUTO));
    }
}

/* The space's second harmonic is then as loud as the mark. */
static void a_dull_overdriven_tape_leaves_no_doubt(void **state)
{
    (void)state;
    test_trip trip = test_travel(NULL, SIZE, (test_wear){.tilt_db = -16, .ebn0_db = 45}, AUTO);
    overdrive(&trip, 1.5f);
    test_listen_again(&trip, AUTO);
    assert_flawless(trip);
}

static void an_echo_does_not_hide_the_bits_in_a_dip(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        test_wear wear = {.seed = seed, .echo = 0.3, .dropout_db = 22, .ebn0_db = 52};
        assert_flawless(test_travel(NULL, SIZE, wear, AUTO));
    }
}

static void a_late_channel_does_no_harm(void **state)
{
    (void)state;
    for (size_t late = 2; late < 42; late += 4) {
        test_wear wear = {.seed = late, .baud = 1200, .layout = TEST_STEREO, .ebn0_db = 22};
        test_trip trip = test_travel(NULL, SIZE, wear, AUTO);
        float *samples = trip.tape.sound.samples;
        for (size_t i = trip.tape.sound.frames; i-- > late;) {
            samples[2 * i + 1] = samples[2 * (i - late) + 1];
        }
        test_listen_again(&trip, AUTO);
        assert_flawless(trip);
    }
}

static void a_character_knows_the_leader_and_the_silence_before_it(void **state)
{
    (void)state;
    test_wear wear = {.leader = 2, .margin = 1, .ebn0_db = 35};
    test_trip trip = test_travel(NULL, SIZE, wear, AUTO);
    test_trip second = test_travel(NULL, SIZE, wear, AUTO);
    test_sound_append(&trip.tape.sound, second.tape.sound.samples, second.tape.sound.frames);
    test_listen_again(&trip, AUTO);
    assert_near(trip.heard.chars[SIZE].leader, 2, 0.15);
    assert_near(trip.heard.chars[SIZE].silence, 2, 0.15);
    test_trip_end(trip);
    test_trip_end(second);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hiss_hum_and_whistles_are_not_unread),
        cmocka_unit_test(speech_is_listed_apart_from_the_file),
        cmocka_unit_test(other_tones_that_follow_at_once_reach_the_last_character),
        cmocka_unit_test(a_second_pass_does_not_cost_the_file_before_it_its_end),
        cmocka_unit_test(a_reading_that_only_hides_sound_does_not_replace_sure_characters),
        cmocka_unit_test(a_slow_clipped_leader_of_ffs_is_read_again),
        cmocka_unit_test(a_tape_at_half_speed_is_read),
        cmocka_unit_test(a_change_of_baud_loses_nothing),
        cmocka_unit_test(an_opening_run_that_fits_two_bauds_takes_the_baud_that_follows),
        cmocka_unit_test(an_impure_tone_that_a_leader_runs_into_is_trouble),
        cmocka_unit_test(clicks_leave_no_doubt),
        cmocka_unit_test(a_dull_overdriven_tape_leaves_no_doubt),
        cmocka_unit_test(an_echo_does_not_hide_the_bits_in_a_dip),
        cmocka_unit_test(a_late_channel_does_no_harm),
        cmocka_unit_test(a_character_knows_the_leader_and_the_silence_before_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
