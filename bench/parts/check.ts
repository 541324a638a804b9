import assert from 'node:assert/strict';
import { basename } from 'node:path';
import type { Datasets } from '../data/datasets.js';
import { SQLITE_DRIVER } from '../data/sqlite.js';
import { send, succeed } from '../harness/call.js';
import { progress } from '../harness/report.js';
import { withServers, type Server } from '../harness/server.js';
import { setupsOf, type Entrant, type Scenario } from './scenarios.js';

/** Throws unless the entrants do the same work with the same tools. */
export async function checkScenario(scenario: Scenario, data: Datasets): Promise<void> {
  const driver = scenario.storage === 'postgres' ? 'pg' : SQLITE_DRIVER;
  await withServers(setupsOf(scenario, data), async (servers) => {
    const reference = await observe(servers[0]!, scenario.entrants[0]);
    for (const [index, entrant] of scenario.entrants.entries()) {
      progress(`Checking ${scenario.name}: ${entrant.label}`);
      if (scenario.guarded) await checkGuards(servers[index]!, entrant);
      if (index === 0) continue;

      const { content, folderOf } = await observe(servers[index]!, entrant);
      assert.deepEqual(content, reference.content);
      // Feathers 5 is built on an Express 4 of its own.
      for (const name of entrant.contender === 'feathers' ? [driver] : [driver, 'express']) {
        assert.ok(folderOf(name), `${entrant.label} has not loaded ${name}.`);
        assert.equal(folderOf(name), reference.folderOf(name));
      }
    }
  });
}

async function observe(server: Server, { call, read }: Entrant) {
  const content = read(await succeed(server.url, call));
  const folders = await server.ask('packages');
  return { content, folderOf: (name: string) => folders.find((folder) => basename(folder) === name) };
}

async function checkGuards({ url }: Server, { label, call }: Entrant): Promise<void> {
  for (const wrong of [{ Authorization: 'Bearer nobody' }, { 'X-Signature': '0'.repeat(64) }] as const) {
    const { status } = await send(url, { ...call, headers: Object.assign({}, call.headers, wrong) });
    assert.equal(status, 401, `${label} answers ${JSON.stringify(wrong)} with ${status}.`);
  }
}
