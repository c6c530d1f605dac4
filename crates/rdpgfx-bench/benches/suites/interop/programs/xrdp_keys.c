/* Preloaded into xrdp, which has no setting for the path of its key for Standard RDP Security.
 * It then opens rsakeys.ini in its working folder, and never the machine's own. */

#include <fcntl.h>
#include <stdarg.h>
#include <string.h>

int open(const char *path, int flags, ...)
{
    mode_t mode = 0;
    if (flags & O_CREAT) {
        va_list rest;
        va_start(rest, flags);
        mode = va_arg(rest, mode_t);
        va_end(rest);
    }
    if (strcmp(path, "/etc/xrdp/rsakeys.ini") == 0) {
        path = "rsakeys.ini";
    }
    return openat(AT_FDCWD, path, flags, mode);
}
