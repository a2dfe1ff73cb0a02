import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { mergeLayers, parseAssignments } from '../../src/experiments/config/config-layers.js';
import { parseConfig } from '../../src/experiments/config/config.js';
import { readLayers } from '../../src/experiments/config/presets.js';
import { scratchFolder } from '../support/cli.js';

const folder = scratchFolder();
const load = (source: string, ...set: string[]) =>
  parseConfig(mergeLayers(readLayers(source), parseAssignments(set)));
function file(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

describe('layers', () => {
  it('go from defaults to preset to file to --set', () => {
    const path = file(
      'layers.yaml',
      'preset: hvac/qmix-tv\nseed: 4\nalgorithm: {batchSize: 7, uncertainty: {radius: 0.4}}',
    );
    expect(load(path, 'algorithm.batchSize=9', 'env.days=[3, 5]')).toMatchObject({
      seed: 4,
      threads: 1,
      env: { name: 'hvac', days: [3, 5] },
      algorithm: { batchSize: 9, discount: 0.997, uncertainty: { set: 'total-variation', radius: 0.4 } },
    });
  });

  it('take a key back to its default with null', () => {
    expect(load('hvac/qmix', 'team.actions=null', 'algorithm.discount=null')).toMatchObject({
      team: { actions: {} },
      algorithm: { discount: 0.99 },
    });
  });

  it("never keep one city's weather file for another", () => {
    const path = file('weather.yaml', 'env: {name: hvac, weather: tucson.epw}');
    expect(load(path, 'env.city=tucson').env.weather).toBe(join(folder, 'tucson.epw'));
    expect(load(path, 'env.city=tampa').env.weather).toBeUndefined();
    expect(load(path, 'env.weatherDir=/all').env.weather).toBeUndefined();
    expect(load(path, 'env.weather=/tampa.epw', 'env.city=tampa').env.weather).toBe('/tampa.epw');
  });

  it('drop the keys of an env or an algorithm that is replaced', () => {
    expect(load('combat/2s3z-qmix', 'env.name=spread').env).not.toHaveProperty('map');
    expect(load('hvac/qmix', 'algorithm.name=mappo').algorithm).toMatchObject({
      name: 'mappo',
      discount: 0.997,
      epochs: 5,
    });
    expect(
      load(file('ppo.yaml', 'algorithm: {name: mappo, epochs: 9}'), 'algorithm.name=ippo').algorithm,
    ).toMatchObject({ epochs: 9 });
  });

  it('read paths from the folder of the file that gives them', () => {
    mkdirSync(join(folder, 'inner'));
    file('inner/base.yaml', 'env: {name: ./env.js}');
    expect(load(file('outer.yaml', 'preset: inner/base.yaml')).env.name).toBe(join(folder, 'inner/env.js'));
  });
});

describe('a config file reads the same', () => {
  const yaml = 'preset: hvac/qmix\ndescription: Zürich\nenv:\n  city: tampa\n';
  const json = '{\n\t"preset": "hvac/qmix",\n\t"description": "Zürich",\n\t"env": {"city": "tampa"}\n}\n';
  const savers: Record<string, (text: string) => string | Buffer> = {
    'as it is': (text) => text,
    'with a BOM': (text) => `\uFEFF${text}`,
    'with CRLF and blank lines': (text) => `\r\n${text.replaceAll('\n', '\r\n\r\n')}`,
    'in UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'in UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
    'in UTF-16 without a BOM': (text) => Buffer.from(text, 'utf16le'),
  };
  it.each(Object.keys(savers))('%s', (name) => {
    for (const path of [file('saved.yaml', savers[name](yaml)), file('saved.json', savers[name](json))]) {
      expect(load(path)).toEqual(load('hvac/qmix', 'description=Zürich', 'env.city=tampa'));
    }
  });
});

describe('a mistake names its cause', () => {
  it.each([
    ['algorithm.discont=0.9', /Unknown key "algorithm.discont". Did you mean "discount"/],
    ['algorithm.uncertainty.raduis=0.1', /Did you mean "radius"/],
    ['env.ctiy=tampa', /Did you mean "city"/],
    ['env.city=tuscon', /Did you mean "tucson"/],
    ['env.name=hvak', /Did you mean "hvac"/],
    ['step=5', /Did you mean "steps"/],
    ['steps=-5', /steps cannot be -5/],
    ['seed=1.5', /seed cannot be 1.5/],
    ['algorithm.uncertainty.radius=1', /radius cannot be 1/],
    ['algorithm.uncertainty.set=wasserstein', /Choose from: none, contamination, total-variation/],
    ['algorithm.mixer=qmux', /Did you mean "qmix"/],
    ['algorithm.name=vdn', /algorithm.mixer=vdn/],
    ['algorithm.lambda=0.5', /algorithm.lambda=0/],
    ['env.days=[9, 3]', /first day/],
    ['env={url: "ws://localhost:1", servers: 2}', /only one/],
    ['team.sample=true', /needs a policy/],
    ['steps', /needs key=value/],
    ['steps=', /needs key=value/],
    ['__proto__.x=1', /needs key=value/],
    ['env.days=[1,', /value of env.days/],
  ])('--set %s', (assignment, message) => {
    expect(() => load('hvac/qmix-tv', assignment)).toThrow(message);
  });

  it.each([
    ['empty', '', /must hold a map/],
    ['a list', '- 1', /must hold a map/],
    ['repeated', 'seed: 1\nseed: 2', /unique.*line 2/],
    ['circular', 'preset: bad.yaml', /builds on itself/],
    ['nested', `a: ${'['.repeat(100_000)}`, /nests more than/],
    ['self-referring', 'a: &a {b: *a}', /nests more than|alias/],
    ['huge', '#'.repeat(2 ** 20 + 1), /limit of 1 MB/],
    ['in a legacy code page', Buffer.from('description: Zürich', 'latin1'), /save the file as UTF-8/],
  ])('a file that is %s', (_, content, message) => {
    expect(() => load(file('bad.yaml', content))).toThrow(message);
  });

  it('suggests the nearest preset', () => {
    expect(() => load('hvac/qmx')).toThrow(/Did you mean "hvac\/qmix"/);
  });

  it('in one line, whatever the value', () => {
    const keys = [
      'steps',
      'env',
      'env.name',
      'env.url',
      'env.days',
      'env.parameters',
      'team',
      'team.inputs.scales',
      'algorithm',
      'algorithm.name',
      'algorithm.uncertainty',
      'against',
    ];
    fc.assert(
      fc.property(fc.constantFrom(...keys), fc.oneof(fc.json({ maxDepth: 2 }), fc.string()), (key, value) => {
        try {
          load('hvac/qmix', `${key}=${value}`);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
          expect((error as Error).message).not.toContain('\n');
        }
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});
