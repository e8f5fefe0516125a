/* File descriptors without short transfers or interruptions. */
#ifndef KCS_IO_DESCRIPTOR_H
#define KCS_IO_DESCRIPTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "kcs/error.h"

/* As an offset: wherever the descriptor stands, which is all that a pipe allows. */
enum { KCS_FD_NEXT = -1 };

/* Returns less than `count` only at the end, or on a failure, whose errno goes to `*failure`. */
size_t kcs_fd_read(int fd, int64_t offset, void *bytes, size_t count, int *failure);

/* A failure sets errno too. */
bool kcs_fd_write(int fd, int64_t offset, const void *bytes, size_t count, const char *name,
                  kcs_error *error);

/* Where `fd` stands, if it is a file that can be written at any offset; else KCS_FD_NEXT. */
int64_t kcs_fd_origin(int fd);

/* Asks for the room of bytes that will be written, where the system can. The file's size stays. A
 * long file is written in half the time if its blocks are found at once. */
void kcs_fd_reserve(int fd, int64_t offset, int64_t count);

/* A file in $TMPDIR that has no name and goes when it is closed; or -1, with errno. */
int kcs_fd_scratch(void);

#endif
