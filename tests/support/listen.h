/* Running the receiver over a sound, and scoring what it heard. */
#ifndef TESTS_SUPPORT_LISTEN_H
#define TESTS_SUPPORT_LISTEN_H

#include "kcs/modem/receiver.h"
#include "tests/support/sound.h"

typedef struct {
    kcs_char *chars;
    size_t count;
    kcs_unread_list unread;
} test_heard;

/* Feeds `block` frames at a time, or all at once if it is 0. Aborts if the receiver breaks its
 * promises: characters in order, none before `settled`, finite bits whose signs spell the byte. */
test_heard test_listen(const test_sound *sound, kcs_tuning tuning, size_t block);
void test_heard_free(test_heard *heard);

/* Whether both hold exactly the same characters, times and likelihoods. */
bool test_heard_equal(const test_heard *one, const test_heard *other);

/* Characters that have a flag or a weak bit. */
size_t test_doubtful(const test_heard *heard);

/* Bytes wrong, missing or invented: the edit distance. */
size_t test_byte_errors(const test_heard *heard, const uint8_t *sent, size_t count);

#endif
