import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** The path of the first of these optional peers that is installed. Throws the install command if none is. */
export function resolvePeer(purpose: string, ...names: readonly [string, ...string[]]): string {
  for (const name of names) {
    try {
      return require.resolve(name);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  const commands = names.map((name) => `npm install ${name}`).join(', or with: ');
  throw new Error(`${purpose} needs the package ${names.join(' or ')}. Install it with: ${commands}`);
}

/** Loads the first of these optional peers that is installed. */
export function loadPeer<Exports>(purpose: string, ...names: readonly [string, ...string[]]): Exports {
  return require(resolvePeer(purpose, ...names)) as Exports;
}
