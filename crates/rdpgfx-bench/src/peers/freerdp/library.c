/* FreeRDP's process-wide settings. */

#include <stdbool.h>

#include <freerdp/primitives.h>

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
