import { parseAssignments } from '../../experiments/config/config-layers.js';
import { namedEnv } from '../../experiments/config/named-env.js';
import { openPool } from '../../experiments/setup/open-pool.js';
import { checkEnv } from '../../servers/check.js';
import { notify, reserveStdout, table } from '../output.js';

const EPISODES = 4;

export async function checkCommand(args: { env: string; set?: string[]; json?: boolean }): Promise<void> {
  const print = reserveStdout();
  const pool = await openPool(namedEnv(args.env, parseAssignments(args.set ?? [])), EPISODES, {
    onNotice: notify,
  });
  const findings = await checkEnv(pool, { episodes: EPISODES }).finally(() => pool.close());
  const rows = findings.flatMap(({ outcome, name, detail, advice }) => [
    [outcome, name, detail],
    ...(advice === undefined ? [] : [['', '', advice]]),
  ]);
  print(args.json ? JSON.stringify({ findings }) : table(rows));
  if (findings.some(({ outcome }) => outcome === 'fail')) process.exitCode = 1;
}
