/* An RDP server in which FreeRDP 3 makes the connection and rdpgfx makes the graphics. Read
 * graphics.c first: the rest is what any FreeRDP server has.
 *
 *     cc *.c -o freerdp_server $(pkg-config --cflags --libs rdpgfx freerdp-server3 freerdp3 winpr3)
 *
 * It asks for no password, so it listens on loopback only. It serves one client at a time. */

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <freerdp/channels/channels.h>
#include <freerdp/listener.h>
#include <winpr/ssl.h>
#include <winpr/wtsapi.h>

#include "session.h"

#define ADDRESS "127.0.0.1"

enum { STOP_CHECK_MILLISECONDS = 100 };

static volatile sig_atomic_t stopping;

static void on_signal(int number)
{
    (void)number;
    stopping = 1;
}

/* A server for many clients would start a thread here, each with its own RdpgfxServer. */
static BOOL on_peer(freerdp_listener *listener, freerdp_peer *peer)
{
    fprintf(stderr, "a client came\n");
    session_serve(peer, listener->info);
    freerdp_peer_free(peer);
    fprintf(stderr, "the client left\n");
    return TRUE;
}

static bool accept_clients(freerdp_listener *listener)
{
    while (!stopping) {
        HANDLE events[MAXIMUM_WAIT_OBJECTS];
        const DWORD count = listener->GetEventHandles(listener, events, MAXIMUM_WAIT_OBJECTS);
        if (WaitForMultipleObjects(count, events, FALSE, STOP_CHECK_MILLISECONDS) == WAIT_FAILED ||
            !listener->CheckFileDescriptor(listener)) {
            return false;
        }
    }
    return true;
}

static bool listen_on(UINT16 port, Host *host)
{
    if (!winpr_InitializeSSL(WINPR_SSL_INIT_DEFAULT) ||
        !WTSRegisterWtsApiFunctionTable(FreeRDP_InitWtsApi())) {
        return false;
    }
    freerdp_listener *listener = freerdp_listener_new();
    if (listener == NULL) {
        return false;
    }
    listener->info = host;
    listener->PeerAccepted = on_peer;
    bool served = false;
    if (listener->Open(listener, ADDRESS, port)) {
        fprintf(stderr, "listening on %s:%u\n", ADDRESS, port);
        served = accept_clients(listener);
        listener->Close(listener);
    } else {
        fprintf(stderr, "cannot listen on %s:%u\n", ADDRESS, port);
    }
    freerdp_listener_free(listener);
    return served;
}

static RdpgfxStatus choose_mode(RdpgfxSettings *settings, const char *mode)
{
    if (strcmp(mode, "lossless") == 0) {
        return rdpgfx_settings_set(settings, RDPGFX_SETTING_LOSSLESS, 1);
    }
    if (strcmp(mode, "h264") == 0) {
        return rdpgfx_settings_set(settings, RDPGFX_SETTING_CODEC, RDPGFX_CODEC_AVC420);
    }
    return strcmp(mode, "auto") == 0 ? RDPGFX_OK : RDPGFX_NONE;
}

static int usage(void)
{
    fprintf(stderr, "usage: freerdp_server PORT CERT.pem KEY.pem IN.ppm [auto|lossless|h264]\n");
    return 2;
}

int main(int argc, char **argv)
{
    if (argc != 5 && argc != 6) {
        return usage();
    }
    char *end = NULL;
    const long port = strtol(argv[1], &end, 10);
    if (*end != '\0' || port < 1 || port > UINT16_MAX) {
        return usage();
    }
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
    /* A client that vanishes must not end the server. */
    signal(SIGPIPE, SIG_IGN);

    Host host = {.certificate_path = argv[2], .key_path = argv[3], .stopping = &stopping};
    RdpgfxStatus status = rdpgfx_settings_new(&host.settings);
    if (status == RDPGFX_OK) {
        status = choose_mode(host.settings, argc == 6 ? argv[5] : "auto");
    }
    int exit_code = EXIT_FAILURE;
    if (status == RDPGFX_NONE) {
        exit_code = usage();
    } else if (status != RDPGFX_OK) {
        fprintf(stderr, "rdpgfx: %s\n", rdpgfx_last_error());
    } else if (bitmap_load(&host.wallpaper, argv[4]) && listen_on((UINT16)port, &host)) {
        exit_code = EXIT_SUCCESS;
    }
    bitmap_free(&host.wallpaper);
    rdpgfx_settings_free(host.settings);
    return exit_code;
}
