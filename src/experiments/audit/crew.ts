import { fork, type ChildProcess } from 'node:child_process';
import { InputError } from '../../errors.js';
import { packagePath } from '../../package-files.js';
import type { Layer } from '../config/config-layers.js';
import { digest } from '../storage/digest.js';
import type { Journal } from './journal.js';
import type { Stage } from './stage.js';
import { perform, type Task, type TaskInput, type TaskKind, type TaskResult } from './tasks.js';

export interface Order {
  readonly team: string;
  readonly changes: Layer;
  readonly task: Task;
}

export type Reply = { readonly result: unknown } | { readonly error: string; readonly input: boolean };

type Hand = (task: Task) => Promise<unknown>;

function ask(child: ChildProcess, order: Order): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const died = (): void =>
      reject(new Error('A process of the audit died. Run the same command again to go on.'));
    child.once('exit', died);
    child.once('message', (reply: Reply) => {
      child.off('exit', died);
      if ('result' in reply) resolve(reply.result);
      else reject(new (reply.input ? InputError : Error)(reply.error));
    });
    child.send(order, (error) => error && died());
  });
}

/** Does an audit's tasks, in this process or on child processes, and keeps their results in the journal. */
export class Crew {
  private readonly idle: Hand[];
  private readonly waiting: ((hand: Hand) => void)[] = [];
  private readonly children: ChildProcess[];
  private closed = false;

  /** `fingerprint` stands for all that a result depends on, besides its task. */
  constructor(
    private readonly stage: Stage,
    changes: Layer,
    readonly size: number,
    private readonly journal: Journal,
    private readonly fingerprint: string,
  ) {
    this.children = Array.from({ length: size > 1 ? size : 0 }, () =>
      fork(packagePath('dist/experiments/audit/worker.js'), {
        stdio: ['ignore', 2, 2, 'ipc'],
        execArgv: [],
        serialization: 'advanced',
      }),
    );
    const order = { team: stage.player.name, changes: { ...changes, threads: 1 } };
    this.idle = this.children.map((child) => (task) => ask(child, { ...order, task }));
    if (size === 1) this.idle.push((task) => new Promise(setImmediate).then(() => perform(stage, task)));
    stage.hooks.signal?.addEventListener('abort', this.close);
  }

  async do<Kind extends TaskKind>(kind: Kind, input: TaskInput<Kind>): Promise<TaskResult<Kind>> {
    const { signal } = this.stage.hooks;
    const bytes = (_: string, value: unknown): unknown =>
      ArrayBuffer.isView(value) ? Array.from(value as Float32Array) : value;
    const key = digest(JSON.stringify([this.fingerprint, kind, input], bytes));
    const known = this.journal.get(key);
    if (known !== undefined) return known as TaskResult<Kind>;
    const hand = this.idle.pop() ?? (await new Promise<Hand>((resolve) => this.waiting.push(resolve)));
    try {
      if (this.closed) throw new Error('The audit has stopped.');
      const result = await hand({ kind, input });
      this.journal.add(key, result);
      return result as TaskResult<Kind>;
    } catch (error) {
      this.close();
      signal?.throwIfAborted();
      throw error;
    } finally {
      (this.waiting.shift() ?? ((free: Hand) => this.idle.push(free)))(hand);
    }
  }

  readonly close = (): void => {
    this.closed = true;
    this.stage.hooks.signal?.removeEventListener('abort', this.close);
    for (const child of this.children) child.kill();
  };
}
