#include "graphics.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <freerdp/channels/rdpgfx.h>
#include <winpr/sysinfo.h>
#include <winpr/wtsapi.h>

static bool succeeded(RdpgfxStatus status)
{
    if (status < 0) {
        fprintf(stderr, "rdpgfx: %s\n", rdpgfx_last_error());
    }
    return status >= 0;
}

/* rdpgfx has no clock, and takes any that never goes back. */
static uint64_t microseconds(void)
{
    return winpr_GetTickCount64NS() / 1000;
}

static RdpgfxRect rect_of(Area area)
{
    return (RdpgfxRect){.x = area.x, .y = area.y, .width = area.width, .height = area.height};
}

static uint64_t value_of(const Graphics *graphics, RdpgfxServerValue key)
{
    uint64_t value = 0;
    return succeeded(rdpgfx_server_get(graphics->server, key, &value)) ? value : 0;
}

bool graphics_open(Graphics *graphics, DWORD session_id, const RdpgfxSettings *settings)
{
    char name[] = RDPGFX_DVC_CHANNEL_NAME;
    graphics->channel = WTSVirtualChannelOpenEx(session_id, name, WTS_CHANNEL_OPTION_DYNAMIC);
    if (graphics->channel == NULL) {
        fprintf(stderr, "cannot open %s\n", name);
        return false;
    }
    return succeeded(rdpgfx_server_new(settings, &graphics->server));
}

void graphics_close(Graphics *graphics)
{
    rdpgfx_server_free(graphics->server);
    if (graphics->channel != NULL) {
        WTSVirtualChannelClose(graphics->channel);
    }
    *graphics = (Graphics){0};
}

/* Each message is already framed and compressed, and is one write to the channel. */
static bool send_messages(Graphics *graphics)
{
    for (;;) {
        RdpgfxBytes message;
        const RdpgfxStatus status = rdpgfx_server_next_message(graphics->server, &message);
        if (status != RDPGFX_OK) {
            return succeeded(status);
        }
        /* The bytes are only lent until the next call. FreeRDP copies them. */
        ULONG written = 0;
        if (!WTSVirtualChannelWrite(graphics->channel, (char *)message.data, (ULONG)message.length,
                                    &written)) {
            fprintf(stderr, "cannot write to the graphics channel\n");
            return false;
        }
    }
}

static bool receive_message(Graphics *graphics, ULONG length)
{
    uint8_t *message = malloc(length);
    if (message == NULL ||
        !WTSVirtualChannelRead(graphics->channel, 0, (char *)message, length, &length)) {
        fprintf(stderr, "cannot read from the graphics channel\n");
        free(message);
        return false;
    }
    /* The times of acknowledgements tell rdpgfx how fast the link is. */
    const RdpgfxStatus status =
        rdpgfx_server_receive(graphics->server, message, length, microseconds());
    free(message);
    graphics->replies++;
    return succeeded(status);
}

bool graphics_receive(Graphics *graphics)
{
    /* Without a buffer, FreeRDP gives the length of the next whole message, if there is one. */
    ULONG length = 0;
    while (WTSVirtualChannelRead(graphics->channel, 0, NULL, 0, &length)) {
        if (length == 0) {
            fprintf(stderr, "the client sent an empty message\n");
            return false;
        }
        if (!receive_message(graphics, length) || !send_messages(graphics)) {
            return false;
        }
    }
    return true;
}

bool graphics_is_ready(const Graphics *graphics)
{
    return value_of(graphics, RDPGFX_SERVER_VALUE_VERSION) != 0;
}

static void report_rest(Graphics *graphics)
{
    const uint64_t frames = value_of(graphics, RDPGFX_SERVER_VALUE_FRAMES);
    const uint64_t in_flight = value_of(graphics, RDPGFX_SERVER_VALUE_FRAMES_IN_FLIGHT);
    if (frames != graphics->frames_reported && in_flight == 0) {
        graphics->frames_reported = frames;
        fprintf(stderr, "at rest: %" PRIu64 " frames, %" PRIu64 " replies, %" PRIu64 " bytes\n",
                frames, graphics->replies, value_of(graphics, RDPGFX_SERVER_VALUE_BYTES));
    }
}

bool graphics_show(Graphics *graphics, const Bitmap *screen, const Area *damage)
{
    /* Until it is settled, rdpgfx needs calls even for a still screen: it sends in them what had
     * to wait for the client, and sharpens what it sent in haste. */
    if (damage == NULL && value_of(graphics, RDPGFX_SERVER_VALUE_SETTLED)) {
        report_rest(graphics);
        return true;
    }
    const RdpgfxImage image = {
        .data = screen->pixels,
        .length = screen->stride * screen->height,
        .stride = screen->stride,
        .width = screen->width,
        .height = screen->height,
        .format = RDPGFX_PIXEL_FORMAT_BGRX,
    };
    /* An empty hint says that nothing changed; with none, the whole screen is compared. If the
     * picture is deferred, rdpgfx keeps the hint, so the outcome needs no handling. */
    const RdpgfxRect hint = rect_of(damage != NULL ? *damage : (Area){0});
    const RdpgfxStatus status =
        rdpgfx_server_update(graphics->server, &image, &hint, 1, microseconds(), NULL);
    return succeeded(status) && send_messages(graphics);
}

bool graphics_refresh(Graphics *graphics, Area area)
{
    return succeeded(rdpgfx_server_refresh(graphics->server, rect_of(area)));
}
