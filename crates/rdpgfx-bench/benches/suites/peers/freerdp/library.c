/* FreeRDP's process-wide settings. */

#include <stdbool.h>

#include <freerdp/primitives.h>
#include <winpr/wlog.h>

/* FreeRDP's notes would land in the report. Its errors stay, but for those about ciphers, and
 * Planar's about the payloads that its own encoder cuts short. */
void shim_log_errors_only(void)
{
    WLog_SetLogLevel(WLog_GetRoot(), WLOG_ERROR);
    WLog_SetLogLevel(WLog_Get("com.winpr.crypto.hash"), WLOG_OFF);
    WLog_SetLogLevel(WLog_Get("com.freerdp.codec"), WLOG_OFF);
}

/* Left to itself FreeRDP picks its primitives by a short timing run, which a busy machine can
 * spoil. Returns whether the vector ones are now in use. */
bool shim_use_simd(void)
{
    primitives_set_hints(PRIMITIVES_ONLY_CPU);
    const primitives_t *chosen = primitives_get();
    const primitives_t *plain = primitives_get_generic();
    return chosen && plain && chosen->yCbCrToRGB_16s8u_P3AC4R != plain->yCbCrToRGB_16s8u_P3AC4R &&
           chosen->RGBToYCbCr_16s16s_P3P3 != plain->RGBToYCbCr_16s16s_P3P3;
}
