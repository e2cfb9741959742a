import { probe } from "@sdk/media";
import { readPackets, registry, remuxToBytes } from "@sdk/test-support";
import fc from "fast-check";
import { expect, it } from "vitest";
import { block, cluster, el, file, float, KEY, pcmTrack, track, tracks, uint, videoTrack } from "./build.js";

async function listing(data: Uint8Array) {
  const { packets, warnings } = await readPackets(data);
  expect(warnings).toEqual([]);
  return packets
    .sort((a, b) => a.stream.index - b.stream.index)
    .map(({ stream, pts, key, data }) => [stream.index, pts, key, Buffer.from(data).toString("hex")]);
}

it.each([false, true])("keeps any packets, gaps and reordering (streamable: %s)", async (streamable) => {
  const packet = fc.record({
    number: fc.constantFrom(1, 2),
    gap: fc.constantFrom(1, 40, 700, 40_000),
    ahead: fc.nat(200),
    key: fc.boolean(),
    // Around the sizes at which a length grows by a byte, and at which payloads stop being copied.
    size: fc.constantFrom(1, 122, 123, 124, 1024, 1025, 16_378, 16_379, 16_380),
  });
  const property = fc.asyncProperty(fc.array(packet, { maxLength: 30 }), async (drawn) => {
    let time = 0;
    const clusters = drawn.map(({ number, gap, ahead, key, size }, i) =>
      cluster((time += gap), block(number, ahead, key ? KEY : 0, Buffer.alloc(size, i))),
    );
    const first = cluster(0, block(1, 0, KEY, "a"), block(2, 0, KEY, "b"));
    const source = file(tracks(videoTrack(1), videoTrack(2)), first, ...clusters);
    expect(await listing(await remuxToBytes(source, "mkv", { muxer: { streamable } }))).toEqual(await listing(source));
  });
  await fc.assert(property, { seed: 3, numRuns: 25 });
});

it("moves all streams together when an open GOP leads the start", async () => {
  const video = [block(1, 0, KEY, "i"), block(1, -80, 0, "b"), block(1, -40, 0, "b"), block(1, 40, 0, "p")];
  const source = file(
    tracks(videoTrack(1), pcmTrack(2, uint("56aa", 2e6))),
    cluster(0, ...video, block(2, 0, KEY, "abc")),
  );
  const times = (await listing(await remuxToBytes(source, "mkv"))).map(([, pts]) => Number(pts) / 1e6);
  expect(times).toEqual([80, 0, 40, 120, 78]);
});

it("keeps rotation, mirroring, aspect, language and HDR metadata", async () => {
  const mastering = el("55d0", float("55d1", 0.68), float("55d2", 0.32), float("55d9", 1000), float("55da", 0.005));
  const colour = el(
    "55b0",
    uint("55b1", 9),
    uint("55b9", 1),
    uint("55ba", 16),
    uint("55bb", 9),
    uint("55bc", 800),
    uint("55bd", 200),
    mastering,
  );
  const projection = el("7670", float("7673", 180), float("7675", -90));
  const video = el(
    "e0",
    uint("b0", 720),
    uint("ba", 480),
    uint("54b0", 16),
    uint("54ba", 9),
    uint("54b2", 3),
    colour,
    projection,
  );
  const source = file(
    tracks(track(1, 1, "V_MJPEG", video, el("22b59c", "fin"), uint("23e383", 41_708_333))),
    cluster(0, block(1, 0, KEY, "a")),
  );
  const [stream] = (await probe(await remuxToBytes(source, "mkv"), { registry: await registry() })).streams;
  expect(stream).toMatchObject({ rotation: 90, language: "fin", frameRate: 24_000 / 1001 });
  expect(String(stream.caps.getFraction("pixel-aspect-ratio"))).toBe("32/27");
  expect(stream.caps.getString("colorimetry")).toBe("bt2100-pq");
  expect(stream.caps.getString("content-light-level")).toBe("800:200");
  expect(stream.caps.getString("mastering-display-info")).toBe("34000:16000:0:0:0:0:0:0:10000000:50");
});

it("names a stream that WebM cannot carry", async () => {
  await expect(remuxToBytes(file(tracks(pcmTrack(1)), cluster(0, block(1, 0, KEY, "a"))), "webm")).rejects.toThrow(
    /pcm_u8/,
  );
});
