import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateChinook, growTracks } from './generate.js';
import { scratchDatabase, type ScratchDatabase } from './postgres.js';

export interface Datasets {
  /** The URL of a new copy of the data, grown to a number of tracks if one is given. */
  sqlite(tracks?: number): string;
  readonly postgres: ScratchDatabase | undefined;
  remove(): Promise<void>;
}

/** The data of one run, in a temporary folder and, given a server, in a scratch database. */
export async function openDatasets(chinook?: string, postgresUrl?: string): Promise<Datasets> {
  const folder = mkdtempSync(join(tmpdir(), 'express-rest-stack-bench-'));
  const original = join(folder, 'original.sqlite');
  let postgres: ScratchDatabase | undefined;
  let copies = 0;

  function sqlite(tracks?: number): string {
    const file = join(folder, `${++copies}.sqlite`);
    copy(original, file);
    if (tracks) growTracks(file, tracks);
    return `sqlite:${file}`;
  }

  async function remove(): Promise<void> {
    rmSync(folder, { recursive: true });
    await postgres?.drop();
  }

  try {
    if (chinook) copy(chinook, original);
    else generateChinook(original);
    if (postgresUrl) postgres = await scratchDatabase(postgresUrl, original);
  } catch (error) {
    await remove();
    throw error;
  }
  return { sqlite, postgres, remove };
}

/** Unlike `copyFile`, it gives a writable copy of a read-only file. */
const copy = (from: string, to: string): void => writeFileSync(to, readFileSync(from));
