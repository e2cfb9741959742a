export {
  type AudioSpecificConfig,
  aacCaps,
  audioSpecificConfigOf,
  buildAudioSpecificConfig,
  parseAudioSpecificConfig,
} from "./audio/aac.js";
export {
  type Ac3Config,
  type Ac3Header,
  ac3Caps,
  buildDac3,
  buildDec3,
  parseAc3Header,
  parseDac3,
  parseDec3,
} from "./audio/ac3.js";
export { type AdtsHeader, adtsAudioSpecificConfig, adtsCaps, buildAdtsHeader, parseAdtsHeader } from "./audio/adts.js";
export { type AlacConfig, alacCaps, alacCookie, parseAlacConfig } from "./audio/alac.js";
export { amrCaps, parseAmrHeader } from "./audio/amr.js";
export { dtsCaps, parseDtsExtensionHeader, parseDtsHeader, parseDtsSubstreamHeader } from "./audio/dts.js";
export { type FlacFrameHeader, flacCrc8, flacCrc16, parseFlacFrameHeader } from "./audio/flac-frame.js";
export {
  buildFlacBlocks,
  buildFlacStreamInfo,
  type FlacBlock,
  FlacBlockType,
  type FlacStreamInfo,
  flacBlocks,
  flacCaps,
  parseFlacBlockHeader,
  parseFlacBlocks,
  parseFlacStreamInfo,
} from "./audio/flac-metadata.js";
export { type AudioFrameHeader } from "./audio/frame-header.js";
export { type AudioFrameParser, audioFrameParser } from "./audio/frame-parser.js";
export { loasCaps, loasPayloads, parseLoasHeader, parseStreamMuxConfig, type StreamMuxConfig } from "./audio/latm.js";
export {
  type MpegAudioHeader,
  mpegAudioCaps,
  parseMpegAudioHeader,
  parseVbrHeader,
  type VbrHeader,
} from "./audio/mpeg-audio.js";
export {
  buildDops,
  buildOpusHead,
  type OpusHead,
  opusCaps,
  opusPacketSamples,
  parseDops,
  parseOpusHead,
} from "./audio/opus.js";
export { type PcmFormat, pcmCaps, pcmFormat } from "./audio/pcm.js";
export { parseSpeexHeader, type SpeexHeader, speexCaps } from "./audio/speex.js";
export {
  parseVorbisIdentification,
  parseVorbisModes,
  type VorbisIdentification,
  vorbisBlockSize,
  vorbisCaps,
} from "./audio/vorbis.js";
export { buildWaveFormat, parseWaveFormat, type WaveFormat, waveFormat, waveFormatCaps } from "./audio/wave-format.js";
export { type CodecType, codecCaps, codecName, codecType, unknownCaps } from "./codec-names.js";
export { codecString } from "./codec-string.js";
export { type AudioDecoderConfiguration, decoderConfig, type VideoDecoderConfiguration } from "./decoder-config.js";
export { attempt, CodecError, type CodecErrorCode, type Warn } from "./error.js";
export { keyFrameTest } from "./key-frame.js";
export { normalizeLanguage } from "./language.js";
export { packetSamples } from "./packet-samples.js";
export { parseApeTag } from "./tags/ape.js";
export { id3Genre } from "./tags/id3-genres.js";
export { parseId3v1 } from "./tags/id3v1.js";
export { buildId3v2, parseId3v2 } from "./tags/id3v2.js";
export { type OuterTagOptions, readLeadingTags, readTrailingTags, type TagInput } from "./tags/outer-tags.js";
export { imageMime } from "./tags/picture.js";
export { buildRiffInfo, parseRiffInfo } from "./tags/riff-info.js";
export { addTag, addTagImage, decodeTagText, type TagImage, type Tags, tagImages, tagTexts } from "./tags/tags.js";
export { buildFlacTags, buildVorbisComment, parseFlacTags, parseVorbisComment } from "./tags/vorbis-comment.js";
export {
  type Av1Config,
  type Av1Profile,
  type Av1SequenceHeader,
  av1Caps,
  buildAv1C,
  parseAv1C,
} from "./video/av1.js";
export {
  addTemporalDelimiter,
  removeTemporalDelimiter,
} from "./video/av1-obu.js";
export { type AvcConfig, buildAvcC, h264Caps, parseAvcC } from "./video/avcc.js";
export {
  type BitmapInfo,
  bitmapInfo,
  bitmapInfoCaps,
  buildBitmapInfo,
  fourccCaps,
  parseBitmapInfo,
} from "./video/bitmap-info.js";
export {
  type ColorInfo,
  type ContentLightLevel,
  type MasteringDisplay,
} from "./video/color.js";
export { H264NalType, type H264Pps, type H264Sps, parseH264Pps, parseH264Sps } from "./video/h264-parameter-sets.js";
export {
  type H264SliceHeader,
  isH264KeyFrame,
  type ParameterSets,
  parseH264SliceHeader,
  startsH264Picture,
} from "./video/h264-slice.js";
export {
  H265NalType,
  type H265Pps,
  type H265Sps,
  type H265Vps,
  parseH265Pps,
  parseH265Sps,
  parseH265Vps,
} from "./video/h265-parameter-sets.js";
export { type H265SliceHeader, parseH265SliceHeader, startsH265Picture } from "./video/h265-slice.js";
export { buildHvcC, type HevcConfig, h265Caps, parseHvcC } from "./video/hvcc.js";
export { keyFrameCaps } from "./video/key-frame-caps.js";
export {
  type MpegSequenceHeader,
  mpegVideoCaps,
  parseMpegSequenceHeader,
} from "./video/mpeg-video.js";
export {
  type Mpeg4VisualConfig,
  mpeg4VisualCaps,
  parseMpeg4VisualConfig,
} from "./video/mpeg4-visual.js";
export {
  addEmulationPrevention,
  buildAnnexB,
  buildLengthPrefixed,
  parseAnnexB,
  parseLengthPrefixed,
  removeEmulationPrevention,
} from "./video/nal.js";
export type { NalStreamFormat } from "./video/nal-codec.js";
export { NalConverter, nalStreamFormat } from "./video/nal-converter.js";
export { H264PictureOrder, H265PictureOrder } from "./video/picture-order.js";
export { parameterSetsOf } from "./video/record-sets.js";
export { isTheoraKeyFrame, parseTheoraIdentification, type TheoraIdentification, theoraCaps } from "./video/theora.js";
export { ratio, type VideoInfo, videoCaps, videoInfo } from "./video/video-info.js";
export {
  buildVpcC,
  parseVp8FrameHeader,
  parseVp9FrameHeader,
  parseVpcC,
  type VpxConfig,
  type VpxFrameHeader,
  vp8Caps,
  vp9Caps,
  vpxConfig,
} from "./video/vpx.js";
export { buildXiphLacing, parseXiphLacing } from "./xiph-lacing.js";
