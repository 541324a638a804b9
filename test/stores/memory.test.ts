import { expect } from 'chai';
import { memoryClaims } from '../../lib/stores/claims.js';
import { fakeClock } from '../support/clock.js';

describe('memoryClaims', () => {
  it('refuses when full rather than forget a live claim, until some expire', () => {
    const clock = fakeClock();
    const store = memoryClaims();
    store.claim('long', 'kept', 60_000);
    store.claim('large', 'x'.repeat(65 * 1024 * 1024), 1000);
    expect(() => store.claim('next', '1', 1000)).to.throw('full');
    clock.tick(1000);
    expect([store.claim('next', '1', 1000), store.claim('long', 'other', 1000)]).to.eql([undefined, 'kept']);
  });
});
