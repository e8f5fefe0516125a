#include "kcs/common/character.h"

#include <math.h>

kcs_char kcs_char_exact(uint8_t byte, double time, float duration)
{
    kcs_char character = {.time = time, .duration = duration, .byte = byte};
    for (int bit = 0; bit < 8; bit++) {
        character.bits[bit] = byte >> bit & 1 ? KCS_MAX_LLR : -KCS_MAX_LLR;
    }
    return character;
}

float kcs_weakest_bit(const float bits[8])
{
    float weakest = KCS_MAX_LLR;
    for (int bit = 0; bit < 8; bit++) {
        weakest = fabsf(bits[bit]) < weakest ? fabsf(bits[bit]) : weakest;
    }
    return weakest;
}

unsigned kcs_false_starts(const kcs_char *character, float plain)
{
    unsigned places = 0;
    for (int bit = 1; bit < 8; bit++) {
        bool could = character->bits[bit - 1] > -plain && character->bits[bit] < plain;
        places |= (unsigned)could << bit;
    }
    return places;
}
