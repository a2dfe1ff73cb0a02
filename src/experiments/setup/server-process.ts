/** The program of a local server. Its parent sends the env's config, and is told the address. */
import { messageOf } from '../../errors.js';
import { serve } from '../../servers/server.js';
import { envFactory, type EnvConfig } from '../config/env-config.js';

export interface ServerOrder {
  readonly env: EnvConfig;
  readonly token: string;
  readonly episodes: number;
  readonly port: number;
}

export type ServerReply = { readonly url: string } | { readonly error: string };

async function start({ env, token, episodes, port }: ServerOrder): Promise<ServerReply> {
  try {
    const { url } = await serve(await envFactory(env), { port, token, maxEpisodes: episodes });
    return { url };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

// Ctrl-C reaches the whole process group, and the trainer decides when its servers stop.
process.on('SIGINT', () => {});
// However the trainer ends, even by SIGKILL, its servers must not outlive it.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
process.once('message', (order: ServerOrder) => void start(order).then((reply) => process.send?.(reply)));
