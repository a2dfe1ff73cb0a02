import { codeOf, InputError, messageOf } from '../errors.js';

function flush(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve));
}

/** Runs a program and exits: with 2 for a mistake in the input, and with 1 for any other error. */
export async function exitAfter(program: () => Promise<void>): Promise<never> {
  // A reader that has left, as `head` or a closed terminal does, is no reason to stop training.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (!['EPIPE', 'EIO'].includes(codeOf(error) ?? '')) throw error;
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

/** A signal that Ctrl-C, SIGTERM or SIGHUP aborts. A second Ctrl-C ends the process at once. */
export function interruption(onFirst?: () => void): AbortSignal {
  const controller = new AbortController();
  let [firstAt, presses] = [0, 0];
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      // npm passes on a Ctrl-C that the terminal has already sent, so one press can arrive twice.
      // Presses made while this process was busy arrive together, so they are counted too.
      const late = controller.signal.aborted && performance.now() - firstAt > 1000;
      if (name === 'SIGINT' && (++presses > (process.env.npm_execpath ? 2 : 1) || late)) process.exit(1);
      if (controller.signal.aborted) return;
      firstAt = performance.now();
      onFirst?.();
      controller.abort(new Error('Stopped.'));
    });
  }
  return controller.signal;
}
