import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { gzipSync } from "node:zlib";
import { expect, it, onTestFinished, vi } from "vitest";
import { chain, data, drain, make } from "./rig.js";

interface Quirks {
  body?: Buffer;
  ignoresRanges?: boolean;
  gzip?: boolean;
  /** The longest range that it serves. */
  cap?: number;
  /** Sends this much of the body, and then drops the connection or falls silent. */
  dropAfter?: number;
  silentAfter?: number;
  chunked?: boolean;
  etag?: string;
  status?: number;
}

/** A server on loopback whose quirks may differ from one request to the next. */
async function serve(quirksOf: (nth: number) => Quirks = () => ({})) {
  const requests: IncomingMessage[] = [];
  const open = new Set<ServerResponse>();
  const server = createServer((request, response) => {
    const quirks = quirksOf(requests.push(request) - 1);
    const whole = quirks.gzip ? gzipSync(quirks.body ?? data) : (quirks.body ?? data);
    const range = quirks.ignoresRanges ? null : /(\d+)-/.exec(request.headers.range ?? "");
    const start = Number(range?.[1] ?? 0);
    const body = whole.subarray(start, start + (quirks.cap ?? whole.length));
    open.add(response.on("close", () => open.delete(response)));
    if (quirks.status || (range && body.length === 0)) return void response.writeHead(quirks.status ?? 416).end();
    response.writeHead(range ? 206 : 200, {
      ...(range && { "content-range": `bytes ${start}-${start + body.length - 1}/${whole.length}` }),
      ...(!quirks.chunked && { "content-length": body.length }),
      ...(quirks.gzip && { "content-encoding": "gzip" }),
      ...(quirks.etag && { etag: quirks.etag }),
    });
    const cut = quirks.dropAfter ?? quirks.silentAfter ?? Infinity;
    if (cut >= body.length) response.end(body);
    else
      response.write(
        body.subarray(0, cut),
        () => quirks.dropAfter === undefined || setTimeout(() => response.destroy(), 20),
      );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const location = `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.bin`;
  return { location, requests, open, source: (options = {}) => make("httpsrc", { location, ...options }) };
}

it.each<[string, (nth: number) => Quirks, string, number]>([
  ["serves ranges", () => ({}), "pull", 1],
  ["ignores ranges", () => ({ ignoresRanges: true }), "push", 1],
  ["gives no length", () => ({ ignoresRanges: true, chunked: true }), "push", 1],
  ["compresses", () => ({ gzip: true, ignoresRanges: true }), "push", 1],
  ["serves ranges of compressed data", () => ({ gzip: true }), "push", 2],
  ["caps its ranges", () => ({ cap: 400_000 }), "pull", 4],
  ["drops twice", (nth) => (nth < 2 ? { dropAfter: 300_000 } : {}), "pull", 3],
  ["drops and ignores ranges", (nth) => ({ ignoresRanges: true, ...(nth === 0 && { dropAfter: 900_000 }) }), "push", 2],
  [
    "drops and stops serving ranges",
    (nth) => (nth === 0 ? { dropAfter: 900_000 } : { ignoresRanges: true }),
    "pull",
    2,
  ],
  ["drops and is busy", (nth) => [{ dropAfter: 1000 }, { status: 503 }][nth] ?? {}, "pull", 3],
])("reads everything from a server that %s", async (_, quirks, mode, count) => {
  const { source, requests } = await serve(quirks);
  const element = source();
  expect((await drain(element, 100_000)).equals(data)).toBe(true);
  expect([element.srcPads[0]!.mode, requests.length]).toEqual([mode, count]);
});

it("pushes, and reads an empty resource", async () => {
  expect((await drain((await serve()).source())).equals(data)).toBe(true);
  expect((await drain((await serve(() => ({ body: Buffer.alloc(0) }))).source(), 100)).length).toBe(0);
});

it("asks again only for a read that is far from the last, and closes what it leaves", async () => {
  const { source, requests, open } = await serve(() => ({ silentAfter: 1_000_000 }));
  const sink = Object.assign(make("blobsink"), { preferPull: true });
  const pipeline = chain(source(), sink);
  await pipeline.setState("paused");
  const ranges = [
    [0, 10],
    [100_000, 50_000],
    [20, 5],
    [1_400_000, 200_000],
    [600_000, 9],
  ] as const;
  const reads = await Promise.all(ranges.map(async ([offset, length]) => sink.sinkPads[0]!.read(offset, length)));
  await pipeline.setState("null");
  expect(ranges.every(([offset, length], n) => data.subarray(offset, offset + length).equals(reads[n]!))).toBe(true);
  expect(requests.map(({ headers }) => headers.range)).toEqual(["bytes=0-", "bytes=1400000-", "bytes=600000-"]);
  await vi.waitFor(() => expect(open.size).toBe(0));
});

it.each<[string, (nth: number) => Quirks, RegExp, number]>([
  ["is not found", () => ({ status: 404 }), /a\.bin: the server answered 404 Not Found$/, 1],
  ["keeps dropping", () => ({ dropAfter: 10 }), /at byte 30 after 3 tries/, 3],
  ["falls silent", () => ({ silentAfter: 10 }), /sent nothing for 0.3 s/, 3],
  ["gets another version", (nth) => ({ dropAfter: 10, etag: `"${nth}"` }), /changed while/, 2],
  ["gets another size", (nth) => ({ dropAfter: 10, body: data.subarray(nth) }), /changed while/, 2],
  ["drops with nothing to resume by", () => ({ ignoresRanges: true, chunked: true, dropAfter: 10 }), /at byte 10/, 1],
])("fails with io when the resource %s", async (_, quirks, message, count) => {
  const { source, requests, location } = await serve(quirks);
  const failure = drain(source({ location: `${location}?token=1`, retries: 2, timeout: 0.3 }), 1000);
  await expect(failure).rejects.toMatchObject({ code: "io", message: expect.stringMatching(message) });
  expect(requests.length).toBe(count);
});

it("closes a silent connection on abort", async () => {
  const { source, open } = await serve(() => ({ silentAfter: 10 }));
  await expect(drain(source(), 1000, AbortSignal.timeout(100))).rejects.toMatchObject({ code: "aborted" });
  await vi.waitFor(() => expect(open.size).toBe(0));
});

it("sends extra headers and the password in a URL", async () => {
  const { source, requests, location } = await serve();
  await drain(source({ location: location.replace("//", "//Aladdin:open%20sesame@"), extraHeaders: { "x-a": "b" } }));
  // The example of RFC 7617.
  expect(requests[0]!.headers).toMatchObject({ authorization: "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==", "x-a": "b" });
});

it.each([undefined, "a.mp4", "file:///a.mp4"])("refuses the location %s", async (location) => {
  await expect(drain(make("httpsrc", { location }))).rejects.toMatchObject({ code: "usage" });
});
