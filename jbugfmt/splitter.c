/* The splitter keeps characters until files can be cut from them (split.h). Each try reads all that
 * is in hand, so tries are spaced in proportion to that, which keeps the whole linear. */
#include "jbugfmt/splitter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "jbugfmt/recovery/beat.h"
#include "jbugfmt/recovery/split.h"
#include "jbugfmt/soft.h"
#include "jbugfmt/support.h"
#include "kcs/common/array.h"

#define LIVE_INTERVAL 0.5   /* seconds between tries while somebody waits */
#define LIVE_CHAR_COST 2e-5 /* more seconds for each character in hand */
#define ABRUPT 0.6          /* seconds of a trailer and a leader together that are neither */
#define SHORTEST_CHAR 1e-3f /* seconds; well under any baud's */

enum {
    FIRST_TRY = 1 << 15 /* characters in hand before a try is made without a break */
};

struct jbf_splitter {
    jbf_splitter_desc desc;
    kcs_char *chars;
    size_t count, capacity;
    size_t passed;       /* characters before chars[0] */
    size_t left_over;    /* by the last try */
    double tried_at;     /* seconds */
    double broke_off_at; /* the end of the last file, if it had no terminator */
    bool found_any;
    kcs_file *stray; /* the best so far, in case the tape has nothing else */
    jbf_splitter_state state;
};

jbf_splitter *jbf_splitter_create(const jbf_splitter_desc *desc, kcs_error *error)
{
    if (!desc->on_file) {
        kcs_fail(error, KCS_ERROR_ARGUMENT, "a splitter needs a callback");
        return NULL;
    }
    jbf_splitter *splitter = calloc(1, sizeof *splitter);
    if (splitter) {
        splitter->desc = *desc;
        splitter->broke_off_at = -INFINITY;
    } else {
        kcs_fail_memory(error);
    }
    return splitter;
}

void jbf_splitter_destroy(jbf_splitter *splitter)
{
    if (!splitter) {
        return;
    }
    kcs_file_destroy(splitter->stray);
    free(splitter->chars);
    free(splitter);
}

static size_t clear_chars(const kcs_file *file)
{
    size_t count = 0;
    for (size_t i = 0; file && i < file->char_count; i++) {
        const kcs_char *heard = &file->chars[i];
        count += jbf_is_from_tape(heard) ||
                 jbf_chance(heard, heard->byte, JBF_BYTE_BITS) > 1 - JBF_DOUBT;
    }
    return count;
}

static void discard(void *context, double start, double end)
{
    const jbf_splitter *splitter = context;
    if (splitter->desc.on_discarded) {
        splitter->desc.on_discarded(splitter->desc.context, start, end);
    }
}

/* Takes NULL. A run of nothing but leader or padding needs no mention. */
static void discard_stray(jbf_splitter *splitter, kcs_file *stray)
{
    bool has_content = false;
    for (size_t i = 0; stray && i < stray->char_count; i++) {
        has_content |= jbf_is_heard(&stray->chars[i]) && !jbf_is_padding(stray->chars[i].byte);
    }
    if (has_content) {
        discard(splitter, stray->start, stray->end);
    }
    kcs_file_destroy(stray);
}

/* A raw file has no structure to show that it goes on after a break. But a recording ends in marks
 * and the next begins with them, so where neither does, the two are halves of one. */
static void check_resumption(const jbf_splitter *splitter, kcs_file *file)
{
    const kcs_char *first = file->chars;
    double marks = first->time - splitter->broke_off_at - first->silence;
    if (file->format == &jbf_raw && first->silence > 0 && marks < ABRUPT && !file->is_all_held) {
        kcs_file_add_fault(file, first->time,
                           "it begins with no leader where the last file broke off, so the two may "
                           "be one with a hole in it");
    }
}

static void take_file(void *context, kcs_file *file, bool stray)
{
    jbf_splitter *splitter = context;
    file->first_char += splitter->passed;
    for (size_t i = 0; i < file->hold_count; i++) {
        file->holds[i]->first_char += splitter->passed;
    }
    if (stray && (splitter->found_any || clear_chars(file) <= clear_chars(splitter->stray))) {
        discard_stray(splitter, file);
        return;
    }
    discard_stray(splitter, splitter->stray);
    splitter->stray = stray ? file : NULL;
    if (!stray) {
        check_resumption(splitter, file);
        splitter->broke_off_at = file->ending == JBF_ENDED || file->goes_on ? -INFINITY : file->end;
        splitter->found_any = true;
        splitter->desc.on_file(splitter->desc.context, file);
    }
}

static bool try_split(jbf_splitter *splitter, double now, bool closed, kcs_error *error)
{
    jbf_splitting work = {
        .tape = {.chars = splitter->chars,
                 .count = splitter->count,
                 .stated = splitter->desc.format},
        .now = now,
        .closed = closed,
        .live = splitter->desc.live,
        .in_parts = splitter->desc.in_parts,
        .deliver = take_file,
        .discard = discard,
        .context = splitter,
    };
    bool ok = jbf_split(&work);
    splitter->count -= work.used;
    splitter->passed += work.used;
    memmove(splitter->chars, splitter->chars + work.used,
            splitter->count * sizeof *splitter->chars);
    splitter->left_over = splitter->count;
    splitter->tried_at = now;
    splitter->state = (jbf_splitter_state){.format = work.format, .bytes = work.bytes};
    return ok || kcs_fail_memory(error);
}

bool jbf_splitter_advance(jbf_splitter *splitter, double time, kcs_error *error)
{
    if (splitter->count == 0) {
        return true;
    }
    const kcs_char *last = &splitter->chars[splitter->count - 1];
    double quiet = time - last->time - last->duration;
    bool live = splitter->desc.live;
    if (quiet >= (live ? JBF_LONGEST_LIVE_HOLE : JBF_LONGEST_HOLE)) {
        return try_split(splitter, time, true, error);
    }

    bool due = splitter->count >= FIRST_TRY + 4 * splitter->left_over;
    if (live) {
        due = time - splitter->tried_at >= LIVE_INTERVAL + LIVE_CHAR_COST * (double)splitter->count;
    } else if (quiet >= JBF_BREAK) {
        due = splitter->count > splitter->left_over + splitter->left_over / 4;
    }
    return !due || try_split(splitter, time, false, error);
}

bool jbf_splitter_feed(jbf_splitter *splitter, const kcs_char *character, kcs_error *error)
{
    if (!jbf_splitter_advance(splitter, character->time, error)) {
        return false;
    }
    if (splitter->count >= JBF_MAX_FILE_CHARS) {
        return kcs_fail(error, KCS_ERROR_LIMIT, "a file on the tape has more than %d characters",
                        JBF_MAX_FILE_CHARS);
    }
    kcs_char *chars =
        kcs_grow(splitter->chars, &splitter->capacity, splitter->count + 1, sizeof *chars);
    if (!chars) {
        return kcs_fail_memory(error);
    }
    splitter->chars = chars;

    kcs_char *kept = &chars[splitter->count++];
    *kept = *character;
    kept->duration = fmaxf(kept->duration, SHORTEST_CHAR);
    jbf_doubt_out_of_step(chars, splitter->count);
    return true;
}

bool jbf_splitter_finish(jbf_splitter *splitter, kcs_error *error)
{
    if (splitter->count > 0 && !try_split(splitter, INFINITY, true, error)) {
        return false;
    }
    kcs_file *stray = splitter->stray;
    splitter->stray = NULL;
    if (stray) {
        splitter->desc.on_file(splitter->desc.context, stray);
    }
    return true;
}

jbf_splitter_state jbf_splitter_now(const jbf_splitter *splitter)
{
    return splitter->state;
}
