/* FreeRDP as a whole client with its software GDI, painting BGRX. Its transport callbacks are
 * replaced, so it opens no socket: it reads PDUs from memory, and what it writes is dropped. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <freerdp/freerdp.h>
#include <freerdp/gdi/gdi.h>
#include <freerdp/transport_io.h>
#include <winpr/synch.h>

typedef struct {
    const uint8_t *bytes;
    size_t length;
} shim_pdu;

typedef struct {
    rdpContext context; /* First, because FreeRDP allocates the whole as its context. */
    HANDLE readable;    /* Always set. */
    const shim_pdu *pdus;
    size_t count;
    size_t next;
} shim_gdi;

static int read_pdu(rdpTransport *transport, wStream *stream)
{
    shim_gdi *client = (shim_gdi *)transport_get_context(transport);
    if (client->next == client->count) {
        /* Told that nothing has come yet, a client that is still connecting would wait. */
        return client->context.gdi ? 0 : -1;
    }
    const shim_pdu *pdu = &client->pdus[client->next++];
    Stream_SetPosition(stream, 0);
    if (!Stream_EnsureCapacity(stream, pdu->length))
        return -1;
    Stream_Write(stream, pdu->bytes, pdu->length);
    Stream_SealLength(stream);
    Stream_SetPosition(stream, 0);
    return (int)pdu->length;
}

static int drop_pdu(rdpTransport *transport, wStream *stream)
{
    (void)transport;
    return (int)Stream_GetPosition(stream);
}

static int refuse_socket(rdpContext *context, rdpSettings *settings, const char *host, int port,
                         DWORD timeout)
{
    (void)context, (void)settings, (void)host, (void)port, (void)timeout;
    return -1;
}

static BOOL close_layer(void *user)
{
    (void)user;
    return TRUE;
}

static HANDLE layer_event(void *user)
{
    return *(HANDLE *)user;
}

/* No byte goes through the layer, but FreeRDP sends nothing without one. */
static rdpTransportLayer *open_layer(rdpTransport *transport, const char *host, int port,
                                     DWORD timeout)
{
    (void)host, (void)port, (void)timeout;
    rdpTransportLayer *layer = transport_layer_new(transport, sizeof(HANDLE));
    if (!layer)
        return NULL;
    *(HANDLE *)layer->userContext = ((shim_gdi *)transport_get_context(transport))->readable;
    layer->Close = close_layer;
    layer->GetEvent = layer_event;
    return layer;
}

static BOOL set_no_mode(rdpTransport *transport, BOOL blocking)
{
    (void)transport, (void)blocking;
    return TRUE;
}

static BOOL skip_tls(rdpTransport *transport)
{
    (void)transport;
    return TRUE;
}

static BOOL replace_transport(rdpContext *context)
{
    rdpTransportIo io = *freerdp_get_io_callbacks(context);
    io.TCPConnect = refuse_socket;
    io.ConnectLayer = open_layer;
    io.SetBlockingMode = set_no_mode;
    io.TLSConnect = skip_tls;
    io.ReadPdu = read_pdu;
    io.WritePdu = drop_pdu;
    return freerdp_set_io_callbacks(context, &io);
}

/* The recorded client announced other caches and orders than FreeRDP's defaults, so every cache
 * gets the largest size that MS-RDPBCGR 2.2.7 allows, or for bitmaps the largest in real use. */
static BOOL configure(rdpSettings *settings, uint32_t glyph_support_level)
{
    enum { BITMAP_CELLS = 5, BITMAP_ENTRIES = 4096 };
    BOOL ok =
        freerdp_settings_set_string(settings, FreeRDP_ServerHostname, "127.0.0.1") &&
        freerdp_settings_set_string(settings, FreeRDP_Username, "user") &&
        freerdp_settings_set_string(settings, FreeRDP_Password, "") &&
        freerdp_settings_set_bool(settings, FreeRDP_NlaSecurity, FALSE) &&
        freerdp_settings_set_bool(settings, FreeRDP_RdpSecurity, FALSE) &&
        freerdp_settings_set_bool(settings, FreeRDP_NetworkAutoDetect, FALSE) &&
        freerdp_settings_set_bool(settings, FreeRDP_SupportHeartbeatPdu, FALSE) &&
        freerdp_settings_set_bool(settings, FreeRDP_SupportMultitransport, FALSE) &&
        freerdp_settings_set_bool(settings, FreeRDP_SoftwareGdi, TRUE) &&
        freerdp_settings_set_bool(settings, FreeRDP_AllowUnanouncedOrdersFromServer, TRUE) &&
        freerdp_settings_set_bool(settings, FreeRDP_BitmapCacheEnabled, TRUE) &&
        freerdp_settings_set_bool(settings, FreeRDP_AllowCacheWaitingList, TRUE) &&
        freerdp_settings_set_uint32(settings, FreeRDP_ThreadingFlags,
                                    THREADING_FLAGS_DISABLE_THREADS) &&
        freerdp_settings_set_uint32(settings, FreeRDP_GlyphSupportLevel, glyph_support_level) &&
        freerdp_settings_set_uint32(settings, FreeRDP_OffscreenSupportLevel, 1) &&
        freerdp_settings_set_uint32(settings, FreeRDP_OffscreenCacheSize, 7680) &&
        freerdp_settings_set_uint32(settings, FreeRDP_OffscreenCacheEntries, 500) &&
        freerdp_settings_set_uint32(settings, FreeRDP_BitmapCacheV2NumCells, BITMAP_CELLS);
    const BITMAP_CACHE_V2_CELL_INFO cell = {.numEntries = BITMAP_ENTRIES};
    for (size_t i = 0; ok && i < BITMAP_CELLS; i++)
        ok = freerdp_settings_set_pointer_array(settings, FreeRDP_BitmapCacheV2CellInfo, i, &cell);
    return ok;
}

static BOOL resize(rdpContext *context)
{
    return gdi_resize(context->gdi,
                      freerdp_settings_get_uint32(context->settings, FreeRDP_DesktopWidth),
                      freerdp_settings_get_uint32(context->settings, FreeRDP_DesktopHeight));
}

/* As a real client does, or FreeRDP's list of damage would grow for the whole session. */
static BOOL forget_damage(rdpContext *context)
{
    HGDI_WND window = context->gdi->primary->hdc->hwnd;
    window->invalid->null = TRUE;
    window->ninvalid = 0;
    return TRUE;
}

void shim_gdi_free(shim_gdi *client)
{
    freerdp *instance = client->context.instance;
    const HANDLE readable = client->readable;
    freerdp_disconnect(instance);
    gdi_free(instance);
    freerdp_context_free(instance);
    freerdp_free(instance);
    if (readable)
        CloseHandle(readable);
}

/* Goes through the connection sequence, which `pdus` must hold up to the Demand Active PDU. */
shim_gdi *shim_gdi_connect(const shim_pdu *pdus, size_t count, uint32_t glyph_support_level)
{
    freerdp *instance = freerdp_new();
    if (!instance)
        return NULL;
    instance->ContextSize = sizeof(shim_gdi);
    if (!freerdp_context_new(instance)) {
        freerdp_free(instance);
        return NULL;
    }
    shim_gdi *client = (shim_gdi *)instance->context;
    client->pdus = pdus;
    client->count = count;
    client->readable = CreateEventA(NULL, TRUE, TRUE, NULL);
    if (!client->readable || !configure(client->context.settings, glyph_support_level) ||
        !replace_transport(&client->context) || !freerdp_connect(instance) ||
        client->next != count) {
        shim_gdi_free(client);
        return NULL;
    }
    return client;
}

/* Makes the screen and the caches, and plays `pdus`. Returns how many it took without an error. */
size_t shim_gdi_play(shim_gdi *client, const shim_pdu *pdus, size_t count)
{
    freerdp *instance = client->context.instance;
    if (client->context.gdi || !gdi_init(instance, PIXEL_FORMAT_BGRX32))
        return 0;
    client->context.update->DesktopResize = resize;
    client->context.update->BeginPaint = forget_damage;
    client->pdus = pdus;
    client->count = count;
    client->next = 0;
    while (client->next < count) {
        const size_t taken = client->next;
        if (!freerdp_check_fds(instance) || client->next == taken)
            return taken;
    }
    return count;
}

const uint8_t *shim_gdi_screen(const shim_gdi *client, uint32_t *width, uint32_t *height,
                               uint32_t *stride)
{
    const rdpGdi *gdi = client->context.gdi;
    if (!gdi)
        return NULL;
    *width = (uint32_t)gdi->width;
    *height = (uint32_t)gdi->height;
    *stride = gdi->stride;
    return gdi->primary_buffer;
}
