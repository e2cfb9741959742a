import aiff from "@sdk/plugin-aiff";
import audio from "@sdk/plugin-audio";
import audioparsers from "@sdk/plugin-audioparsers";
import avi from "@sdk/plugin-avi";
import core from "@sdk/plugin-core";
import flac from "@sdk/plugin-flac";
import flv from "@sdk/plugin-flv";
import ivf from "@sdk/plugin-ivf";
import matroska from "@sdk/plugin-matroska";
import mp4 from "@sdk/plugin-mp4";
import mpegts from "@sdk/plugin-mpegts";
import ogg from "@sdk/plugin-ogg";
import typefinders from "@sdk/plugin-typefinders";
import videoparsers from "@sdk/plugin-videoparsers";
import wav from "@sdk/plugin-wav";
import web from "@sdk/plugin-web";
import webcodecs from "@sdk/plugin-webcodecs";
import { Registry } from "@sdk/registry";

/** These imports are manifests. The code of an element is a chunk of its own, fetched when it is first made. */
export const registry = new Registry([
  aiff,
  audio,
  audioparsers,
  avi,
  core,
  flac,
  flv,
  ivf,
  matroska,
  mp4,
  mpegts,
  ogg,
  typefinders,
  videoparsers,
  wav,
  web,
  webcodecs,
]);
