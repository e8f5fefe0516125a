#define _GNU_SOURCE /* NOLINT: for fallocate */
#include "kcs/io/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>
#include <unistd.h>

#include "kcs/common/fail.h"

/* Some programs hand their children pipes that do not block. */
static bool worth_retrying(int fd, short event)
{
    if (errno == EAGAIN) {
        poll(&(struct pollfd){.fd = fd, .events = event}, 1, -1);
        return true;
    }
    return errno == EINTR;
}

size_t kcs_fd_read(int fd, int64_t offset, void *bytes, size_t count, int *failure)
{
    size_t done = 0;
    while (done < count) {
        char *rest = (char *)bytes + done;
        ssize_t got = offset == KCS_FD_NEXT ? read(fd, rest, count - done)
                                            : pread(fd, rest, count - done, offset + (off_t)done);
        if (got > 0) {
            done += (size_t)got;
        } else if (got == 0) {
            break;
        } else if (!worth_retrying(fd, POLLIN)) {
            *failure = errno;
            break;
        }
    }
    return done;
}

bool kcs_fd_write(int fd, int64_t offset, const void *bytes, size_t count, const char *name,
                  kcs_error *error)
{
    size_t done = 0;
    while (done < count) {
        const char *rest = (const char *)bytes + done;
        ssize_t put = offset == KCS_FD_NEXT ? write(fd, rest, count - done)
                                            : pwrite(fd, rest, count - done, offset + (off_t)done);
        if (put >= 0) {
            done += (size_t)put;
        } else if (!worth_retrying(fd, POLLOUT)) {
            return kcs_fail(error, KCS_ERROR_IO, "%s: cannot write it: %s", name, strerror(errno));
        }
    }
    return true;
}

int64_t kcs_fd_origin(int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode) || (fcntl(fd, F_GETFL) & O_APPEND)) {
        return KCS_FD_NEXT;
    }
    return lseek(fd, 0, SEEK_CUR);
}

void kcs_fd_reserve(int fd, int64_t offset, int64_t count)
{
#ifdef FALLOC_FL_KEEP_SIZE
    /* If it fails, so will a write, which says why. */
    (void)fallocate(fd, FALLOC_FL_KEEP_SIZE, offset, count);
#else
    (void)fd, (void)offset, (void)count;
#endif
}

int kcs_fd_scratch(void)
{
    const char *folder = getenv("TMPDIR");
    char path[4096];
    snprintf(path, sizeof path, "%s/kcs-XXXXXX", folder && *folder ? folder : "/tmp");
    int fd = mkstemp(path);
    if (fd >= 0) {
        unlink(path);
        fcntl(fd, F_SETFD, FD_CLOEXEC);
    }
    return fd;
}
