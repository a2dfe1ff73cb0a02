// A controller of your own, for the built-in office. To harden it:
//   npx phalanx harden examples/thermostat.js --set env.name=hvac

const SET_POINT = 22;
/** Action 100 is off, 0 is full cooling and 199 is full heating. */
const OFF = 100;
/** Actions per kelvin of error. The attic, which is the last zone, answers slowly. */
const GAINS = [8, 8, 6, 8, 6, 25];

const within = (value, low, high) => Math.min(Math.max(value, low), high);

/** Is given the env's spec, and makes a PI thermostat for each zone. */
export default function createController(spec) {
  return {
    // Each agent keeps one number from step to step: its integral.
    memorySize: 1,
    act({ agent, observation, memory }) {
      const push = GAINS[agent] * (SET_POINT - observation[0]);
      memory[0] = within(memory[0] + push, -OFF, OFF);
      return within(Math.round(OFF + push + memory[0]), 0, spec.agents[agent].actionCount - 1);
    },
  };
}
