import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { ApiError } from '../../lib/index.js';
import { blamed, blog, database, ids } from '../support/blog.js';

describe('writing', () => {
  it('creates a record whose default is made by a JSON function of SQLite', async () => {
    const { db } = await database(
      "create table t (id integer primary key, a text default (json_array()), b text default (json_array('x')))",
    );
    expect(await db.model('t').create({})).to.eql({ id: 1, a: '[]', b: '["x"]' });
  });

  it('creates, updates and deletes', async () => {
    const { api } = await blog();
    await api
      .post('/tags')
      .send({ id: 99, label: 'new' })
      .expect(201, { id: 3, label: 'new' })
      .expect('Location', /\/tags\/3$/);
    await api.put('/tags/3').send({ label: 'old' }).expect(200, { id: 3, label: 'old' });
    await api.delete('/tags/3').expect(204);
    await api.get('/tags/3').expect(404);
  });

  it('names all faults at once', async () => {
    const { api } = await blog();
    const answer = await api
      .post('/posts')
      .send({ author_id: 9, score: 'many', price: '1.234', titel: 'x' })
      .expect(422);
    expect(blamed(answer)).to.have.members(['author_id', 'score', 'price', 'titel', 'title']);
  });

  it('converts a form by the columns', async () => {
    const { api } = await blog();
    const { body } = await api.post('/posts').type('form').send('title=T&draft=on&score=&price=+2+').expect(201);
    expect(body).to.include({ draft: true, score: null, price: '2.00' });
  });

  it('takes back a fetched record, in JSON and XML', async () => {
    const { api } = await blog();
    const { body } = await api.get('/posts/1?expand=author,tags');
    await api.put('/posts/1?expand=author,tags').send(body).expect(200, body);
    const { text } = await api.get('/posts/1?expand=author,tags&_format=xml');
    await api.put('/posts/1?expand=author,tags').type('application/xml').send(text).expect(200, body);
  });

  it('answers conflicts with 409', async () => {
    const { api } = await blog();
    await api.post('/users').send({ name: 'ann' }).expect(409, /name/);
    await api.delete('/users/1').expect(409);
  });

  it('creates a list all or nothing', async () => {
    const { api } = await blog({ api: { limits: { writeRecords: 2 } } });
    expect(
      blamed(
        await api
          .post('/users')
          .send([{}, { name: 5 }])
          .expect(422),
      ),
    ).to.eql(['0.name', '1.name']);
    await api
      .post('/users')
      .send([{ name: 'cy' }, { name: 'ann' }])
      .expect(409);
    await api
      .post('/users')
      .send([{ name: 'a' }, { name: 'b' }, { name: 'c' }])
      .expect(413, /writeRecords/);
    expect(
      ids(
        await api
          .post('/users')
          .send([{ name: 'cy' }, { name: 'di' }])
          .expect(201),
      ),
    ).to.eql([3, 4]);
  });

  it('writes nothing when the answer cannot be made', async () => {
    const { api } = await blog({ api: { limits: { embeddedRecords: 1 } } });
    await api.patch('/posts/1?expand=tags').send({ title: 'New' }).expect(400);
    await api.get('/posts/1?fields=title').expect(200, { title: 'Alpha' });
  });
});

describe('nested writes', () => {
  it('creates children, grandchildren and links', async () => {
    const { api } = await blog();
    await api
      .post('/users?expand=profile,posts.tags&fields=profile.bio,posts.author_id,posts.tags.label')
      .send({ name: 'cy', profile: { bio: 'B' }, posts: [{ title: 'T', tags: [{ id: 2 }, { label: 'fresh' }] }] })
      .expect(201, { profile: { bio: 'B' }, posts: [{ author_id: 3, tags: [{ label: 'tech' }, { label: 'fresh' }] }] });
  });

  it('creates a parent', async () => {
    const { api } = await blog();
    await api
      .post('/posts?fields=author_id')
      .send({ title: 'T', author: { name: 'cy' } })
      .expect(201, { author_id: 3 });
  });

  it('updates a child by its key, and leaves the others alone', async () => {
    const { api } = await blog();
    await api
      .patch('/users/1?expand=posts&fields=posts.title')
      .send({ posts: [{ id: 2, title: 'Edited' }, { title: 'Added' }] })
      .expect(200, { posts: [{ title: 'Alpha' }, { title: 'Edited' }, { title: 'Added' }] });
  });

  it("refuses to change another parent's child", async () => {
    const { api } = await blog();
    expect(
      blamed(
        await api
          .patch('/users/1')
          .send({ posts: [{ id: 3, title: 'Mine' }] })
          .expect(422),
      ),
    ).to.eql(['posts.0.id']);
    expect(
      blamed(
        await api
          .patch('/posts/3')
          .send({ tags: [{ id: 1, label: 'Mine' }] })
          .expect(422),
      ),
    ).to.eql(['tags.0.id']);
  });

  it('names the faults of parent and children together', async () => {
    const { api } = await blog();
    const answer = await api
      .post('/users')
      .send({ posts: [{ title: 'Fine' }, { title: null }] })
      .expect(422);
    expect(blamed(answer)).to.eql(['name', 'posts.1.title']);
  });
});

describe('schema', () => {
  const schemas = {
    zod: z.object({ title: z.string().trim().min(3), score: z.number().default(7) }),
    valibot: v.object({ title: v.pipe(v.string(), v.trim(), v.minLength(3)), score: v.optional(v.number(), 7) }),
  };
  for (const [name, schema] of Object.entries(schemas)) {
    it(`checks and transforms with ${name}, and keeps updates partial`, async () => {
      const { api } = await blog({ posts: { schema } });
      expect(blamed(await api.post('/posts').send({ title: 'x', draft: 7 }).expect(422))).to.eql(['draft', 'title']);
      await api.post('/posts?fields=title,score').send({ title: ' abc ' }).expect(201, { title: 'abc', score: 7 });
      await api.patch('/posts/2?fields=score,draft').send({ draft: false }).expect(200, { score: null, draft: false });
    });
  }

  it('has a scenario for each kind of write', async () => {
    const { api } = await blog({ posts: { schema: { update: z.object({ score: z.number() }) } } });
    await api.post('/posts').send({ title: 'T' }).expect(201);
    expect(blamed(await api.patch('/posts/1').send({ title: 'T' }).expect(422))).to.eql(['score']);
  });
});

describe('hooks', () => {
  it('store what a virtual member gives', async () => {
    const hooks = { beforeCreate: ({ values }) => void (values.secret = `hashed ${values.password}`) };
    const { api, db } = await blog({ users: { virtual: { password: 'string' }, hooks } });
    await api.post('/users').send({ name: 'cy', password: 'pw' }).expect(201, { id: 3, name: 'cy' });
    expect((await db.model('users').find()).at(-1).secret).to.equal('hashed pw');
  });

  it('run inside the transaction', async () => {
    const afterUpdate = async () => {
      await db.model('tags').create({ label: 'audit' });
      throw new ApiError(409, 'No.');
    };
    const { api, db } = await blog({ posts: { hooks: { afterUpdate } } });
    await api.patch('/posts/1').send({ title: 'New' }).expect(409);
    await api.get('/posts/1?fields=title').expect(200, { title: 'Alpha' });
    expect(await db.model('tags').count()).to.equal(2);
  });
});

describe('conditional requests', () => {
  it('answers 304 until the record or what it embeds changes', async () => {
    const { api } = await blog({ posts: { lastModified: 'edited' } });
    const { etag } = (await api.get('/posts/1?expand=author')).headers;
    await api.get('/posts/1?expand=author').set('If-None-Match', etag).expect(304);
    await api.patch('/users/1').send({ name: 'anne' });
    await api.get('/posts/1?expand=author').set('If-None-Match', etag).expect(200);
    await api.get('/posts/1').set('If-Modified-Since', 'Fri, 01 Mar 2024 12:00:00 GMT').expect(304);
    await api.get('/posts/1').set('If-Modified-Since', 'Fri, 01 Mar 2024 11:59:59 GMT').expect(200);
  });

  it('lets exactly one of many updates with one If-Match win', async () => {
    const { api } = await blog({ api: { requireIfMatch: true } });
    await api.delete('/posts/4').expect(428);
    const { etag } = (await api.get('/posts/1?_format=xml&fields=id')).headers;
    const updates = Array.from({ length: 10 }, (_, n) =>
      api
        .patch('/posts/1')
        .set('If-Match', etag)
        .send({ title: `T${n}` }),
    );
    expect((await Promise.all(updates)).map(({ status }) => status).sort()).to.eql([200, ...Array(9).fill(412)]);
  });
});
