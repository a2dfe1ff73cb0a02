/** Rewrites the manual's tables from the schemas and from docs/results/. With --check it only says whether they are current. */
import { fillTables } from './fill-tables.js';
import { RESULT_TABLES } from './result-tables.js';
import { SETTINGS_TABLES } from './settings-tables.js';

const check = process.argv.includes('--check');
fillTables('settings', SETTINGS_TABLES, check);
fillTables('results', RESULT_TABLES, check);
