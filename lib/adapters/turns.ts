import { ModelError } from '../core/model.js';

const LONGEST_WAIT_MS = 10_000;

export type InTurn = <T>(work: () => T | Promise<T>) => Promise<T>;

/** Runs work one at a time, in order. Waiting has a limit, so that a deadlock ends in an error. */
export function turns(): InTurn {
  const waiting = new Set<() => void>();
  let isBusy = false;

  const wait = () =>
    new Promise<void>((resolve, reject) => {
      const start = () => {
        waiting.delete(start);
        clearTimeout(timer);
        resolve();
      };
      const timer = setTimeout(() => {
        waiting.delete(start);
        reject(new ModelError('unavailable', { cause: new Error(`Waited ${LONGEST_WAIT_MS} ms for another write.`) }));
      }, LONGEST_WAIT_MS);
      waiting.add(start);
    });

  return async (work) => {
    if (isBusy) await wait();
    isBusy = true;
    try {
      return await work();
    } finally {
      const [next] = waiting;
      isBusy = next !== undefined;
      next?.();
    }
  };
}
