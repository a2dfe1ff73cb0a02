// Puts a trained HVAC team in a control loop of your own. Here the plant is six rooms that leak heat.
//   node examples/act.js <run>
import { loadTeam } from 'phalanx-marl/team';

if (process.argv.length < 3) {
  console.error('Name the run folder of an HVAC team, such as the one that examples/train.js makes.');
  process.exit(2);
}
const team = await loadTeam(process.argv[2]);
const outdoors = 0;
let rooms = [19, 20, 21, 23, 24, 25];

team.reset();
for (let minute = 0; minute <= 120; minute += 5) {
  // Each agent sees its room, the outdoor and ground temperatures, the sun, and the occupants' heat.
  const actions = team.act(rooms.map((temperature) => [temperature, outdoors, 15, 0, -0.08]));
  const power = actions.map((action) => (action - 100) / 100);
  rooms = rooms.map(
    (temperature, i) =>
      temperature + 3 * power[i] + 0.4 * (22 - temperature) + 0.04 * (outdoors - temperature),
  );
  if (minute % 30 === 0) console.log(`minute ${minute}: ${rooms.map((value) => value.toFixed(2)).join(' ')}`);
}
team.dispose();
