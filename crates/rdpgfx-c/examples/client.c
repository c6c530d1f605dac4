/* Plays a recording of the graphics channel, and writes its last frame.
 *
 *     cc client.c $(pkg-config --cflags --libs rdpgfx) -o client
 *     ./client IN.gfx LAST-FRAME.ppm
 *
 * A .gfx file repeats a 32-bit little-endian length and one message of the server's. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <rdpgfx.h>

enum { MAX_MESSAGE_LENGTH = 1 << 28 };

/* What each function here returns. It has said what went wrong. */
enum { SUCCEEDED = 0, FAILED = 1, MUST_STOP = 2 };

static int fail(const char *message)
{
    fprintf(stderr, "client: %s\n", message);
    return FAILED;
}

/* Brings `screen` up to date, at the frame's size. */
static int show(RdpgfxClient *client, const RdpgfxEvent *frame, RdpgfxImage *screen)
{
    if (frame->width != screen->width || frame->height != screen->height) {
        free(screen->data);
        screen->width = frame->width;
        screen->height = frame->height;
        screen->stride = (size_t)frame->width * 4;
        screen->length = screen->stride * frame->height;
        screen->data = screen->length ? (uint8_t *)calloc(screen->length, 1) : NULL;
        rdpgfx_client_invalidate(client);
    }
    return rdpgfx_client_compose(client, screen, NULL) < 0 ? fail(rdpgfx_last_error()) : SUCCEEDED;
}

static int handle_message(RdpgfxClient *client, const uint8_t *data, size_t length,
                          RdpgfxImage *screen)
{
    if (rdpgfx_client_receive(client, data, length, 0) < 0)
        return fail(rdpgfx_last_error());

    int failed = SUCCEEDED;
    const RdpgfxEvent *event;
    RdpgfxStatus status;
    while ((status = rdpgfx_client_next_event(client, &event)) != RDPGFX_NONE) {
        if (status == RDPGFX_ERROR_INTERNAL || status == RDPGFX_ERROR_LIMIT)
            return fail(rdpgfx_last_error()) | MUST_STOP;
        if (status == RDPGFX_ERROR_CACHE_MISS) /* The recorded client had a persistent cache. */
            fprintf(stderr, "client: warning: %s\n", rdpgfx_last_error());
        else if (status < 0)
            failed = fail(rdpgfx_last_error());
        else if (event->kind == RDPGFX_EVENT_FRAME)
            failed |= show(client, event, screen);
    }
    RdpgfxBytes reply;
    while (rdpgfx_client_next_message(client, &reply) == RDPGFX_OK) {
        /* A live client sends each reply to the server. */
    }
    return failed;
}

static int play(RdpgfxClient *client, FILE *file, RdpgfxImage *screen)
{
    int failed = SUCCEEDED;
    uint8_t head[4];
    size_t got;
    while ((got = fread(head, 1, sizeof head, file)) == sizeof head) {
        size_t length = head[0] | head[1] << 8 | head[2] << 16 | (size_t)head[3] << 24;
        if (length > MAX_MESSAGE_LENGTH)
            return fail("a message is too long: this is no .gfx file, or a damaged one");
        uint8_t *data = (uint8_t *)malloc(length + 1);
        if (!data)
            return fail("out of memory");
        if (fread(data, 1, length, file) == length)
            failed |= handle_message(client, data, length, screen);
        else
            failed = fail("the recording is cut short");
        free(data);
        if (failed & MUST_STOP)
            return FAILED;
    }
    return got || ferror(file) ? fail("the recording cannot be read to its end") : failed;
}

/* Packs the pixels in place, which spoils `screen`. */
static int write_ppm(const char *path, RdpgfxImage *screen)
{
    FILE *file = fopen(path, "wb");
    if (!file) {
        perror(path);
        return FAILED;
    }
    fprintf(file, "P6\n%u %u\n255\n", (unsigned)screen->width, (unsigned)screen->height);
    size_t pixels = screen->length / 4;
    for (size_t pixel = 0; pixel < pixels; pixel++)
        memmove(screen->data + pixel * 3, screen->data + pixel * 4, 3);
    fwrite(screen->data, 3, pixels, file);
    int failed = ferror(file);
    return fclose(file) != 0 || failed ? fail("the picture cannot be written") : SUCCEEDED;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: client IN.gfx LAST-FRAME.ppm\n", stderr);
        return 2;
    }
    FILE *file = fopen(argv[1], "rb");
    if (!file) {
        perror(argv[1]);
        return 1;
    }
    RdpgfxImage screen = {NULL, 0, 0, 0, 0, RDPGFX_PIXEL_FORMAT_RGBX};
    RdpgfxClient *client;
    int failed = rdpgfx_client_new(NULL, &client) < 0 ? fail(rdpgfx_last_error())
                                                      : play(client, file, &screen);
    failed |= screen.data ? write_ppm(argv[2], &screen) : fail("there is no frame");
    rdpgfx_client_free(client);
    free(screen.data);
    fclose(file);
    return failed;
}
