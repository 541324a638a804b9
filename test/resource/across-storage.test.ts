import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import { belongsTo, manyToMany, memoryModel, resource, restApi } from '../../lib/index.js';
import { database, ids } from '../support/blog.js';

describe('relations between models that cannot be joined', () => {
  async function library() {
    const { db } = await database(
      `create table authors (id integer primary key, name text unique); insert into authors values (1, 'ann')`,
    );
    const tags = memoryModel({ name: 'tag', fields: { label: 'string' }, rows: [{ label: 'a' }, { label: 'b' }] });
    const rows = [{ book_id: 1, tag_id: 2 }];
    const links = memoryModel({ fields: { book_id: 'integer', tag_id: 'integer' }, key: ['book_id', 'tag_id'], rows });
    const model = memoryModel({
      name: 'book',
      fields: { title: 'string', author_id: { type: 'integer', nullable: true } },
      unique: ['title'],
      rows: [{ title: 'One', author_id: 1 }, { title: 'Two' }],
    });
    const relations = {
      author: belongsTo(db.model('authors'), 'author_id', { writable: true }),
      tags: manyToMany(tags, { through: links, foreignKey: 'book_id', otherKey: 'tag_id', writable: true }),
    };
    return { api: request(express().use(restApi([resource({ model, relations })]))), db };
  }

  it('expand and filter as joined ones do', async () => {
    const { api } = await library();
    await api
      .get('/books/1?expand=author,tags&fields=author.name,tags.label')
      .expect(200, { author: { name: 'ann' }, tags: [{ label: 'b' }] });
    expect(ids(await api.get('/books?filter[tags.label]=b'))).to.eql([1]);
    expect(ids(await api.get('/books?filter[not][author.name]=ann'))).to.eql([2]);
    expect(ids(await api.get('/books/1/tags'))).to.eql([2]);
  });

  it('undo a failed nested write in both', async () => {
    const { api, db } = await library();
    await api
      .post('/books')
      .send({ title: 'One', author: { name: 'bob' } })
      .expect(409);
    expect(await db.model('authors').count()).to.equal(1);
  });
});
