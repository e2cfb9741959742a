import { parseLaunch, pipelineGraph, toDot } from "@sdk/media";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { registry } from "./launch-elements.js";

const parse = (text: string | string[]) => parseLaunch(text, { registry });
const textOf = async (text: string | string[]) => (await parse(text)).children[0]!.get("text");
async function linksOf(text: string | string[]) {
  const { links } = pipelineGraph(await parse(text));
  return links
    .map(({ from, to }) => `${from.element}.${from.pad}>${to.element}.${to.pad}`.replace(/\.(src|sink)\b/g, ""))
    .join(" ");
}

describe("links", () => {
  it.each([
    ["source!pass!sink", "source0>pass0 pass0>sink0"],
    ["source \\\n ! pass\r\n\t! sink", "source0>pass0 pass0>sink0"],
    ["source ! tee name=t ! sink t. ! sink", "source0>t t.src_0>sink0 t.src_1>sink1"],
    ["t.src_5 ! sink source ! tee name=t", "source0>t t.src_5>sink0"],
    ["source ! sink source ! sink name=sink0", "source0>sink1 source1>sink0"],
    ["source sink source0. ! sink0.", "source0>sink0"],
    ["sound ! m. mux name=m ! sink", "sound0>m.audio_0 m>sink0"],
    ["source .src ! .audio_3 mux", "source0>mux0.audio_3"],
    ["tee name=t mux name=m t.src_0,src_1 ! m.audio_0,video_0", "t.src_0>m.audio_0 t.src_1>m.video_0"],
    ["split name=d d.audio_0 ! pass ! mux", "d.audio_0>pass0 pass0>mux0.audio_0"],
    ["source ! ( pass ! pass ) ! sink", "source0>bin0/pass0 bin0/pass0>bin0/pass1 bin0/pass1>sink0"],
    ["bin.( name=b ( source ) ) b. ! sink", "b/bin0/source0>sink0"],
    ["source ! s. (sink name='s')", "source0>bin0/s"],
    ["http://127.0.0.1/a ! file:///b", "source0>sink0"],
    [["source ! pass", "!", "sink"], "source0>pass0 pass0>sink0"],
  ])("%j", async (text, links) => {
    expect(await linksOf(text)).toBe(links);
  });

  it.each(['a/b, c=(string)"x!y", n={1,2}; d/e', String.raw`"a/b,c=\"x!y\",n={1,2};d/e"`])(
    "filters by %s",
    async (caps) => {
      const filter = (await parse(`source ! ${caps} ! sink`)).getByName("capsfilter0")!;
      expect(String(filter.get("caps"))).toBe('a/b, c=(string)"x\\!y", n=(int){ 1, 2 }; d/e');
    },
  );

  it("names both pads and both caps when they cannot agree", async () => {
    const message = expect.stringMatching(/^(?=.*sound0\.src)(?=.*screen0\.sink)(?=.*audio\/x-raw)(?=.*video\/x-raw)/);
    await expect(parse("sound ! screen")).rejects.toMatchObject({ code: "not-negotiated", message });
  });
});

describe("values", () => {
  it.each([
    ["source text = a", "a"],
    ['source text="a ! b" ! sink', "a ! b"],
    ['source text=""', ""],
    [String.raw`source text="say \"hi\""`, 'say "hi"'],
    [String.raw`source text=a\ b\\c`, "a b\\c"],
    ["source text=it's(1)!.mp4", "it's(1)!.mp4"],
    ["source text='90s.mp4", "'90s.mp4"],
    ["file:///a%20b.mp4", "/a b.mp4"],
    [["source", "text=My Films/a ! b.mp4", "!", "sink"], "My Films/a ! b.mp4"],
    [["source", "text", "=", "a b"], "a b"],
    [["source", 'text="a b"'], "a b"],
    [["source", "text=a=", "!", "sink"], "a="],
  ])("%j", async (text, value) => {
    expect(await textOf(text)).toBe(value);
  });

  it("takes hyphens or underscores in a property's name, and the last of two values", async () => {
    expect((await parse("source num-buffers=1 num_buffers=2")).children[0]!.get("numBuffers")).toBe(2);
  });

  const awkward = fc.string({ unit: fc.constantFrom(...Array.from(" \t\n!\"'\\()=.,;aé😀")), minLength: 1 });

  it("gives back any text that is quoted or escaped", async () => {
    const property = fc.asyncProperty(awkward, async (value) => {
      expect(await textOf(`source text="${value.replace(/["\\]/g, "\\$&")}" ! sink`)).toBe(value);
      expect(await textOf(`source text=a${value.replace(/[\s\\]/g, "\\$&")} ! sink`)).toBe(`a${value}`);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("keeps a word's value whole, unless it is quoted or has backslashes", async () => {
    const words = awkward.filter((value) => !/\\|^(["']).*\1$/s.test(value));
    const property = fc.asyncProperty(words, async (value) => {
      expect(await textOf(["source", `text=${value}`, "!", "sink"])).toBe(value);
    });
    await fc.assert(property, { seed: 2, numRuns: 300 });
  });
});

describe("mistakes", () => {
  it.each([
    ["source ! snik", 'element "snik"; did you mean "sink"? (column 10: source ! >>>snik)'],
    ["source\n  ! zzzzzz", 'element "zzzzzz" (line 2, column 5:'],
    ["source num-bufers=1", 'did you mean "num-buffers"? (column 8'],
    ["source colour=1", "it has name, text, num-buffers"],
    ["source text=a num-buffers=x", 'takes an integer, not "x" (column 27'],
    ["tee name=fork frok. ! sink", 'did you mean "fork"? (column 15'],
    ["source name=s s.out ! sink", 'no src pad "out" (it has: src)'],
    ["source name=a sink name=a", 'two elements are named "a" (column 25'],
    [" ", "the pipeline is empty"],
    ["source !", "found the end (column 9"],
    ["source ! ! sink", 'found "!" (column 10'],
    ["source text= ! sink", "needs a value (column 8"],
    ['source text="a ! sink', "never closed (column 13"],
    ["source ! a/b, c=[1 ! sink", "bad caps"],
    ["source ! a/b", 'followed by "!"'],
    ["( source", "never closed"],
    ["source )", 'no "(" before it'],
    ["( )", "empty"],
    ["source name=s s.", "linked to nothing"],
    ["pass name=a ! pass ! a.", "loop"],
    ["( name=b b. ! b. )", "leads back to itself"],
    ["ftp://127.0.0.1/a ! sink", "source for ftp"],
    ["(".repeat(100), "deeper than 32"],
    ["pass ".repeat(501), "500 elements"],
  ])("case %#", async (text, message) => {
    await expect(parse(text)).rejects.toMatchObject({ code: "usage", message: expect.stringContaining(message) });
  });

  it("makes a pipeline of any text, or refuses it in one line", async () => {
    const words =
      "source sink pass tee mux split sound screen ! ! ! ! ( ) bin.( name=a name=b a. b. a.src .sink text= a/b";
    const token = fc.constantFrom(...words.split(" "), ...Array.from("\"'\\,;:=.\n%"), "file://%", "source ! pass");
    const outcomes = new Set<string>();
    const property = fc.asyncProperty(fc.array(token), fc.constantFrom(" ", " ", ""), async (tokens, gap) => {
      const error = await parse(tokens.join(gap)).then(
        () => undefined,
        (thrown) => thrown,
      );
      outcomes.add(error?.code ?? "made");
      if (error) expect(`${error.code} ${error.message}`).toMatch(/^(usage .*column \d+: .*|not-negotiated .*)$/);
    });
    await fc.assert(property, { seed: 3, numRuns: 3000 });
    expect([...outcomes]).toEqual(expect.arrayContaining(["made", "usage"]));
  });
});

describe("graphs", () => {
  it("are plain JSON", async () => {
    const graph = pipelineGraph(await parse("source ! ( sink )"));
    expect(JSON.parse(JSON.stringify(graph))).toStrictEqual(graph);
    expect(graph.elements.at(-1)).toEqual({
      id: "bin0/sink0",
      name: "sink0",
      type: "sink",
      parent: "bin0",
      busyTime: 0,
    });
  });

  it("draw bins as clusters, and keep names as text", async () => {
    const dot = toDot(pipelineGraph(await parse(String.raw`source name="a\"];\\N&lt;${"\x1b"}" ! ( sink )`)));
    expect(dot).toContain(String.raw`e0 [label="a\"];\\N&amp;lt; \n(source)"];`);
    expect(dot).toMatch(/subgraph cluster_1 \{[^}]*e2 \[[^}]*\}\s+e0 -> e2/);
  });
});
