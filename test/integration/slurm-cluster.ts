/** A real Slurm of one node, with its own config, key and ports. */
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { lookup } from 'node:dns/promises';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { freePorts } from '../support/ports.js';

export const slurm = (program: string, ...args: string[]) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' }).trim();

/** Jobs in the partition `urgent` pre-empt those in `main`. Gives the function that stops the cluster. */
export async function startCluster(folder: string): Promise<() => Promise<void>> {
  const at = (name: string) => join(folder, name);
  const [controllerPort, nodePort] = await freePorts(2);
  const { username } = userInfo();
  const host = hostname().split('.')[0];
  // Slurm listens either everywhere or on the address of the host's name.
  const { address } = await lookup(hostname(), 4);
  if (!address.startsWith('127.'))
    throw new Error(`These tests need the name ${hostname()} to stand for a loopback address.`);
  for (const name of ['state', 'spool']) mkdirSync(at(name), { recursive: true });
  writeFileSync(at('munge.key'), randomBytes(64), { mode: 0o600 });
  // Slurm counts a GPU only if it has a device file, and any will do.
  writeFileSync(at('gres.conf'), 'Name=gpu File=/dev/null\nName=gpu File=/dev/zero\n');
  writeFileSync(
    at('slurm.conf'),
    `ClusterName=test
SlurmctldHost=${host}(${address})
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${at('munge.socket')},cred_expire=5
StateSaveLocation=${at('state')}
SlurmdSpoolDir=${at('spool')}
SlurmctldPidFile=${at('slurmctld.pid')}
SlurmdPidFile=${at('slurmd.pid')}
SlurmctldLogFile=${at('slurmctld.log')}
SlurmdLogFile=${at('slurmd.log')}
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
SlurmdParameters=config_overrides
GresTypes=gpu
NodeName=${host} NodeAddr=${address} CPUs=2 RealMemory=2000 Gres=gpu:2
PartitionName=main Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
`,
  );
  vi.stubEnv('SLURM_CONF', at('slurm.conf'));
  vi.stubEnv('PATH', `${process.env.PATH}:/usr/sbin`);

  const daemons: ChildProcess[] = [];
  const start = async (program: string, ...args: string[]) => {
    const daemon = spawn(program, args, { stdio: 'ignore' });
    await once(daemon, 'spawn').catch(() =>
      Promise.reject(
        new Error(`These tests need ${program}. Install slurmctld, slurmd, slurm-client and munge.`),
      ),
    );
    daemons.unshift(daemon);
  };
  const stop = async () => {
    for (const daemon of daemons) if (daemon.kill()) await once(daemon, 'exit');
  };
  try {
    const files = ['socket', 'key-file', 'pid-file', 'seed-file'].map(
      (option) => `--${option}=${at(`munge.${option.split('-')[0]}`)}`,
    );
    await start('munged', '--foreground', '--force', ...files);
    await vi.waitUntil(() => existsSync(at('munge.socket')), { timeout: 20_000 });
    await start('slurmctld', '-D');
    await start('slurmd', '-D');
    await vi.waitFor(
      () => {
        if (slurm('sinfo', '--noheader', '--format=%T') !== 'idle')
          throw new Error(`The node is not up. ${slurm('sinfo', '--list-reasons', '--format=%T %E')}`);
      },
      { timeout: 30_000, interval: 300 },
    );
  } catch (error) {
    await stop();
    throw error;
  }
  return async () => {
    slurm('scancel', '--signal=KILL', '--full', `--user=${username}`);
    slurm('scancel', `--user=${username}`);
    await vi
      .waitUntil(() => slurm('squeue', '--noheader') === '', { timeout: 60_000, interval: 300 })
      .finally(stop);
  };
}
