/* 16-bit WAV, to a file or a pipe. */
#include <stdlib.h>

#include "kcs/common/fail.h"
#include "kcs/io/descriptor.h"
#include "kcs/io/file_sink.h"
#include "kcs/sound/samples.h"
#include "kcs/sound/wav.h"

enum {
    HEADER_WORDS = KCS_WAV_HEADER_BYTES / sizeof(int16_t),
    /* 256 KB: few system calls, and still in the cache. The header is in the first buffer, so
     * that every write covers whole pages. */
    BUFFER_WORDS = 1 << 17,
};

typedef struct {
    kcs_sink base;
    int fd;
    int64_t origin; /* the header's offset, or KCS_FD_NEXT if we cannot go back to it */
    bool live;
    int64_t written; /* bytes, the header included */
    size_t used;
    int16_t buffer[BUFFER_WORDS];
} wav_sink;

static int64_t data_bytes(kcs_audio_shape shape, int64_t frames)
{
    return frames * shape.channels * (int64_t)sizeof(int16_t);
}

static bool check_fits(const wav_sink *self, int64_t frames, kcs_error *error)
{
    return self->origin == KCS_FD_NEXT ||
           data_bytes(self->base.shape, frames) <= KCS_WAV_MAX_DATA_BYTES ||
           kcs_fail(error, KCS_ERROR_LIMIT,
                    "%s: a WAV file cannot pass 4 GB; name it .flac, or use a lower rate",
                    self->base.name);
}

static bool flush(wav_sink *self, kcs_error *error)
{
    size_t count = self->used * sizeof *self->buffer;
    self->used = 0;
    if (!kcs_fd_write(self->fd, KCS_FD_NEXT, self->buffer, count, self->base.name, error)) {
        return false;
    }
    self->written += (int64_t)count;
    return true;
}

/* The samples go first, so that the header never promises more than is there. */
static bool make_whole(kcs_sink *sink, kcs_error *error)
{
    wav_sink *self = (wav_sink *)sink;
    if (!flush(self, error)) {
        return false;
    }
    uint8_t header[KCS_WAV_HEADER_BYTES];
    kcs_wav_make_header(header, sink->shape, self->written - KCS_WAV_HEADER_BYTES);
    return self->origin == KCS_FD_NEXT ||
           kcs_fd_write(self->fd, self->origin, header, sizeof header, sink->name, error);
}

static void append(wav_sink *self, const float *samples, size_t count)
{
    int16_t *words = self->buffer + self->used;
    kcs_samples_to_16(words, samples, count);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    for (size_t i = 0; i < count; i++) {
        words[i] = (int16_t)__builtin_bswap16((uint16_t)words[i]);
    }
#endif
    self->used += count;
}

static bool write_frames(kcs_sink *sink, const float *samples, size_t frames, kcs_error *error)
{
    wav_sink *self = (wav_sink *)sink;
    if (!check_fits(self, sink->position, error)) {
        return false;
    }
    for (size_t left = frames * (size_t)sink->shape.channels; left > 0;) {
        size_t room = BUFFER_WORDS - self->used;
        size_t count = left < room ? left : room;
        append(self, samples, count);
        samples += count;
        left -= count;
        if (count == room && !flush(self, error)) {
            return false;
        }
    }
    return !self->live || make_whole(sink, error);
}

static void close_sink(kcs_sink *sink)
{
    free(sink);
}

kcs_sink *kcs_wav_sink(const kcs_sink_desc *desc, kcs_error *error)
{
    wav_sink *self = calloc(1, sizeof *self);
    if (!self) {
        kcs_fail_memory(error);
        return NULL;
    }
    kcs_audio_shape shape = desc->shape;
    self->base = (kcs_sink){write_frames, make_whole, close_sink, shape, desc->name, 0};
    self->fd = desc->fd;
    self->origin = kcs_fd_origin(desc->fd);
    self->live = desc->live;
    self->used = HEADER_WORDS;
    kcs_wav_make_header((uint8_t *)self->buffer, shape,
                        shape.frames > 0 ? data_bytes(shape, shape.frames) : KCS_SIZE_UNKNOWN);
    if (!check_fits(self, shape.frames, error) || (self->live && !make_whole(&self->base, error))) {
        free(self);
        return NULL;
    }
    if (shape.frames > 0 && self->origin != KCS_FD_NEXT) {
        kcs_fd_reserve(self->fd, self->origin,
                       KCS_WAV_HEADER_BYTES + data_bytes(shape, shape.frames));
    }
    return &self->base;
}
