/* Finding JBUG's headers and its closing G. Data may hold anything, FFs, B and G included, so a
 * sync is believed for standing where the last header said, or for what is around it. */
#include <math.h>

#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"
#include "jbugfmt/tapes/jbug.h"

/* Scores (soft.h). A sure character that fits is worth 5.5. */
#define LIKELY 2.0         /* one character that is more probably the sync than a chance likeness */
#define RUN_OF_FFS 10.0    /* the most that FFs are worth, as data often has them too */
#define PLAUSIBLE 12.0     /* a header where one is due */
#define CONVINCING 18.0    /* a header anywhere */
#define WHOLE_PADDING 80.0 /* a block's 25 FFs, with room for a few bad ones */

enum {
    GLANCE = 8,      /* slots that tell a run of FFs from data */
    LEADER = 64,     /* FFs that are a new file's leader, rather than a writer's whim */
    FARTHEST = 2048, /* slots from an anchor at which the next must prove that it belongs */
};

static const jbf_layout *const layout = &jbf_jbug_layout;

static double score_at(const jbf_grid *grid, size_t slot, unsigned byte)
{
    return jbf_score(jbf_grid_at(grid, slot), byte, JBF_BYTE_BITS);
}

/* `slot` may have wrapped below 0, which is off the grid like any other. */
static double ffs_from(const jbf_grid *grid, size_t slot, size_t count)
{
    double in_favour = 0, against = 0;
    for (size_t i = 0; i < count; i++) {
        double score = score_at(grid, slot + i, 0xFF);
        in_favour += fmax(score, 0);
        against += fmin(score, 0);
    }
    return fmax(fmin(in_favour, RUN_OF_FFS) + against, -RUN_OF_FFS);
}

static double ffs_before(const jbf_grid *grid, size_t slot)
{
    return ffs_from(grid, slot - GLANCE, GLANCE);
}

/* How many FFs were heard before `slot`, back to a break or to data, up to LEADER. */
static size_t leader_before(const jbf_grid *grid, size_t slot)
{
    size_t count = 0, others = 0;
    while (slot-- > 0 && count < LEADER && others <= count / GLANCE + 1 &&
           !grid->slots[slot].in_break) {
        const kcs_char *heard = grid->slots[slot].heard;
        count += heard && heard->byte == 0xFF;
        others += heard && heard->byte != 0xFF && jbf_is_sure(heard);
    }
    return count;
}

/* The evidence that the block ends where its header says: FFs, and then a sync. */
static double end_score(const jbf_grid *grid, const jbf_anchor *anchor)
{
    size_t count = anchor->count ? anchor->count : layout->full;
    size_t next = anchor->slot + jbf_layout_pitch(layout, count);
    double sync = fmax(score_at(grid, next, 'B'), score_at(grid, next, 'G'));
    return ffs_from(grid, next - layout->padding.count, layout->padding.count) +
           fmax(sync, -LIKELY);
}

static bool continues(const jbf_anchor *anchor, const jbf_anchor *next)
{
    int32_t distance = next->address - anchor->address;
    return anchor->address != JBF_NO_ADDRESS && distance > 0 && distance % JBF_MAX_BLOCK == 0;
}

static double address_score(const jbf_grid *grid, const jbf_anchor *anchor, size_t slot)
{
    if (anchor->address == JBF_NO_ADDRESS) {
        return 0;
    }
    size_t blocks =
        (slot - anchor->slot + layout->padding.count) / jbf_layout_pitch(layout, layout->full);
    unsigned due = (unsigned)anchor->address + (unsigned)(blocks ? blocks : 1) * JBF_MAX_BLOCK;
    return fmax(score_at(grid, slot + 2, due >> 8 & 0xFF) + score_at(grid, slot + 3, due & 0xFF),
                0);
}

static double header_score(const jbf_grid *grid, const jbf_anchor *anchor, size_t slot)
{
    jbf_anchor header = jbf_anchor_at(layout, grid, slot);
    double ending = end_score(grid, &header);
    if (!jbf_reads_as(jbf_grid_at(grid, slot), 'B') && ending <= RUN_OF_FFS) {
        ending = 0; /* any stretch of a leader ends in FFs */
    }
    return ffs_before(grid, slot) + score_at(grid, slot, 'B') + address_score(grid, anchor, slot) +
           fmax(ending, 0);
}

static bool silence_follows(const jbf_grid *grid, size_t slot)
{
    const jbf_slot *next = &grid->slots[slot + 1];
    return slot + 1 == grid->count || next->in_break || next->idle > GLANCE;
}

/* Whether the next block of the same program comes soon after the G at `slot`. */
static bool is_stray_g(const jbf_grid *grid, const jbf_anchor *anchor, size_t slot, size_t due)
{
    for (size_t at = slot; at < slot + LEADER && at < grid->count; at++) {
        if (at > slot && score_at(grid, at, 'B') < LIKELY) {
            continue;
        }
        jbf_anchor header = jbf_anchor_at(layout, grid, at);
        bool follows_on =
            continues(anchor, &header) && header.address - anchor->address == JBF_MAX_BLOCK;
        bool on_time = at + 1 >= due && at <= due + 1 && (at == slot || slot + 1 < due);
        if (follows_on || (on_time && end_score(grid, &header) > RUN_OF_FFS + LIKELY)) {
            return true;
        }
    }
    return false;
}

static jbf_anchor end_anchor(size_t slot)
{
    return (jbf_anchor){.kind = JBF_ANCHOR_END, .slot = slot, .address = JBF_NO_ADDRESS};
}

/* Looks at a slot where the last header says that a sync is due. */
static jbf_anchor anchor_when_due(const jbf_grid *grid, const jbf_anchor *anchor, size_t slot)
{
    const kcs_char *heard = jbf_grid_at(grid, slot);
    double b = score_at(grid, slot, 'B'), g = score_at(grid, slot, 'G');
    bool slipped = score_at(grid, slot - 1, 'B') > LIKELY ||
                   (b < LIKELY && g < LIKELY && score_at(grid, slot + 1, 'B') > LIKELY);
    if (!heard || heard->byte == 0xFF || slipped) {
        return (jbf_anchor){0};
    }
    double before = ffs_before(grid, slot);
    bool after_ffs = before > 0, amid_data = before <= -RUN_OF_FFS && !silence_follows(grid, slot);
    if ((g > LIKELY && g > b && !amid_data && !is_stray_g(grid, anchor, slot, slot)) ||
        (after_ffs && b < LIKELY && anchor->count < layout->full && silence_follows(grid, slot))) {
        return end_anchor(slot);
    }
    if ((b > LIKELY && after_ffs) || header_score(grid, anchor, slot) >= PLAUSIBLE) {
        return jbf_anchor_at(layout, grid, slot);
    }
    return (jbf_anchor){0};
}

/* Other writers than the ROM put fewer FFs after a block, or none. */
static jbf_anchor anchor_after_short_padding(const jbf_grid *grid, const jbf_anchor *anchor,
                                             size_t end)
{
    size_t slot = end;
    while (slot < end + layout->padding.count && score_at(grid, slot, 0xFF) > 0) {
        slot++;
    }
    const kcs_char *heard = jbf_grid_at(grid, slot);
    if (!jbf_is_sure(heard) || slot == end + layout->padding.count ||
        jbf_grid_slack(grid, anchor->slot, slot) > jbf_grid_slack(grid, 0, 0)) {
        return (jbf_anchor){0};
    }
    if (heard->byte == 'G' && silence_follows(grid, slot)) {
        return end_anchor(slot);
    }
    /* A last data byte that has slipped, and the FFs after it, would load past FFFF. */
    jbf_anchor header = jbf_anchor_at(layout, grid, slot);
    bool fits = header.address + (int32_t)header.count <= JBF_MEMORY_SIZE;
    return heard->byte == 'B' && fits ? header : (jbf_anchor){0};
}

/* Looks at any slot. The farther it is from where a sync is due, the more it must show. */
static jbf_anchor anchor_elsewhere(const jbf_grid *grid, const jbf_anchor *anchor, size_t slot,
                                   size_t due, size_t slack)
{
    bool early = slot + slack < due;
    bool late = slot > due + slack;
    const kcs_char *heard = jbf_grid_at(grid, slot);
    if (heard && heard->byte == 'G' && !is_stray_g(grid, anchor, slot, due)) {
        double before = ffs_before(grid, slot);
        bool last = silence_follows(grid, slot) ||
                    (!early && slot + LEADER < grid->count &&
                     leader_before(grid, slot + 1 + LEADER) >= LEADER - GLANCE);
        if (last ? before >= (early || late ? RUN_OF_FFS : 0)
                 : before >= RUN_OF_FFS && !early && !late) {
            return end_anchor(slot);
        }
    }
    if (heard && heard->byte == 'B') {
        jbf_anchor header = jbf_anchor_at(layout, grid, slot);
        double score = header_score(grid, anchor, slot);
        size_t length = slot - anchor->slot - jbf_layout_pitch(layout, 0);
        bool follows_on = continues(anchor, &header) ||
                          (size_t)(header.address - anchor->address) == length ||
                          !jbf_is_sure(jbf_grid_at(grid, anchor->slot + 1));
        if (early || late ? score >= CONVINCING && (late || follows_on) : score >= PLAUSIBLE) {
            return header;
        }
    }
    return (jbf_anchor){0};
}

/* Whether an anchor that is not where it was due is of the same file. */
static bool belongs(const jbf_grid *grid, const jbf_anchor *anchor, const jbf_anchor *next,
                    size_t due)
{
    size_t slack = jbf_grid_slack(grid, anchor->slot, next->slot);
    bool leader = next->kind == JBF_ANCHOR_BLOCK && leader_before(grid, next->slot) >= LEADER;
    if (next->kind == JBF_ANCHOR_BLOCK && continues(anchor, next)) {
        size_t blocks = (size_t)(next->address - anchor->address) / JBF_MAX_BLOCK;
        size_t on_time = anchor->slot + blocks * jbf_layout_pitch(layout, layout->full);
        if (next->slot <= on_time + slack && on_time <= next->slot + slack) {
            return true;
        }
    }
    if (next->slot <= due + slack) {
        return true;
    }
    if (leader) {
        return false;
    }
    if (jbf_grid_next_break(grid, anchor->slot, next->slot) == next->slot) {
        return next->slot < due + FARTHEST;
    }
    if (next->kind == JBF_ANCHOR_END) {
        return true;
    }
    /* The hole is too short to have held the leader of another file, or the deck was stopped. */
    return (next->address > anchor->address && next->slot < due + JBF_JBUG_LEADER) ||
           (continues(anchor, next) && anchor->count == layout->full);
}

jbf_anchor jbf_jbug_next_anchor(const jbf_grid *grid, const jbf_anchor *anchor)
{
    size_t due =
        anchor->slot + jbf_layout_pitch(layout, anchor->count ? anchor->count : layout->full);
    jbf_anchor next = anchor_when_due(grid, anchor, due);
    if (next.kind == JBF_ANCHOR_NONE) {
        next = anchor_after_short_padding(grid, anchor, due - layout->padding.count);
    }
    if (next.kind != JBF_ANCHOR_NONE) {
        return next;
    }

    size_t slack = jbf_grid_slack(grid, anchor->slot, due + 1);
    for (size_t slot = anchor->slot + jbf_layout_length(layout, 1); slot < grid->count; slot++) {
        next = anchor_elsewhere(grid, anchor, slot, due, slack);
        if (next.kind != JBF_ANCHOR_NONE) {
            return belongs(grid, anchor, &next, due) ? next : (jbf_anchor){0};
        }
    }
    return next;
}

/* Whether the FFs before `slot` are too many for data, or are the first thing to be heard. */
static bool has_leader(const jbf_grid *grid, size_t slot)
{
    size_t count = leader_before(grid, slot), reach = count + GLANCE;
    if (count >= LEADER || count < GLANCE) {
        return count >= LEADER;
    }
    return slot <= reach || jbf_grid_next_break(grid, slot - reach, slot) < slot;
}

static bool follows_padding(const jbf_grid *grid, size_t slot)
{
    double score = 0;
    for (size_t i = 1; i <= layout->padding.count; i++) {
        score += score_at(grid, slot - i, 0xFF);
    }
    return score > WHOLE_PADDING;
}

bool jbf_jbug_closes_at(const jbf_grid *grid, size_t slot)
{
    return follows_padding(grid, slot) && score_at(grid, slot, 'G') > LIKELY &&
           silence_follows(grid, slot);
}

bool jbf_jbug_opens_at(const jbf_grid *grid, size_t slot, bool stated)
{
    jbf_anchor anchor = jbf_anchor_at(layout, grid, slot);
    double before = ffs_before(grid, slot), ending = end_score(grid, &anchor);
    bool closed = ending > RUN_OF_FFS + LIKELY;
    /* Noise in a leader is followed by FFs, which would be a block that passes FFFF. */
    if (anchor.address + (int32_t)anchor.count > JBF_MEMORY_SIZE &&
        !(jbf_is_sure(jbf_grid_at(grid, slot)) && score_at(grid, slot, 'B') > LIKELY)) {
        return false;
    }
    if (score_at(grid, slot, 'B') < LIKELY) {
        return closed && has_leader(grid, slot);
    }
    if (before < 0 || closed || stated) {
        return closed || (stated && before >= 0);
    }

    /* With its end unheard or out of place, only a leader or the next block can vouch for it. */
    size_t due = slot + jbf_layout_pitch(layout, anchor.count ? anchor.count : layout->full);
    bool led = has_leader(grid, slot);
    size_t reach = led ? FARTHEST : jbf_layout_pitch(layout, layout->full) + LEADER;
    reach = jbf_min(slot + reach, grid->count);
    if (led && jbf_grid_next_break(grid, slot, jbf_min(due + 1, grid->count)) <= due) {
        return true;
    }
    jbf_anchor soon = anchor_after_short_padding(grid, &anchor, due - layout->padding.count);
    if (soon.kind != JBF_ANCHOR_NONE) {
        return led || (before >= RUN_OF_FFS && jbf_jbug_closes_at(grid, soon.slot));
    }
    size_t slack = jbf_grid_slack(grid, slot, due + 1);
    for (size_t at = slot + jbf_layout_length(layout, 1); before > 0 && at < reach; at++) {
        jbf_anchor next = anchor_elsewhere(grid, &anchor, at, due, slack);
        if (next.kind != JBF_ANCHOR_NONE) {
            return led || continues(&anchor, &next) || (at + slack >= due && at <= due + slack) ||
                   (before >= RUN_OF_FFS && jbf_jbug_closes_at(grid, at));
        }
    }
    return led && (ending >= 0 || follows_padding(grid, due) ||
                   !jbf_grid_at(grid, due - layout->padding.count));
}
