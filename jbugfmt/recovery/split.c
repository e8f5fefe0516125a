#include "jbugfmt/recovery/split.h"

#include "jbugfmt/recovery/anchor.h"
#include "jbugfmt/recovery/held.h"
#include "jbugfmt/recovery/seams.h"
#include "jbugfmt/recovery/step.h"
#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"

/* Seconds. */
#define AFTERWORD 1.5 /* of silence after a terminator that end the chatter which follows it */
#define LAST_WORD 4.0 /* after a terminator in which a file that goes on shows that it does */

enum {
    MOST_PROSE = 4096,               /* characters beside a file; more are a file of their own */
    SHORTEST_PART = 1 << 14,         /* of a long raw file */
    PART_KEPT_BACK = 2 * MOST_PROSE, /* so that the last part is neither stray nor prose */
    MOST_LEADER = 3072,              /* FFs or NULs; more are the image of an empty ROM */
    FEWEST_LEADER = 16,
    NOTABLE_PROSE = 24,
    FEWEST_LINES = 3,       /* numbered ones, that make prose a listing */
    FEWEST_TEXT = 4,        /* characters that make a file, if they are clean text */
    FEWEST_BINARY = 8,      /* or if they are anything but leader */
    FEWEST_WEAK = 64,       /* or if most of them are weak */
    FEWEST_MISFRAMED = 256, /* and one in five has no stop bit, like keying in other tones */
};

/* The first character in (from, to) with a pause of `seconds` before it, or `to`. */
static size_t next_pause(const jbf_tape *tape, size_t from, size_t to, double seconds)
{
    const kcs_char *last = &tape->chars[from];
    for (size_t at = from + 1; at < to; at++) {
        if (!jbf_is_heard(&tape->chars[at])) {
            continue;
        }
        if (jbf_pause(last, &tape->chars[at]) >= seconds) {
            return (size_t)(last - tape->chars) + 1;
        }
        last = &tape->chars[at];
    }
    return to;
}

/* The character after the last that was heard before `at`. */
static size_t end_before(const jbf_tape *tape, size_t from, size_t at)
{
    while (at > from + 1 && !jbf_is_heard(&tape->chars[at - 1])) {
        at--;
    }
    return at;
}

/* Where the recording of raw characters that begins at `from` ends, or else `to`. A few characters
 * on one side of a seam are a header or a trailer, and no recording of their own. */
static size_t end_of_recording(const jbf_tape *tape, size_t from, size_t to, size_t reach)
{
    size_t end = next_pause(tape, from, to, JBF_BREAK);
    for (size_t seam = from;
         tape->stated != &jbf_raw && (seam = jbf_next_seam(tape, seam, end)) < end;) {
        size_t after = next_pause(tape, seam, jbf_min(seam + MOST_PROSE, reach), JBF_BREAK);
        if (jbf_count_content(tape, seam, after) >= NOTABLE_PROSE &&
            (jbf_count_content(tape, from, seam) >= NOTABLE_PROSE ||
             jbf_seam_at(tape, seam) == JBF_OTHER_TAKE)) {
            return end_before(tape, from, seam);
        }
    }
    return end;
}

static double seconds_since(const jbf_splitting *work, size_t end)
{
    const kcs_char *last = &work->tape.chars[end - 1];
    return work->now - last->time - last->duration;
}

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
        sure += jbf_is_sure(character);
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

/* Whether nothing that is still to come can change a file after which no other has been found. */
static bool has_ended(const jbf_splitting *work, const kcs_file *file, size_t end)
{
    if (work->closed) {
        return true;
    }
    double quiet = seconds_since(work, work->tape.count),
           since = seconds_since(work, file->found.end);
    bool all_in = end < work->tape.count && end > file->found.end;
    if (file->ending == JBF_ENDED && work->live) {
        return quiet >= AFTERWORD || since >= LAST_WORD;
    }
    if (file->ending == JBF_ENDED) {
        return quiet >= JBF_BREAK ||
               (since >= JBF_LONGEST_HOLE && (all_in || end == file->found.end));
    }
    if (work->live && file->ending == JBF_PAUSED && quiet >= JBF_BREAK) {
        return true;
    }
    return since >= 2 * (work->live ? JBF_LONGEST_LIVE_HOLE : JBF_LONGEST_HOLE);
}

static void discard(const jbf_splitting *work, size_t from, size_t to)
{
    const kcs_char *chars = work->tape.chars;
    while (from < to && !jbf_count_content(&work->tape, from, from + 1)) {
        from++;
    }
    while (from < to && !jbf_count_content(&work->tape, to - 1, to)) {
        to--;
    }
    if (from < to) {
        work->discard(work->context, chars[from].time, chars[to - 1].time + chars[to - 1].duration);
    }
}

/* Takes `file`. */
static bool deliver(jbf_splitting *work, kcs_file *file, size_t end, bool stray)
{
    bool ok = file && jbf_finish_file(file, &work->tape, work->used, end, NULL);
    if (ok) {
        work->deliver(work->context, file, stray);
    } else {
        kcs_file_destroy(file);
    }
    work->used = end;
    return ok;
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
        discard(work, work->used, end);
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
        jbf_find_lone_step(tape->chars + work->used, held->count ? 0 : end - work->used);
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
    return deliver(work, file, end,
                   !goes_on && file->hold_count == 0 && is_stray(tape, work->used, end));
}

/* Finds the files that are held from `work->used` on. Returns the end of the recording, or `limit`.
 * Other machines stop and start the tape as they save, so after a held file only a break that is
 * inside none is an end. */
static size_t find_passage(jbf_splitting *work, size_t limit, jbf_held *held)
{
    jbf_tape *tape = &work->tape;
    size_t end = end_of_recording(tape, work->used, limit, limit);
    jbf_find_held(tape, work->used, end, held);
    for (size_t from = 0; held->count > 0 && end > from && end < limit;) {
        from = end;
        end = next_pause(tape, jbf_min(jbf_max(end, held->until), limit) - 1, limit, JBF_BREAK);
        jbf_find_held(tape, from, end, held);
    }
    return end;
}

/* Delivers the characters up to `end` as raw files, one for each run without a break. */
static bool deliver_passage(jbf_splitting *work, jbf_held *held, size_t end, bool goes_on)
{
    bool ok = !work->tape.out_of_memory;
    while (ok && work->used < end) {
        size_t run_end = next_pause(&work->tape, work->used, end, JBF_BREAK);
        ok = deliver_run(work, held, run_end, goes_on && run_end == end);
    }
    return ok;
}

/* Deals with all that is left before character `limit`. */
static bool deliver_raw(jbf_splitting *work, size_t limit)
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

/* Deals with the raw characters at the end of those in hand, as far as they cannot go on. */
static bool deliver_rest(jbf_splitting *work)
{
    size_t count = work->tape.count;
    bool ok = true, has_stopped = true;
    while (ok && has_stopped && work->used < count) {
        jbf_held held = {0};
        size_t end = find_passage(work, count, &held);
        const kcs_file *last = held.count > 0 ? held.items[held.count - 1].file : NULL;
        has_stopped = (end < count || work->closed || seconds_since(work, count) >= JBF_BREAK) &&
                      (!last || last->ending == JBF_ENDED || has_ended(work, last, end));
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

/* Whether the characters in [from, to) beside a program are more than a few words about it. */
static bool is_file_of_its_own(const jbf_tape *tape, size_t from, size_t to)
{
    size_t numbered_lines = 0;
    for (size_t at = from; at + 1 < to; at++) {
        uint8_t byte = tape->chars[at].byte & 0x7F,
                before = at > from ? tape->chars[at - 1].byte & 0x7F : 0;
        size_t end = at;
        while (before < ' ' && byte >= '0' && byte <= '9' && end + 1 < to) {
            byte = tape->chars[++end].byte & 0x7F;
        }
        numbered_lines += end > at && byte == ' ';
    }
    return numbered_lines >= FEWEST_LINES || jbf_count_content(tape, from, to) > MOST_PROSE;
}

/* Deals with what comes before a file, all but the leader and prose that go with it. */
static bool clear_the_way(jbf_splitting *work, const kcs_file *file)
{
    const jbf_tape *tape = &work->tape;
    size_t first = file->found.first, run = work->used;
    for (size_t end = run; end <= first;
         end = end_of_recording(tape, run, first + 1, tape->count)) {
        run = end;
    }
    if (!tape->stated && is_file_of_its_own(tape, run, first)) {
        for (run = first; jbf_is_padding(tape->chars[run - 1].byte);) {
            run--;
        }
        /* The last line keeps its end. */
        while (run < first &&
               (jbf_reads_as(&tape->chars[run], '\r') || jbf_reads_as(&tape->chars[run], '\n'))) {
            run++;
        }
    }
    bool ok = deliver_raw(work, run);
    while (work->used < first && !jbf_is_heard(&tape->chars[work->used])) {
        work->used++;
    }
    return ok;
}

/* Where the chatter after a file ends; `next` is the file after it, if one was found. */
static size_t end_of_afterword(const jbf_tape *tape, const kcs_file *file, const kcs_file *next)
{
    size_t from = file->found.end, limit = next ? next->found.first + 1 : tape->count;
    size_t end =
        next_pause(tape, from - 1, limit, file->ending == JBF_ENDED ? AFTERWORD : JBF_BREAK);
    size_t seam = jbf_next_seam(tape, from - 1, end);
    end = seam < end ? end_before(tape, from - 1, seam) : end;
    return is_file_of_its_own(tape, from, end) || (next && end == limit) ? from : end;
}

/* The first file with a structure in [from, to), read as if the tape ended there; or NULL. */
static kcs_file *find_within(jbf_tape *tape, size_t from, size_t to)
{
    jbf_tape part = {tape->chars, end_before(tape, from, to), .stated = tape->stated};
    kcs_file *file = jbf_find_file(&part, from, part.count, JBF_OWN);
    tape->out_of_memory |= part.out_of_memory;
    jbf_tape_free(&part);
    return file;
}

/* The first file with a structure at or after character `from`, or NULL. The recording that follows
 * one may hide it, or be taken for more of it, so it is read again without that. */
static kcs_file *find_file(jbf_tape *tape, size_t from)
{
    kcs_file *file = jbf_find_file(tape, from, tape->count, JBF_OWN), *alone = NULL;
    size_t limit = file ? file->found.first + 1 : tape->count;
    for (size_t seam = 0; !alone && (seam = jbf_next_seam(tape, from, limit)) < limit;
         from = seam) {
        alone = find_within(tape, from, seam);
    }
    size_t end = file && !alone ? jbf_end_of_save(tape, file) : tape->count;
    alone = end < tape->count ? find_within(tape, from, end) : alone;
    kcs_file_destroy(alone ? file : NULL);
    return alone ? alone : file;
}

static void note_prose(const jbf_splitting *work, kcs_file *file, size_t from, size_t to,
                       const char *where)
{
    const jbf_tape *tape = &work->tape;
    if (!file->format->is_copied) {
        discard(work, from, to);
    }
    size_t count = jbf_count_content(tape, from, to);
    if (count >= NOTABLE_PROSE) {
        jbf_note_add(
            &file->notes, JBF_NOTE_REMARK, tape->chars[from].time, JBF_NO_ADDRESS,
            "%zu characters %s the program are no part of it; read the tape as raw to see them",
            count, where);
    }
}

/* Delivers the files with a structure. `*waiting` gets whether the last of them may go on. */
static bool deliver_files(jbf_splitting *work, bool *waiting)
{
    jbf_tape *tape = &work->tape;
    kcs_file *file = find_file(tape, 0);
    bool ok = true;
    while (file && ok && (ok = clear_the_way(work, file))) {
        kcs_file *next = find_file(tape, file->found.end);
        size_t end = end_of_afterword(tape, file, next);
        *waiting = !next && !has_ended(work, file, end);
        if (*waiting) {
            /* The rest of the block in hand is listed as missing, but is still to come. */
            work->format = file->format;
            work->bytes = file->byte_count;
            while (work->bytes > 0 && file->bytes[work->bytes - 1].state == JBF_BYTE_MISSING) {
                work->bytes--;
            }
            break;
        }
        note_prose(work, file, work->used, file->found.first, "before");
        note_prose(work, file, file->found.end, end, "after");
        ok = deliver(work, file, end, false);
        file = next;
    }
    kcs_file_destroy(file);
    return ok && !tape->out_of_memory;
}

bool jbf_split(jbf_splitting *work)
{
    bool waiting = false, ok = deliver_files(work, &waiting) && (waiting || deliver_rest(work));
    jbf_tape_free(&work->tape);
    return ok;
}
