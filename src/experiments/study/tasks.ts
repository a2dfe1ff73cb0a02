import { digest } from '../storage/digest.js';
import type { Study, StudyTeam } from './study.js';

/** Teams whose results are on one scale. Another city is the same task, and another map is not. */
export interface Task {
  readonly name: string;
  readonly teams: StudyTeam[];
}

export function tasksOf({ teams }: Study): Task[] {
  const tasks = new Map<string, Task>();
  const uses = new Map<string, number>();
  for (const team of teams) {
    const { name, labels, agents, stepLimit, score } = team.spec;
    const title = [name, labels?.map ?? labels?.variant].filter(Boolean).join('/');
    const key = digest([title, agents, stepLimit, score]);
    if (!tasks.has(key)) {
      const use = (uses.get(title) ?? 0) + 1;
      uses.set(title, use);
      tasks.set(key, { name: use > 1 ? `${title} (${use})` : title, teams: [] });
    }
    tasks.get(key)?.teams.push(team);
  }
  return [...tasks.values()];
}
