import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** Starts the Chromium that `CHROMIUM` names, or the one on the PATH. */
export function launchChromium() {
  const executablePath =
    process.env.CHROMIUM ??
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, 'chromium'))
      .find(existsSync);
  if (!executablePath) throw new Error('Install chromium, or set CHROMIUM, to run this test.');
  return chromium.launch({ executablePath });
}
