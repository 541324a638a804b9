import { once } from 'node:events';

const servers = [];
afterEach(() => {
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

/** Serves an app on loopback until the test ends, and gives its URL. */
export async function listening(app) {
  const server = app.listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** Sends `count` requests at once, and gives how many got each status. */
export async function tally(count, send) {
  const answers = await Promise.all(Array.from({ length: count }, (_, index) => send(index)));
  const counts = {};
  for (const answer of answers) {
    counts[answer.status] = (counts[answer.status] ?? 0) + 1;
    await answer.arrayBuffer();
  }
  return counts;
}
