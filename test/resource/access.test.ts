import { expect } from 'chai';
import { blamed, blog, ids } from '../support/blog.js';

const ANN = { 'X-User': '1' };

describe('scope', () => {
  const scoped = () =>
    blog({ posts: { scope: ({ identity }) => ({ author_id: identity?.id }) }, api: { onError() {} } });

  it('hides other rows on every read', async () => {
    const { api } = await scoped();
    expect(ids(await api.get('/posts').set(ANN).expect('X-Pagination-Total-Count', '2'))).to.eql([1, 2]);
    await api.get('/posts/3').set(ANN).expect(404);
    await api.get('/users/2/posts').set(ANN).expect(200, []);
    await api.get('/users/2?expand=posts&fields=posts').set(ANN).expect(200, { posts: [] });
    await api.get('/users?filter[posts.title]=Gamma').set(ANN).expect(200, []);
  });

  it('gives a create its equalities, and keeps rows inside', async () => {
    const { api } = await scoped();
    await api.post('/posts?fields=author_id').set(ANN).send({ title: 'T', author_id: 2 }).expect(201, { author_id: 1 });
    await api.patch('/posts/1').set(ANN).send({ author_id: 2 }).expect(403);
    await api
      .patch('/users/2')
      .set(ANN)
      .send({ posts: [{ title: 'Planted' }] })
      .expect(403);
  });

  it('fails on undefined', async () => {
    const { api } = await scoped();
    await api.get('/posts').expect(500);
  });

  it('holds for foreign keys that are written', async () => {
    const { api } = await blog({ users: { scope: ({ identity }) => ({ id: identity.id }) } });
    expect(blamed(await api.patch('/posts/4').set(ANN).send({ author_id: 2 }).expect(422))).to.eql(['author_id']);
  });
});

describe('hidden, readOnly and writeOnly', () => {
  it('treats a hidden field as unknown', async () => {
    const { api } = await blog();
    for (const path of ['/users?fields=secret', '/users?sort=secret', '/posts?expand=author&fields=author.secret']) {
      await api.get(path).expect(400, /Unknown name/);
    }
    await api.get('/posts?filter[author.secret]=s1').expect(422, /Unknown field/);
    await api
      .patch('/users/1')
      .send({ secret: 'x' })
      .expect(422, /Unknown field/);
  });

  it('may depend on the caller', async () => {
    const unlessAnn =
      (names) =>
      ({ identity }) =>
        identity?.id === 1 ? [] : names;
    const { api } = await blog({ users: { hidden: unlessAnn(['secret']), readOnly: unlessAnn(['name']) } });
    await api.patch('/users/2').send({ name: 'x' }).expect(200, { id: 2, name: 'bob' });
    await api.patch('/users/2').set(ANN).send({ name: 'x' }).expect(200, { id: 2, name: 'x', secret: 's2' });
  });

  it('stores a write-only field and never shows it', async () => {
    const { api, db } = await blog({ users: { hidden: [], writeOnly: ['secret'] } });
    await api.patch('/users/1').send({ secret: 'new' }).expect(200, { id: 1, name: 'ann' });
    await api.get('/users?filter[secret]=new').expect(422);
    expect((await db.model('users').find())[0].secret).to.equal('new');
  });
});

describe('checkAccess', () => {
  const checkAccess = ({ action, record, input }) => (action === 'view' ? !record.draft : input?.draft !== true);

  it('sees converted values, in nested writes too', async () => {
    const { api } = await blog({ posts: { checkAccess } });
    await api.post('/posts').type('form').send('title=T&draft=on').expect(403);
    await api
      .post('/users')
      .send({ name: 'cy', posts: [{ title: 'T', draft: true }] })
      .expect(403);
    await api.get('/users/3').expect(404);
  });

  it('holds for reads through a relation', async () => {
    const { api } = await blog({ posts: { checkAccess } });
    await api.get('/posts/2').expect(403);
    await api.get('/users/1?expand=posts&fields=posts.id').expect(200, { posts: [{ id: 1 }] });
    expect(ids(await api.get('/users/1/posts').expect('X-Pagination-Total-Count', '1'))).to.eql([1]);
    await api.get('/users?filter[posts.draft]=1').expect(200, []);
  });
});
