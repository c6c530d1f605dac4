/* The settings, the server, the client and the pointer. */

#include "support.h"

static void bad_settings(void)
{
    RdpgfxSettings *settings = settings_with(RDPGFX_SETTING_QUALITY, 100);
    FAILS(rdpgfx_settings_new(NULL), NULL);
    FAILS(rdpgfx_settings_set(NULL, RDPGFX_SETTING_QUALITY, 1), NULL);
    FAILS(rdpgfx_settings_set(settings, 9999, 1), ARGUMENT);
    FAILS(rdpgfx_settings_set(settings, RDPGFX_SETTING_QUALITY, 256 + 50), ARGUMENT);
    FAILS(rdpgfx_settings_set(settings, RDPGFX_SETTING_CODEC, RDPGFX_CODEC_NSC), ARGUMENT);
    FAILS(rdpgfx_settings_set(settings, RDPGFX_SETTING_LOSSLESS, 2), ARGUMENT);
    FAILS(rdpgfx_settings_set_palette(settings, DAMAGED, sizeof DAMAGED), ARGUMENT);
    FAILS(rdpgfx_settings_add_key(settings, NULL, 1), NULL);
    FAILS(rdpgfx_settings_add_key(settings, DAMAGED, sizeof DAMAGED), DATA);
    rdpgfx_settings_free(settings);
    rdpgfx_settings_free(NULL);
}

static void bad_server_calls(RdpgfxServer *server, RdpgfxImage picture)
{
    RdpgfxRect endless = {1, 1, UINT32_MAX, 1};
    RdpgfxBytes message;
    uint64_t value;
    FAILS(rdpgfx_server_new(NULL, NULL), NULL);
    FAILS(rdpgfx_server_configure(NULL, NULL), NULL);
    FAILS(rdpgfx_server_open_recording(NULL), NULL);
    FAILS(rdpgfx_server_set_utc(NULL, 0, 0), NULL);
    FAILS(rdpgfx_server_set_monitors(server, NULL, 1), NULL);
    FAILS(rdpgfx_server_receive(server, NULL, 1, 0), NULL);
    FAILS(rdpgfx_server_receive(server, DAMAGED, SIZE_MAX, 0), ARGUMENT);
    FAILS(rdpgfx_server_receive(server, DAMAGED, sizeof DAMAGED, 0), DATA);
    FAILS(rdpgfx_server_take_events(server, NULL), NULL);
    FAILS(rdpgfx_server_update(NULL, &picture, NULL, 0, 0, NULL), NULL);
    FAILS(rdpgfx_server_update(server, &picture, NULL, 1, 0, NULL), NULL);
    FAILS(rdpgfx_server_refresh(server, endless), ARGUMENT);
    FAILS(rdpgfx_server_next_message(NULL, &message), NULL);
    FAILS(rdpgfx_server_next_message(server, NULL), NULL);
    FAILS(rdpgfx_server_get(server, 9999, &value), ARGUMENT);
    REFUSES_BAD_IMAGES(picture, rdpgfx_server_update(server, bad, NULL, 0, 0, NULL));
    REFUSES_BAD_IMAGES(picture, rdpgfx_server_update_monitors(server, bad, NULL, 1, 0, NULL));
}

static void bad_client_calls(RdpgfxClient *client, RdpgfxImage screen)
{
    const uint8_t cut_pdu[] = {0xE0, 0x04, 0x04, 0, 0, 0, 0xFF, 0, 0, 0};
    const RdpgfxEvent *event;
    FAILS(rdpgfx_client_new(NULL, NULL), NULL);
    FAILS(rdpgfx_client_receive(NULL, DAMAGED, 1, 0), NULL);
    FAILS(rdpgfx_client_receive(client, NULL, 1, 0), NULL);
    FAILS(rdpgfx_client_next_event(client, NULL), NULL);
    FAILS(rdpgfx_client_next_message(client, NULL), NULL);
    FAILS(rdpgfx_client_invalidate(NULL), NULL);
    REFUSES_BAD_IMAGES(screen, rdpgfx_client_compose(client, bad, NULL));
    OK(rdpgfx_client_receive(client, cut_pdu, sizeof cut_pdu, 0));
    FAILS(rdpgfx_client_next_event(client, &event), DATA);
    FAILS(rdpgfx_client_receive(client, DAMAGED, sizeof DAMAGED, 0), DATA);
}

static uint64_t get(const RdpgfxServer *server, RdpgfxServerValue key)
{
    uint64_t value;
    OK(rdpgfx_server_get(server, key, &value));
    return value;
}

static void session(RdpgfxImage picture, RdpgfxImage screen)
{
    RdpgfxSettings *settings = settings_with(RDPGFX_SETTING_LOSSLESS, 1);
    RdpgfxServer *server;
    RdpgfxClient *client;
    OK(rdpgfx_server_new(settings, &server));
    OK(rdpgfx_client_new(settings, &client));
    rdpgfx_settings_free(settings);

    RdpgfxUpdate update;
    RdpgfxServerEvents events;
    OK(rdpgfx_server_update(server, &picture, NULL, 0, 0, &update));
    CHECK(update == RDPGFX_UPDATE_DEFERRED && exchange(server, client, &screen) == 0);
    OK(rdpgfx_server_take_events(server, &events));
    CHECK(events == RDPGFX_SERVER_EVENT_OPENED && get(server, RDPGFX_SERVER_VALUE_VERSION) != 0);
    bad_server_calls(server, picture);

    OK(rdpgfx_server_update(server, &picture, NULL, 0, 1000, &update));
    CHECK(update == RDPGFX_UPDATE_SENT && get(server, RDPGFX_SERVER_VALUE_FRAMES_IN_FLIGHT) == 1);
    CHECK(exchange(server, client, &screen) == 1 && difference(&picture, &screen) == 0);
    OK(rdpgfx_server_take_events(server, &events));
    CHECK(events == RDPGFX_SERVER_EVENT_ACKNOWLEDGED);

    RdpgfxRect damage = {70, 40, 1, 1};
    pixel(&picture, 70, 40)[2] = 0;
    OK(rdpgfx_server_update(server, &picture, &damage, 0, 100000, &update));
    CHECK(update == RDPGFX_UPDATE_UNCHANGED);
    OK(rdpgfx_server_update(server, &picture, &damage, 1, 200000, &update));
    CHECK(exchange(server, client, &screen) == 1 && difference(&picture, &screen) == 0);

    RdpgfxRect monitors[] = {{0, 0, WIDTH / 2, HEIGHT}, {WIDTH / 2, 0, WIDTH / 2, HEIGHT}};
    RdpgfxImage halves[] = {picture, picture};
    halves[0].width = halves[1].width = WIDTH / 2;
    OK(rdpgfx_server_set_monitors(server, monitors, 2));
    OK(rdpgfx_server_update_monitors(server, halves, NULL, 2, 300000, NULL));
    CHECK(exchange(server, client, &screen) == 1);
    CHECK(memcmp(pixel(&screen, WIDTH / 2 + 5, 9), pixel(&picture, 5, 9), 3) == 0);

    bad_client_calls(client, screen);
    rdpgfx_server_free(server);
    rdpgfx_client_free(client);
}

static void pointer(RdpgfxImage picture)
{
    RdpgfxPointerEncoder *encoder;
    RdpgfxPointerUpdate update;
    FAILS(rdpgfx_pointer_encoder_new(20, 20, 1, NULL), NULL);
    OK(rdpgfx_pointer_encoder_new(20, 20, 1, &encoder));
    REFUSES_BAD_IMAGES(picture, rdpgfx_pointer_encoder_shape(encoder, bad, 0, 0, &update));
    FAILS(rdpgfx_pointer_encoder_hide(NULL, &update), NULL);
    FAILS(rdpgfx_pointer_encoder_default(encoder, NULL), NULL);
    FAILS(rdpgfx_pointer_encoder_position(encoder, 70000, 0, &update), ARGUMENT);

    /* The codes of MS-RDPBCGR 2.2.9.1.2.1: new, cached and position. */
    OK(rdpgfx_pointer_encoder_shape(encoder, &picture, 1, 2, &update));
    CHECK(update.code == 11);
    OK(rdpgfx_pointer_encoder_shape(encoder, &picture, 1, 2, &update));
    CHECK(update.code == 10);
    OK(rdpgfx_pointer_encoder_position(encoder, 0x102, 0x304, &update));
    CHECK(update.code == 8 && update.data.length == 4);
    CHECK(memcmp(update.data.data, "\2\1\4\3", 4) == 0);
    rdpgfx_pointer_encoder_free(encoder);
}

int main(void)
{
    OK(rdpgfx_set_threads(2));
    FAILS(rdpgfx_set_threads(2), ARGUMENT);
    CHECK(strchr(rdpgfx_version(), '.') != NULL);
    RdpgfxImage picture = gradient();
    RdpgfxImage screen = blank();
    bad_settings();
    session(picture, screen);
    pointer(picture);
    free(picture.data);
    free(screen.data);
    return 0;
}
