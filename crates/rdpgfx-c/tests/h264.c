/* The H.264 callbacks. The stand-in codec passes the planes through memory, beside an access unit
 * that holds only a delimiter. */

#include "support.h"

typedef struct {
    uint8_t planes[3][WIDTH * HEIGHT];
    int streams;
    int key_frames;
    RdpgfxStatus status;
    size_t missing_bytes;
} Codec;

static const uint8_t UNIT[] = {0, 0, 0, 1, 0x09, 0x10};

static void *open_stream(void *user)
{
    ((Codec *)user)->streams++;
    return user;
}

static void close_stream(void *stream)
{
    ((Codec *)stream)->streams--;
}

static void reset(void *stream)
{
    CHECK(((Codec *)stream)->streams > 0);
}

static RdpgfxStatus encode(void *stream, const RdpgfxH264Input *input, RdpgfxBytes *out)
{
    Codec *codec = stream;
    CHECK(input->width == WIDTH && input->height == HEIGHT && input->changed.count > 0);
    CHECK(input->interleaved != NULL && input->interleaved[1] == input->planes[2][0]);
    codec->key_frames += input->key_frame;
    for (size_t plane = 0; plane < 3; plane++) {
        int shift = plane > 0;
        for (size_t y = 0; y < (size_t)HEIGHT >> shift; y++)
            memcpy(codec->planes[plane] + y * WIDTH,
                   input->planes[plane] + y * input->strides[plane], WIDTH >> shift);
    }
    out->data = UNIT;
    out->length = sizeof UNIT;
    return codec->status;
}

static RdpgfxStatus decode(void *stream, const uint8_t *data, size_t length, RdpgfxH264Picture *out)
{
    Codec *codec = stream;
    CHECK(length == sizeof UNIT && memcmp(data, UNIT, length) == 0);
    out->width = WIDTH;
    out->height = HEIGHT;
    for (size_t plane = 0; plane < 3; plane++) {
        out->planes[plane].data = codec->planes[plane];
        out->planes[plane].length = sizeof codec->planes[plane] - codec->missing_bytes;
        out->strides[plane] = WIDTH;
    }
    return codec->status;
}

static void session(const RdpgfxSettings *settings, Codec *codec, const RdpgfxImage *picture)
{
    RdpgfxImage screen = blank();
    RdpgfxServer *server;
    RdpgfxClient *client;
    OK(rdpgfx_server_new(settings, &server));
    OK(rdpgfx_client_new(settings, &client));
    exchange(server, client, &screen);
    OK(rdpgfx_server_update(server, picture, NULL, 0, 0, NULL));
    CHECK(exchange(server, client, &screen) == 1 && difference(picture, &screen) <= 6);
    CHECK(codec->streams == 2 && codec->key_frames == 1);
    rdpgfx_server_free(server);
    rdpgfx_client_free(client);
    free(screen.data);
}

static void failures(const RdpgfxSettings *settings, Codec *codec, const RdpgfxImage *picture)
{
    RdpgfxEncoder *encoder;
    RdpgfxDecoder *decoder;
    RdpgfxBytes out;
    OK(rdpgfx_encoder_new(RDPGFX_CODEC_AVC420, settings, &encoder));
    OK(rdpgfx_decoder_new(RDPGFX_CODEC_AVC420, settings, &decoder));
    OK(rdpgfx_encoder_encode(encoder, picture, NULL, 0, &out, NULL));
    codec->missing_bytes = 1;
    FAILS(rdpgfx_decoder_decode(decoder, out.data, out.length, picture, NULL), DATA);
    codec->missing_bytes = 0;
    codec->status = RDPGFX_ERROR_H264;
    FAILS(rdpgfx_decoder_decode(decoder, out.data, out.length, picture, NULL), DATA);
    pixel(picture, 0, 0)[1] ^= 0xFF;
    FAILS(rdpgfx_encoder_encode(encoder, picture, NULL, 0, &out, NULL), H264);
    rdpgfx_encoder_free(encoder);
    rdpgfx_decoder_free(decoder);
}

int main(void)
{
    static Codec codec;
    RdpgfxH264Encoder encoder = {
        &codec, open_stream, encode, close_stream, RDPGFX_RATE_CONTROL_QP_PER_PICTURE, 1};
    RdpgfxH264Decoder decoder = {&codec, open_stream, decode, reset, close_stream};
    RdpgfxSettings *settings = settings_with(RDPGFX_SETTING_CODEC, RDPGFX_CODEC_AVC420);
    OK(rdpgfx_settings_set_h264_encoder(settings, &encoder));
    OK(rdpgfx_settings_set_h264_decoder(settings, &decoder));
    encoder.rate_control = 99;
    decoder.decode = NULL;
    FAILS(rdpgfx_settings_set_h264_encoder(settings, &encoder), ARGUMENT);
    FAILS(rdpgfx_settings_set_h264_encoder(settings, NULL), NULL);
    FAILS(rdpgfx_settings_set_h264_decoder(settings, &decoder), NULL);

    RdpgfxImage picture = gradient();
    session(settings, &codec, &picture);
    failures(settings, &codec, &picture);
    CHECK(codec.streams == 0);
    rdpgfx_settings_free(settings);
    free(picture.data);
    return 0;
}
