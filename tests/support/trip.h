/* Bytes sent through the simulated channel and the receiver, with all that a test asks of them. */
#ifndef TESTS_SUPPORT_TRIP_H
#define TESTS_SUPPORT_TRIP_H

#include "tests/support/channel.h"
#include "tests/support/listen.h"

typedef struct {
    uint8_t *bytes;
    size_t count;
    test_recording tape;
    test_heard heard;
} test_trip;

/* Sends `count` bytes: those given, or random ones from the wear's seed if `bytes` is NULL. */
test_trip test_travel(const uint8_t *bytes, size_t count, test_wear wear, kcs_tuning tuning);

/* For a test that has changed the sound since. */
void test_listen_again(test_trip *trip, kcs_tuning tuning);

size_t test_frame_at(const test_trip *trip, double seconds);

/* Frees the trip, and returns its bytes wrong, missing or invented. */
size_t test_trip_end(test_trip trip);

#endif
