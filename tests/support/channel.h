/* A simulated kit, tape and deck: bytes in, a worn recording out.
 *
 * It shares no code with the transmitter, so that neither can hide the other's mistakes.
 *
 *     test_recording tape = test_record(bytes, count, &(test_wear){.speed = 0.9, .ebn0_db = 14});
 *     ...tape.sound, tape.starts[i]...
 *     test_recording_free(&tape);
 */
#ifndef TESTS_SUPPORT_CHANNEL_H
#define TESTS_SUPPORT_CHANNEL_H

#include <stdbool.h>

#include "kcs/common/character.h"
#include "kcs/common/modulation.h"
#include "tests/support/sound.h"

/* What the second channel holds. Each channel has hiss of its own. */
typedef enum {
    TEST_MONO,
    TEST_STEREO,
    TEST_LEFT_DEAD,
    TEST_RIGHT_DEAD,
    TEST_RIGHT_INVERTED,
    TEST_WANDERING, /* the signal is on the left for the first half, and then on the right */
} test_layout;

/* The zero value is a perfect recording. Levels are amplitudes, against the space tone's. */
typedef struct {
    uint64_t seed;

    /* The kit. */
    const kcs_modulation *modulation; /* Kansas City */
    int baud;                         /* its usual one */
    kcs_frame frame;                  /* 8N2 */
    double leader;                    /* seconds of marks first: 1 by default, none if negative */
    double gap_bits;                  /* up to this much idle after each character, at random */
    bool square;
    bool unlocked;     /* the tones are keyed at any phase, by a clock of its own... */
    double baud_error; /* ...that runs this share too fast */

    /* The deck. */
    double speed;      /* 1 */
    double end_speed;  /* the speed glides to this along the tape */
    double wow;        /* peak share of the speed, at 0.5 to 4 Hz */
    double flutter;    /* likewise, at 8 to 40 Hz */
    double flutter_hz; /* all of it at this one rate instead */
    double tilt_db;    /* the mark tone against the space tone; negative is a dull tape */
    double spacing_db; /* the mark is this much lower because of a filter, which smears the bits */
    double phase_deg;  /* a shift at every frequency; 180 inverts */
    double echo;       /* a copy, 1.3 ms late */

    /* The tape. */
    double dropout_db;            /* depth of dips of 5 to 40 ms, about one a second */
    double hole_at, hole_seconds; /* no signal at all, from this second of the recording */
    double clicks;                /* a second, at five times the signal */
    double ebn0_db;               /* white hiss, as for the space tone; 0 is no hiss */
    double hum;                   /* 50 Hz, with overtones */
    double whistle, whistle_hz;   /* a steady tone; 1750 Hz */

    /* The sound card. */
    int rate; /* 22050 */
    test_layout layout;
    double level;  /* the space tone's peak: 0.25. Nothing is clipped */
    double offset; /* DC, as a share of full scale */
    double margin; /* seconds without signal at each end: 0.3 by default, none if negative */
} test_wear;

typedef struct {
    test_sound sound;
    double *starts; /* for each byte, the second at which its start bit begins */
} test_recording;

test_recording test_record(const uint8_t *bytes, size_t count, const test_wear *wear);
void test_recording_free(test_recording *recording);

#endif
