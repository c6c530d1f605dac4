#include "pointer.h"

#include <stdlib.h>
#include <string.h>

enum { SIDE = 32, MIDDLE = 16, ARM = 10 };

static bool in_cross(int x, int y, int margin)
{
    const int across = abs(x - MIDDLE) - margin;
    const int down = abs(y - MIDDLE) - margin;
    return (across <= 0 && down <= ARM) || (down <= 0 && across <= ARM);
}

bool pointer_send(rdpContext *context)
{
    /* Blue, green, red and alpha, from the bottom row up (MS-RDPBCGR 2.2.9.1.1.4.5). */
    BYTE colors[SIDE][SIDE][4] = {0};
    BYTE transparent[SIDE][SIDE / 8] = {0};
    for (int y = 0; y < SIDE; y++) {
        const int row = SIDE - 1 - y;
        for (int x = 0; x < SIDE; x++) {
            if (in_cross(x, y, 1)) {
                memset(colors[row][x], in_cross(x, y, 0) ? 0xff : 0x00, 3);
                colors[row][x][3] = 0xff;
            } else {
                transparent[row][x / 8] |= (BYTE)(0x80 >> (x % 8));
            }
        }
    }
    const POINTER_COLOR_UPDATE shape = {
        .hotSpotX = MIDDLE,
        .hotSpotY = MIDDLE,
        .width = SIDE,
        .height = SIDE,
        .lengthAndMask = sizeof transparent,
        .lengthXorMask = sizeof colors,
        .xorMaskData = (BYTE *)colors,
        .andMaskData = (BYTE *)transparent,
    };
    const POINTER_NEW_UPDATE update = {.xorBpp = 32, .colorPtrAttr = shape};
    return context->update->pointer->PointerNew(context, &update);
}
