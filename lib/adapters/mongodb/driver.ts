import type * as Mongo from 'mongodb';
import { loadPeer } from '../../core/peers.js';

export type Driver = typeof Mongo;

/** Where a collection keeps its surroundings, which depends on who made it. */
interface Origins {
  /** Mongoose. */
  readonly conn?: { readonly base: { readonly mongo: Driver }; getClient(): Mongo.MongoClient | undefined };
  readonly db?: { readonly client?: Mongo.MongoClient };
  /** Driver 6, which has no public way from a collection to its client. */
  readonly client?: Mongo.MongoClient;
}

/** Mongoose may bring its own copy of the driver, and a driver refuses the BSON values of another major version. */
export function driverOf(collection: object): Driver {
  return (collection as Origins).conn?.base.mongo ?? loadPeer<Driver>('mongoModel', 'mongodb');
}

/** `undefined` until Mongoose has been told where to connect. */
export function clientOf(collection: object): Mongo.MongoClient | undefined {
  const { conn, db, client } = collection as Origins;
  return conn ? conn.getClient() : (db?.client ?? client);
}
