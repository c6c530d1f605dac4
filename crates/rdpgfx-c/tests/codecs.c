/* Each codec and each bulk format, both ways. */

#include "support.h"

/* Three bits of red, three of green and two of blue. */
static RdpgfxSettings *with_palette(void)
{
    uint8_t palette[256][3];
    for (int index = 0; index < 256; index++) {
        palette[index][0] = (uint8_t)((index >> 5) * 255 / 7);
        palette[index][1] = (uint8_t)((index >> 2 & 7) * 255 / 7);
        palette[index][2] = (uint8_t)((index & 3) * 255 / 3);
    }
    RdpgfxSettings *settings = settings_with(RDPGFX_SETTING_BOTTOM_UP, 1);
    OK(rdpgfx_settings_set_palette(settings, (const uint8_t *)palette, sizeof palette));
    return settings;
}

static void codec(RdpgfxCodec which, int tolerance)
{
    RdpgfxImage picture = gradient();
    RdpgfxImage screen = blank();
    RdpgfxEncoder *encoder;
    RdpgfxDecoder *decoder;
    RdpgfxBytes out;
    RdpgfxRects painted;
    RdpgfxSettings *settings = with_palette();
    OK(rdpgfx_encoder_new(which, settings, &encoder));
    OK(rdpgfx_decoder_new(which, settings, &decoder));
    rdpgfx_settings_free(settings);
    REFUSES_BAD_IMAGES(picture, rdpgfx_encoder_encode(encoder, bad, NULL, 0, &out, NULL));
    FAILS(rdpgfx_encoder_encode(NULL, &picture, NULL, 0, &out, NULL), NULL);
    FAILS(rdpgfx_encoder_encode(encoder, &picture, NULL, 0, NULL, NULL), NULL);
    OK(rdpgfx_encoder_encode(encoder, &picture, NULL, 0, &out, NULL));

    REFUSES_BAD_IMAGES(screen, rdpgfx_decoder_decode(decoder, out.data, out.length, bad, NULL));
    FAILS(rdpgfx_decoder_decode(NULL, out.data, out.length, &screen, NULL), NULL);
    FAILS(rdpgfx_decoder_decode(decoder, NULL, 1, &screen, NULL), NULL);
    OK(rdpgfx_decoder_decode(decoder, out.data, out.length, &screen, &painted));
    OK(rdpgfx_decoder_end_frame(decoder));
    CHECK(painted.count > 0);
    if (which == RDPGFX_CODEC_ALPHA)
        CHECK(pixel(&screen, 20, 30)[3] == 50);
    else
        CHECK(difference(&picture, &screen) <= tolerance);
    FAILS(rdpgfx_decoder_decode(decoder, DAMAGED, sizeof DAMAGED, &screen, NULL), DATA);

    rdpgfx_encoder_free(encoder);
    rdpgfx_decoder_free(decoder);
    free(picture.data);
    free(screen.data);
}

static void bulk(RdpgfxBulkFormat format)
{
    uint8_t packet[4000];
    for (size_t i = 0; i < sizeof packet; i++)
        packet[i] = (uint8_t)(i % 37);
    RdpgfxCompressor *compressor;
    RdpgfxDecompressor *decompressor;
    RdpgfxBytes small;
    RdpgfxBytes out;
    uint8_t flags;
    OK(rdpgfx_compressor_new(format, NULL, &compressor));
    OK(rdpgfx_decompressor_new(format, NULL, &decompressor));
    FAILS(rdpgfx_compressor_compress(NULL, packet, 1, &small, &flags), NULL);
    FAILS(rdpgfx_compressor_compress(compressor, NULL, 1, &small, &flags), NULL);
    FAILS(rdpgfx_decompressor_decompress(decompressor, 0, packet, 1, NULL), NULL);
    OK(rdpgfx_compressor_compress(compressor, packet, sizeof packet, &small, &flags));
    CHECK(small.length < sizeof packet / 4);
    OK(rdpgfx_decompressor_decompress(decompressor, flags, small.data, small.length, &out));
    CHECK(out.length == sizeof packet && memcmp(out.data, packet, sizeof packet) == 0);
    FAILS(rdpgfx_decompressor_decompress(decompressor, flags, DAMAGED, sizeof DAMAGED, &out), DATA);
    rdpgfx_compressor_free(compressor);
    rdpgfx_decompressor_free(decompressor);
}

int main(void)
{
    for (RdpgfxCodec which = RDPGFX_CODEC_REMOTEFX; which <= RDPGFX_CODEC_RLE24; which++) {
        int is_exact = which == RDPGFX_CODEC_CLEAR || which == RDPGFX_CODEC_PLANAR ||
                       which == RDPGFX_CODEC_UNCOMPRESSED || which == RDPGFX_CODEC_RLE24;
        int tolerance = which == RDPGFX_CODEC_RLE8 ? 43 : 24;
        codec(which, is_exact ? 0 : tolerance);
    }
    for (RdpgfxBulkFormat format = RDPGFX_BULK_MPPC_8K; format <= RDPGFX_BULK_ZGFX_LITE; format++)
        bulk(format);

    RdpgfxEncoder *encoder;
    RdpgfxDecoder *decoder;
    RdpgfxCompressor *compressor;
    RdpgfxDecompressor *decompressor;
    FAILS(rdpgfx_encoder_new(RDPGFX_CODEC_AUTO, NULL, &encoder), ARGUMENT);
    FAILS(rdpgfx_decoder_new(99, NULL, &decoder), ARGUMENT);
    FAILS(rdpgfx_compressor_new(99, NULL, &compressor), ARGUMENT);
    FAILS(rdpgfx_decompressor_new(99, NULL, &decompressor), ARGUMENT);
    CHECK(!encoder && !decoder && !compressor && !decompressor);
    return 0;
}
