import { describeConformance } from './conformance.js';
import { RestorableWalk, Walk } from './walk.js';

describeConformance('an env with masks and a state', () => new Walk());
describeConformance('an env with snapshots', () => new RestorableWalk());
describeConformance('unequal agents with neither', () => new Walk({ masked: false, stateSize: undefined }));
describeConformance('an env with equal action counts and no masks', () => {
  const agents = [3, 2].map((observationSize) => ({ observationSize, actionCount: 3 }));
  return new Walk({ agents, masked: undefined });
});
