/* Acorn Atom tapes, with a tone before each block and before its data:
 *
 *     2A 2A 2A 2A  name 0D  flags  number (2)  count-1  entry  address    data  checksum */
#include "jbugfmt/punch.h"
#include "jbugfmt/recovery/run.h"
#include "jbugfmt/support.h"

#define BETWEEN_BLOCKS 2.0 /* seconds */

enum {
    NAME_SIZE = 13,
    FULL = 256,
    MORE_FOLLOWS = 0x80,
    HAS_DATA = 0x40,
    NOT_FIRST = 0x20,
};

static bool interpret(const jbf_run *run, const jbf_reading *block, jbf_role *role)
{
    (void)run;
    uint32_t flags = block->header.values[JBF_FIELD_FLAGS];
    role->is_last = !(flags & MORE_FOLLOWS);
    return flags & HAS_DATA || block->confidences[JBF_FIELD_FLAGS] < 0.5f;
}

static const jbf_layout layout = {
    .noun = "block",
    .sync = "****",
    .sync_length = 4,
    .spelling = &jbf_binary,
    .fields = {{JBF_FIELD_NAME, NAME_SIZE + 1, .bias = '\r', .checked = true, .varies = true},
               {JBF_FIELD_FLAGS, 1, .checked = true},
               {JBF_FIELD_FIXED, 1, .checked = true}, /* no file has 256 blocks */
               {JBF_FIELD_NUMBER, 1, .checked = true},
               {JBF_FIELD_COUNT, 1, .bias = -1, .checked = true},
               {JBF_FIELD_ENTRY, 2, .checked = true},
               {JBF_FIELD_ADDRESS, 2, .checked = true},
               {JBF_FIELD_PAUSE, .bias = 500},
               {JBF_FIELD_DATA, .checked = true},
               {.kind = JBF_FIELD_CHECKSUM}},
    .checksum = {JBF_SUM, 1, .initial = 4 * '*'},
    .most = FULL,
    .full = FULL,
    .scheme = &(const jbf_scheme){.sync_worth = 11, .step = 1, .interpret = interpret},
};

static void punch(const jbf_punch_desc *desc, jbf_punched *tape)
{
    jbf_header header = jbf_punch_header(desc);
    uint32_t *values = header.values;
    if (!header.name[0]) {
        strcpy(header.name, "PROGRAM"); /* the Atom takes no name to mean another format */
    }
    for (size_t done = 0; done < desc->size; done += FULL) {
        values[JBF_FIELD_NUMBER] = (uint32_t)(done / FULL);
        values[JBF_FIELD_COUNT] = (uint32_t)jbf_min(desc->size - done, FULL);
        values[JBF_FIELD_ADDRESS] = desc->address + (uint32_t)done;
        values[JBF_FIELD_FLAGS] =
            HAS_DATA | (done > 0 ? NOT_FIRST : 0) | (done + FULL < desc->size ? MORE_FOLLOWS : 0);
        tape->pause += done > 0 ? BETWEEN_BLOCKS : 0;
        jbf_punch_block(tape, &layout, &header, desc->bytes + done);
    }
}

const jbf_format jbf_atom = {
    .name = "atom",
    .title = "Acorn Atom blocks",
    .has_addresses = true,
    .has_entry = true,
    .has_one_range = true,
    .name_size = NAME_SIZE,
    .leader = {.seconds = 5},
    .layout = &layout,
    .is_held = true,
    .processor = "6502",
    .keys = "type *LOAD \"NAME\", press RETURN twice, then play",
    .keys_with_entry = "type *RUN \"NAME\", press RETURN twice, then play; it starts at ADDR",
    .punch = punch,
    .read = jbf_read_blocks,
};
