/* FreeRDP as a whole graphics pipeline client, without a connection. Its own channel plugin gets
 * the messages from a stand-in channel manager, and its GDI composes the output as BGRX.
 *
 * Pixels that a stream never paints, as after a skipped cache read, are made black, as they are in
 * the corpus's references. Left alone, FreeRDP shows white or an earlier surface there. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <freerdp/client/channels.h>
#include <freerdp/client/rdpgfx.h>
#include <freerdp/codecs.h>
#include <freerdp/dvc.h>
#include <freerdp/freerdp.h>
#include <freerdp/gdi/gdi.h>
#include <freerdp/gdi/gfx.h>

typedef void (*shim_frame_sink)(void *user, const uint8_t *pixels, uint32_t width, uint32_t height,
                                uint32_t stride);

typedef struct {
    rdpContext context; /* First, because FreeRDP allocates the whole as its context. */
    IDRDYNVC_ENTRY_POINTS entry_points;
    IWTSVirtualChannelManager manager;
    IWTSListener listener;
    IWTSVirtualChannel channel;
    IWTSPlugin *plugin;
    IWTSListenerCallback *acceptor;
    IWTSVirtualChannelCallback *receiver;
    RdpgfxClientContext *pipeline;
    RdpgfxClientContext gdi_handlers; /* As they were before ours took the place of some. */
    shim_frame_sink sink;
    void *user;
    uint64_t empty_slot_reads;
} shim_client;

#define OWNER(pointer, field) ((shim_client *)((char *)(pointer)-offsetof(shim_client, field)))

static UINT register_plugin(IDRDYNVC_ENTRY_POINTS *entry, const char *name, IWTSPlugin *plugin)
{
    (void)name;
    OWNER(entry, entry_points)->plugin = plugin;
    return CHANNEL_RC_OK;
}

static IWTSPlugin *get_plugin(IDRDYNVC_ENTRY_POINTS *entry, const char *name)
{
    (void)name;
    return OWNER(entry, entry_points)->plugin;
}

static rdpContext *get_context(IDRDYNVC_ENTRY_POINTS *entry)
{
    return &OWNER(entry, entry_points)->context;
}

static rdpSettings *get_settings(IDRDYNVC_ENTRY_POINTS *entry)
{
    return get_context(entry)->settings;
}

static UINT create_listener(IWTSVirtualChannelManager *manager, const char *name, ULONG flags,
                            IWTSListenerCallback *acceptor, IWTSListener **listener)
{
    (void)name, (void)flags;
    shim_client *client = OWNER(manager, manager);
    client->acceptor = acceptor;
    *listener = &client->listener;
    return CHANNEL_RC_OK;
}

static UINT drop_reply(IWTSVirtualChannel *channel, ULONG length, const BYTE *reply, void *reserved)
{
    (void)channel, (void)length, (void)reply, (void)reserved;
    return CHANNEL_RC_OK;
}

static BOOL reset_output(rdpContext *context)
{
    rdpGdi *gdi = context->gdi;
    if (!gdi_resize(gdi, freerdp_settings_get_uint32(context->settings, FreeRDP_DesktopWidth),
                    freerdp_settings_get_uint32(context->settings, FreeRDP_DesktopHeight)))
        return FALSE;
    memset(gdi->primary_buffer, 0, (size_t)gdi->stride * (size_t)gdi->height);
    return TRUE;
}

/* The list of damage grows until the window system takes it. */
static BOOL forget_damage(rdpContext *context)
{
    HGDI_WND window = context->gdi->primary->hdc->hwnd;
    window->invalid->null = TRUE;
    window->ninvalid = 0;
    return TRUE;
}

static shim_client *client_of(RdpgfxClientContext *pipeline)
{
    return OWNER(((rdpGdi *)pipeline->custom)->context, context);
}

const uint8_t *shim_client_output(const shim_client *client, uint32_t *width, uint32_t *height,
                                  uint32_t *stride)
{
    const rdpGdi *gdi = client->context.gdi;
    *width = (uint32_t)gdi->width;
    *height = (uint32_t)gdi->height;
    *stride = gdi->stride;
    return gdi->primary_buffer;
}

static UINT end_frame(RdpgfxClientContext *pipeline, const RDPGFX_END_FRAME_PDU *pdu)
{
    shim_client *client = client_of(pipeline);
    UINT status = client->gdi_handlers.EndFrame(pipeline, pdu);
    if (status == CHANNEL_RC_OK) {
        uint32_t width, height, stride;
        const uint8_t *pixels = shim_client_output(client, &width, &height, &stride);
        client->sink(client->user, pixels, width, height, stride);
    }
    return status;
}

static UINT create_surface(RdpgfxClientContext *pipeline, const RDPGFX_CREATE_SURFACE_PDU *pdu)
{
    UINT status = client_of(pipeline)->gdi_handlers.CreateSurface(pipeline, pdu);
    if (status != CHANNEL_RC_OK)
        return status;
    const gdiGfxSurface *surface = pipeline->GetSurfaceData(pipeline, pdu->surfaceId);
    const uint8_t opaque_black[4] = {0, 0, 0, 0xFF};
    for (size_t x = 0; x < surface->width; x++)
        memcpy(surface->data + 4 * x, opaque_black, 4);
    for (size_t y = 1; y < surface->height; y++)
        memcpy(surface->data + y * surface->scanline, surface->data, (size_t)4 * surface->width);
    return status;
}

static UINT show_whole(RdpgfxClientContext *pipeline, UINT16 surface_id)
{
    gdiGfxSurface *surface = pipeline->GetSurfaceData(pipeline, surface_id);
    RECTANGLE_16 whole = {0, 0, (UINT16)surface->mappedWidth, (UINT16)surface->mappedHeight};
    bool done = region16_union_rect(&surface->invalidRegion, &surface->invalidRegion, &whole);
    return done ? CHANNEL_RC_OK : CHANNEL_RC_NO_MEMORY;
}

static UINT map_to_output(RdpgfxClientContext *pipeline,
                          const RDPGFX_MAP_SURFACE_TO_OUTPUT_PDU *pdu)
{
    UINT status = client_of(pipeline)->gdi_handlers.MapSurfaceToOutput(pipeline, pdu);
    return status == CHANNEL_RC_OK ? show_whole(pipeline, pdu->surfaceId) : status;
}

static UINT map_to_scaled_output(RdpgfxClientContext *pipeline,
                                 const RDPGFX_MAP_SURFACE_TO_SCALED_OUTPUT_PDU *pdu)
{
    UINT status = client_of(pipeline)->gdi_handlers.MapSurfaceToScaledOutput(pipeline, pdu);
    return status == CHANNEL_RC_OK ? show_whole(pipeline, pdu->surfaceId) : status;
}

/* A recording lacks the persistent cache that its client had, so slots that the server takes
 * for imported have no pixels. */
static UINT cache_to_surface(RdpgfxClientContext *pipeline, const RDPGFX_CACHE_TO_SURFACE_PDU *pdu)
{
    shim_client *client = client_of(pipeline);
    const gdiGfxCacheEntry *entry = pipeline->GetCacheSlotData(pipeline, pdu->cacheSlot);
    if (entry && entry->data)
        return client->gdi_handlers.CacheToSurface(pipeline, pdu);
    client->empty_slot_reads++;
    return CHANNEL_RC_OK;
}

static bool start_gdi(shim_client *client, bool thread_pool, uint32_t width, uint32_t height)
{
    rdpContext *context = &client->context;
    rdpSettings *settings = context->settings;
    UINT32 threading = thread_pool ? 0 : THREADING_FLAGS_DISABLE_THREADS;
    context->update->DesktopResize = reset_output;
    context->update->BeginPaint = forget_damage;
    /* The codecs of updates outside the pipeline: a reset expects the set, which may be empty. */
    context->codecs = freerdp_client_codecs_new(threading);
    return context->codecs &&
           freerdp_settings_set_uint32(settings, FreeRDP_ThreadingFlags, threading) &&
           freerdp_settings_set_uint32(settings, FreeRDP_DesktopWidth, width) &&
           freerdp_settings_set_uint32(settings, FreeRDP_DesktopHeight, height) &&
           freerdp_settings_set_uint32(settings, FreeRDP_ColorDepth, 32) &&
           freerdp_settings_set_bool(settings, FreeRDP_GfxSmallCache, FALSE) &&
           freerdp_settings_set_bool(settings, FreeRDP_GfxH264, TRUE) &&
           freerdp_settings_set_bool(settings, FreeRDP_GfxAVC444, TRUE) &&
           /* Newer versions make the caches of drawing orders only on connecting, and gdi_init
            * leaves those alone while decoding is off. */
           freerdp_settings_set_bool(settings, FreeRDP_DeactivateClientDecoding, TRUE) &&
           gdi_init(context->instance, PIXEL_FORMAT_BGRX32) &&
           freerdp_settings_set_bool(settings, FreeRDP_DeactivateClientDecoding, FALSE);
}

static bool open_channel(shim_client *client)
{
    client->entry_points = (IDRDYNVC_ENTRY_POINTS){.RegisterPlugin = register_plugin,
                                                   .GetPlugin = get_plugin,
                                                   .GetRdpSettings = get_settings,
                                                   .GetRdpContext = get_context};
    client->manager.CreateListener = create_listener;
    client->channel.Write = drop_reply;

    PDVC_PLUGIN_ENTRY load =
        (PDVC_PLUGIN_ENTRY)(void (*)(void))freerdp_channels_load_static_addin_entry(
            "rdpgfx", NULL, NULL, FREERDP_ADDIN_CHANNEL_DYNAMIC);
    if (!load || load(&client->entry_points) != CHANNEL_RC_OK || !client->plugin ||
        client->plugin->Initialize(client->plugin, &client->manager) != CHANNEL_RC_OK)
        return false;

    RdpgfxClientContext *pipeline = client->plugin->pInterface;
    if (!gdi_graphics_pipeline_init(client->context.gdi, pipeline))
        return false;
    client->pipeline = pipeline;
    client->gdi_handlers = *pipeline;
    pipeline->CreateSurface = create_surface;
    pipeline->MapSurfaceToOutput = map_to_output;
    pipeline->MapSurfaceToScaledOutput = map_to_scaled_output;
    pipeline->EndFrame = end_frame;
    pipeline->CacheToSurface = cache_to_surface;

    BOOL accepted = TRUE;
    return client->acceptor->OnNewChannelConnection(client->acceptor, &client->channel, NULL,
                                                    &accepted,
                                                    &client->receiver) == CHANNEL_RC_OK &&
           accepted && client->receiver->OnOpen(client->receiver) == CHANNEL_RC_OK;
}

void shim_client_free(shim_client *client)
{
    freerdp *instance = client->context.instance;
    if (client->receiver)
        client->receiver->OnClose(client->receiver);
    if (client->pipeline)
        gdi_graphics_pipeline_uninit(client->context.gdi, client->pipeline);
    if (client->plugin)
        client->plugin->Terminated(client->plugin);
    gdi_free(instance);
    freerdp_client_codecs_free(client->context.codecs);
    client->context.codecs = NULL;
    freerdp_context_free(instance);
    freerdp_free(instance);
}

/* The output has this size until the server sets another. */
shim_client *shim_client_new(bool thread_pool, uint32_t width, uint32_t height)
{
    freerdp *instance = freerdp_new();
    if (!instance)
        return NULL;
    instance->ContextSize = sizeof(shim_client);
    if (!freerdp_context_new(instance)) {
        freerdp_free(instance);
        return NULL;
    }
    shim_client *client = OWNER(instance->context, context);
    if (!start_gdi(client, thread_pool, width, height) || !open_channel(client)) {
        shim_client_free(client);
        return NULL;
    }
    return client;
}

/* Runs one RDP_SEGMENTED_DATA, and lends `sink` the output after each END_FRAME in it. Returns
 * FreeRDP's error code, or zero. */
uint32_t shim_client_receive(shim_client *client, const uint8_t *message, size_t length,
                             shim_frame_sink sink, void *user)
{
    wStream stream;
    client->sink = sink;
    client->user = user;
    return client->receiver->OnDataReceived(client->receiver,
                                            Stream_StaticConstInit(&stream, message, length));
}

uint64_t shim_client_empty_slot_reads(const shim_client *client)
{
    return client->empty_slot_reads;
}

/* A mapped surface's own pixels, which unlike the output have alpha. NULL if there is none. */
const uint8_t *shim_client_surface(const shim_client *client, uint16_t id, uint32_t *width,
                                   uint32_t *height, uint32_t *stride)
{
    const gdiGfxSurface *surface = client->pipeline->GetSurfaceData(client->pipeline, id);
    if (!surface)
        return NULL;
    *width = surface->mappedWidth;
    *height = surface->mappedHeight;
    *stride = surface->scanline;
    return surface->data;
}
