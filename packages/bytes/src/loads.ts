import { scratch } from "./scratch.js";

export function load16LE(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8);
}

export function load16BE(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 8) | bytes[at + 1]!;
}

export function load24LE(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16);
}

export function load24BE(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 16) | (bytes[at + 1]! << 8) | bytes[at + 2]!;
}

export function load32LE(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}

export function load32BE(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
}

export function load64LE(bytes: Uint8Array, at: number): DataView {
  scratch.setInt32(4, load32LE(bytes, at));
  scratch.setInt32(0, load32LE(bytes, at + 4));
  return scratch;
}

export function load64BE(bytes: Uint8Array, at: number): DataView {
  scratch.setInt32(0, load32BE(bytes, at));
  scratch.setInt32(4, load32BE(bytes, at + 4));
  return scratch;
}

export function toFloat32(bits: number): number {
  scratch.setInt32(0, bits);
  return scratch.getFloat32(0);
}
