/* What the tests share. Each is a program that stops at its first failure. */

#ifndef SUPPORT_H
#define SUPPORT_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <rdpgfx.h>

enum { WIDTH = 96, HEIGHT = 64, STRIDE = WIDTH * 4 + 13 };

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == RDPGFX_OK)
#define FAILS(call, error) CHECK((call) == RDPGFX_ERROR_##error && *rdpgfx_last_error())

/* Every call that takes an image refuses each kind of bad one. `call` names it `bad`. */
#define REFUSES_BAD_IMAGES(good, call)                                                             \
    do {                                                                                           \
        RdpgfxImage changed = good;                                                                \
        const RdpgfxImage *bad = &changed;                                                         \
        changed.length--;                                                                          \
        FAILS(call, SHORT_BUFFER);                                                                 \
        changed = good;                                                                            \
        changed.stride = (size_t)changed.width * 4 - 1;                                            \
        FAILS(call, STRIDE);                                                                       \
        changed.stride = SIZE_MAX;                                                                 \
        FAILS(call, SHORT_BUFFER);                                                                 \
        changed = good;                                                                            \
        changed.format = 99;                                                                       \
        FAILS(call, ARGUMENT);                                                                     \
        changed = good;                                                                            \
        changed.data = NULL;                                                                       \
        FAILS(call, NULL);                                                                         \
        bad = NULL;                                                                                \
        FAILS(call, NULL);                                                                         \
    } while (0)

static const uint8_t DAMAGED[] = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF};

static inline void check(int holds, const char *text, const char *file, int line)
{
    if (!holds) {
        fprintf(stderr, "%s:%d: %s\nlast error: %s\n", file, line, text, rdpgfx_last_error());
        abort();
    }
}

/* Its last row has no padding, so that AddressSanitizer guards the very end. */
static inline RdpgfxImage blank(void)
{
    size_t length = STRIDE * (HEIGHT - 1) + WIDTH * 4;
    RdpgfxImage image = {calloc(length, 1),       length, STRIDE, WIDTH, HEIGHT,
                         RDPGFX_PIXEL_FORMAT_BGRA};
    CHECK(image.data != NULL);
    return image;
}

static inline uint8_t *pixel(const RdpgfxImage *image, size_t x, size_t y)
{
    return image->data + y * image->stride + x * 4;
}

static inline RdpgfxImage gradient(void)
{
    RdpgfxImage image = blank();
    for (size_t y = 0; y < HEIGHT; y++) {
        for (size_t x = 0; x < WIDTH; x++) {
            pixel(&image, x, y)[0] = (uint8_t)(x * 2);
            pixel(&image, x, y)[1] = (uint8_t)(y * 3);
            pixel(&image, x, y)[2] = 200;
            pixel(&image, x, y)[3] = (uint8_t)(x + y);
        }
    }
    return image;
}

/* The largest difference in blue, green or red. */
static inline int difference(const RdpgfxImage *a, const RdpgfxImage *b)
{
    int largest = 0;
    for (size_t y = 0; y < HEIGHT; y++) {
        for (size_t byte = 0; byte < (size_t)WIDTH * 4; byte++) {
            int here = abs(pixel(a, 0, y)[byte] - pixel(b, 0, y)[byte]);
            if (byte % 4 != 3 && here > largest)
                largest = here;
        }
    }
    return largest;
}

static inline RdpgfxSettings *settings_with(RdpgfxSetting key, uint64_t value)
{
    RdpgfxSettings *settings;
    OK(rdpgfx_settings_new(&settings));
    OK(rdpgfx_settings_set(settings, key, value));
    return settings;
}

/* Carries messages both ways until there are none, and returns how many frames were shown. */
static inline int exchange(RdpgfxServer *server, RdpgfxClient *client, const RdpgfxImage *screen)
{
    int frames = 0;
    for (;;) {
        RdpgfxBytes message;
        while (rdpgfx_client_next_message(client, &message) == RDPGFX_OK)
            OK(rdpgfx_server_receive(server, message.data, message.length, 0));
        if (rdpgfx_server_next_message(server, &message) == RDPGFX_NONE)
            return frames;
        OK(rdpgfx_client_receive(client, message.data, message.length, 0));
        const RdpgfxEvent *event;
        RdpgfxStatus status;
        while ((status = rdpgfx_client_next_event(client, &event)) != RDPGFX_NONE) {
            OK(status);
            if (event->kind == RDPGFX_EVENT_FRAME) {
                OK(rdpgfx_client_compose(client, screen, NULL));
                frames++;
            }
        }
    }
}

#endif
