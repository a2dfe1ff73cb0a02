import { SIMULATORS } from '../../src/experiments/config/simulators.js';
import { describeConformance } from '../servers/conformance.js';

for (const [name, simulator] of Object.entries(SIMULATORS)) {
  describeConformance(name, simulator.prepare(simulator.schema.parse({})));
}
