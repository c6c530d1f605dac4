#include "session.h"

#include <stdio.h>

#include <freerdp/channels/drdynvc.h>
#include <freerdp/channels/wtsvc.h>
#include <freerdp/freerdp.h>
#include <freerdp/server/disp.h>
#include <winpr/interlocked.h>
#include <winpr/sysinfo.h>

#include "graphics.h"
#include "pointer.h"

enum { FRAME_MILLISECONDS = 33 };

typedef struct {
    /* First, so that FreeRDP's callbacks can cast their context to the session. */
    rdpContext context;
    const Host *host;
    HANDLE channels;
    Desktop desktop;
    Graphics graphics;
    DispServerContext *display;
    UINT32 display_channel_id;
    /* The width in the high half and the height in the low, or 0. Two threads use it. */
    volatile LONG requested_size;
} Session;

static bool fail(const char *reason)
{
    fprintf(stderr, "%s\n", reason);
    return false;
}

static BOOL on_post_connect(freerdp_peer *peer)
{
    Session *session = (Session *)peer->context;
    const rdpSettings *settings = peer->context->settings;
    if (!freerdp_settings_get_bool(settings, FreeRDP_SupportGraphicsPipeline) ||
        !WTSVirtualChannelManagerIsChannelJoined(session->channels, DRDYNVC_SVC_CHANNEL_NAME)) {
        return fail("the client does not support the graphics pipeline");
    }
    return desktop_resize(&session->desktop,
                          freerdp_settings_get_uint32(settings, FreeRDP_DesktopWidth),
                          freerdp_settings_get_uint32(settings, FreeRDP_DesktopHeight));
}

static BOOL on_activate(freerdp_peer *peer)
{
    return pointer_send(peer->context);
}

static BOOL on_mouse(rdpInput *input, UINT16 flags, UINT16 x, UINT16 y)
{
    Session *session = (Session *)input->context;
    if (flags == (PTR_FLAGS_DOWN | PTR_FLAGS_BUTTON1)) {
        desktop_click(&session->desktop, x, y);
    }
    return TRUE;
}

static BOOL on_refresh(rdpContext *context, BYTE count, const RECTANGLE_16 *rects)
{
    Session *session = (Session *)context;
    for (BYTE index = 0; index < count && session->graphics.server != NULL; index++) {
        /* All four edges are inclusive (MS-RDPBCGR 2.2.11.1). */
        const RECTANGLE_16 rect = rects[index];
        if (rect.right < rect.left || rect.bottom < rect.top) {
            continue;
        }
        const Area area = {rect.left, rect.top, rect.right + 1U - rect.left,
                           rect.bottom + 1U - rect.top};
        if (!graphics_refresh(&session->graphics, area)) {
            return FALSE;
        }
    }
    return TRUE;
}

/* FreeRDP calls this on a thread of its own, so it only leaves a note for the next frame. A side
 * is at most 8192 (MS-RDPEDISP 2.2.2.2.1). */
static UINT on_monitor_layout(DispServerContext *display,
                              const DISPLAY_CONTROL_MONITOR_LAYOUT_PDU *layout)
{
    Session *session = display->custom;
    if (layout->NumMonitors == 1) {
        const UINT32 size = (layout->Monitors[0].Width << 16) | layout->Monitors[0].Height;
        InterlockedExchange(&session->requested_size, (LONG)size);
    }
    return CHANNEL_RC_OK;
}

static BOOL on_display_channel_id(DispServerContext *display, UINT32 id)
{
    Session *session = display->custom;
    session->display_channel_id = id;
    return TRUE;
}

static BOOL on_channel_created(void *user, UINT32 id, INT32 status)
{
    Session *session = user;
    if (id == session->display_channel_id) {
        /* A client may refuse this channel, and then keeps its size. */
        return status < 0 ||
               session->display->DisplayControlCaps(session->display) == CHANNEL_RC_OK;
    }
    return status >= 0 || fail("the client refused the graphics channel");
}

/* The channel on which the client tells of its window's new size (MS-RDPEDISP). */
static bool open_display_control(Session *session)
{
    DispServerContext *display = disp_server_context_new(session->channels);
    if (display == NULL) {
        return fail("cannot make the display control channel");
    }
    session->display = display;
    display->custom = session;
    display->rdpcontext = &session->context;
    display->MaxNumMonitors = 1;
    display->MaxMonitorAreaFactorA = MAX_SIDE;
    display->MaxMonitorAreaFactorB = MAX_SIDE;
    display->ChannelIdAssigned = on_display_channel_id;
    display->DispMonitorLayout = on_monitor_layout;
    return display->Open(display) == CHANNEL_RC_OK || fail("cannot open display control");
}

static bool open_channels(Session *session)
{
    LPSTR id = NULL;
    DWORD length = 0;
    if (!WTSQuerySessionInformationA(session->channels, WTS_CURRENT_SESSION, WTSSessionId, &id,
                                     &length)) {
        return fail("the session has no id");
    }
    const bool opened = graphics_open(&session->graphics, *(DWORD *)id, session->host->settings);
    WTSFreeMemory(id);
    return opened && open_display_control(session);
}

static bool show_frame(Session *session)
{
    Desktop *desktop = &session->desktop;
    Area damage;
    bool changed = desktop_step(desktop, &damage);
    const UINT32 size = (UINT32)InterlockedExchange(&session->requested_size, 0);
    if (size != 0) {
        damage = (Area){.width = size >> 16, .height = size & UINT16_MAX};
        changed = true;
        if (!desktop_resize(desktop, damage.width, damage.height)) {
            return false;
        }
    }
    return graphics_show(&session->graphics, &desktop->screen, changed ? &damage : NULL);
}

/* Waits until there is traffic in either direction, or until `deadline`, and lets FreeRDP work. */
static bool exchange(Session *session, UINT64 deadline)
{
    freerdp_peer *peer = session->context.peer;
    HANDLE events[MAXIMUM_WAIT_OBJECTS];
    DWORD count = peer->GetEventHandles(peer, events, MAXIMUM_WAIT_OBJECTS - 1);
    if (count == 0) {
        return false;
    }
    events[count++] = WTSVirtualChannelManagerGetEventHandle(session->channels);
    const UINT64 now = GetTickCount64();
    const DWORD patience = deadline > now ? (DWORD)(deadline - now) : 0;
    if (WaitForMultipleObjects(count, events, FALSE, patience) == WAIT_FAILED ||
        !peer->CheckFileDescriptor(peer)) {
        return false;
    }
    return !peer->activated || WTSVirtualChannelManagerCheckFileDescriptor(session->channels);
}

static void run(Session *session)
{
    UINT64 next_frame = 0;
    while (!*session->host->stopping && exchange(session, next_frame)) {
        const UINT64 now = GetTickCount64();
        const bool frame_is_due = now >= next_frame;
        if (frame_is_due) {
            next_frame = now + FRAME_MILLISECONDS;
        }
        if (WTSVirtualChannelManagerGetDrdynvcState(session->channels) != DRDYNVC_STATE_READY) {
            continue;
        }
        if (session->graphics.server == NULL && !open_channels(session)) {
            return;
        }
        if (!graphics_receive(&session->graphics)) {
            return;
        }
        if (frame_is_due && graphics_is_ready(&session->graphics) && !show_frame(session)) {
            return;
        }
    }
}

/* TLS without a login. The settings take over the certificate and the key. */
static bool set_security(rdpSettings *settings, const Host *host)
{
    rdpCertificate *certificate = freerdp_certificate_new_from_file(host->certificate_path);
    if (certificate == NULL ||
        !freerdp_settings_set_pointer_len(settings, FreeRDP_RdpServerCertificate, certificate, 1)) {
        return fail("cannot read the certificate");
    }
    rdpPrivateKey *key = freerdp_key_new_from_file(host->key_path);
    if (key == NULL ||
        !freerdp_settings_set_pointer_len(settings, FreeRDP_RdpServerRsaKey, key, 1)) {
        return fail("cannot read the key");
    }
    return freerdp_settings_set_bool(settings, FreeRDP_TlsSecurity, TRUE) &&
           freerdp_settings_set_bool(settings, FreeRDP_RdpSecurity, FALSE) &&
           freerdp_settings_set_bool(settings, FreeRDP_NlaSecurity, FALSE);
}

static bool set_features(rdpSettings *settings)
{
    return freerdp_settings_set_uint32(settings, FreeRDP_ColorDepth, 32) &&
           freerdp_settings_set_bool(settings, FreeRDP_SupportGraphicsPipeline, TRUE) &&
           freerdp_settings_set_bool(settings, FreeRDP_RefreshRect, TRUE) &&
           freerdp_settings_set_bool(settings, FreeRDP_SuppressOutput, FALSE) &&
           /* rdpgfx has compressed the messages already. */
           freerdp_settings_set_bool(settings, FreeRDP_CompressionEnabled, FALSE);
}

static bool start(Session *session)
{
    rdpContext *context = &session->context;
    session->channels = WTSOpenServerA((LPSTR)context);
    if (session->channels == NULL || session->channels == INVALID_HANDLE_VALUE) {
        session->channels = NULL;
        return fail("cannot make the channel manager");
    }
    WTSVirtualChannelManagerSetDVCCreationCallback(session->channels, on_channel_created, session);
    context->peer->PostConnect = on_post_connect;
    context->peer->Activate = on_activate;
    context->input->MouseEvent = on_mouse;
    context->update->RefreshRect = on_refresh;
    return set_security(context->settings, session->host) && set_features(context->settings) &&
           context->peer->Initialize(context->peer);
}

/* The channels go before their manager. */
static void release(Session *session)
{
    if (session->display != NULL) {
        session->display->Close(session->display);
        disp_server_context_free(session->display);
    }
    graphics_close(&session->graphics);
    if (session->channels != NULL) {
        WTSCloseServer(session->channels);
    }
    bitmap_free(&session->desktop.screen);
}

void session_serve(freerdp_peer *peer, const Host *host)
{
    peer->ContextSize = sizeof(Session);
    if (!freerdp_peer_context_new(peer)) {
        fail("cannot make a session");
        return;
    }
    Session *session = (Session *)peer->context;
    session->host = host;
    session->desktop.wallpaper = &host->wallpaper;
    if (start(session)) {
        run(session);
        peer->Close(peer);
    }
    release(session);
    peer->Disconnect(peer);
    freerdp_peer_context_free(peer);
}
