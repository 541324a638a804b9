import { expect } from 'chai';
import { Client } from 'ketting';
import { authenticator, bearerAuth, serializer } from '../../lib/index.js';
import { blogIn, ROOT } from '../support/formats.js';
import { listening } from '../support/listening.js';

const HAL = 'application/hal+json';
const href = (path) => ({ href: ROOT + path });

describe('HAL', () => {
  it('links relations, and embeds those that are expanded', async () => {
    const { api } = await blogIn(['hal']);
    await api.get('/posts/3?expand=tags&fields=title,tags.label').expect(200, {
      _links: { self: href('/posts/3'), author: href('/posts/3/author'), tags: href('/posts/3/tags') },
      title: 'Gamma',
      _embedded: { tags: [{ _links: { self: href('/tags/2') }, label: 'tech' }] },
    });
  });

  it('neither links nor embeds a parent that is not there, or a hidden relation', async () => {
    const { api } = await blogIn(['hal'], { posts: { hidden: ['tags'] } });
    await api
      .get('/posts/4?expand=author&fields=id')
      .expect(200, { _links: { self: href('/posts/4') }, id: 4, _embedded: {} });
  });

  it("follows the resource's own self link, and takes a fetched record back", async () => {
    const { api } = await blogIn(['hal'], { users: { links: ({ name }) => ({ self: `/users/${name}` }) } });
    const { body } = await api.get('/users/1?expand=profile');
    expect(body._links).to.deep.include({ self: href('/users/ann'), posts: href('/users/ann/posts') });
    await api.put('/users/1').type(HAL).send(JSON.stringify(body)).expect(200);
    await api.post('/users').send({ name: 'é' }).expect('Location', `${ROOT}/users/%C3%A9`);
  });

  it('answers errors as problem details', async () => {
    const { api } = await blogIn(['hal']);
    await api
      .get('/posts/9')
      .expect(404)
      .expect('Content-Type', /^application\/problem\+json/);
  });

  it('lets ketting walk from the root through a collection and its next page to a related record', async () => {
    const { app } = await blogIn(['json', 'xml', 'jsonapi', 'hal', 'html'], {
      api: { baseUrl: undefined, serializer: serializer({ perPage: 2 }) },
    });
    const page = await new Client(await listening(app)).follow('posts').follow('next');
    expect((await page.get()).data).to.eql({ totalCount: 4, pageCount: 2, currentPage: 2, perPage: 2 });
    const [post] = await page.followAll('posts');
    expect((await (await post.follow('author')).get()).data).to.eql({ id: 2, name: 'bob' });
  });
});

describe("restApi's root", () => {
  it('lists the collections that are served, if a format on offer follows links', async () => {
    const { api } = await blogIn(['json', 'hal'], { api: { overrides: { users: { only: ['view'] } } } });
    await api.get('/').expect(200, { posts: `${ROOT}/posts`, tags: `${ROOT}/tags` });
    await api.post('/').expect(405);
  });

  it('is otherwise left to the app, and follows the option', async () => {
    await (await blogIn(['json', 'jsonapi'])).api.get('/').expect(404);
    await (await blogIn(['json'], { api: { root: true } })).api.get('/').expect(200);
    await (await blogIn(['hal'], { api: { root: false } })).api.get('/').expect(404);
  });

  it('is behind the shared guards, unless it is given its own', async () => {
    const guard = authenticator({ methods: [bearerAuth({ findIdentity: () => undefined })] });
    await (await blogIn(['hal'], { api: { authenticator: guard } })).api.get('/').expect(401);
    await (
      await blogIn(['hal'], { api: { authenticator: guard, root: { authenticator: false } } })
    ).api
      .get('/')
      .expect(200);
  });
});
