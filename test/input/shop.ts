import { belongsTo, hasMany, resource } from '../../lib/index.js';

/** A column of every type, a tree and a composite key, in SQL that SQLite and PostgreSQL both read. */
export const shopTables = (engine = 'sqlite') => `
  create table items (id ${engine === 'sqlite' ? 'integer' : 'serial'} primary key, parent_id integer references items,
    name text, amount bigint, price decimal(10,2), weight double precision, active boolean, day date, opens time,
    edited timestamp, sent timestamptz, token uuid, photo bytea, extra jsonb);
  create index items_parent on items (parent_id);
  create table stock (shelf text, day date, bin integer, note text, primary key (shelf, day, bin));
  insert into items (parent_id, name, amount, price, weight, active, day, opens, edited, sent, token) values
    (null, 'Café', 12, 9.5, 1.5, true, '2024-03-01', '09:05:00', '2024-03-01 12:00:00', '2024-03-01 12:00:00+00:00',
      '123e4567-e89b-12d3-a456-426614174000'),
    (1, 'a,b', 9007199254740993, 20, 0.25, false, '2024-03-02', null, null, null, null),
    (1, null, null, null, null, null, null, null, null, null, null);
  insert into stock values ('a/b,c', '2024-03-01', 1, 'first'), ('é', '2024-03-02', 2, 'second');`;

export function shopResources(db, forItems = {}) {
  const items = resource({
    model: db.model('items'),
    relations: {
      parent: belongsTo(() => items, 'parent_id', { writable: true }),
      parts: hasMany(() => items, 'parent_id', { writable: true }),
    },
    ...forItems,
  });
  return { '/items': items, '/stock': resource({ model: db.model('stock') }) };
}
