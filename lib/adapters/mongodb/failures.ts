import type { MongoServerError } from 'mongodb';
import { ModelError } from '../../core/model.js';
import type { Mapping } from './mapping.js';

const DUPLICATE_KEY = 11000;
const ILLEGAL_OPERATION = 20;

const REFUSED_VALUE = new Set<unknown>([
  52, // DollarPrefixedFieldName
  66, // ImmutableField
  121, // DocumentValidationFailure
  10334, // BSONObjectTooLarge
]);

// The codes that the driver retries, and the server's time-outs.
const UNAVAILABLE_CODES = new Set<unknown>([
  6, // HostUnreachable
  7, // HostNotFound
  50, // MaxTimeMSExpired
  64, // WriteConcernTimeout
  89, // NetworkTimeout
  91, // ShutdownInProgress
  133, // FailedToSatisfyReadPreference
  134, // ReadConcernMajorityNotAvailableYet
  189, // PrimarySteppedDown
  262, // ExceededTimeLimit
  9001, // SocketException
  10107, // NotWritablePrimary
  11600, // InterruptedAtShutdown
  11602, // InterruptedDueToReplStateChange
  13435, // NotPrimaryNoSecondaryOk
  13436, // NotPrimaryOrSecondary
]);

// By name, because not every version of the driver exports every class.
const UNAVAILABLE_NAMES = new Set([
  'MongoServerSelectionError',
  'MongoOperationTimeoutError',
  'MongoWaitQueueTimeoutError',
  'MongoPoolClosedError',
  'MongoNotConnectedError',
  'MongoTopologyClosedError',
  'MongoServerClosedError',
  'MongoClientClosedError',
  // A Mongoose collection throws this only when it has no connection.
  'MongooseError',
]);

/** Whether the server undid a transaction that may succeed when it is run again, as after a write conflict. */
export function isTransient({ driver }: Mapping, error: unknown): boolean {
  return error instanceof driver.MongoServerError && error.hasErrorLabel('TransientTransactionError');
}

/** The error to throw for one that the driver threw. */
export function translated(mapping: Mapping, cause: unknown): unknown {
  const { driver, idField, fields, owner } = mapping;
  if (!(cause instanceof Error)) return cause;
  const { code, keyPattern, originalError } = cause as Partial<MongoServerError>;

  if (code === DUPLICATE_KEY) {
    const names = Object.keys((keyPattern ?? {}) as object).map((path) => (path === '_id' ? idField : path));
    return new ModelError('duplicate', { fields: names.filter((name) => Object.hasOwn(fields, name)), cause });
  }
  if (REFUSED_VALUE.has(code) || cause.name.startsWith('BSON')) {
    return new ModelError('refusedValue', { cause });
  }
  const isDown = cause instanceof driver.MongoNetworkError || UNAVAILABLE_NAMES.has(cause.name);
  const isOverloaded = cause instanceof driver.MongoError && cause.hasErrorLabel('SystemOverloadedError');
  if (isDown || isOverloaded || UNAVAILABLE_CODES.has(code) || isTransient(mapping, cause)) {
    return new ModelError('unavailable', { cause });
  }
  // For a write, the driver wraps the server's answer in advice about retryable writes, which does not help.
  const answer = (originalError ?? cause) as MongoServerError;
  if (answer.code === ILLEGAL_OPERATION && answer.message.startsWith('Transaction numbers')) {
    const fix = 'Run it as a replica set (one member is enough), or pass "transactions: false" to do without rollback.';
    return new Error(`${owner}: this MongoDB server has no transactions. ${fix}`, { cause });
  }
  return cause;
}
