import { randomUUID } from 'node:crypto';
import type { EnvFactory } from '../../envs/env.js';
import { LocalPool } from '../../envs/local-pool.js';
import type { EnvPool } from '../../envs/pool.js';
import { InputError } from '../../errors.js';
import { connect } from '../../servers/remote-pool.js';
import { readTextFile } from '../../text-file.js';
import { envFactory, type EnvConfig } from '../config/env-config.js';
import { startLocalServers } from './local-servers.js';

/** What the library's long calls have in common. */
export interface Hooks {
  /** An env given as a value, in place of `env.name`. */
  readonly createEnv?: EnvFactory;
  /** Lets a stored run load code from inside its own folder. */
  readonly trust?: boolean;
  /** Stops the work. Training saves a checkpoint first. */
  readonly signal?: AbortSignal;
  /** Is told of what a user should know, but that does not stop the work. */
  onNotice?(message: string): void;
}

/** With no `token`, that of the environment is shown. */
function connectTo(
  urls: string[],
  token: string | undefined,
  env: EnvConfig,
  hooks: Hooks,
): Promise<EnvPool> {
  const { stepTimeoutSeconds, retrySeconds } = env;
  const ca = env.ca === undefined ? undefined : readTextFile(env.ca, 'certificate file', 1);
  return connect(urls, {
    token,
    ca,
    stepTimeoutSeconds,
    retrySeconds,
    signal: hooks.signal,
    onNotice: hooks.onNotice,
  });
}

/** The pool that a config asks for, to play up to `episodes` at once: in this process, or behind servers. */
export async function openPool(env: EnvConfig, episodes: number, hooks: Hooks): Promise<EnvPool> {
  if (hooks.createEnv) {
    if (env.url === undefined && env.servers === 0) return new LocalPool(hooks.createEnv);
    throw new InputError('An env given as createEnv runs in this process. Unset env.url and env.servers.');
  }
  if (env.url !== undefined) return connectTo([env.url].flat(), undefined, env, hooks);
  // Made even when servers will run the env, so that a mistake in its settings is reported from here.
  const local = new LocalPool(await envFactory(env));
  if (env.servers === 0) return local;

  const token = randomUUID();
  const servers = await startLocalServers({ env, token, episodes });
  try {
    const remote = await connectTo(servers.urls, token, env, hooks);
    hooks.onNotice?.(`Started ${remote.spec.name} on ${servers.urls.join(', ')}.`);
    return {
      spec: remote.spec,
      get maxEpisodes() {
        return remote.maxEpisodes;
      },
      reset: (starts) => remote.reset(starts),
      step: (actions, changes) => remote.step(actions, changes),
      snapshot: remote.snapshot?.bind(remote),
      restore: remote.restore?.bind(remote),
      close: () => remote.close().finally(servers.stop),
    };
  } catch (error) {
    servers.stop();
    throw error;
  }
}
