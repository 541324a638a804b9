import { keepsTokensIn } from '../../support/access-tokens.js';

keepsTokensIn('postgres', [
  ['bigint', 'bigint', { user: 7, expiry: 1709380800 }],
  ['text', 'timestamptz', { user: '7', expiry: '2024-03-02T12:00:00Z' }],
  ['integer', 'timestamp', { user: 7, expiry: '2024-03-02T12:00:00' }],
]);

keepsTokensIn('mysql', [
  ['bigint', 'bigint', { user: 7, expiry: 1709380800 }],
  ['varchar(36)', 'timestamp', { user: '7', expiry: '2024-03-02T12:00:00Z' }],
  ['integer', 'datetime', { user: 7, expiry: '2024-03-02T12:00:00' }],
]);
