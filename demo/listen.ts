import type { AddressInfo } from 'node:net';
import { createServer, type RequestListener } from 'node:http';

/** Listens on loopback, and gives the URL. */
export function listen(app: RequestListener, port: string): Promise<string> {
  return new Promise((resolve, reject) => {
    if (!/^\d+$/.test(port)) throw new Error(`--port must be a number, not "${port}".`);
    const server = createServer(app).on('error', reject);
    server.listen(Number(port), '127.0.0.1', () =>
      resolve(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
    );
  });
}
