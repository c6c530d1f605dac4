/* The player, pushed and reading. */

#include "support.h"

typedef struct {
    uint8_t data[1 << 16];
    size_t length;
    size_t position;
} Recording;

static void record(const RdpgfxImage *picture, Recording *recording)
{
    RdpgfxSettings *settings = settings_with(RDPGFX_SETTING_LOSSLESS, 1);
    RdpgfxServer *server;
    RdpgfxBytes message;
    OK(rdpgfx_server_new(settings, &server));
    OK(rdpgfx_server_open_recording(server));
    OK(rdpgfx_server_update(server, picture, NULL, 0, 0, NULL));
    while (rdpgfx_server_next_message(server, &message) == RDPGFX_OK) {
        CHECK(recording->length + 4 + message.length <= sizeof recording->data);
        for (int shift = 0; shift < 32; shift += 8)
            recording->data[recording->length++] = (uint8_t)(message.length >> shift);
        memcpy(recording->data + recording->length, message.data, message.length);
        recording->length += message.length;
    }
    rdpgfx_server_free(server);
    rdpgfx_settings_free(settings);
}

static ptrdiff_t read_one_byte(void *user, uint8_t *buffer, size_t capacity)
{
    Recording *recording = user;
    if (capacity == 0 || recording->position == recording->length)
        return 0;
    *buffer = recording->data[recording->position++];
    return 1;
}

static ptrdiff_t claim_too_much(void *user, uint8_t *buffer, size_t capacity)
{
    return read_one_byte(user, buffer, capacity) + (ptrdiff_t)capacity;
}

/* Frees the player. Returns its last error, or else how many frames showed `picture`. */
static int play(RdpgfxPlayer *player, const RdpgfxImage *picture)
{
    int frames = 0;
    RdpgfxStatus error = RDPGFX_OK;
    RdpgfxStatus status;
    const RdpgfxEvent *event;
    while ((status = rdpgfx_player_next_event(player, &event)) != RDPGFX_NONE) {
        if (status < 0)
            error = status;
        else if (event->kind == RDPGFX_EVENT_FRAME && event->width == WIDTH)
            frames += event->damage.count > 0 && difference(picture, &event->screen) == 0;
    }
    rdpgfx_player_free(player);
    return error < 0 ? error : frames;
}

static RdpgfxPlayer *pushed(const RdpgfxSettings *settings, const uint8_t *data, size_t length)
{
    RdpgfxPlayer *player;
    OK(rdpgfx_player_new(settings, &player));
    FAILS(rdpgfx_player_push(player, NULL, 1), NULL);
    FAILS(rdpgfx_player_next_event(player, NULL), NULL);
    OK(rdpgfx_player_push(player, data, length));
    OK(rdpgfx_player_end(player));
    return player;
}

int main(void)
{
    static Recording recording;
    RdpgfxImage picture = gradient();
    record(&picture, &recording);
    CHECK(play(pushed(NULL, recording.data, recording.length), &picture) == 1);
    FAILS(play(pushed(NULL, recording.data, recording.length - 1), &picture), DATA);
    FAILS(play(pushed(NULL, DAMAGED, sizeof DAMAGED), &picture), DATA);
    RdpgfxSettings *settings = settings_with(RDPGFX_SETTING_MAX_OUTPUT_PIXELS, 100);
    FAILS(play(pushed(settings, recording.data, recording.length), &picture), LIMIT);
    rdpgfx_settings_free(settings);

    RdpgfxPlayer *player;
    OK(rdpgfx_player_open(NULL, read_one_byte, &recording, &player));
    FAILS(rdpgfx_player_push(player, DAMAGED, 1), ARGUMENT);
    CHECK(play(player, &picture) == 1);
    recording.position = 0;
    FAILS(rdpgfx_player_open(NULL, claim_too_much, &recording, &player), READ);
    FAILS(rdpgfx_player_open(NULL, NULL, NULL, &player), NULL);
    FAILS(rdpgfx_player_new(NULL, NULL), NULL);
    FAILS(rdpgfx_player_end(NULL), NULL);
    free(picture.data);
    return 0;
}
