import { expectSame, type Recording } from "./recording.js";
import { when } from "./report.js";
import { firstHalf, type Trial } from "./trial.js";

/** A stopping pipeline leaves a task behind after two seconds. A stop that takes this long has waited for one. */
const SLOW_STOP_MS = 1900;

/** Starts, and feeds half of the input as far as the element takes it. `pending` is the pushes that still wait. */
async function goHalfway(trial: Trial): Promise<{ pending: Promise<void> }> {
  const { harness } = trial;
  await trial.start();
  let fed = false;
  const pending = trial.feed(firstHalf, false);
  const done = (): boolean => (fed = true);
  pending.then(done, done);
  if (harness.inputs.length === 0) await harness.pull();
  for (let turn = 0; turn < 3 || (!fed && turn < 20); turn++) await harness.clock.advance(0);
  return { pending };
}

/** A source is flushed by a seek, if it can seek. */
async function checkSeek(trial: Trial, plain: Recording): Promise<void> {
  trial.hold();
  await goHalfway(trial);
  const output = trial.harness.output();
  const sought = output.sendEvent({ type: "seek", start: 0, format: output.pad.segment.format });
  trial.release();
  const [track] = await trial.finish();
  if (sought && output.flushes.length === 0) throw new Error("it took a seek, and sent no flush");
  if (!sought) await when("after a seek that it refused", () => expectSame([track!], plain.slice(0, 1)));
}

/** After a flush, the same input must give the same output, with nothing left over from before. */
export async function checkFlush(trial: Trial, plain: Recording, blocked: boolean): Promise<void> {
  const { harness } = trial;
  if (harness.inputs.length === 0) return await checkSeek(trial, plain);
  if (blocked) trial.hold();
  const { pending } = await goHalfway(trial);
  const { outputs, element } = harness;
  await harness.flush(pending);
  trial.release();
  const missed = outputs.find(({ flushes }) => !flushes.includes("start") || flushes.at(-1) !== "stop");
  if (missed) throw new Error(`the flush did not reach the pad "${missed.name}"`);
  const after = await trial.finish();
  // What a muxer or a sink has written cannot be taken back.
  if (!element.isSink && !element.definition.class.split("/").includes("Muxer")) expectSame(after, plain);
}

/** A stop in mid-stream, with downstream blocked, must be prompt and quiet, and leave the element fit to run again. */
export async function checkAbort(trial: Trial, plain: Recording): Promise<void> {
  trial.hold();
  const { pending } = await goHalfway(trial);
  const begin = performance.now();
  await trial.harness.stop();
  if (performance.now() - begin > SLOW_STOP_MS) throw new Error("it was slow to stop; a task must end on its signal");
  await pending;
  trial.release();
  await when("in the run after an abort", async () => {
    await trial.start();
    expectSame(await trial.finish(), plain);
  });
}
