/* The graphics channel: all that a host needs of rdpgfx. FreeRDP carries the messages, and looks
 * into none of them. A function that returns false has said why, and the connection should end. */

#ifndef GRAPHICS_H
#define GRAPHICS_H

#include <stdbool.h>
#include <stdint.h>

#include <rdpgfx.h>
#include <winpr/wtypes.h>

#include "desktop.h"

/* Starts as all zeros. One thread at a time may use it. */
typedef struct {
    HANDLE channel;
    RdpgfxServer *server;
    /* For the log. */
    uint64_t replies;
    uint64_t frames_reported;
} Graphics;

/* Opens the dynamic channel in a session whose channel "drdynvc" is ready. */
bool graphics_open(Graphics *graphics, DWORD session_id, const RdpgfxSettings *settings);
void graphics_close(Graphics *graphics);

/* Takes what the client has sent: its capabilities, cache offers and acknowledgements. */
bool graphics_receive(Graphics *graphics);
/* Whether the client has sent its capabilities, so that pictures can follow. */
bool graphics_is_ready(const Graphics *graphics);
/* Call this at the frame rate. `damage` is what changed since the last call, or NULL if nothing
 * did. A screen of a new size resizes the client's. */
bool graphics_show(Graphics *graphics, const Bitmap *screen, const Area *damage);
/* Has an area sent again, although it has not changed. */
bool graphics_refresh(Graphics *graphics, Area area);

#endif
