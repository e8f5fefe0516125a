#include "jbugfmt/recovery/passage.h"

#include "jbugfmt/recovery/anchor.h"
#include "jbugfmt/recovery/bounds.h"
#include "jbugfmt/recovery/delivery.h"
#include "jbugfmt/recovery/held.h"
#include "jbugfmt/recovery/step.h"
#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"

#define CABLE_DB 33.0f /* a signal-to-noise ratio */

enum {
    TOO_BRIEF = 3,                       /* characters, to prove their baud */
    SHORTEST_PART = 1 << 14,             /* of a long raw file */
    PART_KEPT_BACK = 2 * JBF_MOST_PROSE, /* so that the last part is neither stray nor prose */
    MOST_LEADER = 3072,                  /* FFs or NULs; more are the image of an empty ROM */
    FEWEST_LEADER = 16,
    FEWEST_TEXT = 4,        /* characters that make a file, if they are clean text */
    FEWEST_BINARY = 8,      /* or if they are anything but leader */
    FEWEST_WEAK = 64,       /* or if most of them are weak */
    FEWEST_MISFRAMED = 256, /* and one in five has no stop bit, like keying in other tones */
};

static bool is_stray(const jbf_tape *tape, size_t from, size_t to)
{
    size_t heard = 0, sure = 0, misframed = 0, text = 0, leader = 0;
    for (size_t at = from; at < to; at++) {
        const kcs_char *character = &tape->chars[at];
        uint8_t byte = character->byte;
        if (!jbf_is_heard(character)) {
            continue;
        }
        heard++;
        sure += jbf_is_from_tape(character);
        misframed += (character->flags & KCS_CHAR_FRAMING_ERROR) != 0;
        text += (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n';
        leader += byte == 0xFF || byte == 0x7F || byte == 0;
    }
    if (heard < (5 * misframed > heard ? FEWEST_MISFRAMED : FEWEST_WEAK) && 2 * sure < heard) {
        return true;
    }
    if (tape->stated == &jbf_raw || heard > MOST_LEADER) {
        return heard < FEWEST_TEXT - 1;
    }
    return text == heard ? heard < FEWEST_TEXT : heard - leader < FEWEST_BINARY;
}

/* Whether the characters are a format's leader and nothing more, but for noise or a terminator. */
static bool is_leader_of(const jbf_format *format, const jbf_tape *tape, size_t from, size_t to)
{
    size_t leader = 0, others = 0;
    for (const kcs_char *character = &tape->chars[from]; character < &tape->chars[to];
         character++) {
        if (!jbf_is_heard(character)) {
            continue;
        }
        bool closes = character == &tape->chars[to - 1] &&
                      character->byte == format->layout->signs->terminator;
        if (character->byte != format->leader.byte && jbf_is_sure(character) && !closes) {
            return false;
        }
        *(character->byte == format->leader.byte ? &leader : &others) += 1;
    }
    return leader >= FEWEST_LEADER && leader <= MOST_LEADER && others * FEWEST_BINARY <= leader;
}

static bool is_bare_leader(const jbf_tape *tape, size_t from, size_t to)
{
    const jbf_format *format = NULL;
    for (size_t i = 0; (format = jbf_format_at(i)); i++) {
        if (!format->is_held && format->leader.chars > 0 && is_leader_of(format, tape, from, to)) {
            return true;
        }
    }
    return false;
}

/* The characters whose place is in doubt, for all that they are clear. Very few may be a burst of
 * faster ones, or clicks, unless they came down a cable. */
static jbf_step find_suspects(const kcs_char *chars, size_t count)
{
    bool is_too_brief = count <= TOO_BRIEF && chars->channel != 0 && chars->snr_db < CABLE_DB;
    return is_too_brief ? (jbf_step){0, count} : jbf_find_lone_step(chars, count);
}

/* Deals with the characters up to `end`, which have no structure and no break. */
static bool deliver_run(jbf_splitting *work, jbf_held *held, size_t end, bool goes_on)
{
    jbf_tape *tape = &work->tape;
    while (work->used < end && !jbf_is_heard(&tape->chars[work->used])) {
        work->used++;
    }
    bool wanted = tape->stated ? tape->stated == &jbf_raw : !is_bare_leader(tape, work->used, end);
    if (work->used == end || !wanted) {
        jbf_discard(work, work->used, end);
        work->used = end;
        return true;
    }
    kcs_file *file = jbf_begin_file(tape, &jbf_raw);
    if (!file) {
        return false;
    }
    file->found.first = work->used;
    file->found.end = end;
    file->goes_on = goes_on;
    jbf_step step =
        held->count ? (jbf_step){0} : find_suspects(tape->chars + work->used, end - work->used);
    for (size_t i = work->used; i < end; i++) {
        bool is_at_step = i - work->used >= step.first && i - work->used < step.end;
        jbf_slot slot = {.heard = &tape->chars[i],
                         .time = tape->chars[i].time,
                         .source = (uint32_t)i,
                         .misplaced = is_at_step ? JBF_SUSPECT : 0};
        jbf_add_byte(file, jbf_byte_of(&slot, JBF_NO_ADDRESS));
    }
    if (!file->found.out_of_memory) {
        jbf_give_held(tape, held, file);
    }
    return jbf_deliver(work, file, end,
                       !goes_on && file->hold_count == 0 && is_stray(tape, work->used, end));
}

/* Finds the files that are held from `work->used` on. Returns the end of the recording, or `limit`.
 * Other machines stop and start the tape as they save, so after a held file only a break that is
 * inside none is an end. */
static size_t find_passage(jbf_splitting *work, size_t limit, jbf_held *held)
{
    jbf_tape *tape = &work->tape;
    size_t end = jbf_end_of_recording(tape, work->used, limit, limit);
    jbf_find_held(tape, work->used, end, held);
    for (size_t from = 0; held->count > 0 && end > from && end < limit;) {
        from = end;
        end = jbf_next_pause(tape, jbf_min(jbf_max(end, held->until), limit) - 1, limit, JBF_BREAK);
        jbf_find_held(tape, from, end, held);
    }
    return end;
}

/* Delivers the characters up to `end` as raw files, one for each run without a break. */
static bool deliver_passage(jbf_splitting *work, jbf_held *held, size_t end, bool goes_on)
{
    bool ok = !work->tape.out_of_memory;
    while (ok && work->used < end) {
        size_t run_end = jbf_next_pause(&work->tape, work->used, end, JBF_BREAK);
        ok = deliver_run(work, held, run_end, goes_on && run_end == end);
    }
    return ok;
}

bool jbf_deliver_raw(jbf_splitting *work, size_t limit)
{
    bool ok = true;
    while (ok && work->used < limit) {
        jbf_held held = {0};
        ok = deliver_passage(work, &held, find_passage(work, limit, &held), false);
        jbf_held_free(&held);
    }
    return ok;
}

/* Where a part of a long passage that has not ended may be cut off; `work->used` if nowhere. */
static size_t end_of_part(const jbf_splitting *work, const jbf_held *held)
{
    const jbf_tape *tape = &work->tape;
    if (!work->in_parts || tape->count - work->used < SHORTEST_PART + PART_KEPT_BACK) {
        return work->used;
    }
    size_t end = tape->count - PART_KEPT_BACK;
    for (size_t i = held->count; i-- > 0;) {
        end = held->items[i].end > end ? jbf_min(end, i > 0 ? held->items[i - 1].end : work->used)
                                       : end;
    }
    while (end > work->used &&
           !(jbf_is_heard(&tape->chars[end - 1]) && jbf_is_heard(&tape->chars[end]))) {
        end--;
    }
    return end;
}

bool jbf_deliver_rest(jbf_splitting *work)
{
    size_t count = work->tape.count;
    bool ok = true, has_stopped = true;
    while (ok && has_stopped && work->used < count) {
        jbf_held held = {0};
        size_t end = find_passage(work, count, &held);
        const kcs_file *last = held.count > 0 ? held.items[held.count - 1].file : NULL;
        has_stopped =
            (end < count || work->closed || jbf_seconds_since(work, count) >= JBF_BREAK) &&
            (!last || last->ending == JBF_ENDED || jbf_has_ended(work, last, end));
        ok = deliver_passage(
            work, &held, has_stopped ? end : jbf_min(end, end_of_part(work, &held)), !has_stopped);
        jbf_held_free(&held);
    }
    if (work->used < count && !is_stray(&work->tape, work->used, count)) {
        work->format = &jbf_raw;
        work->bytes = count - work->used;
    }
    return ok;
}
