/* CUTS, half-cycle and doubled tones, through the simulated channel, with nothing stated. */
#include <string.h>

#include "kcs/modem/lanes/arbiter.h"
#include "kcs/modem/matched/carrier/candidate.h"
#include "tests/support/random.h"
#include "tests/support/trip.h"
#include "tests/support/unit.h"

enum { SIZE = 150, RATE = 32000 };
static const kcs_tuning AUTO = {0};

static const test_wear LINES[] = {
    {.modulation = &kcs_cuts, .baud = 1200},
    {.modulation = &kcs_half_cycle_2400, .baud = 2400},
    {.modulation = &kcs_doubled, .baud = 2400},
    {.modulation = &kcs_doubled, .baud = 600},
};

static test_wear on_line(size_t line, test_wear wear)
{
    wear.modulation = LINES[line].modulation;
    wear.baud = LINES[line].baud;
    wear.rate = wear.rate ? wear.rate : RATE;
    return wear;
}

static void assert_read_exactly(const uint8_t *bytes, size_t count, test_wear wear)
{
    test_trip trip = test_travel(bytes, count, wear, AUTO);
    size_t mistaken = 0;
    for (const kcs_char *each = trip.heard.chars; each < trip.heard.chars + trip.heard.count;
         each++) {
        mistaken +=
            kcs_modulation_at(each->modulation) != wear.modulation || each->baud != wear.baud;
    }
    size_t errors = test_trip_end(trip);
    if (errors || mistaken) {
        fail_msg("%s at %d baud, seed %d: %zu bytes wrong, %zu on the wrong line",
                 wear.modulation->name, wear.baud, (int)wear.seed, errors, mistaken);
    }
}

static void worn_tapes_are_found_and_read_exactly(void **state)
{
    (void)state;
    static const test_wear WORN[] = {
        {.speed = 0.86, .wow = 0.04, .ebn0_db = 17},
        {.speed = 1.25, .wow = 0.04, .flutter = 0.02, .ebn0_db = 17},
        {.square = true, .phase_deg = 100, .echo = 0.2, .hum = 1, .ebn0_db = 20},
        {.tilt_db = -12, .phase_deg = 250, .ebn0_db = 24},
        {.gap_bits = 6, .frame = {8, KCS_PARITY_NONE, 1}, .ebn0_db = 18},
        {.layout = TEST_RIGHT_INVERTED, .ebn0_db = 13},
        {.layout = TEST_LEFT_DEAD, .ebn0_db = 17},
    };
    for (size_t i = 0; i < COUNT_OF(WORN) * COUNT_OF(LINES); i++) {
        test_wear wear = on_line(i % COUNT_OF(LINES), WORN[i / COUNT_OF(LINES)]);
        wear.seed = i;
        assert_read_exactly(NULL, SIZE, wear);
    }
}

/* Doubled tones at 600 baud are then a kit's 300 baud, half as fast again. */
static void a_tape_that_is_a_quarter_slow_is_not_taken_for_its_twin(void **state)
{
    (void)state;
    for (size_t line = 0; line + 1 < COUNT_OF(LINES); line++) {
        assert_read_exactly(NULL, SIZE,
                            on_line(line, (test_wear){.speed = 0.75, .wow = 0.04, .ebn0_db = 17}));
    }
}

static void slow_doubled_tones_need_no_leader(void **state)
{
    (void)state;
    assert_read_exactly(NULL, SIZE, on_line(3, (test_wear){.leader = -1, .ebn0_db = 25}));
}

static void biphase_needs_no_leader(void **state)
{
    (void)state;
    for (size_t line = 0; line < 2; line++) {
        assert_read_exactly(NULL, SIZE, on_line(line, (test_wear){.leader = 0.02, .ebn0_db = 18}));
    }
}

/* Two NULs in biphase are nearly one 08 in whole cycles at half the baud. */
static void a_run_of_one_byte_is_not_taken_for_whole_cycles(void **state)
{
    (void)state;
    static const uint8_t VALUES[] = {0x00, 0xFF, 0xE6, ' '};
    for (size_t i = 0; i < 2 * COUNT_OF(VALUES); i++) {
        uint8_t bytes[SIZE];
        memset(bytes, VALUES[i / 2], sizeof bytes);
        assert_read_exactly(bytes, SIZE,
                            on_line(i % 2, (test_wear){.seed = i, .speed = 1.2, .ebn0_db = 22}));
    }
}

/* With its marks all but gone, it is bursts of the tone that CUTS has for its marks. */
static void a_dull_tape_at_1200_baud_is_not_taken_for_biphase(void **state)
{
    (void)state;
    static const char RECORD[] = "\r\n\0\0\0\0S1131600CE0100BDE07E7EE0E3A6008D23B7A010F7";
    uint8_t bytes[SIZE];
    for (size_t i = 0; i < SIZE; i++) {
        bytes[i] = (uint8_t)RECORD[i % (sizeof RECORD - 1)];
    }
    for (uint64_t seed = 0; seed < 12; seed++) {
        test_wear wear = {.seed = seed,
                          .baud = 1200,
                          .speed = 1 + 0.01 * (double)seed,
                          .tilt_db = -12 - 0.4 * (double)seed,
                          .ebn0_db = 35};
        assert_int_equal(test_trip_end(test_travel(bytes, SIZE, wear, AUTO)), 0);
    }
}

/* That is Kansas City at 300 baud too, with its wow reaching past the fastest that can be followed.
 */
static void slow_doubled_tones_lose_nothing_to_their_twin(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        test_wear wear = {.seed = seed, .speed = 0.8, .wow = 0.05, .flutter = 0.01, .ebn0_db = 18};
        assert_int_equal(test_trip_end(test_travel(NULL, SIZE, on_line(3, wear), AUTO)), 0);
    }
}

static void one_recording_may_change_its_modulation(void **state)
{
    (void)state;
    static const size_t ORDER[] = {0, 2, 3, 0, 1, 3, 2, 1, 0};
    uint8_t bytes[COUNT_OF(ORDER)][40];
    test_random_fill(&(test_random){1}, bytes[0], sizeof bytes);
    test_sound side = test_silence(RATE, 0.1);
    for (size_t i = 0; i < COUNT_OF(ORDER); i++) {
        test_wear wear = {
            .seed = i, .modulation = kcs_modulation_at(ORDER[i]), .rate = RATE, .ebn0_db = 25};
        test_recording part = test_record(bytes[i], sizeof *bytes, &wear);
        test_sound_append(&side, part.sound.samples, part.sound.frames);
        test_recording_free(&part);
    }
    test_heard heard = test_listen(&side, AUTO, 0);
    assert_int_equal(test_byte_errors(&heard, (const uint8_t *)bytes, sizeof bytes), 0);
    for (size_t i = 0; i < heard.count; i++) {
        assert_int_equal(heard.chars[i].modulation, ORDER[i / sizeof *bytes]);
    }
    test_heard in_pieces = test_listen(&side, AUTO, 331);
    assert_true(test_heard_equal(&heard, &in_pieces));
    test_heard_free(&heard);
    test_heard_free(&in_pieces);
    test_sound_free(&side);
}

/* The limit is 6.5 dB. */
static void biphase_loses_under_one_byte_in_a_hundred_at_8_db(void **state)
{
    (void)state;
    const size_t size = 600;
    for (size_t line = 0; line < 2; line++) {
        test_wear wear = on_line(line, (test_wear){.seed = line, .ebn0_db = 8});
        assert_in_range(test_trip_end(test_travel(NULL, size, wear, AUTO)), 0, size / 100 - 1);
    }
}

typedef struct {
    double wrong, foretold; /* bits */
    float surest_wrong;     /* LLR */
} bit_errors;

static bit_errors count_bit_errors(test_wear wear)
{
    bit_errors errors = {0};
    test_trip trip = test_travel(NULL, 1000, wear, AUTO);
    size_t sent = 0;
    for (const kcs_char *each = trip.heard.chars; each < trip.heard.chars + trip.heard.count;
         each++) {
        double slack = 0.5 / wear.baud;
        while (sent + 1 < trip.count && trip.tape.starts[sent] < each->time - slack) {
            sent++;
        }
        for (int bit = 0; bit < 8 && fabs(trip.tape.starts[sent] - each->time) < slack; bit++) {
            errors.foretold += 1 / (1 + expf(fabsf(each->bits[bit])));
            if ((each->byte ^ trip.bytes[sent]) >> bit & 1) {
                errors.wrong++;
                errors.surest_wrong = fmaxf(errors.surest_wrong, fabsf(each->bits[bit]));
            }
        }
    }
    test_trip_end(trip);
    return errors;
}

static void soft_bits_foretell_the_errors(void **state)
{
    (void)state;
    bit_errors errors = count_bit_errors(on_line(0, (test_wear){.ebn0_db = 6.5}));
    assert_true(errors.wrong > 10);
    assert_true(errors.foretold > errors.wrong / 2 && errors.foretold < 4 * errors.wrong);
}

static void a_bit_that_a_click_spoils_is_weak(void **state)
{
    (void)state;
    bit_errors errors = count_bit_errors(on_line(1, (test_wear){.clicks = 20, .ebn0_db = 20}));
    assert_true(errors.wrong > 10);
    assert_true(errors.surest_wrong < 5);
}

static void a_hole_keeps_its_count_of_characters(void **state)
{
    (void)state;
    for (size_t line = 0; line < COUNT_OF(LINES); line++) {
        test_wear wear =
            on_line(line, (test_wear){.hole_at = 1.8, .hole_seconds = 0.4, .ebn0_db = 25});
        test_trip trip = test_travel(NULL, 300, wear, AUTO);
        assert_int_equal(trip.heard.count, trip.count);
        assert_int_equal(trip.heard.chars[trip.count - 1].byte, trip.bytes[trip.count - 1]);
        test_trip_end(trip);
    }
}

/* Emulators' tools write one sample for each half cycle of the mark. */
static void two_samples_a_cycle_are_enough(void **state)
{
    (void)state;
    for (size_t i = 0; i < KCS_MODULATIONS; i++) {
        const kcs_modulation *tones = kcs_modulation_at(i);
        uint8_t bytes[SIZE];
        test_random_fill(&(test_random){i}, bytes, sizeof bytes);
        test_sound sound = test_silence(2 * tones->mark_hz, 0.1);
        const int idle = tones->usual_baud;
        int halves = 0; /* of the mark's cycle, since the last edge */
        float sample = 0.5f;
        for (int bit = -idle; bit < 11 * SIZE + idle; bit++) {
            bool mark =
                bit < 0 || bit >= 11 * SIZE || (0x600 | bytes[bit / 11] << 1) >> bit % 11 & 1;
            for (int n = 0; n < sound.rate / tones->usual_baud; n++) {
                test_sound_append(&sound, &sample, 1);
                if (mark || ++halves % 2 == 0) {
                    sample = -sample;
                }
            }
        }
        test_heard heard = test_listen(&sound, AUTO, 0);
        assert_int_equal(test_byte_errors(&heard, bytes, SIZE), 0);
        assert_int_equal(heard.chars[0].modulation, i);
        test_heard_free(&heard);
        test_sound_free(&sound);
    }
}

static void the_pulse_demodulator_takes_a_low_rate_too(void **state)
{
    (void)state;
    test_wear wear = {.rate = 6000};
    assert_int_equal(
        test_trip_end(test_travel(NULL, SIZE, wear, (kcs_tuning){.demod = KCS_DEMOD_PULSE})), 0);
}

/* The whistle hides the leader from the scout, so the lane may wake after the file has begun. */
static void a_start_that_is_missed_is_owned_up_to(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 4; seed++) {
        test_wear wear = {
            .seed = seed, .speed = 0.75, .whistle = 0.5, .whistle_hz = 1790, .ebn0_db = 22};
        test_trip trip = test_travel(NULL, (size_t)2 * SIZE, on_line(0, wear), AUTO);
        double first = trip.heard.count ? trip.heard.chars[0].time : trip.tape.starts[SIZE];
        bool owned = first < trip.tape.starts[0] + 0.005 ||
                     (trip.heard.count && fabsf(trip.heard.chars[0].bits[0]) < 5);
        for (size_t i = 0; i < trip.heard.unread.count; i++) {
            owned |=
                trip.heard.unread.items[i].start < first && trip.heard.unread.items[i].end >= first;
        }
        assert_true(owned);
        test_trip_end(trip);
    }
}

static void a_stated_modulation_or_baud_is_obeyed(void **state)
{
    (void)state;
    test_trip trip =
        test_travel(NULL, SIZE, on_line(1, (test_wear){0}), (kcs_tuning){.baud = 2400});
    assert_int_equal(test_byte_errors(&trip.heard, trip.bytes, SIZE), 0);
    test_listen_again(&trip, (kcs_tuning){.modulation = &kcs_cuts});
    for (size_t i = 0; i < trip.heard.count; i++) {
        assert_ptr_equal(kcs_modulation_at(trip.heard.chars[i].modulation), &kcs_cuts);
    }
    assert_true(test_trip_end(trip) > SIZE / 2);
}

static void count_character(void *count, const kcs_char *character)
{
    (void)character;
    ++*(size_t *)count;
}

static void a_doubtful_run_is_kept_when_the_lane_that_beat_it_has_stopped(void **state)
{
    (void)state;
    enum { BEATEN = 20, ALL = 100 };
    static kcs_arbiter arbiter;
    size_t count = 0;
    arbiter.desc = (kcs_receiver_desc){.on_char = count_character, .context = &count};
    for (int i = 0; i < ALL; i++) {
        kcs_char own = kcs_char_exact((uint8_t)(37 * i), 1 + i * 11.0 / 300, 11.0f / 300);
        own.frame = KCS_DEFAULT_FRAME;
        own.snr_db = 20;
        own.leader = i == 0 ? 1 : 0;
        kcs_char twin = own;
        twin.modulation = kcs_modulation_index(&kcs_doubled);
        twin.baud = 600;
        twin.speed = 0.5f;
        if (i < BEATEN) {
            kcs_arbiter_character(&arbiter, &twin);
        }
        own.baud = 300;
        own.speed = 1;
        kcs_unplace(&own);
        kcs_arbiter_character(&arbiter, &own);
    }
    kcs_arbiter_settle(&arbiter, (const double[]){INFINITY, INFINITY, INFINITY, INFINITY});
    assert_in_range(count, ALL - 7, ALL); /* the other lane still counts for KCS_CLAIM_REACH */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(worn_tapes_are_found_and_read_exactly),
        cmocka_unit_test(a_tape_that_is_a_quarter_slow_is_not_taken_for_its_twin),
        cmocka_unit_test(slow_doubled_tones_need_no_leader),
        cmocka_unit_test(biphase_needs_no_leader),
        cmocka_unit_test(a_run_of_one_byte_is_not_taken_for_whole_cycles),
        cmocka_unit_test(a_dull_tape_at_1200_baud_is_not_taken_for_biphase),
        cmocka_unit_test(slow_doubled_tones_lose_nothing_to_their_twin),
        cmocka_unit_test(one_recording_may_change_its_modulation),
        cmocka_unit_test(biphase_loses_under_one_byte_in_a_hundred_at_8_db),
        cmocka_unit_test(soft_bits_foretell_the_errors),
        cmocka_unit_test(a_bit_that_a_click_spoils_is_weak),
        cmocka_unit_test(a_hole_keeps_its_count_of_characters),
        cmocka_unit_test(two_samples_a_cycle_are_enough),
        cmocka_unit_test(the_pulse_demodulator_takes_a_low_rate_too),
        cmocka_unit_test(a_start_that_is_missed_is_owned_up_to),
        cmocka_unit_test(a_stated_modulation_or_baud_is_obeyed),
        cmocka_unit_test(a_doubtful_run_is_kept_when_the_lane_that_beat_it_has_stopped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
