/* One client's connection, which is FreeRDP's work: TLS, the handshake, input and channels. */

#ifndef SESSION_H
#define SESSION_H

#include <signal.h>

#include <freerdp/peer.h>
#include <rdpgfx.h>

#include "desktop.h"

/* What all sessions share. */
typedef struct {
    const char *certificate_path;
    const char *key_path;
    RdpgfxSettings *settings;
    Bitmap wallpaper;
    const volatile sig_atomic_t *stopping;
} Host;

/* Serves a client until it leaves or the host stops. `peer` stays the caller's to free. */
void session_serve(freerdp_peer *peer, const Host *host);

#endif
