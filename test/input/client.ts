import { fork } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';

/** Sends the path, headers and bytes as they are, which fetch and supertest do not. */
export async function send(origin, path, { body, type, method = body ? 'POST' : 'GET', headers, agent = false } = {}) {
  const req = request(origin, { path, method, agent, headers: { ...(type && { 'Content-Type': type }), ...headers } });
  // A server that refuses a body may close the connection before all of it is sent.
  req.on('error', () => {});
  const [res] = await once(req.end(body), 'response');
  const content = await text(res);
  const isJson = content !== '' && /json/.test(res.headers['content-type']);
  return { status: res.statusCode, headers: res.headers, text: content, body: isJson ? JSON.parse(content) : content };
}

/** All that an error answer tells the client. */
export const causeOf = ({ body }) =>
  [body]
    .flat()
    .map(({ message }) => message)
    .join(' ');

/** Runs server.ts in a process of its own with a small heap. `ask` runs one of its commands. */
export async function startServer(databaseUrl) {
  const execArgv = ['--import', 'tsx', '--max-old-space-size=256', '--expose-gc'];
  const child = fork(new URL('server.ts', import.meta.url), [databaseUrl], { execArgv });
  const exit = once(child, 'exit');
  const reply = async () => {
    const [message] = await Promise.race([once(child, 'message'), exit]);
    if (!child.connected || !message) throw new Error('The server has ended.');
    return message.result;
  };
  const origin = await reply();
  return {
    origin,
    send: (path, options) => send(origin, path, options),
    ask: (command, argument) => (child.send({ command, argument }), reply()),
    stop: () => (child.kill('SIGKILL'), exit),
  };
}
