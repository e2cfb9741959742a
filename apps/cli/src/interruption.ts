import { notify } from "./terminal.js";

const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 } as const;
type Signal = keyof typeof SIGNALS;

/** npm and npx pass on a Ctrl-C that the terminal has sent here too, so one key press can arrive twice. */
const ECHO_MS = 50;
/** How long an aborted job has to close its files, and the process to end, before the signal is let through. */
const GRACE_MS = 2000;

/**
 * Runs work that a signal aborts, and then sets the exit code that a shell expects.
 * If `finish` is given, the first signal calls that instead, and the second aborts.
 */
export async function interruptibly(
  work: (signal: AbortSignal) => Promise<unknown>,
  finish?: () => void,
): Promise<void> {
  const controller = new AbortController();
  const names = Object.keys(SIGNALS) as Signal[];
  let first: number | undefined;
  const stopListening = (): void => {
    for (const name of names) process.off(name, onSignal);
  };
  function onSignal(name: Signal): void {
    if (controller.signal.aborted) return;
    if (finish && first === undefined) {
      first = Date.now();
      notify("ending the stream; interrupt again to abort");
      finish();
    } else if (first === undefined || Date.now() - first > ECHO_MS) {
      controller.abort(name);
      setTimeout(() => {
        stopListening();
        process.kill(process.pid, name);
      }, GRACE_MS).unref();
    }
  }
  for (const name of names) process.on(name, onSignal);
  try {
    await work(controller.signal);
  } catch (thrown) {
    if (!controller.signal.aborted) throw thrown;
    notify("interrupted");
    process.exitCode = 128 + SIGNALS[controller.signal.reason as Signal];
  } finally {
    stopListening();
  }
}
