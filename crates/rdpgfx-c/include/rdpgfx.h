/* rdpgfx: the graphics half of RDP. MIT or Apache-2.0. Written by `cargo xtask c-header`.
 *
 * Errors. A negative RdpgfxStatus is a failure, and rdpgfx_last_error() has its message. Outputs
 * are then not written, except that a `_new` call gives NULL.
 *
 * Pointers. A pointer is valid for what its type and length say, or NULL. NULL is an error unless
 * the call allows it or the length is 0. No two arguments overlap, and none is kept after the call.
 * What a call lends stays valid until the next call on that handle, and is no argument for it.
 *
 * Threads. A handle may move between threads, and serves one call at a time. Calls that take it as
 * const may run together. Different handles are independent. Callbacks must return: no longjmp, no
 * exception, and no call on the handle that called them.
 *
 * Growth. Functions and constants are added, and none is changed. Structures that you fill are
 * fixed. Those that the library lends may gain fields at their end. Ignore unknown events. */

#ifndef RDPGFX_H
#define RDPGFX_H

#include <stddef.h>
#include <stdint.h>

/**
 * The client's end of the graphics channel.
 */
typedef struct RdpgfxClient RdpgfxClient;

/**
 * Compresses one direction of a connection.
 */
typedef struct RdpgfxCompressor RdpgfxCompressor;

/**
 * Decodes the payloads of one codec, for a client that parses its own PDUs.
 */
typedef struct RdpgfxDecoder RdpgfxDecoder;

/**
 * Decompresses one direction of a connection.
 */
typedef struct RdpgfxDecompressor RdpgfxDecompressor;

/**
 * Encodes the payloads of one codec, for a server that writes its own PDUs.
 */
typedef struct RdpgfxEncoder RdpgfxEncoder;

/**
 * Plays any recording or capture that the `rdpgfx` command does. It tells the kind from the content.
 */
typedef struct RdpgfxPlayer RdpgfxPlayer;

/**
 * Writes one connection's fast-path pointer updates, and mirrors the client's cache.
 */
typedef struct RdpgfxPointerEncoder RdpgfxPointerEncoder;

/**
 * The server's end of the graphics channel. Times are microseconds on a clock of yours that never
 * runs backward.
 */
typedef struct RdpgfxServer RdpgfxServer;

/**
 * Settings for any handle, which copies those that concern it. NULL stands for the defaults.
 */
typedef struct RdpgfxSettings RdpgfxSettings;

/**
 * `RDPGFX_OK`, `RDPGFX_NONE`, or a negative `RDPGFX_ERROR_*`.
 */
typedef int32_t RdpgfxStatus;

/**
 * One of `RDPGFX_SETTING_*`. A switch is 0 or 1, and off unless stated.
 */
typedef uint32_t RdpgfxSetting;

/**
 * A rectangle of pixels.
 */
typedef struct RdpgfxRect {
    /**
     * The left edge.
     */
    uint32_t x;
    /**
     * The top edge.
     */
    uint32_t y;
    /**
     * The columns.
     */
    uint32_t width;
    /**
     * The rows.
     */
    uint32_t height;
} RdpgfxRect;

/**
 * Rectangles that are lent.
 */
typedef struct RdpgfxRects {
    /**
     * The first.
     */
    const struct RdpgfxRect *data;
    /**
     * How many there are.
     */
    size_t count;
} RdpgfxRects;

/**
 * A picture for your H.264 encoder, lent for the callback. The samples are full-range BT.709.
 */
typedef struct RdpgfxH264Input {
    /**
     * The columns of Y: a multiple of 16.
     */
    uint32_t width;
    /**
     * Its rows: a multiple of 16.
     */
    uint32_t height;
    /**
     * Y, then U and V at half the width and height.
     */
    const uint8_t *planes[3];
    /**
     * The bytes from one row to the next in each.
     */
    size_t strides[3];
    /**
     * U and V in pairs, `width` bytes to a row, if `nv12` was asked for. Otherwise NULL.
     */
    const uint8_t *interleaved;
    /**
     * Outside these the picture equals the one before.
     */
    struct RdpgfxRects changed;
    /**
     * The bytes that pictures should take on average, or 0 if the link is not limited.
     */
    size_t picture_bytes;
    /**
     * The quantisation parameter, 0 to 51.
     */
    uint8_t qp;
    /**
     * 1 asks for an IDR picture with its parameter sets: at first, and at each change of size.
     */
    uint8_t key_frame;
} RdpgfxH264Input;

/**
 * Bytes that are lent.
 */
typedef struct RdpgfxBytes {
    /**
     * The first.
     */
    const uint8_t *data;
    /**
     * How many there are.
     */
    size_t length;
} RdpgfxBytes;

/**
 * One of `RDPGFX_RATE_CONTROL_*`: how your H.264 encoder is kept to a budget.
 */
typedef uint32_t RdpgfxRateControl;

/**
 * Your H.264 encoder. Callbacks may come on any thread: those of one stream in turn, others at once.
 */
typedef struct RdpgfxH264Encoder {
    /**
     * For `open`. It must outlive every handle that is made with these callbacks.
     */
    void *user;
    /**
     * Begins a stream, and returns its state, or NULL if it cannot.
     */
    void *(*open)(void *user);
    /**
     * Lends one access unit in Annex B form, until the stream's next callback, and returns
     * `RDPGFX_OK`. No picture may be skipped or held back.
     */
    RdpgfxStatus (*encode)(void *stream,
                           const struct RdpgfxH264Input *input,
                           struct RdpgfxBytes *out);
    /**
     * Ends a stream.
     */
    void (*close)(void *stream);
    /**
     * How it is kept to a budget.
     */
    RdpgfxRateControl rate_control;
    /**
     * Anything but 0 asks for the input's `interleaved`.
     */
    uint32_t nv12;
} RdpgfxH264Encoder;

/**
 * A picture from your H.264 decoder, at its coded size: cropping would cut colour out of AVC444.
 */
typedef struct RdpgfxH264Picture {
    /**
     * The columns of Y.
     */
    uint32_t width;
    /**
     * Its rows.
     */
    uint32_t height;
    /**
     * Y, then U and V at half the width and height.
     */
    struct RdpgfxBytes planes[3];
    /**
     * The bytes from one row to the next in each.
     */
    size_t strides[3];
} RdpgfxH264Picture;

/**
 * Your H.264 decoder. Callbacks may come on any thread: those of one stream in turn, others at once.
 */
typedef struct RdpgfxH264Decoder {
    /**
     * For `open`. It must outlive every handle that is made with these callbacks.
     */
    void *user;
    /**
     * Begins a stream, and returns its state, or NULL if it cannot.
     */
    void *(*open)(void *user);
    /**
     * Decodes one access unit in Annex B form. It returns `RDPGFX_OK` and lends a picture until
     * the stream's next callback, or `RDPGFX_NONE` if the unit holds none, or an error.
     */
    RdpgfxStatus (*decode)(void *stream,
                           const uint8_t *data,
                           size_t length,
                           struct RdpgfxH264Picture *out);
    /**
     * Forgets the stream's pictures. A key frame follows.
     */
    void (*reset)(void *stream);
    /**
     * Ends a stream.
     */
    void (*close)(void *stream);
} RdpgfxH264Decoder;

/**
 * Any of the bits `RDPGFX_SERVER_EVENT_*`.
 */
typedef uint32_t RdpgfxServerEvents;

/**
 * One of `RDPGFX_PIXEL_FORMAT_*`: the order of a pixel's four bytes in memory.
 */
typedef uint32_t RdpgfxPixelFormat;

/**
 * A picture in your buffer, top row first. Only calls that draw write to it. The whole buffer is
 * the library's during a call, the space between rows too.
 */
typedef struct RdpgfxImage {
    /**
     * The top left pixel, at any alignment.
     */
    uint8_t *data;
    /**
     * The buffer's bytes: at least `stride * (height - 1) + 4 * width`.
     */
    size_t length;
    /**
     * The bytes from one row to the next: at least `4 * width`.
     */
    size_t stride;
    /**
     * The columns.
     */
    uint32_t width;
    /**
     * The rows.
     */
    uint32_t height;
    /**
     * The order of a pixel's bytes.
     */
    RdpgfxPixelFormat format;
} RdpgfxImage;

/**
 * One of `RDPGFX_UPDATE_*`: what became of a picture.
 */
typedef uint32_t RdpgfxUpdate;

/**
 * One of `RDPGFX_SERVER_VALUE_*`.
 */
typedef uint32_t RdpgfxServerValue;

/**
 * A fast-path update (MS-RDPBCGR 2.2.9.1.2.1). Send each, in order, under your own header.
 */
typedef struct RdpgfxPointerUpdate {
    /**
     * Its `updateData`, which is lent.
     */
    struct RdpgfxBytes data;
    /**
     * Its `updateCode`.
     */
    uint8_t code;
} RdpgfxPointerUpdate;

/**
 * One of `RDPGFX_EVENT_*`.
 */
typedef uint32_t RdpgfxEventKind;

/**
 * An event, which is lent. A field that does not concern it is 0 or NULL.
 */
typedef struct RdpgfxEvent {
    /**
     * What has happened.
     */
    RdpgfxEventKind kind;
    /**
     * The output's width, at a frame or a resize.
     */
    uint32_t width;
    /**
     * Its height.
     */
    uint32_t height;
    /**
     * Client: the frame's ID, or the capability version. Player: the frame's or connection's number.
     */
    uint64_t number;
    /**
     * Player: the frame's time, from the first frame.
     */
    uint64_t time_us;
    /**
     * Player: the frame's pixels, in BGRX. Do not write to them.
     */
    struct RdpgfxImage screen;
    /**
     * Player: what the frame changed.
     */
    struct RdpgfxRects damage;
    /**
     * A warning's text.
     */
    const char *message;
} RdpgfxEvent;

/**
 * One of `RDPGFX_CODEC_*`. These are not the numbers on the wire.
 */
typedef uint32_t RdpgfxCodec;

/**
 * One of `RDPGFX_BULK_*`.
 */
typedef uint32_t RdpgfxBulkFormat;

/**
 * Success.
 */
#define RDPGFX_OK 0

/**
 * There is nothing to take now.
 */
#define RDPGFX_NONE 1

/**
 * A pointer that is needed is NULL.
 */
#define RDPGFX_ERROR_NULL -1

/**
 * A value is unknown or out of range, or the call does not suit the handle.
 */
#define RDPGFX_ERROR_ARGUMENT -2

/**
 * An image's buffer is too short for its size and stride.
 */
#define RDPGFX_ERROR_SHORT_BUFFER -3

/**
 * A stride is shorter than a row.
 */
#define RDPGFX_ERROR_STRIDE -4

/**
 * The input is damaged or out of order.
 */
#define RDPGFX_ERROR_DATA -5

/**
 * The peer, or this build, lacks the codec.
 */
#define RDPGFX_ERROR_UNSUPPORTED -6

/**
 * The input is over a limit of the settings.
 */
#define RDPGFX_ERROR_LIMIT -7

/**
 * There is no memory for a picture.
 */
#define RDPGFX_ERROR_MEMORY -8

/**
 * The call came too early, and can be made again.
 */
#define RDPGFX_ERROR_AGAIN -9

/**
 * The H.264 encoder failed, or a codec could not be opened.
 */
#define RDPGFX_ERROR_H264 -10

/**
 * The read callback failed.
 */
#define RDPGFX_ERROR_READ -11

/**
 * A bug in the library. Free the handle.
 */
#define RDPGFX_ERROR_INTERNAL -12

/**
 * Client: a PDU reads an empty cache slot, as in a recording made with a persistent cache.
 */
#define RDPGFX_ERROR_CACHE_MISS -13

/**
 * Blue, green, red and a spare byte.
 */
#define RDPGFX_PIXEL_FORMAT_BGRX 0

/**
 * Blue, green, red and alpha.
 */
#define RDPGFX_PIXEL_FORMAT_BGRA 1

/**
 * Red, green, blue and a spare byte.
 */
#define RDPGFX_PIXEL_FORMAT_RGBX 2

/**
 * Red, green, blue and alpha.
 */
#define RDPGFX_PIXEL_FORMAT_RGBA 3

/**
 * Whatever suits each part of the screen. Only for a server.
 */
#define RDPGFX_CODEC_AUTO 0

/**
 * RemoteFX.
 */
#define RDPGFX_CODEC_REMOTEFX 1

/**
 * RemoteFX Progressive.
 */
#define RDPGFX_CODEC_PROGRESSIVE 2

/**
 * ClearCodec.
 */
#define RDPGFX_CODEC_CLEAR 3

/**
 * Planar.
 */
#define RDPGFX_CODEC_PLANAR 4

/**
 * Four bytes a pixel.
 */
#define RDPGFX_CODEC_UNCOMPRESSED 5

/**
 * H.264 with halved chroma.
 */
#define RDPGFX_CODEC_AVC420 6

/**
 * H.264 with full chroma.
 */
#define RDPGFX_CODEC_AVC444 7

/**
 * The same, in the second layout.
 */
#define RDPGFX_CODEC_AVC444V2 8

/**
 * NSCodec. Not for a server, like those that follow.
 */
#define RDPGFX_CODEC_NSC 9

/**
 * The alpha channel alone.
 */
#define RDPGFX_CODEC_ALPHA 10

/**
 * Interleaved RLE with a palette.
 */
#define RDPGFX_CODEC_RLE8 11

/**
 * Interleaved RLE at 15 bits a pixel.
 */
#define RDPGFX_CODEC_RLE15 12

/**
 * Interleaved RLE at 16 bits a pixel.
 */
#define RDPGFX_CODEC_RLE16 13

/**
 * Interleaved RLE at 24 bits a pixel.
 */
#define RDPGFX_CODEC_RLE24 14

/**
 * Server: an `RdpgfxCodec`. The default is `RDPGFX_CODEC_AUTO`.
 */
#define RDPGFX_SETTING_CODEC 1

/**
 * Server and encoder: 0 to 100, for whatever has loss. The default is 80.
 */
#define RDPGFX_SETTING_QUALITY 2

/**
 * Server: a switch that makes `RDPGFX_CODEC_AUTO` keep every pixel exact.
 */
#define RDPGFX_SETTING_LOSSLESS 3

/**
 * Server: the most bits a second, or 0, the default, for no ceiling.
 */
#define RDPGFX_SETTING_BITRATE 4

/**
 * Server: unacknowledged frames before changes are merged. The default is 3.
 */
#define RDPGFX_SETTING_MAX_FRAMES_IN_FLIGHT 5

/**
 * A switch for the built-in H.264 codec. Unless it is set, that is used for decoding and for the
 * AVC codecs, but not by `RDPGFX_CODEC_AUTO`.
 */
#define RDPGFX_SETTING_H264 6

/**
 * Server: a switch that makes a frame of an unchanged picture too, as a recording needs.
 */
#define RDPGFX_SETTING_EMPTY_FRAMES 7

/**
 * Server and compressor: 0 for fast, 1 for the default, 2 for the best.
 */
#define RDPGFX_SETTING_COMPRESSION 8

/**
 * Server and encoder: RemoteFX's entropy coder, 1 or 3. The default is 3.
 */
#define RDPGFX_SETTING_RLGR 9

/**
 * Encoder and decoder: a switch for the rows of Planar, NSCodec, RLE and uncompressed bitmaps.
 */
#define RDPGFX_SETTING_BOTTOM_UP 10

/**
 * Encoder and decoder: a switch that keeps alpha in Planar, NSCodec and uncompressed bitmaps.
 */
#define RDPGFX_SETTING_ALPHA 11

/**
 * Client: the highest capability version to offer, as on the wire.
 */
#define RDPGFX_SETTING_MAX_VERSION 12

/**
 * Player: the one connection of a capture to play, from 1. The default, 0, plays all.
 */
#define RDPGFX_SETTING_CONNECTION 13

/**
 * Client, player and ZGFX decompressor: the most bytes of an inflated message.
 */
#define RDPGFX_SETTING_MAX_MESSAGE_SIZE 14

/**
 * Client and player: the most pixels of the output.
 */
#define RDPGFX_SETTING_MAX_OUTPUT_PIXELS 15

/**
 * Client and player: the most pixels of one surface.
 */
#define RDPGFX_SETTING_MAX_SURFACE_PIXELS 16

/**
 * Client and player: the most bytes of all surfaces.
 */
#define RDPGFX_SETTING_MAX_SURFACE_MEMORY 17

/**
 * Client and player: the most surfaces.
 */
#define RDPGFX_SETTING_MAX_SURFACES 18

/**
 * Client and player: the most bytes of the bitmap cache.
 */
#define RDPGFX_SETTING_MAX_CACHE_MEMORY 19

/**
 * Client and player: the most work for one message.
 */
#define RDPGFX_SETTING_MAX_MESSAGE_WORK 20

/**
 * Client and player: the work that each byte of input earns.
 */
#define RDPGFX_SETTING_MAX_WORK_PER_BYTE 21

/**
 * Client: the work that each second earns.
 */
#define RDPGFX_SETTING_MAX_WORK_PER_SECOND 22

/**
 * It obeys a QP that may change with any picture.
 */
#define RDPGFX_RATE_CONTROL_QP_PER_PICTURE 0

/**
 * It needs a key frame to change its QP.
 */
#define RDPGFX_RATE_CONTROL_QP_PER_KEY_FRAME 1

/**
 * It keeps to `picture_bytes` itself, and takes the QP as the finest to use.
 */
#define RDPGFX_RATE_CONTROL_BITRATE 2

/**
 * A frame is queued.
 */
#define RDPGFX_UPDATE_SENT 0

/**
 * There was nothing to send.
 */
#define RDPGFX_UPDATE_UNCHANGED 1

/**
 * The channel is not open, or is behind. The changes will be part of a later frame.
 */
#define RDPGFX_UPDATE_DEFERRED 2

/**
 * The channel has opened, or has other capabilities than before.
 */
#define RDPGFX_SERVER_EVENT_OPENED 1

/**
 * Fewer frames are in flight, so a deferred picture may go now.
 */
#define RDPGFX_SERVER_EVENT_ACKNOWLEDGED 2

/**
 * The confirmed capability version, as on the wire, or 0 until the channel opens.
 */
#define RDPGFX_SERVER_VALUE_VERSION 1

/**
 * Its flags.
 */
#define RDPGFX_SERVER_VALUE_FLAGS 2

/**
 * 1 if the client has all that it will get of the last picture.
 */
#define RDPGFX_SERVER_VALUE_SETTLED 3

/**
 * The frames that await their acknowledgement.
 */
#define RDPGFX_SERVER_VALUE_FRAMES_IN_FLIGHT 4

/**
 * The frames so far.
 */
#define RDPGFX_SERVER_VALUE_FRAMES 5

/**
 * The bytes of all messages so far.
 */
#define RDPGFX_SERVER_VALUE_BYTES 6

/**
 * The round trip, or 0 while it is unknown.
 */
#define RDPGFX_SERVER_VALUE_ROUND_TRIP_US 7

/**
 * The link's estimated bits a second, or 0 while there is no estimate.
 */
#define RDPGFX_SERVER_VALUE_BITRATE 8

/**
 * How long the link will be busy with what it was given.
 */
#define RDPGFX_SERVER_VALUE_BACKLOG_US 9

/**
 * When to try again, if the last picture was deferred for a busy link. Otherwise 0.
 */
#define RDPGFX_SERVER_VALUE_RETRY_AT_US 10

/**
 * A frame has ended.
 */
#define RDPGFX_EVENT_FRAME 1

/**
 * The output has a new size.
 */
#define RDPGFX_EVENT_RESIZED 2

/**
 * Client: the server has confirmed capabilities. Player: a capture's next connection begins.
 */
#define RDPGFX_EVENT_OPENED 3

/**
 * Player: something was passed over that a sound recording may hold.
 */
#define RDPGFX_EVENT_WARNING 4

/**
 * MPPC with 8 KB of history (RDP 4.0).
 */
#define RDPGFX_BULK_MPPC_8K 0

/**
 * MPPC with 64 KB of history (RDP 5.0).
 */
#define RDPGFX_BULK_MPPC_64K 1

/**
 * NCRUSH (RDP 6.0).
 */
#define RDPGFX_BULK_NCRUSH 2

/**
 * XCRUSH (RDP 6.1).
 */
#define RDPGFX_BULK_XCRUSH 3

/**
 * ZGFX (RDP 8.0), as the graphics channel's RDP_SEGMENTED_DATA. It has no flags.
 */
#define RDPGFX_BULK_ZGFX 4

/**
 * Its lite form, for dynamic channels.
 */
#define RDPGFX_BULK_ZGFX_LITE 5

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "0.1.0". The text is static.
 */
const char *rdpgfx_version(void);

/**
 * The message of this thread's last failure, in UTF-8. It is never NULL, and stays valid until
 * this thread's next failure or its end.
 */
const char *rdpgfx_last_error(void);

/**
 * Sets the size of the pool that all handles share, once and before any other work. The default,
 * or 0, is a thread for each core. The threads last as long as the process.
 */
RdpgfxStatus rdpgfx_set_threads(uint16_t count);

/**
 * Makes settings with every default.
 */
RdpgfxStatus rdpgfx_settings_new(struct RdpgfxSettings **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_settings_free(struct RdpgfxSettings *handle);

/**
 * Sets one number. A key that this version lacks, or a value out of range, changes nothing.
 */
RdpgfxStatus rdpgfx_settings_set(struct RdpgfxSettings *settings,
                                 RdpgfxSetting key,
                                 uint64_t value);

/**
 * Sets the palette of `RDPGFX_CODEC_RLE8`: red, green and blue for 256 entries, so 768 bytes.
 */
RdpgfxStatus rdpgfx_settings_set_palette(struct RdpgfxSettings *settings,
                                         const uint8_t *data,
                                         size_t length);

/**
 * Adds the content of a TLS key log or of a server's private key, for a player to decrypt with.
 */
RdpgfxStatus rdpgfx_settings_add_key(struct RdpgfxSettings *settings,
                                     const uint8_t *data,
                                     size_t length);

/**
 * Has your H.264 encoder used, by `RDPGFX_CODEC_AUTO` too. The structure is copied.
 */
RdpgfxStatus rdpgfx_settings_set_h264_encoder(struct RdpgfxSettings *settings,
                                              const struct RdpgfxH264Encoder *encoder);

/**
 * Has your H.264 decoder used. The structure is copied.
 */
RdpgfxStatus rdpgfx_settings_set_h264_decoder(struct RdpgfxSettings *settings,
                                              const struct RdpgfxH264Decoder *decoder);

/**
 * Makes a server that awaits the client's capabilities.
 */
RdpgfxStatus rdpgfx_server_new(const struct RdpgfxSettings *settings, struct RdpgfxServer **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_server_free(struct RdpgfxServer *handle);

/**
 * Changes the settings from the next frame on. The level of compression stays.
 */
RdpgfxStatus rdpgfx_server_configure(struct RdpgfxServer *server,
                                     const struct RdpgfxSettings *settings);

/**
 * Opens the channel at version 10.7 with no client, for a recording. Nobody acknowledges its
 * frames, so raise `RDPGFX_SETTING_MAX_FRAMES_IN_FLIGHT`.
 */
RdpgfxStatus rdpgfx_server_open_recording(struct RdpgfxServer *server);

/**
 * Divides the picture among up to 16 monitors, the primary first. With none, it is one monitor.
 * The next update checks them against the picture.
 */
RdpgfxStatus rdpgfx_server_set_monitors(struct RdpgfxServer *server,
                                        const struct RdpgfxRect *monitors,
                                        size_t count);

/**
 * Says that it was `unix_us` after 1970 when your clock read `now_us`, for the frames' timestamps.
 */
RdpgfxStatus rdpgfx_server_set_utc(struct RdpgfxServer *server, uint64_t now_us, uint64_t unix_us);

/**
 * Takes one whole message of the client's: capabilities, acknowledgements or a cache offer. A bad
 * PDU gives an error and changes nothing; the others still take effect.
 */
RdpgfxStatus rdpgfx_server_receive(struct RdpgfxServer *server,
                                   const uint8_t *data,
                                   size_t length,
                                   uint64_t now_us);

/**
 * Gives what has happened since the last such call, or 0.
 */
RdpgfxStatus rdpgfx_server_take_events(struct RdpgfxServer *server, RdpgfxServerEvents *out);

/**
 * Encodes what has changed. A picture of a new size resizes the client's output. Only `damage` is
 * searched, or all if that is NULL. `out` may be NULL. Until `RDPGFX_SERVER_VALUE_SETTLED`, go on
 * calling at your frame rate even if nothing changes.
 */
RdpgfxStatus rdpgfx_server_update(struct RdpgfxServer *server,
                                  const struct RdpgfxImage *image,
                                  const struct RdpgfxRect *damage,
                                  size_t count,
                                  uint64_t now_us,
                                  RdpgfxUpdate *out);

/**
 * The same from a separate buffer for each of the `count` monitors that were set. `damage` is NULL,
 * or has a list for each, in its own coordinates; a list whose `data` is NULL means all of it.
 */
RdpgfxStatus rdpgfx_server_update_monitors(struct RdpgfxServer *server,
                                           const struct RdpgfxImage *images,
                                           const struct RdpgfxRects *damage,
                                           size_t count,
                                           uint64_t now_us,
                                           RdpgfxUpdate *out);

/**
 * Has a rectangle sent again with the next picture, for the client's Refresh Rect PDU.
 */
RdpgfxStatus rdpgfx_server_refresh(struct RdpgfxServer *server, struct RdpgfxRect rect);

/**
 * Lends the next message, which must go on the channel as it is, or returns `RDPGFX_NONE`.
 */
RdpgfxStatus rdpgfx_server_next_message(struct RdpgfxServer *server, struct RdpgfxBytes *out);

/**
 * Gives one number.
 */
RdpgfxStatus rdpgfx_server_get(const struct RdpgfxServer *server,
                               RdpgfxServerValue key,
                               uint64_t *out);

/**
 * Makes an encoder from the fields of the client's Pointer and Large Pointer capability sets.
 */
RdpgfxStatus rdpgfx_pointer_encoder_new(uint16_t color_pointer_cache_size,
                                        uint16_t pointer_cache_size,
                                        uint16_t large_pointer_flags,
                                        struct RdpgfxPointerEncoder **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_pointer_encoder_free(struct RdpgfxPointerEncoder *handle);

/**
 * Shows a shape, whose alpha is not premultiplied. One that the client has goes by its slot.
 */
RdpgfxStatus rdpgfx_pointer_encoder_shape(struct RdpgfxPointerEncoder *encoder,
                                          const struct RdpgfxImage *image,
                                          uint32_t hotspot_x,
                                          uint32_t hotspot_y,
                                          struct RdpgfxPointerUpdate *out);

/**
 * Moves the pointer.
 */
RdpgfxStatus rdpgfx_pointer_encoder_position(struct RdpgfxPointerEncoder *encoder,
                                             uint32_t x,
                                             uint32_t y,
                                             struct RdpgfxPointerUpdate *out);

/**
 * Hides the pointer.
 */
RdpgfxStatus rdpgfx_pointer_encoder_hide(struct RdpgfxPointerEncoder *encoder,
                                         struct RdpgfxPointerUpdate *out);

/**
 * Shows the client's own default pointer.
 */
RdpgfxStatus rdpgfx_pointer_encoder_default(struct RdpgfxPointerEncoder *encoder,
                                            struct RdpgfxPointerUpdate *out);

/**
 * Makes a client. Its first message, the capabilities, is ready to be taken.
 */
RdpgfxStatus rdpgfx_client_new(const struct RdpgfxSettings *settings, struct RdpgfxClient **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_client_free(struct RdpgfxClient *handle);

/**
 * Takes one whole message of the server's. Then take the events, which decodes it. `now_us` may
 * count from any moment, and may stand still.
 */
RdpgfxStatus rdpgfx_client_receive(struct RdpgfxClient *client,
                                   const uint8_t *data,
                                   size_t length,
                                   uint64_t now_us);

/**
 * Decodes up to the next event and lends it, or returns `RDPGFX_NONE`. An error tells of one PDU
 * that was lost: go on calling.
 */
RdpgfxStatus rdpgfx_client_next_event(struct RdpgfxClient *client, const struct RdpgfxEvent **out);

/**
 * Brings your picture of the output up to date, and lends what changed, unless `out` is NULL. Give
 * the same picture each time: only changes are drawn, or all after a change of size.
 */
RdpgfxStatus rdpgfx_client_compose(struct RdpgfxClient *client,
                                   const struct RdpgfxImage *image,
                                   struct RdpgfxRects *out);

/**
 * Has the next composition draw everything, as another buffer needs.
 */
RdpgfxStatus rdpgfx_client_invalidate(struct RdpgfxClient *client);

/**
 * Lends the next message for the server, or returns `RDPGFX_NONE`.
 */
RdpgfxStatus rdpgfx_client_next_message(struct RdpgfxClient *client, struct RdpgfxBytes *out);

/**
 * Makes a player to which you push the bytes.
 */
RdpgfxStatus rdpgfx_player_new(const struct RdpgfxSettings *settings, struct RdpgfxPlayer **out);

/**
 * Makes a player that reads. `read` returns how many bytes it wrote, 0 at the end, or -1. It runs
 * on the calling thread, in this call and in `rdpgfx_player_next_event`. `user` must outlive the player.
 */
RdpgfxStatus rdpgfx_player_open(const struct RdpgfxSettings *settings,
                                ptrdiff_t (*read)(void *user, uint8_t *buffer, size_t capacity),
                                void *user,
                                struct RdpgfxPlayer **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_player_free(struct RdpgfxPlayer *handle);

/**
 * Adds the next piece, of any length. Then take the events.
 */
RdpgfxStatus rdpgfx_player_push(struct RdpgfxPlayer *player, const uint8_t *data, size_t length);

/**
 * Says that the last piece has been pushed. Then take the events.
 */
RdpgfxStatus rdpgfx_player_end(struct RdpgfxPlayer *player);

/**
 * Plays up to the next event and lends it. `RDPGFX_NONE` is the end, or asks for the next piece.
 * An error tells of something that was lost: go on calling.
 */
RdpgfxStatus rdpgfx_player_next_event(struct RdpgfxPlayer *player, const struct RdpgfxEvent **out);

/**
 * Makes an encoder.
 */
RdpgfxStatus rdpgfx_encoder_new(RdpgfxCodec codec,
                                const struct RdpgfxSettings *settings,
                                struct RdpgfxEncoder **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_encoder_free(struct RdpgfxEncoder *handle);

/**
 * Lends the next payload. RemoteFX, Progressive and AVC take a whole surface and encode `damage`,
 * or all if that is NULL; the others encode all of the image. `dest_rect`, which may be NULL, gets
 * the rectangle for the PDU.
 */
RdpgfxStatus rdpgfx_encoder_encode(struct RdpgfxEncoder *encoder,
                                   const struct RdpgfxImage *image,
                                   const struct RdpgfxRect *damage,
                                   size_t count,
                                   struct RdpgfxBytes *out,
                                   struct RdpgfxRect *dest_rect);

/**
 * Makes a decoder.
 */
RdpgfxStatus rdpgfx_decoder_new(RdpgfxCodec codec,
                                const struct RdpgfxSettings *settings,
                                struct RdpgfxDecoder **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_decoder_free(struct RdpgfxDecoder *handle);

/**
 * Draws a payload, and lends what was painted, unless `out` is NULL. The image is the whole surface
 * for Progressive and AVC, and otherwise the destination. After an error, a part may be drawn.
 */
RdpgfxStatus rdpgfx_decoder_decode(struct RdpgfxDecoder *decoder,
                                   const uint8_t *data,
                                   size_t length,
                                   const struct RdpgfxImage *image,
                                   struct RdpgfxRects *out);

/**
 * Tells a decoder of the channel's END_FRAME. Only Progressive needs it.
 */
RdpgfxStatus rdpgfx_decoder_end_frame(struct RdpgfxDecoder *decoder);

/**
 * Makes a compressor.
 */
RdpgfxStatus rdpgfx_compressor_new(RdpgfxBulkFormat format,
                                   const struct RdpgfxSettings *settings,
                                   struct RdpgfxCompressor **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_compressor_free(struct RdpgfxCompressor *handle);

/**
 * Lends a packet's payload, and gives its compression flags as on the wire. For ZGFX they are 0,
 * and `flags` may be NULL.
 */
RdpgfxStatus rdpgfx_compressor_compress(struct RdpgfxCompressor *compressor,
                                        const uint8_t *data,
                                        size_t length,
                                        struct RdpgfxBytes *out,
                                        uint8_t *flags);

/**
 * Makes a decompressor. Any but those of ZGFX follow the type in each packet's flags.
 */
RdpgfxStatus rdpgfx_decompressor_new(RdpgfxBulkFormat format,
                                     const struct RdpgfxSettings *settings,
                                     struct RdpgfxDecompressor **out);

/**
 * Frees the handle. NULL is allowed.
 */
void rdpgfx_decompressor_free(struct RdpgfxDecompressor *handle);

/**
 * Lends the packet. One that was not compressed may be lent in place, within `data`.
 */
RdpgfxStatus rdpgfx_decompressor_decompress(struct RdpgfxDecompressor *decompressor,
                                            uint8_t flags,
                                            const uint8_t *data,
                                            size_t length,
                                            struct RdpgfxBytes *out);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RDPGFX_H */
