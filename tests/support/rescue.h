/* A random program on a tape of characters, for a test to damage and then read. */
#ifndef TESTS_SUPPORT_RESCUE_H
#define TESTS_SUPPORT_RESCUE_H

#include "tests/support/soft_tape.h"

enum {
    RESCUE_ADDRESS = 0x0180,
    RESCUE_SIZE = 1000, /* three full blocks and a short one; 62 full records and a short one */
    RESCUE_LEADER = 100,
    RESCUE_LOADER = 48, /* bytes of an SWTPC tape that are in S-records */
};

typedef struct {
    uint8_t data[RESCUE_SIZE];
    test_tape tape;
    test_files files;
    const kcs_file *file;
    test_outcome outcome;
} test_rescue;

void test_rescue_record(test_rescue *f, const jbf_format *format, uint64_t seed);

/* Reads the tape, which must give one file. */
void test_rescue_play(test_rescue *f);

void test_rescue_finish(test_rescue *f);

/* Plays the tape, and checks that it lost and listed just so many bytes, and none in silence. */
void test_rescue_expect(test_rescue *f, size_t lost, size_t flagged);

void test_rescue_expect_repair(test_rescue *f);

#endif
