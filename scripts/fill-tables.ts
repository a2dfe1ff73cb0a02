/** The manual's generated tables. Each follows a comment such as `<!-- settings team -->`. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export type Table = readonly (readonly string[])[];

function markdown([head, ...rows]: Table): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |\n`;
  return `${line(head)}|${'---|'.repeat(head.length)}\n${rows.map(line).join('')}`;
}

/** Rewrites the tables of one kind. With `check` it writes nothing, and throws if any is out of date. */
export function fillTables(
  kind: string,
  tables: Readonly<Record<string, () => Table>>,
  check: boolean,
): void {
  const unplaced = new Set(Object.keys(tables));
  const pages = readdirSync('docs', { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.md'),
  );
  for (const path of pages.map((name) => join('docs', name))) {
    const page = readFileSync(path, 'utf8');
    const current = page.replace(
      new RegExp(`^(<!-- ${kind} (\\S+) -->\\n)(\\|.*\\n)*`, 'gm'),
      (_, comment: string, name: string) => {
        if (!unplaced.delete(name))
          throw new Error(`${path} asks for the table ${name}, which is unknown or taken.`);
        return comment + markdown(tables[name]());
      },
    );
    if (current === page) continue;
    if (check) throw new Error(`${path} is out of date. Run "npm run docs".`);
    writeFileSync(path, current);
  }
  if (unplaced.size > 0) throw new Error(`No page has <!-- ${kind} ${[...unplaced][0]} -->.`);
}
