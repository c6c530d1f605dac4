/* FreeRDP's RemoteFX with plain arguments, so that Rust mirrors none of its opaque structures or
 * constants. Pixels are BGRX. */

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#include <freerdp/codec/color.h>
#include <freerdp/codec/rfx.h>
#include <freerdp/settings_types.h>

typedef struct {
    RFX_CONTEXT *context;
    wStream *output;
    REGION16 damage;
} shim_rfx;

void shim_rfx_free(shim_rfx *rfx)
{
    rfx_context_free(rfx->context);
    Stream_Free(rfx->output, TRUE);
    region16_uninit(&rfx->damage);
    free(rfx);
}

shim_rfx *shim_rfx_new(bool encoder, bool thread_pool, bool rlgr3)
{
    shim_rfx *rfx = calloc(1, sizeof *rfx);
    if (!rfx)
        return NULL;
    region16_init(&rfx->damage);
    rfx->context = rfx_context_new_ex(encoder, thread_pool ? 0 : THREADING_FLAGS_DISABLE_THREADS);
    rfx->output = Stream_New(NULL, 1024);
    if (!rfx->context || !rfx->output ||
        !rfx_context_set_mode(rfx->context, rlgr3 ? RLGR3 : RLGR1)) {
        shim_rfx_free(rfx);
        return NULL;
    }
    rfx_context_set_pixel_format(rfx->context, PIXEL_FORMAT_BGRX32);
    return rfx;
}

bool shim_rfx_reset(shim_rfx *rfx, uint32_t width, uint32_t height)
{
    return rfx_context_reset(rfx->context, width, height);
}

bool shim_rfx_decode(shim_rfx *rfx, const uint8_t *message, uint32_t length, uint32_t left,
                     uint32_t top, uint8_t *pixels, uint32_t stride, uint32_t height)
{
    region16_clear(&rfx->damage);
    return rfx_process_message(rfx->context, message, length, left, top, pixels,
                               PIXEL_FORMAT_BGRX32, stride, height, &rfx->damage);
}

/* Returns the message, which lasts until the next call, or NULL. */
const uint8_t *shim_rfx_encode(shim_rfx *rfx, const RFX_RECT *rects, size_t count,
                               const uint8_t *pixels, uint32_t width, uint32_t height,
                               uint32_t stride, size_t *length)
{
    Stream_SetPosition(rfx->output, 0);
    if (!rfx_compose_message(rfx->context, rfx->output, rects, count, pixels, width, height,
                             stride))
        return NULL;
    *length = Stream_GetPosition(rfx->output);
    return Stream_Buffer(rfx->output);
}
