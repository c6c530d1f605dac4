/* What the example shows: a tiled picture, and a square that glides to where the user clicks.
 * A real server has its compositor or its X server here. */

#ifndef DESKTOP_H
#define DESKTOP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BYTES_PER_PIXEL = 4, MAX_SIDE = 8192 };

/* Blue, green, red and an unused byte, from the top row down. */
typedef struct {
    uint8_t *pixels;
    size_t stride;
    uint32_t width;
    uint32_t height;
} Bitmap;

typedef struct {
    uint32_t x;
    uint32_t y;
    uint32_t width;
    uint32_t height;
} Area;

typedef struct {
    const Bitmap *wallpaper;
    Bitmap screen;
    Area square;
    Area target;
} Desktop;

/* Reads a binary PPM file with 8 bits a colour, or says why it cannot. */
bool bitmap_load(Bitmap *bitmap, const char *path);
void bitmap_free(Bitmap *bitmap);

/* Draws the whole screen at a new size. The square starts in the corner, bound for the middle. */
bool desktop_resize(Desktop *desktop, uint32_t width, uint32_t height);
/* Sends the square to a point. */
void desktop_click(Desktop *desktop, uint32_t x, uint32_t y);
/* Moves the square one step. Returns false at rest; otherwise `damage` covers what changed. */
bool desktop_step(Desktop *desktop, Area *damage);

#endif
