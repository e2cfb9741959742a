#!/bin/sh
# Makes sample.mp4 with FFmpeg: six seconds of a test pattern and a tone.
# H.264 with B-frames and a key frame each second, AAC, and the index at the end of the file.
set -eu
cd "$(dirname "$0")"
ffmpeg -v error -y \
  -f lavfi -i testsrc=size=320x180:rate=25:duration=6 \
  -f lavfi -i sine=frequency=440:sample_rate=48000:duration=6 \
  -c:v libx264 -pix_fmt yuv420p -crf 24 -bf 2 -g 25 -keyint_min 25 -sc_threshold 0 -threads 1 \
  -c:a aac -ac 2 -b:a 48k \
  -metadata title="Test pattern" -metadata:s:a language=eng \
  -fflags +bitexact -flags +bitexact sample.mp4
