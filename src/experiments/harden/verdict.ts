/** The fresh audits of a team before and after hardening, and what they show. */
import { join } from 'node:path';
import { meanInterval, type Interval } from '../../statistics/statistics.js';
import { runAudit } from '../audit/audit.js';
import type { Audit, AuditProgress } from '../audit/result.js';
import type { Config } from '../config/config.js';
import type { HardenConfig } from '../config/harden-config.js';
import type { Hooks } from '../setup/open-pool.js';
import { readTeam } from '../storage/team-file.js';
import { auditSettings, floorOf } from './validation.js';

export interface Comparison {
  readonly before: Audit;
  readonly after: Audit;
  /** For each threat: the worst case after less the worst case before, paired by episode, with a 95% interval. */
  readonly gains: readonly { readonly threat: string; readonly return: Interval }[];
  /** Whether some threat's gain is clear of chance, and none is clearly a loss. */
  readonly gained: boolean;
  /** Whether the nominal return of the audit after is within `harden.nominalLoss` of the one before. */
  readonly withinLoss: boolean;
  /** The training step of the checkpoint that was kept. At 0, it is the team as it came. */
  readonly keptAt: number;
  /** The env steps of the audits during training, which `envSteps` does not count. */
  readonly searchSteps: number;
}

export interface ComparisonHooks extends Hooks {
  onAuditProgress?(progress: AuditProgress & { readonly audit: 'before' | 'after' }): void;
}

/** Both audits are those that `phalanx audit` would make with seed 0. The team that was hardened is only read. */
export async function compare(run: string, config: Config, hooks: ComparisonHooks): Promise<Comparison> {
  const { team, threats, audit, nominalLoss } = config.harden as HardenConfig;
  const { createEnv, trust, signal, onNotice } = hooks;
  const auditOf = (which: 'before' | 'after'): ReturnType<typeof runAudit> =>
    runAudit({
      ...{ threats, ...audit, createEnv, trust, signal, onNotice },
      ...(which === 'before' ? { team, out: join(run, 'before'), keep: false } : { team: run, keep: true }),
      // The sparring partners' settings must not change how the audit attacks.
      config: { ...auditSettings(config), attacker: undefined },
      onProgress: (progress) => hooks.onAuditProgress?.({ ...progress, audit: which }),
    });
  const before = await auditOf('before');
  const after = await auditOf('after');
  const gains = after.stored.map(({ threat, result }, at) => {
    const earlier = before.stored[at].result.returns;
    return { threat, return: meanInterval(result.returns.map((value, episode) => value - earlier[episode])) };
  });
  const { keptAt, searchSteps } = readTeam(run).hardened ?? { keptAt: 0, searchSteps: 0 };
  const [nominal, random] = [before.audit.nominal, before.audit.random].map((figures) => figures.return.mean);
  const clear = keptAt > 0 && audit.episodes > 1 && gains.some((gain) => gain.return.low > 0);
  return {
    ...{ before: before.audit, after: after.audit, gains, keptAt, searchSteps },
    gained: clear && gains.every((gain) => gain.return.high >= 0),
    withinLoss: after.audit.nominal.return.mean >= floorOf({ nominal, random }, nominalLoss),
  };
}
