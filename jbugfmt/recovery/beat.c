#include "jbugfmt/recovery/beat.h"

#include <math.h>
#include <stdbool.h>

#include "jbugfmt/soft.h"

#define FAINTER 0.8f     /* of the LLR that a character in step has: there was a rival */
#define PLAIN 3.0f       /* an LLR that is right 19 times in 20 */
#define OUT_OF_STEP 1.0f /* the LLR that is left to each bit */

enum {
    PROOF = 10,        /* characters in step that show that the tape has a beat */
    SHORTEST_RUN = 4,  /* that keeps a beat of its own */
    STUMBLE = 2,       /* characters that a receiver may need to find its feet in varied data */
    LONGEST_RUN = 512, /* characters that are looked back over: the longest S-record */
};

static bool is_steady(const kcs_char *first, int count)
{
    for (int i = 1; i < count; i++) {
        if (!jbf_keeps_beat(&first[i - 1], &first[i], JBF_STEADY)) {
            return false;
        }
    }
    return true;
}

/* The first of the characters on one beat that end at `end`, if they could all be framed at one
 * other place; or else `end`. The last may be cut short, so it does not count. */
static size_t find_run(const kcs_char *chars, size_t end)
{
    unsigned places = 0xFF;
    for (size_t at = end - 1; places && end - at <= LONGEST_RUN; at--) {
        if (at == 0 || !jbf_keeps_beat(&chars[at - 1], &chars[at], JBF_JOLT)) {
            return at;
        }
        places &= kcs_false_starts(&chars[at - 1], PLAIN);
    }
    return end;
}

/* Whether a run is less sure than a character in step beside it. Writers break the beat too, but
 * they leave the characters clean. */
static bool is_shaken(const kcs_char *first, const kcs_char *end, const kcs_char *in_step)
{
    for (const kcs_char *character = first; character < end; character++) {
        if (!jbf_is_sure(character) ||
            kcs_weakest_bit(character->bits) < FAINTER * kcs_weakest_bit(in_step->bits)) {
            return true;
        }
    }
    return false;
}

/* Whether a run is the first thing to be heard, and too short to be a line of its own. */
static bool is_stumble(const kcs_char *chars, size_t first, size_t end)
{
    return (first == 0 || jbf_pause(&chars[first - 1], &chars[first]) >= JBF_BREAK) &&
           end - first <= STUMBLE && !jbf_is_padding(chars[end - 1].byte);
}

/* For a run that ends at a jolt or a hole. */
static bool is_out_of_step(const kcs_char *chars, size_t first, size_t end)
{
    if (jbf_is_heard(&chars[end]) && is_steady(&chars[end], PROOF)) {
        bool follows_hole = first > 0 && !jbf_is_heard(&chars[first - 1]);
        return follows_hole || is_stumble(chars, first, end) ||
               is_shaken(&chars[first], &chars[end], &chars[end]);
    }
    /* With no beat after it to go by, it must have left one and kept to its own. */
    return first >= PROOF && jbf_is_jolt(&chars[first - 1], &chars[first]) &&
           end - first >= SHORTEST_RUN && is_steady(&chars[first - PROOF], PROOF - 1) &&
           is_steady(&chars[first], SHORTEST_RUN) &&
           is_shaken(&chars[first], &chars[first + 1], &chars[first + SHORTEST_RUN - 1]);
}

void jbf_doubt_out_of_step(kcs_char *chars, size_t count)
{
    size_t end = count - PROOF;
    if (count <= PROOF || !jbf_is_heard(&chars[end - 1]) ||
        (jbf_is_heard(&chars[end]) && !jbf_is_jolt(&chars[end - 1], &chars[end]))) {
        return;
    }
    size_t first = find_run(chars, end);
    if (first == end || !is_out_of_step(chars, first, end)) {
        return;
    }
    for (size_t at = first; at < end; at++) {
        for (int bit = 0; bit < JBF_BYTE_BITS; bit++) {
            chars[at].bits[bit] = fmaxf(-OUT_OF_STEP, fminf(chars[at].bits[bit], OUT_OF_STEP));
        }
    }
}
