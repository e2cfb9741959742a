/** The size of a transport packet, without the bytes that some formats put between packets (ISO/IEC 13818-1, 2.4.3). */
export const PACKET_BYTES = 188;
export const HEADER_BYTES = 4;
export const PAYLOAD_BYTES = 184;
export const SYNC_BYTE = 0x47;

/** Bits of a packet's second byte. */
export const TRANSPORT_ERROR = 0x80;
export const UNIT_START = 0x40;
/** Bits of its fourth. */
export const SCRAMBLED = 0x80;
export const HAS_ADAPTATION = 0x20;
export const HAS_PAYLOAD = 0x10;
/** Flags of the adaptation field. */
export const DISCONTINUITY = 0x80;
export const RANDOM_ACCESS = 0x40;
export const HAS_PCR = 0x10;

export const PAT_PID = 0;
export const PAT_TABLE = 0;
export const PMT_TABLE = 2;

/** Timestamps count ticks of this clock in 33 bits. */
export const TICKS_PER_SECOND = 90_000;
export const CLOCK_PERIOD = 8_589_934_592;

/** Tags of descriptors (ISO/IEC 13818-1, 2.6; ETSI EN 300 468, 6.1). */
export const Descriptor = {
  Registration: 0x05,
  Language: 0x0a,
  Metadata: 0x26,
  Teletext: 0x56,
  Subtitling: 0x59,
  Ac3: 0x6a,
  EnhancedAc3: 0x7a,
  Dts: 0x7b,
  Extension: 0x7f,
} as const;

/** The extension descriptor that gives the channels of Opus. */
export const OPUS_EXTENSION = 0x80;

/** The CRC of a section (annex A). It is 0 for a sound section with its CRC included. */
export function sectionCrc(data: Uint8Array): number {
  let crc = -1;
  for (const byte of data) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ ((crc >> 31) & 0x04c11db7);
  }
  return crc >>> 0;
}
