import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CONTROLS, discretise, INPUTS, SMALL_OFFICE, ZONES } from '../../../src/envs/hvac/building.js';
import { matrixExponential } from '../../../src/envs/hvac/matrix-exponential.js';
import { largestGap } from './monthly-statistics.js';

// SustainGym's matrices for a step of 300 s. The weather columns are ground, outdoors and irradiance.
const FROM_ZONES = [
  [0.509017310494, 0.10487071655, 0.0575907073668, 0.112420321315, 0.0550976801265, 0.138746931479],
  [0.113359904478, 0.576991047669, 0.0474607702586, 0.0226137357579, 0.0506197571378, 0.1361341147],
  [0.0933789331385, 0.071191155388, 0.47326406484, 0.162381793034, 0.0144746254327, 0.136466702606],
  [0.121520642797, 0.0226137357579, 0.108254528689, 0.514556676624, 0.0483390748535, 0.136505282907],
  [0.0893366798891, 0.0759296357068, 0.0144746254327, 0.0725086122803, 0.550208486566, 0.135374620708],
  [0.0339951156767, 0.0308570832208, 0.0206216465698, 0.0309412147278, 0.0204566207687, 0.843958114042],
];
const FROM_WEATHER = [
  [0.0112054288456, 0.0110509038235, 6.22059014859e-5],
  [0.0095329583422, 0.0432877116552, 0.000296381227585],
  [0.00877495899675, 0.0400677665647, 0.000251803941243],
  [0.00952581403733, 0.038684244335, 0.000243531860954],
  [0.00863686256721, 0.0535304768497, 0.000250380120584],
  [0.000782839743688, 0.0183873652502, 1.72641457264e-5],
];
const FROM_CONTROLS = [
  [3.08715891013, 0.293410997489, 0.231100973654, 0.318123414402, 0.223950996198, 0.0775253696841],
  [0.293410997489, 3.54974781736, 0.195382958128, 0.0405312317635, 0.204513969076, 0.0765065103782],
  [0.231100973654, 0.195382958128, 4.8562109535, 0.475416325393, 0.0388051657755, 0.0766348252987],
  [0.318123414402, 0.0405312317635, 0.475416325393, 3.35172687824, 0.198012253922, 0.0766464464106],
  [0.223950996198, 0.204513969076, 0.0388051657755, 0.198012253922, 5.22142904648, 0.0762186600502],
  [0.0775253696841, 0.0765065103782, 0.0766348252987, 0.0766464464106, 0.0762186600502, 0.96510814509],
];

describe('discretise', () => {
  it("derives the original's matrices from the physical constants", () => {
    const expected = FROM_WEATHER.flatMap(([ground, outdoor, sun], zone) => [
      ...FROM_ZONES[zone],
      ground,
      outdoor,
      ...FROM_CONTROLS[zone],
      sun,
    ]);
    expect(largestGap(discretise(SMALL_OFFICE, 300), expected)).toBeLessThan(1e-10);
  });

  it('keeps a building at the temperature of its surroundings, however it is insulated', () => {
    const leak = fc.double({ min: 0, max: 20, noNaN: true });
    const property = fc.property(leak, fc.integer({ min: 1, max: 86_400 }), (factor, seconds) => {
      const toOutdoors = SMALL_OFFICE.toOutdoors.map((conductance) => conductance * factor);
      const dynamics = discretise({ ...SMALL_OFFICE, toOutdoors }, seconds);
      for (let zone = 0; zone < ZONES; zone++) {
        const weights = dynamics.subarray(zone * INPUTS, zone * INPUTS + CONTROLS);
        expect(weights.reduce((sum, weight) => sum + weight)).toBeCloseTo(1, 9);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });
});

describe('matrixExponential', () => {
  it('gives the closed form of a growing rotation', () => {
    const range = (max: number): fc.Arbitrary<number> =>
      fc.integer({ min: -100 * max, max: 100 * max }).map((n) => n / 100);
    const property = fc.property(range(3), range(50), (growth, angle) => {
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)].map((value) => value * Math.exp(growth));
      const result = matrixExponential([
        [growth, -angle],
        [angle, growth],
      ]);
      expect(largestGap(result.flat(), [cos, -sin, sin, cos])).toBeLessThan(1e-11);
    });
    fc.assert(property, { seed: 2, examples: [[0, 0]] });
  });
});
