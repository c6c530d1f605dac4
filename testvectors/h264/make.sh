#!/bin/sh
# Writes the streams of this folder, and ffmpeg's checksum of each picture of those that decode.
# The argument is a folder from `rdpgfx demo --size 640x400 --frames 20`.
set -e
frames=$(realpath "$1")/frame-%06d.png
cd "$(dirname "$0")"

# Name, pictures, pixel format, profile, x264's parameters.
stream() {
    ffmpeg -v error -y -i "$frames" -frames:v "$2" -vf 'crop=240:160:40+5*n:30+3*n,scale=96:64,fade=in:0:6' \
        -pix_fmt "$3" -c:v libx264 -profile:v "$4" -x264-params "aud=1:threads=1:scenecut=0:bframes=0:qp=32:$5" \
        -bsf:v filter_units=remove_types=6 "$1.h264"
}

decodable() {
    stream "$1" 20 yuv420p "$2" "$3"
    {
        echo "# Adler-32, from zero, of the planes of each picture of $1.h264 as ffmpeg decodes it."
        ffmpeg -v error -i "$1.h264" -f framecrc - | sed -n 's/^0,.* 0x/0x/p' | xargs printf '%d\n'
    } > "$1.txt"
}

decodable baseline baseline ref=1:slices=3
decodable main main ref=3:weightp=2:keyint=12
decodable high high ref=16:cqm=jvt:slices=2:deblock=-1,2
decodable level-6 high level=6.2:cabac=0
# B-frames are allowed but never chosen, which gives order counts of type 0.
decodable explicit-order high ref=4:bframes=1:b-adapt=1:b-bias=-90
stream b-frames 7 yuv420p high bframes=2:b-adapt=0:b-pyramid=none
stream interlaced 2 yuv420p high interlaced=1
stream monochrome 2 gray high ref=1
stream 422 2 yuv422p high422 ref=1
stream 444 2 yuv444p high444 ref=1
stream 10-bit 2 yuv420p10le high10 ref=1
stream lossless 2 yuv420p high444 qp=0
