import { codeOf, InputError, messageOf } from '../errors.js';

function flush(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve));
}

/** Runs a program and exits: with 2 for a mistake in the input, and with 1 for any other error. */
export async function exitAfter(program: () => Promise<void>): Promise<never> {
  // A reader that has left, as `head` does, is no reason to stop training.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (codeOf(error) !== 'EPIPE') throw error;
    });
  }
  try {
    await program();
  } catch (error) {
    console.error(process.env.PHALANX_DEBUG ? error : `phalanx: ${messageOf(error)}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
  await Promise.all([flush(process.stdout), flush(process.stderr)]);
  // A user's env may have left a timer or a socket open.
  process.exit();
}

/** A signal that Ctrl-C or SIGTERM aborts. A second Ctrl-C ends the process at once. */
export function interruption(onFirst?: () => void): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  for (const name of ['SIGINT', 'SIGTERM']) {
    process.on(name, () => {
      // npm passes on a Ctrl-C that the terminal has already sent, so one press can arrive twice.
      if (controller.signal.aborted && performance.now() - firstAt > 1000 && name === 'SIGINT')
        process.exit(1);
      if (controller.signal.aborted) return;
      firstAt = performance.now();
      onFirst?.();
      controller.abort(new Error('Stopped.'));
    });
  }
  return controller.signal;
}
