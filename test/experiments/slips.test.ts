import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseData } from '../../src/data-file.js';
import { suggest } from '../../src/errors.js';
import { conditionParts } from '../../src/experiments/config/condition-parts.js';
import { parseAssignments } from '../../src/experiments/config/config-layers.js';
import { parseConfig } from '../../src/experiments/config/config.js';
import { readLayers } from '../../src/experiments/config/presets.js';
import { expandSuites } from '../../src/experiments/setup/conditions.js';
import { tokenFor } from '../../src/servers/access.js';
import { startPhalanx, testFolder } from '../support/cli.js';

function configOf(text: string) {
  const path = join(testFolder(), 'config.yaml');
  writeFileSync(path, `preset: hvac/qmix-tv\n${text}\n`);
  return parseConfig(readLayers(path));
}

describe('a slip that YAML would read as something else', () => {
  it.each([
    ['env: {city:tampa}', /in env, "city:tampa" .* Write "city: tampa"/],
    ['env: {city=tampa}', /Write "city: tampa"/],
    ['env: {city tampa}', /Write "city: tampa"/],
    [
      'algorithm: {uncertainty: { radius: 0,3 }}',
      /in algorithm.uncertainty.radius, "0,3" is cut at its comma/,
    ],
    ['algorithm: {replay: { steps: 50,000 }}', /in algorithm.replay.steps, "50,000" is cut/],
    ['team: {network: {layers: [1,024]}}', /in team.network.layers, "1,024" is cut/],
    ['steps: 50,000', /steps cannot be "50,000". Write a number with no comma/],
  ])('is refused: %s', (text, message) => expect(() => configOf(text)).toThrow(message));

  it('is refused after --set', () => {
    expect(() => parseAssignments(['algorithm.uncertainty={radius:0.4}'])).toThrow(
      /algorithm.uncertainty.*"radius: 0.4"/,
    );
  });

  it('is not seen in what is sound', () => {
    const text = 'layers: [64,64]\nteams: {scripted:pi, a: 1,b: 2}\njson: {"a":1}';
    expect(parseData(text, 'text')).toEqual({
      layers: [64, 64],
      teams: { 'scripted:pi': null, a: 1, b: 2 },
      json: { a: 1 },
    });
  });
});

describe('a config', () => {
  it('is not changed by an empty section or value, but is by null', () => {
    expect(configOf('algorithm:\n  # discount: 0.9\nsteps:')).toEqual(configOf(''));
    expect(configOf('algorithm: null').algorithm).toMatchObject({ uncertainty: { set: 'none' } });
  });

  it('may have dotted keys, counts, and brackets and dashes in comments and strings', () => {
    const rule = `# ${'- '.repeat(40)}${'['.repeat(40)}`;
    const config = configOf(
      `${rule}\ndescription: "${'{'.repeat(40)}"\nalgorithm.discount: 0.5\nsteps: 1M\nalgorithm: {replay: {steps: 500k, warmup: 1_000}}`,
    );
    expect(config).toMatchObject({
      steps: 1e6,
      algorithm: { discount: 0.5, replay: { steps: 5e5, warmup: 1000 } },
    });
  });

  it('gets a useful suggestion for a short name', () => {
    const sets = ['none', 'kl', 'total-variation'];
    expect(suggest('tv', sets)).toBe('Did you mean "total-variation"?');
    expect(suggest('xy', sets)).toBe('Choose from: none, kl, total-variation.');
  });
});

describe('a condition', () => {
  it.each([
    ['insulation=1e+0', ['insulation=1e+0']],
    ['wind=+1+pgd:1E+0+tampa', ['wind=+1', 'pgd:1E+0', 'tampa']],
    ['wind=-1e+0..+1e+0+mesh', ['wind=-1e+0..+1e+0', 'mesh']],
    ['drift-cosine+./a.js', ['drift-cosine', './a.js']],
    ['wind=1+2nd.js', ['wind=1', '2nd.js']],
  ])('%s is cut only between its parts', (name, parts) => expect(conditionParts(name)).toEqual(parts));

  it('may not join suites without end', () => {
    const name = new Array(30).fill('suite').join('+');
    expect(() => expandSuites(name, () => ['a', 'b', 'c'])).toThrow('more than 10000 conditions');
  });
});

describe('a token', () => {
  it('goes only to the hosts that it is tied to, and an untied one says where it goes', () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    const notices: string[] = [];
    const sent = (url: string) => tokenFor(url, (notice) => notices.push(notice));
    vi.stubEnv('PHALANX_TOKEN', 'made-up');
    expect(sent('ws://other.example:1')).toBe('made-up');
    vi.stubEnv('PHALANX_TOKEN_HOSTS', 'Sim.example, lab.example:7425');
    const urls = [
      'ws://sim.example:1',
      'ws://lab.example:7425',
      'ws://lab.example:1',
      'ws://sim.example.other.example:1',
    ];
    expect(urls.map(sent)).toEqual(['made-up', 'made-up', undefined, undefined]);
    expect(notices[0]).toContain('Sending PHALANX_TOKEN to ws://other.example:1');
    expect(notices).toHaveLength(3);
  });

  it('in a URL is refused before a sweep writes anything', async () => {
    const folder = testFolder();
    writeFileSync(
      join(folder, 'sweep.yaml'),
      'teams: [tabular/machine]\nset: {env.url: "ws://127.0.0.1:1?token=made-up"}\n',
    );
    const { code, stderr } = await startPhalanx(['sweep', 'sweep.yaml'], folder).done;
    expect([code, stderr.includes('made-up'), readdirSync(folder)]).toEqual([2, false, ['sweep.yaml']]);
  });
});
