import { join } from 'node:path';
import { FORMAT_VERSION } from '../experiments/storage/format-version.js';
import { writeOwnFiles } from '../experiments/storage/own-file.js';
import { packageVersion } from '../package-files.js';
import { readStudy } from '../experiments/study/read-study.js';
import { summarise } from '../experiments/study/summarise.js';
import { tasksOf } from '../experiments/study/tasks.js';
import { chooseRecordings } from './choose-recordings.js';
import { GENERATOR_TAG, htmlOf } from './html.js';
import type { PageData } from './page-data.js';

/** For the player's episodes, over all tasks. */
const RECORDING_BYTES = 3e6;

/** Writes the report of a sweep, a run or a folder of runs, and gives its path and what it shows. */
export function writeReport(
  folder: string,
  out = join(folder, 'report.html'),
): { path: string; data: PageData } {
  const study = readStudy(folder);
  const tasks = tasksOf(study).map((task, _, all) => {
    const summary = summarise(task);
    const audits = task.teams.flatMap(({ name: team, runs }) =>
      runs.flatMap(({ seed, audits: own = [] }) =>
        own.map((audit) => ({
          ...audit,
          team,
          seed,
          condition: audit.result.condition,
          attacks: undefined,
          result: undefined,
        })),
      ),
    );
    return {
      ...summary,
      audits,
      recordings: chooseRecordings(task.teams, summary, RECORDING_BYTES / all.length),
    };
  });
  const { title, description, notes } = study;
  const data = { formatVersion: FORMAT_VERSION, phalanx: packageVersion(), title, description, notes, tasks };
  writeOwnFiles([
    { path: out, content: htmlOf(data), recognises: (opening) => opening.includes(GENERATOR_TAG) },
  ]);
  return { path: out, data };
}
