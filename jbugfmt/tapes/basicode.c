/* BASICODE tapes, on which bit 7 of every byte is inverted. A tone comes before and after each.
 *
 *     a program:  82  text with CR after each line  83  checksum
 *     data:       { 81  number  1024 characters, ended and padded by 84  83  checksum }... */
#include <stdlib.h>

#include "jbugfmt/punch.h"
#include "jbugfmt/recovery/ending.h"
#include "jbugfmt/recovery/opening.h"
#include "jbugfmt/recovery/run.h"
#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"

#define TONE 5.0       /* seconds */
#define TEXT_WORTH 9.0 /* as evidence, of a numbered line and nothing but text */

enum {
    INVERTED = 0x80,
    START_OF_DATA = 0x81,
    START_OF_TEXT = 0x82,
    END_OF_TEXT = 0x83,
    END_OF_DATA = 0x84,
    FULL = 1024,
    SHORTEST_LINE = 6, /* characters */
    MOST_ODD = 8,      /* characters in a row that are no text */
};

static const jbf_layout program = {
    .noun = "program",
    .sync = "\x82",
    .sync_length = 1,
    .spelling = &jbf_binary,
    .fields = {{JBF_FIELD_DATA, .checked = true},
               {JBF_FIELD_FIXED, 1, .bias = END_OF_TEXT, .checked = true},
               {.kind = JBF_FIELD_CHECKSUM}},
    .checksum = {JBF_XOR, 1, .initial = START_OF_TEXT},
    .most = JBF_MEMORY_SIZE,
    .scheme = &(const jbf_scheme){.sync_worth = 3.5, .is_lone = true},
};

static bool interpret(const jbf_run *run, const jbf_reading *block, jbf_role *role)
{
    (void)run;
    size_t text = 0;
    for (size_t i = 0; i < FULL && !role->is_last; i++) {
        const jbf_byte *byte = &block->data[i].byte;
        role->is_last = byte->value == END_OF_DATA && byte->confidence > 0.9f;
        role->size = role->is_last ? i : FULL;
        text += byte->value >= INVERTED || byte->state == JBF_BYTE_MISSING;
    }
    return text >= role->size - role->size / 8;
}

static const jbf_layout data = {
    .noun = "block",
    .sync = "\x81",
    .sync_length = 1,
    .spelling = &jbf_binary,
    .fields = {{JBF_FIELD_NUMBER, 1, .bias = INVERTED, .checked = true},
               {JBF_FIELD_DATA, .checked = true},
               {JBF_FIELD_FIXED, 1, .bias = END_OF_TEXT, .checked = true},
               {.kind = JBF_FIELD_CHECKSUM}},
    .checksum = {JBF_XOR, 1, .initial = START_OF_DATA},
    .most = FULL,
    .full = FULL,
    .scheme = &(const jbf_scheme){.sync_worth = 3.5, .step = 1, .interpret = interpret},
};

static void punch(const jbf_punch_desc *desc, jbf_punched *tape)
{
    size_t size = 0;
    uint8_t *text = jbf_punch_text(tape, desc, "\r", FULL, &size);
    if (!text) {
        return;
    }
    for (size_t i = 0; i < size; i++) {
        text[i] ^= INVERTED;
    }
    memset(text + size, END_OF_DATA, FULL);
    jbf_header header = jbf_punch_header(desc);
    bool is_data = header.values[JBF_FIELD_TYPE] == START_OF_DATA;
    header.values[JBF_FIELD_COUNT] = is_data ? FULL : (uint32_t)size;
    for (size_t done = 0; done <= (is_data ? size : 0); done += FULL) {
        header.values[JBF_FIELD_NUMBER] = (uint32_t)(done / FULL);
        tape->pause = done > 0 ? TONE : 0;
        jbf_punch_block(tape, is_data ? &data : &program, &header, text + done);
    }
    free(text);
}

static bool is_text(const kcs_char *heard)
{
    uint8_t letter = heard->byte ^ INVERTED;
    return (letter >= ' ' && letter <= '~') || letter == '\r' || letter == '\n';
}

/* In bad hiss no character is clearly odd, but most of a program still reads as text. */
static bool is_mostly_text(const jbf_grid *grid, size_t slot, size_t count)
{
    size_t text = 0, others = 0;
    for (size_t at = slot; at < slot + count; at++) {
        const kcs_char *heard = jbf_grid_at(grid, at);
        text += heard && is_text(heard);
        others += heard && !is_text(heard);
    }
    return text > others;
}

/* The characters of a program that begins at `slot`, up to its 83. One that has none is given one
 * more than there is. `*odd` gets how many are clearly no text. */
static size_t count_text(const jbf_grid *grid, size_t slot, size_t *odd)
{
    size_t end = slot;
    for (size_t streak = 0; end - slot < program.most - 1 && streak < MOST_ODD; end++) {
        if (end == grid->count || grid->slots[end].in_break) {
            return end - slot + 1;
        }
        const kcs_char *heard = grid->slots[end].heard;
        bool may_close = heard && jbf_is_pause_before(grid, end + 2);
        if (jbf_chance(heard, END_OF_TEXT, JBF_BYTE_BITS) >
            (may_close ? JBF_DOUBT : 1 - JBF_DOUBT)) {
            break;
        }
        bool is_odd = heard && jbf_is_sure(heard) && !is_text(heard);
        streak = is_odd ? streak + 1 : 0;
        *odd += is_odd;
    }
    return end - slot;
}

static kcs_file *read_program(const jbf_format *format, jbf_tape *tape, size_t from, size_t at)
{
    size_t first = at + 1, odd = 0;
    while (first + 1 < tape->count && first < at + SHORTEST_LINE &&
           (jbf_reads_as(&tape->chars[first], ' ') || jbf_reads_as(&tape->chars[first], '\r'))) {
        first++;
    }
    const kcs_char *digit = &tape->chars[first];
    bool is_numbered = digit->byte >= (INVERTED | '0') && digit->byte <= (INVERTED | '9');
    const jbf_grid *grid =
        is_text(digit) || !jbf_is_sure(digit) ? jbf_tape_grid(tape, &program) : NULL;
    size_t slot = grid ? jbf_grid_find(grid, at) + 1 : 0;
    size_t count = grid ? count_text(grid, slot, &odd) : 0;
    jbf_run run;
    if (count == 0 || (!tape->stated && (odd > count / 32 || !is_mostly_text(grid, slot, count))) ||
        !jbf_run_open_counted(&run, format, &program, tape, from, at, count)) {
        return NULL;
    }
    run.evidence += is_numbered && count >= SHORTEST_LINE ? TEXT_WORTH : 0;
    return jbf_run_finish(&run);
}

static kcs_file *read_data(const jbf_format *format, jbf_tape *tape, size_t from, size_t at)
{
    jbf_run run;
    if (!jbf_approach_to(&data, tape, from, at).is_bare ||
        !jbf_run_open(&run, format, &data, tape, from, at)) {
        return NULL;
    }
    run.pieces->block.header.values[JBF_FIELD_TYPE] = START_OF_DATA;
    jbf_run_follow(&run);
    return jbf_run_finish(&run);
}

static kcs_file *read_file(const jbf_format *format, jbf_tape *tape, size_t from, size_t at)
{
    kcs_file *file = jbf_has_sync(&program, tape, at) ? read_program(format, tape, from, at) : NULL;
    if (!file && jbf_has_sync(&data, tape, at)) {
        file = read_data(format, tape, from, at);
    }
    for (size_t i = 0; file && i < file->byte_count; i++) {
        file->bytes[i].value ^= file->bytes[i].state == JBF_BYTE_MISSING ? 0 : INVERTED;
        file->bytes[i].bits[JBF_TEXT_BITS] *= -1;
    }
    if (file) {
        file->is_text = true;
    }
    return file;
}

const jbf_format jbf_basicode = {
    .name = "basicode",
    .title = "BASICODE text",
    .takes_text = true,
    .baud = 1200,
    .leader = {.seconds = TONE},
    .layout = &program,
    .is_held = true,
    .keys = "start the machine's BASICODE translator reading, then play",
    .punch = punch,
    .read = read_file,
};
