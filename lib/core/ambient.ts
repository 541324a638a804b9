import { AsyncLocalStorage } from 'node:async_hooks';

/** Carries an adapter's open transaction to every call made inside it, so that callbacks need not pass it on. */
export interface Ambient<T> {
  /** The value of the `run` that this call is inside, unless that has ended. */
  current(): T | undefined;
  run<Result>(value: T, work: () => Promise<Result>): Promise<Result>;
}

export function ambient<T>(): Ambient<T> {
  const storage = new AsyncLocalStorage<{ value: T | undefined }>();
  let running = 0;
  return {
    current: () => (running === 0 ? undefined : storage.getStore()?.value),
    async run(value, work) {
      const slot: { value: T | undefined } = { value };
      running++;
      try {
        return await storage.run(slot, work);
      } finally {
        // A timer or a forgotten promise that outlives the work must not use its transaction.
        slot.value = undefined;
        // Before Node 24, an enabled storage slows every promise in the process.
        if (--running === 0) storage.disable();
      }
    },
  };
}
