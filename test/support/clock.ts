import FakeTimers from '@sinonjs/fake-timers';

let clock;
afterEach(() => {
  clock?.uninstall();
  clock = undefined;
});

/** Stops `Date` until the test ends. */
export function fakeClock(now = Date.now()) {
  return (clock = FakeTimers.install({ now, toFake: ['Date'] }));
}
