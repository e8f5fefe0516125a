#include "jbugfmt/recovery/delivery.h"

#include "jbugfmt/soft.h"

#define LAST_WORD 4.0 /* seconds after a terminator in which a file that goes on shows it */

double jbf_seconds_since(const jbf_splitting *work, size_t end)
{
    const kcs_char *last = &work->tape.chars[end - 1];
    return work->now - last->time - last->duration;
}

bool jbf_has_ended(const jbf_splitting *work, const kcs_file *file, size_t end)
{
    if (work->closed) {
        return true;
    }
    double quiet = jbf_seconds_since(work, work->tape.count),
           since = jbf_seconds_since(work, file->found.end);
    bool all_in = end < work->tape.count && end > file->found.end;
    if (file->ending == JBF_ENDED && work->live) {
        return quiet >= JBF_AFTERWORD || since >= LAST_WORD;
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

void jbf_discard(const jbf_splitting *work, size_t from, size_t to)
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

bool jbf_deliver(jbf_splitting *work, kcs_file *file, size_t end, bool stray)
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
