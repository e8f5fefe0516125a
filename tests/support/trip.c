#include "tests/support/trip.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/random.h"

test_trip test_travel(const uint8_t *bytes, size_t count, test_wear wear, kcs_tuning tuning)
{
    test_trip trip = {.bytes = test_resize(NULL, count, 1), .count = count};
    if (bytes) {
        memcpy(trip.bytes, bytes, count);
    } else {
        test_random_fill(&(test_random){wear.seed}, trip.bytes, count);
    }
    trip.tape = test_record(trip.bytes, count, &wear);
    trip.heard = test_listen(&trip.tape.sound, tuning, 4096);
    return trip;
}

void test_listen_again(test_trip *trip, kcs_tuning tuning)
{
    test_heard_free(&trip->heard);
    trip->heard = test_listen(&trip->tape.sound, tuning, 0);
}

size_t test_trip_end(test_trip trip)
{
    size_t errors = test_byte_errors(&trip.heard, trip.bytes, trip.count);
    test_heard_free(&trip.heard);
    test_recording_free(&trip.tape);
    free(trip.bytes);
    return errors;
}

size_t test_frame_at(const test_trip *trip, double seconds)
{
    return (size_t)(seconds * trip->tape.sound.rate);
}
