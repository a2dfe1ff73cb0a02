import { once } from 'node:events';
import { InputError } from '../../errors.js';
import { parseAssignments } from '../../experiments/config/config-layers.js';
import { envFactory } from '../../experiments/config/env-config.js';
import { namedEnv } from '../../experiments/config/named-env.js';
import { serve } from '../../servers/server.js';
import { readTextFile } from '../../text-file.js';
import { interruption } from '../exit.js';
import { notify, reserveStdout } from '../output.js';

interface Arguments {
  readonly env: string;
  readonly set?: string[];
  readonly port?: number;
  readonly host?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly maxEpisodes?: number;
  readonly maxClients?: number;
}

function readCredentials({ cert, key }: Arguments): { cert: string; key: string } | undefined {
  if (cert === undefined && key === undefined) return undefined;
  if (cert === undefined || key === undefined) throw new InputError('wss needs both --cert and --key.');
  return { cert: readTextFile(cert, 'certificate file', 1), key: readTextFile(key, 'key file', 1) };
}

export async function serveCommand(args: Arguments): Promise<void> {
  const print = reserveStdout();
  const { port, host, maxEpisodes, maxClients } = args;
  const env = namedEnv(args.env, parseAssignments(args.set ?? []));
  if (Object.keys(env.parameters).length > 0)
    notify('env.parameters is not used here: clients send their own with each episode.');
  const server = await serve(await envFactory(env), {
    port,
    host,
    maxEpisodes,
    maxClients,
    tls: readCredentials(args),
  });
  const stopped = once(interruption(), 'abort');
  print(`listening on ${server.url}`);
  await stopped;
  await server.close();
}
