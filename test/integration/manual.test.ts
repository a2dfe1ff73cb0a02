/** Follows each page of the manual in a folder of its own, with the packed tarball installed. */
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { shippedSweeps } from '../../src/experiments/sweep/sweep-file.js';
import { launch, ROOT, scratchFolder } from '../support/cli.js';
import { freePorts } from '../support/ports.js';
import { install, pack } from './installing.js';
import { cutDown, manualPages, startsServer } from './manual-pages.js';

const folder = scratchFolder();
const modules = join(folder, 'packed/node_modules');
const pages = manualPages();
let phalanx: ReturnType<typeof install>;
beforeAll(() => void (phalanx = install(join(folder, 'packed'), pack(folder))));

/** As docs/running.md leaves it. */
function projectFor(page: string) {
  const project = join(folder, page.replace(/\W/g, '-'));
  mkdirSync(project);
  symlinkSync(modules, join(project, 'node_modules'));
  symlinkSync(join(ROOT, '.venv'), join(project, '.venv'));
  for (const part of ['examples', 'python'])
    cpSync(join(modules, 'phalanx-marl', part), join(project, part), { recursive: true });
  return project;
}

it.each(pages)('$page works as it is written', async ({ page, steps }) => {
  const project = projectFor(page);
  const [port] = await freePorts(1);
  const onLoopback = (text: string) =>
    text
      .replaceAll('7425', String(port))
      .replaceAll('0.0.0.0', '127.0.0.1')
      .replaceAll('sim.example', 'localhost');
  const exports = [`export PATH="$PWD/.venv/bin:$PWD/node_modules/.bin:$PATH"`];
  // npx would only add to the time that each command takes to start.
  const start = (command: string) =>
    launch(
      'bash',
      ['-ec', [...exports, `exec ${onLoopback(command).replace(/^npx /, '')}`].join('\n')],
      project,
    );
  let server: ReturnType<typeof launch> | undefined;
  const stopServer = async () => {
    server?.child.kill('SIGINT');
    await server?.done;
  };
  onTestFinished(stopServer);

  for (const [i, step] of steps.entries()) {
    if ('file' in step) {
      writeFileSync(join(project, step.file), onLoopback(step.text));
      const later = steps.slice(i).map((each) => ('command' in each ? each.command : ''));
      expect(later.join('\n'), 'A file that no command uses is not tested.').toContain(step.file);
    } else if (step.command.startsWith('export ')) {
      const [, name, value] = /^export (\w+)=(.*)/.exec(step.command)!;
      exports.push(`export ${name}=${(await start(`echo ${value}`).done).stdout}`);
    } else if (startsServer(step.command)) {
      await stopServer();
      const { output } = (server = start(
        step.command.includes('--port') ? step.command : `${step.command} --port ${port}`,
      ));
      await vi.waitFor(() => expect(output.stdout, output.stderr).toMatch(/^listening on ws/m), 60_000);
    } else {
      const { code, stderr } = await start(cutDown(step.command)).done;
      expect(code, `${step.command}\n${stderr}`).toBe(0);
    }
  }
});

it('the manual gives the command of every sweep that ships', () => {
  const commands = pages.flatMap(({ steps }) =>
    steps.map((step) => ('command' in step ? `${step.command} ` : '')),
  );
  const missing = Object.keys(shippedSweeps()).filter((name) => !commands.join().includes(`sweep ${name} `));
  // That one is `npm start`.
  expect(missing).toEqual(['sweeps/start']);
});

it('the tarball has the native backend, and can build it again', () => {
  expect(phalanx('doctor').backend).toBe('native');
  rmSync(join(modules, 'phalanx-marl/native/prebuilt'), { recursive: true });
  expect(phalanx('doctor').backend).toBe('cpu');
  expect(phalanx('doctor', '--build').backend).toBe('native');
});
