/* What a character's LLRs and time say about what was sent.
 *
 * A character may be NULL, which stands for one that was not heard. Scores are natural logarithms
 * of how much likelier the sound is under a guess than under a random character: 0 is no evidence
 * either way, and scores of different characters add up. */
#ifndef JBUGFMT_SOFT_H
#define JBUGFMT_SOFT_H

#include <stdbool.h>
#include <stdint.h>

#include "kcs/common/character.h"

enum {
    JBF_TEXT_BITS = 7, /* loaders of text mask bit 7 */
    JBF_BYTE_BITS = 8,
};

/* Seconds without a character that end a file, unless it plainly goes on. */
#define JBF_BREAK 5.0

static inline bool jbf_is_heard(const kcs_char *character)
{
    return character && !(character->flags & KCS_CHAR_UNHEARD);
}

/* Seconds from the end of one character to the start of another. */
static inline double jbf_pause(const kcs_char *before, const kcs_char *after)
{
    return after->time - before->time - before->duration;
}

/* The same as a part of a character: how far off the beat the second one is. */
static inline double jbf_slip(const kcs_char *before, const kcs_char *after)
{
    return jbf_pause(before, after) / before->duration;
}

#define JBF_STEADY 0.05 /* half a bit: no writer starts a character earlier than this */
#define JBF_JOLT 0.15   /* more than a spare stop bit, or wow */
#define JBF_ON_BEAT 0.3 /* a character that slips by less than this still has its own place */

/* Whether both are heard, and the second slips by less than `tolerance`. */
bool jbf_keeps_beat(const kcs_char *before, const kcs_char *after, double tolerance);

/* Whether both are heard, and the second is off the beat with no room for another between. */
bool jbf_is_jolt(const kcs_char *before, const kcs_char *after);

/* Heard, with no weak bit and no flag. */
bool jbf_is_sure(const kcs_char *character);

/* Sure, or so clear that only its place is in doubt: either way, it is no noise. */
bool jbf_is_from_tape(const kcs_char *character);

/* How many of its sure bits are not those of `byte`. */
int jbf_bits_against(const kcs_char *character, unsigned byte);

/* Whether it is heard, and reads as `letter` with bit 7 masked. */
bool jbf_reads_as(const kcs_char *character, int letter);

static inline bool jbf_reads_exactly(const kcs_char *character, uint8_t byte)
{
    return jbf_is_heard(character) && character->byte == byte;
}

/* A bit's LLR, less what the character's flags take from it. */
double jbf_llr(const kcs_char *character, int bit);

/* The chance that it was `byte`, judging by its lowest `bits` bits. */
double jbf_chance(const kcs_char *character, unsigned byte, int bits);

/* No single character can speak against a guess by more than a bounded amount, since clicks and
 * faults in the original do give characters that are both sure and wrong. */
double jbf_score(const kcs_char *character, unsigned byte, int bits);
double jbf_score_hex(const kcs_char *character);

/* Line ends, NULs, blanks and recorder controls: what fills the space between records. */
bool jbf_is_padding(uint8_t byte);

/* The chance of each hexadecimal digit, given that the character was meant as one. */
void jbf_digit_chances(const kcs_char *character, double chances[16]);

#endif
