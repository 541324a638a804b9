import express from 'express';
import request from 'supertest';
import { belongsTo, hasMany, hasOne, manyToMany, resource, restApi } from '../../lib/index.js';
import { openDatabase } from '../../lib/sql.js';

const SETUP = `
  create table users (id integer primary key, name varchar(10) not null unique, secret text);
  create table profiles (id integer primary key, user_id integer not null unique references users, bio text);
  create table posts (id integer primary key, author_id integer references users, title varchar(20) not null,
    score integer, draft boolean not null default 0, price decimal(6,2), edited datetime);
  create table tags (id integer primary key, label text not null);
  create table post_tags (post_id integer references posts, tag_id integer references tags, primary key (post_id, tag_id));
  insert into users values (1, 'ann', 's1'), (2, 'bob', 's2');
  insert into profiles values (1, 1, 'Hi');
  insert into posts values (1, 1, 'Alpha', 5, 0, 1.5, '2024-03-01 12:00:00'), (2, 1, '50% off', null, 1, null, null),
    (3, 2, 'Gamma', 5, 0, 20, null), (4, null, 'Ärger', 1, 0, null, null);
  insert into tags values (1, 'news'), (2, 'tech');
  insert into post_tags values (1, 1), (1, 2), (3, 2);`;

const open = [];
afterEach(() => Promise.all(open.splice(0).map((db) => db.close())));

/** An SQLite database in memory that closes after the test. `queries` collects its statements. */
export async function database(setup) {
  const queries = [];
  const db = await openDatabase('sqlite::memory:', { setup, onQuery: ({ sql }) => queries.push(sql) });
  open.push(db);
  return { db, queries };
}

/** A small blog behind restApi(). `X-User` names the caller. */
export async function blog({
  users: forUsers = {},
  posts: forPosts = {},
  tags: forTags = {},
  api = {},
  host = express,
} = {}) {
  const { db, queries } = await database(SETUP);
  const writable = true;
  const users = resource({
    model: db.model('users'),
    hidden: ['secret'],
    relations: {
      posts: hasMany(() => posts, 'author_id', { writable }),
      profile: hasOne(db.model('profiles'), 'user_id', { writable }),
    },
    ...forUsers,
  });
  const tags = resource({ model: db.model('tags'), ...forTags });
  const posts = resource({
    model: db.model('posts'),
    relations: {
      author: belongsTo(users, 'author_id', { writable }),
      tags: manyToMany(tags, { through: db.model('post_tags'), foreignKey: 'post_id', otherKey: 'tag_id', writable }),
    },
    ...forPosts,
  });
  const app = host();
  app.use((req, _res, next) => {
    if (req.headers['x-user']) req.identity = { id: Number(req.headers['x-user']) };
    next();
  });
  app.use(restApi([users, posts, tags], api));
  return { api: request(app), app, db, queries, users, posts };
}

export const ids = ({ body }) => body.map(({ id }) => id);
export const blamed = ({ body }) => body.map(({ field }) => field);
