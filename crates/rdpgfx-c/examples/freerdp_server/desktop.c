#include "desktop.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SQUARE_SIDE = 64, STEP = 12 };

static const uint8_t ORANGE[BYTES_PER_PIXEL] = {0x00, 0x80, 0xff, 0xff};

static uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint32_t larger(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static uint8_t *pixel_at(const Bitmap *bitmap, uint32_t x, uint32_t y)
{
    return bitmap->pixels + (y * bitmap->stride) + ((size_t)x * BYTES_PER_PIXEL);
}

static bool bitmap_allocate(Bitmap *bitmap, uint32_t width, uint32_t height)
{
    if (width == 0 || height == 0 || width > MAX_SIDE || height > MAX_SIDE) {
        return false;
    }
    bitmap_free(bitmap);
    bitmap->width = width;
    bitmap->height = height;
    bitmap->stride = (size_t)width * BYTES_PER_PIXEL;
    bitmap->pixels = calloc(height, bitmap->stride);
    return bitmap->pixels != NULL;
}

void bitmap_free(Bitmap *bitmap)
{
    free(bitmap->pixels);
    bitmap->pixels = NULL;
}

/* The next character of a PPM header, in which a comment counts as the end of its line. */
static int header_character(FILE *file)
{
    int character = fgetc(file);
    if (character == '#') {
        while (character != '\n' && character != '\r' && character != EOF) {
            character = fgetc(file);
        }
    }
    return character;
}

/* Takes a number and the one blank after it. Returns 0 for anything else. */
static uint32_t header_number(FILE *file)
{
    int character = header_character(file);
    while (isspace(character)) {
        character = header_character(file);
    }
    uint32_t number = 0;
    while (isdigit(character) && number <= MAX_SIDE) {
        number = (number * 10) + (uint32_t)(character - '0');
        character = header_character(file);
    }
    return isspace(character) ? number : 0;
}

static bool read_ppm(Bitmap *bitmap, FILE *file)
{
    char magic[2];
    if (fread(magic, sizeof magic, 1, file) != 1 || memcmp(magic, "P6", sizeof magic) != 0) {
        return false;
    }
    const uint32_t width = header_number(file);
    const uint32_t height = header_number(file);
    if (header_number(file) != UINT8_MAX || !bitmap_allocate(bitmap, width, height)) {
        return false;
    }
    for (uint32_t y = 0; y < height; y++) {
        for (uint32_t x = 0; x < width; x++) {
            uint8_t rgb[3];
            if (fread(rgb, sizeof rgb, 1, file) != 1) {
                return false;
            }
            const uint8_t bgrx[BYTES_PER_PIXEL] = {rgb[2], rgb[1], rgb[0], 0xff};
            memcpy(pixel_at(bitmap, x, y), bgrx, sizeof bgrx);
        }
    }
    return true;
}

bool bitmap_load(Bitmap *bitmap, const char *path)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        perror(path);
        return false;
    }
    const bool loaded = read_ppm(bitmap, file);
    fclose(file);
    if (!loaded) {
        fprintf(stderr, "%s: not a whole binary PPM file of 8 bits and up to %d pixels a side\n",
                path, MAX_SIDE);
        bitmap_free(bitmap);
    }
    return loaded;
}

static bool contains(Area area, uint32_t x, uint32_t y)
{
    return x >= area.x && x < area.x + area.width && y >= area.y && y < area.y + area.height;
}

static void draw(Desktop *desktop, Area area)
{
    const Bitmap *wallpaper = desktop->wallpaper;
    for (uint32_t y = area.y; y < area.y + area.height; y++) {
        for (uint32_t x = area.x; x < area.x + area.width; x++) {
            const uint8_t *behind =
                pixel_at(wallpaper, x % wallpaper->width, y % wallpaper->height);
            const uint8_t *color = contains(desktop->square, x, y) ? ORANGE : behind;
            memcpy(pixel_at(&desktop->screen, x, y), color, BYTES_PER_PIXEL);
        }
    }
}

bool desktop_resize(Desktop *desktop, uint32_t width, uint32_t height)
{
    if (width < SQUARE_SIDE || height < SQUARE_SIDE ||
        !bitmap_allocate(&desktop->screen, width, height)) {
        fprintf(stderr, "cannot make a screen of %ux%u\n", width, height);
        return false;
    }
    desktop->square = (Area){0, 0, SQUARE_SIDE, SQUARE_SIDE};
    desktop_click(desktop, width / 2, height / 2);
    draw(desktop, (Area){0, 0, width, height});
    return true;
}

/* Where the square starts on one axis, if it is as near to `middle` as the screen allows. */
static uint32_t centered(uint32_t middle, uint32_t screen_side)
{
    const uint32_t half = SQUARE_SIDE / 2;
    return smaller(larger(middle, half), screen_side - half) - half;
}

void desktop_click(Desktop *desktop, uint32_t x, uint32_t y)
{
    desktop->target = desktop->square;
    desktop->target.x = centered(x, desktop->screen.width);
    desktop->target.y = centered(y, desktop->screen.height);
}

static uint32_t toward(uint32_t from, uint32_t to)
{
    return from < to ? from + smaller(to - from, STEP) : from - smaller(from - to, STEP);
}

bool desktop_step(Desktop *desktop, Area *damage)
{
    const Area before = desktop->square;
    const uint32_t x = toward(before.x, desktop->target.x);
    const uint32_t y = toward(before.y, desktop->target.y);
    if (x == before.x && y == before.y) {
        return false;
    }
    desktop->square.x = x;
    desktop->square.y = y;
    damage->x = smaller(before.x, x);
    damage->y = smaller(before.y, y);
    damage->width = larger(before.x, x) + SQUARE_SIDE - damage->x;
    damage->height = larger(before.y, y) + SQUARE_SIDE - damage->y;
    draw(desktop, *damage);
    return true;
}
