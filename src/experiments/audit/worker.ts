/** A child process of an audit. It opens the team once, and then does one task at a time. */
import { InputError, messageOf } from '../../errors.js';
import type { Order, Reply } from './crew.js';
import { Stage } from './stage.js';
import { perform } from './tasks.js';

let stage: Promise<Stage> | undefined;

async function answer({ team, changes, task }: Order): Promise<Reply> {
  try {
    // The parent has already opened the team, or refused to.
    stage ??= Stage.open(team, changes, { trust: true });
    return { result: await perform(await stage, task) };
  } catch (error) {
    return { error: messageOf(error), input: error instanceof InputError };
  }
}

process.on('message', (order: Order) => void answer(order).then((reply) => process.send?.(reply, () => {})));
// A parent that was killed cannot end this process.
process.on('disconnect', () => process.kill(process.pid));
// A terminal sends Ctrl-C to every process. The parent decides what becomes of this one.
process.on('SIGINT', () => {});
