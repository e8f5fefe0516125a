#include "jbugfmt/recovery/split.h"

#include "jbugfmt/recovery/bounds.h"
#include "jbugfmt/recovery/delivery.h"
#include "jbugfmt/recovery/passage.h"
#include "jbugfmt/recovery/seams.h"
#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"

enum { FEWEST_LINES = 3 }; /* numbered ones, that make prose a listing */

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
    return numbered_lines >= FEWEST_LINES || jbf_count_content(tape, from, to) > JBF_MOST_PROSE;
}

/* Deals with what comes before a file, all but the leader and prose that go with it. */
static bool clear_the_way(jbf_splitting *work, const kcs_file *file)
{
    const jbf_tape *tape = &work->tape;
    size_t first = file->found.first, run = work->used;
    for (size_t end = run; end <= first;
         end = jbf_end_of_recording(tape, run, first + 1, tape->count)) {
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
    bool ok = jbf_deliver_raw(work, run);
    while (work->used < first && !jbf_is_heard(&tape->chars[work->used])) {
        work->used++;
    }
    return ok;
}

/* Where the chatter after a file ends; `next` is the file after it, if one was found. */
static size_t end_of_afterword(const jbf_tape *tape, const kcs_file *file, const kcs_file *next)
{
    size_t from = file->found.end, limit = next ? next->found.first + 1 : tape->count;
    size_t end = jbf_next_pause(tape, from - 1, limit,
                                file->ending == JBF_ENDED ? JBF_AFTERWORD : JBF_BREAK);
    size_t seam = jbf_next_seam(tape, from - 1, end);
    end = seam < end ? jbf_end_before(tape, from - 1, seam) : end;
    return is_file_of_its_own(tape, from, end) || (next && end == limit) ? from : end;
}

/* The first file with a structure in [from, to), read as if the tape ended there; or NULL. */
static kcs_file *find_within(jbf_tape *tape, size_t from, size_t to)
{
    jbf_tape part = {tape->chars, jbf_end_before(tape, from, to), .stated = tape->stated};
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
        jbf_discard(work, from, to);
    }
    size_t count = jbf_count_content(tape, from, to);
    if (count >= JBF_NOTABLE_PROSE) {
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
        *waiting = !next && !jbf_has_ended(work, file, end);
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
        ok = jbf_deliver(work, file, end, false);
        file = next;
    }
    kcs_file_destroy(file);
    return ok && !tape->out_of_memory;
}

bool jbf_split(jbf_splitting *work)
{
    bool waiting = false, ok = deliver_files(work, &waiting) && (waiting || jbf_deliver_rest(work));
    jbf_tape_free(&work->tape);
    return ok;
}
