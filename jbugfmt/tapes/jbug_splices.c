/* Signs that a JBUG tape has been cut, joined or partly repeated.
 *
 * Every character of a spliced tape may be clean, and there is no checksum. What gives it away is
 * the ROM's regularity: a long leader, a steady beat, and 25 FFs after every block. */
#include <math.h>

#include "jbugfmt/recovery/step.h"
#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"
#include "jbugfmt/tapes/jbug.h"

#define TWO_SLIPS 0.005f /* the chance that two upsets each slip, and cancel */
#define ABRUPT 0.15 /* seconds: a recording with a character this early began among characters */

enum {
    SHORT_LEAD = 64, /* FFs that may be a block's padding, or a splice's doing, and no leader */
    SOME_DATA = 4,   /* sure characters in a glance that are too many for noise in a leader */
    GLANCE = 8,
};

static void suspect(jbf_slot *slot)
{
    slot->misplaced = fmaxf(slot->misplaced, JBF_SUSPECT);
}

/* A joint that is too slight for a jolt shows only against the block's own steadiness. */
static void suspect_step(const jbf_grid *block)
{
    const kcs_char *first = block->slots[0].heard, *last = block->slots[block->count - 1].heard;
    jbf_step step = jbf_find_lone_step(first, first && last ? (size_t)(last - first) + 1 : 0);
    for (jbf_slot *slot = block->slots; slot < block->slots + block->count; slot++) {
        if (step.end > 0 && slot->heard && slot->heard >= first + step.first &&
            slot->heard < first + step.end) {
            suspect(slot);
        }
    }
}

/* A joint inside a character makes one clean character of two halves, and breaks the beat. */
static void suspect_jolts(const jbf_grid *grid, const jbf_grid *block)
{
    bool any = false;
    for (size_t i = 1; i < block->count; i++) {
        if (jbf_grid_jolts_at(block, i)) {
            any = true;
            suspect(&block->slots[i - 1]);
            suspect(&block->slots[i]);
        }
    }
    if (!any) {
        suspect_step(block);
    }
    jbf_slot *last = &block->slots[block->count - 1];
    size_t next = jbf_grid_find(grid, (size_t)last->source + 1);
    if (next < grid->count && grid->slots[next].offbeat) {
        suspect(last);
    }
}

/* With no beat to count by, a character may be gained at one upset and lost again at another. The
 * block then has its right length, and the bytes between them are out by one. */
static void doubt_between_upsets(const jbf_grid *block)
{
    size_t first = block->count, last = 0;
    for (size_t i = 0; i < block->count; i++) {
        const kcs_char *heard = block->slots[i].heard;
        if (!heard || heard->flags) {
            first = jbf_min(first, i);
            last = i;
        }
    }
    for (size_t i = first; i < last; i++) {
        block->slots[i].misplaced = fmaxf(block->slots[i].misplaced, TWO_SLIPS);
    }
}

static void check_block(jbf_alignment *alignment, const jbf_block *block, uint16_t address)
{
    if (jbf_block_has_beat(alignment, block)) {
        suspect_jolts(alignment->grid, &block->aligned);
    } else {
        doubt_between_upsets(&block->aligned);
    }
    if (block->spliced) {
        jbf_note_add(&alignment->file->notes, JBF_NOTE_FAULT, block->aligned.slots->time, address,
                     "the block at %04X is not as long as its header says: tape has been cut "
                     "out or repeated, and any of its bytes may have moved",
                     address);
        jbf_note_confine(&alignment->file->notes, address, block->count);
    }
}

/* FFs that end a block with too few after it may be its padding, and its last bytes cut out. If the
 * next block is spoilt too, its header may be this one's data, so `all` of that is suspect. */
static void suspect_end(jbf_alignment *alignment, const jbf_block *block, bool all)
{
    jbf_slot *slot = jbf_block_slot(&alignment->layout, block, JBF_HEADER_BYTES);
    for (size_t i = block->count;
         i-- > 0 && (all || (slot[i].heard && slot[i].heard->byte == 0xFF));) {
        suspect(&slot[i]);
    }
}

static void check_padding(jbf_alignment *alignment, const jbf_placing *placings)
{
    size_t count = alignment->block_count, usual = 0;
    for (size_t i = 0; i < count; i++) {
        usual += alignment->blocks[i].spare == 0;
    }
    for (size_t i = 0; i < count; i++) {
        const jbf_block *block = &alignment->blocks[i];
        if (block->spare < 0 && (usual > 0 || count == 1)) {
            suspect_end(alignment, block, i + 1 < count && block[1].spliced);
        }
        bool follows_on =
            i + 1 < count && placings[i + 1].address == placings[i].address + block->count;
        if (block->spare != 0 && usual > 0 && !follows_on && !block->spliced) {
            jbf_note_add(&alignment->file->notes, JBF_NOTE_FAULT,
                         block->aligned.slots[block->aligned.count - 1].time, placings[i].address,
                         "the block at %04X has the wrong number of FFs after it, so a block may "
                         "have been cut out there",
                         placings[i].address);
        }
    }
}

static bool is_data(const jbf_slot *slot)
{
    return jbf_is_sure(slot->heard) && slot->heard->byte != 0xFF;
}

/* Whether a hole covers the very place where a block before the one at `first` would end. */
static bool hole_may_hide_block(const jbf_alignment *alignment, size_t from, size_t first)
{
    size_t pitch = jbf_layout_pitch(&alignment->layout, 1);
    bool hidden = first >= from + pitch;
    for (size_t back = pitch; hidden && back > alignment->layout.padding.count; back--) {
        const jbf_slot *slot = &alignment->grid->slots[first - back];
        hidden = !slot->heard && !slot->in_break;
    }
    return hidden;
}

/* Only a leader shows that the first block is the first. */
static void check_start(const jbf_alignment *alignment, size_t from)
{
    const jbf_grid *grid = alignment->grid;
    const jbf_slot *sync = alignment->blocks->aligned.slots;
    size_t first = jbf_grid_find(grid, sync->source), slot = first, data = 0;
    if (hole_may_hide_block(alignment, from, first)) {
        jbf_note_add(&alignment->file->notes, JBF_NOTE_FAULT, sync->time, JBF_NO_ADDRESS,
                     "a hole at the end of the leader may have held a block");
        return;
    }
    while (slot > from && first - slot < SHORT_LEAD && !grid->slots[slot - 1].in_break &&
           data < SOME_DATA) {
        slot--;
        data += is_data(&grid->slots[slot]);
        data -= slot + GLANCE < first && is_data(&grid->slots[slot + GLANCE]);
    }
    if (data < SOME_DATA && (slot == first || first - slot > alignment->layout.padding.count)) {
        return;
    }
    bool is_cut = data == SOME_DATA || grid->slots[slot].time < ABRUPT;
    jbf_note_add(&alignment->file->notes, is_cut ? JBF_NOTE_FAULT : JBF_NOTE_REMARK, sync->time,
                 JBF_NO_ADDRESS, "the first block has no leader, so %s",
                 is_cut ? "earlier blocks may be missing" : "nothing shows that it is the first");
}

void jbf_jbug_check_splices(jbf_alignment *alignment, const jbf_placing *placings, size_t from)
{
    for (size_t i = 0; i < alignment->block_count; i++) {
        check_block(alignment, &alignment->blocks[i], placings[i].address);
    }
    check_padding(alignment, placings);
    check_start(alignment, from);
}
