/* Encodes a picture as a recording of the graphics channel.
 *
 *     cc server.c $(pkg-config --cflags --libs rdpgfx) -o server
 *     ./server IN.ppm OUT.gfx
 *
 * A live server opens no recording. It gives the client's messages to rdpgfx_server_receive. */

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include <rdpgfx.h>

enum { MAX_SIDE = 32766, MAX_SAMPLE = 65535 };

/* Says what went wrong, and returns the exit status. */
static int fail(const char *message)
{
    fprintf(stderr, "server: %s\n", message);
    return 1;
}

/* The next character of a PPM file's text. A comment counts as the end of its line. */
static int next_character(FILE *file)
{
    int character = getc(file);
    if (character == '#')
        while (character != '\n' && character != '\r' && character != EOF)
            character = getc(file);
    return character;
}

/* A decimal number and the space after it, or -1. */
static long read_number(FILE *file)
{
    int character = next_character(file);
    while (isspace(character))
        character = next_character(file);
    long number = isdigit(character) ? 0 : -1;
    for (; isdigit(character) && number <= MAX_SAMPLE; character = next_character(file))
        number = number * 10 + (character - '0');
    return number <= MAX_SAMPLE ? number : -1;
}

static long read_binary_sample(FILE *file, long maximum)
{
    long high = maximum > 255 ? getc(file) : 0;
    long low = getc(file);
    return low == EOF ? -1 : high * 256 + low;
}

static int read_ppm(FILE *file, RdpgfxImage *image)
{
    int kind = getc(file) == 'P' ? getc(file) : EOF;
    if (kind != '3' && kind != '6')
        return fail("the input is no PPM picture");
    long width = read_number(file);
    long height = read_number(file);
    long maximum = read_number(file);
    if (width < 1 || width > MAX_SIDE || height < 1 || height > MAX_SIDE || maximum < 1)
        return fail("the picture's header is damaged, or a side is not 1 to 32766");
    image->width = (uint32_t)width;
    image->height = (uint32_t)height;
    image->stride = (size_t)width * 4;
    image->length = image->stride * image->height;
    image->data = (uint8_t *)calloc(image->length, 1);
    if (!image->data)
        return fail("out of memory");
    for (size_t offset = 0; offset < image->length; offset += 4) {
        for (size_t channel = 0; channel < 3; channel++) {
            long sample = kind == '3' ? read_number(file) : read_binary_sample(file, maximum);
            if (sample < 0 || sample > maximum)
                return fail("the picture is damaged or cut short");
            image->data[offset + channel] = (uint8_t)((sample * 255 + maximum / 2) / maximum);
        }
    }
    return 0;
}

/* A .gfx file repeats a 32-bit little-endian length and one message. */
static int write_messages(RdpgfxServer *server, const char *path)
{
    FILE *file = fopen(path, "wb");
    if (!file) {
        perror(path);
        return 1;
    }
    RdpgfxBytes message;
    while (rdpgfx_server_next_message(server, &message) == RDPGFX_OK) {
        for (int shift = 0; shift < 32; shift += 8)
            putc((uint8_t)(message.length >> shift), file);
        fwrite(message.data, 1, message.length, file);
    }
    int failed = ferror(file);
    return fclose(file) != 0 || failed ? fail("the recording cannot be written") : 0;
}

static int encode(const RdpgfxImage *image, const char *path)
{
    RdpgfxServer *server;
    int failed;
    if (rdpgfx_server_new(NULL, &server) < 0 || rdpgfx_server_open_recording(server) < 0 ||
        rdpgfx_server_update(server, image, NULL, 0, 0, NULL) < 0)
        failed = fail(rdpgfx_last_error());
    else
        failed = write_messages(server, path);
    rdpgfx_server_free(server);
    return failed;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: server IN.ppm OUT.gfx\n", stderr);
        return 2;
    }
    FILE *file = fopen(argv[1], "rb");
    if (!file) {
        perror(argv[1]);
        return 1;
    }
    RdpgfxImage image = {NULL, 0, 0, 0, 0, RDPGFX_PIXEL_FORMAT_RGBX};
    int failed = read_ppm(file, &image) || encode(&image, argv[2]);
    free(image.data);
    fclose(file);
    return failed;
}
