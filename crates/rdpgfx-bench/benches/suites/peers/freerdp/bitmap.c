/* FreeRDP's Planar, NSCodec, interleaved RLE and Progressive, for single bitmaps of one size.
 * Pixels are BGRX, or BGRA with `alpha`. An encoder returns the payload, which lasts until the next
 * call, or NULL. */

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#include <freerdp/codec/color.h>
#include <freerdp/codec/interleaved.h>
#include <freerdp/codec/nsc.h>
#include <freerdp/codec/planar.h>
#include <freerdp/codec/progressive.h>
#include <freerdp/settings_types.h>

typedef struct {
    uint8_t *pixels;
    uint32_t width, height, stride;
    bool alpha;
} shim_image;

/* Each context is made at its first use. */
typedef struct {
    BITMAP_PLANAR_CONTEXT *planar;
    NSC_CONTEXT *nsc;
    BITMAP_INTERLEAVED_CONTEXT *interleaved;
    PROGRESSIVE_CONTEXT *progressive;
    wStream *output;
} shim_bitmap;

static UINT32 format_of(const shim_image *image)
{
    return image->alpha ? PIXEL_FORMAT_BGRA32 : PIXEL_FORMAT_BGRX32;
}

shim_bitmap *shim_bitmap_new(void)
{
    return calloc(1, sizeof(shim_bitmap));
}

void shim_bitmap_free(shim_bitmap *codecs)
{
    freerdp_bitmap_planar_context_free(codecs->planar);
    nsc_context_free(codecs->nsc);
    bitmap_interleaved_context_free(codecs->interleaved);
    progressive_context_free(codecs->progressive);
    Stream_Free(codecs->output, TRUE);
    free(codecs);
}

/* Empties the output, and leaves room for any coding of `image`. */
static bool prepare_output(shim_bitmap *codecs, const shim_image *image)
{
    if (!codecs->output)
        codecs->output = Stream_New(NULL, 1024);
    size_t room = (size_t)image->stride * image->height * 2 + 65536;
    return codecs->output && Stream_SetPosition(codecs->output, 0) &&
           Stream_EnsureCapacity(codecs->output, room);
}

bool shim_planar_decode(shim_bitmap *codecs, const uint8_t *data, uint32_t length, bool bottom_up,
                        const shim_image *image)
{
    if (!codecs->planar)
        codecs->planar = freerdp_bitmap_planar_context_new(0, image->width, image->height);
    return codecs->planar &&
           planar_decompress(codecs->planar, data, length, image->width, image->height,
                             image->pixels, format_of(image), image->stride, 0, 0, image->width,
                             image->height, bottom_up);
}

const uint8_t *shim_planar_encode(shim_bitmap *codecs, const shim_image *image, bool rle,
                                  bool bottom_up, uint32_t *length)
{
    DWORD flags =
        (rle ? PLANAR_FORMAT_HEADER_RLE : 0) | (image->alpha ? 0 : PLANAR_FORMAT_HEADER_NA);
    if (!codecs->planar)
        codecs->planar = freerdp_bitmap_planar_context_new(flags, image->width, image->height);
    if (!codecs->planar || !prepare_output(codecs, image))
        return NULL;
    freerdp_planar_topdown_image(codecs->planar, !bottom_up);
    *length = (uint32_t)Stream_Capacity(codecs->output);
    return freerdp_bitmap_compress_planar(codecs->planar, image->pixels, format_of(image),
                                          image->width, image->height, image->stride,
                                          Stream_Buffer(codecs->output), length);
}

bool shim_nsc_decode(shim_bitmap *codecs, const uint8_t *data, uint32_t length, bool bottom_up,
                     const shim_image *image)
{
    if (!codecs->nsc)
        codecs->nsc = nsc_context_new();
    return codecs->nsc && nsc_process_message(
                              codecs->nsc, 32, image->width, image->height, data, length,
                              image->pixels, format_of(image), image->stride, 0, 0, image->width,
                              image->height, bottom_up ? FREERDP_FLIP_VERTICAL : FREERDP_FLIP_NONE);
}

const uint8_t *shim_nsc_encode(shim_bitmap *codecs, const shim_image *image, uint32_t color_loss,
                               bool subsampling, uint32_t *length)
{
    if (!codecs->nsc)
        codecs->nsc = nsc_context_new();
    NSC_CONTEXT *nsc = codecs->nsc;
    if (!nsc || !prepare_output(codecs, image) ||
        !nsc_context_set_parameters(nsc, NSC_COLOR_LOSS_LEVEL, color_loss) ||
        !nsc_context_set_parameters(nsc, NSC_ALLOW_SUBSAMPLING, subsampling) ||
        !nsc_context_set_parameters(nsc, NSC_COLOR_FORMAT, format_of(image)) ||
        !nsc_compose_message(nsc, codecs->output, image->pixels, image->width, image->height,
                             image->stride))
        return NULL;
    *length = (uint32_t)Stream_GetPosition(codecs->output);
    return Stream_Buffer(codecs->output);
}

bool shim_interleaved_decode(shim_bitmap *codecs, const uint8_t *data, uint32_t length,
                             uint32_t bits, const uint8_t colors[256][3], const shim_image *image)
{
    gdiPalette palette = {.format = format_of(image)};
    for (size_t i = 0; bits == 8 && i < 256; i++)
        palette.palette[i] =
            FreeRDPGetColor(palette.format, colors[i][0], colors[i][1], colors[i][2], 0xFF);
    if (!codecs->interleaved)
        codecs->interleaved = bitmap_interleaved_context_new(FALSE);
    return codecs->interleaved &&
           interleaved_decompress(codecs->interleaved, data, length, image->width, image->height,
                                  bits, image->pixels, format_of(image), image->stride, 0, 0,
                                  image->width, image->height, &palette);
}

const uint8_t *shim_interleaved_encode(shim_bitmap *codecs, const shim_image *image, uint32_t bits,
                                       uint32_t *length)
{
    if (!codecs->interleaved)
        codecs->interleaved = bitmap_interleaved_context_new(TRUE);
    if (!codecs->interleaved || !prepare_output(codecs, image))
        return NULL;
    BYTE *payload = Stream_Buffer(codecs->output);
    *length = (uint32_t)Stream_Capacity(codecs->output);
    bool done =
        interleaved_compress(codecs->interleaved, payload, length, image->width, image->height,
                             image->pixels, format_of(image), image->stride, 0, 0, NULL, bits);
    return done ? payload : NULL;
}

static bool prepare_progressive(shim_bitmap *codecs, bool encoder)
{
    if (!codecs->progressive)
        codecs->progressive = progressive_context_new_ex(encoder, THREADING_FLAGS_DISABLE_THREADS);
    return codecs->progressive;
}

/* Each payload is for a new surface. */
bool shim_progressive_decode(shim_bitmap *codecs, const uint8_t *data, uint32_t length,
                             const shim_image *image)
{
    if (!prepare_progressive(codecs, false) ||
        progressive_create_surface_context(codecs->progressive, 0, image->width, image->height) < 0)
        return false;
    REGION16 damage;
    region16_init(&damage);
    INT32 status = progressive_decompress(codecs->progressive, data, length, image->pixels,
                                          format_of(image), image->stride, 0, 0, &damage, 0, 0);
    region16_uninit(&damage);
    progressive_delete_surface_context(codecs->progressive, 0);
    return status >= 0;
}

const uint8_t *shim_progressive_encode(shim_bitmap *codecs, const shim_image *image,
                                       uint32_t *length)
{
    BYTE *payload = NULL;
    bool done = prepare_progressive(codecs, true) &&
                progressive_compress(codecs->progressive, image->pixels,
                                     image->stride * image->height, format_of(image), image->width,
                                     image->height, image->stride, NULL, &payload, length) > 0;
    return done ? payload : NULL;
}
