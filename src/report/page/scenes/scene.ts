import type { TracesScene } from '../../../experiments/storage/recording.js';
import { ALLY, INK, MUTED } from '../theme.js';
import { drawBattle } from './battle.js';
import { drawBeliefs } from './beliefs.js';
import { drawBridge } from './bridge.js';
import { board, label, timeline, type Shot } from './drawing.js';
import { drawGrid } from './grid.js';
import { drawParticles } from './particles.js';
import { drawZones } from './zones.js';

function drawTraces({ features }: TracesScene, shot: Shot): SVGSVGElement[] {
  const heading =
    features.length > 0
      ? 'This env has no picture, so here is its state.'
      : 'This env has no picture, and its state never changed.';
  return [
    board(shot.width, 24, label(0, 10, heading, { 'text-anchor': 'start', fill: MUTED })),
    ...features.map((feature, i) =>
      timeline(shot, [{ colour: ALLY, values: shot.recording.frames.map(({ values }) => values[i]) }], {
        label: `Feature ${feature}`,
        height: 100,
      }),
    ),
  ];
}

export function drawScene(shot: Shot): SVGSVGElement[] {
  const { scene } = shot.recording;
  switch (scene.kind) {
    case 'zones':
      return drawZones(scene, shot);
    case 'particles':
      return drawParticles(scene, shot);
    case 'grid':
      return drawGrid(scene, shot);
    case 'battle':
      return drawBattle(scene, shot);
    case 'bridge':
      return drawBridge(scene, shot);
    case 'traces':
      return drawTraces(scene, shot);
  }
}

/** What goes beside the scene: the teammates' beliefs, if they have any, and the return so far. */
export function drawAside(shot: Shot): SVGSVGElement[] {
  const earned = { colour: INK, values: shot.recording.frames.map((frame) => frame.earned) };
  return [...drawBeliefs(shot), timeline(shot, [earned], { label: 'Return so far', height: 190 })];
}
