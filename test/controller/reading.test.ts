import { expect } from 'chai';
import { serializer } from '../../lib/index.js';
import { blamed, blog, ids } from '../support/blog.js';
import { onEachExpress } from '../support/express.js';

const next = ({ headers }) => /<http:\/\/[^/]+([^>]+)>; rel=next/.exec(headers.link ?? '')?.[1];

onEachExpress('reading', (host) => {
  it('gives typed values', async () => {
    const { api } = await blog({ host });
    const post = {
      id: 1,
      author_id: 1,
      title: 'Alpha',
      score: 5,
      draft: false,
      price: '1.50',
      edited: '2024-03-01T12:00:00',
    };
    await api.get('/posts/1/').expect(200, post);
  });

  it('pages, with headers and links', async () => {
    const { api } = await blog({ host, api: { baseUrl: 'https://api.example.com/v1/' } });
    const answer = await api.get('/posts?per-page=3&page=2').expect('X-Pagination-Total-Count', '4');
    expect(ids(answer)).to.eql([4]);
    expect(answer.headers.link).to.contain('<https://api.example.com/v1/posts?per-page=3&page=1>; rel=prev');
    await api.get('/posts?page=99999999999999999999').expect(200, []);
  });

  it('passes on paths that are not its own', async () => {
    const { api, app } = await blog({ host });
    app.use((_req, res) => res.status(418).end());
    for (const path of ['/', '/other', '/posts/1/nothing', '/posts/1/tags/2']) await api.get(path).expect(418);
  });
});

describe('filter', () => {
  const cases = {
    'filter[score]=5': [1, 3],
    'filter[score][neq]=5': [4],
    'filter[score]=NULL': [2],
    'filter[not][score][gt]=1': [4],
    'filter[score][in][]=1&filter[score][in][]=NULL': [2, 4],
    'filter[id][in]=': [],
    'filter[id][lt]=99999999999999999999999': [1, 2, 3, 4],
    'filter[title][like]=%25': [2],
    'filter[title][like]=%C3%A4RG': [4],
    'filter[draft]=true': [2],
    'filter[price][gte]=2': [3],
    'filter[edited][gte]=2024-03-01': [1],
    'filter[or][0][id]=1&filter[or][1][id]=4': [1, 4],
    'filter[author.name]=bob': [3],
    'filter[not][author.name]=bob': [1, 2, 4],
    'filter[tags.label]=tech': [1, 3],
    'filter[author.profile.bio]=Hi': [1, 2],
    'filter={"score":null}': [2],
  };
  for (const [query, expected] of Object.entries(cases)) {
    it(query, async () => {
      const { api } = await blog();
      expect(ids(await api.get(`/posts?${query}`).expect(200))).to.eql(expected);
    });
  }

  it('blames a bad filter on the filter', async () => {
    const { api } = await blog();
    const deep = `filter[${'author.posts.'.repeat(3)}id]=1`;
    for (const query of [
      'filter[nope]=1',
      'filter[id]=x',
      'filter[id][near]=1',
      'filter={',
      'filter[author]=1',
      'filter={"title":1.5}',
      deep,
    ]) {
      expect(blamed(await api.get(`/posts?${query}`).expect(422))).to.eql(['filter']);
    }
  });
});

describe('sort and cursors', () => {
  it('breaks ties by the key, in the direction of the last sort key', async () => {
    const { api } = await blog();
    expect(ids(await api.get('/posts?sort=-score'))).to.eql([3, 1, 4, 2]);
  });

  for (const sort of ['', 'score', '-score', 'score,-title', '-author_id,price']) {
    it(`walks "${sort}" by cursor in page order, without counting`, async () => {
      const { api, queries } = await blog();
      const expected = ids(await api.get(`/posts?sort=${sort}`));
      expect(queries.join()).to.match(/count\(/i);
      queries.length = 0;
      const seen = [];
      for (let path = `/posts?sort=${sort}&per-page=1&cursor=`; path;) {
        const answer = await api.get(path).expect(200);
        seen.push(...ids(answer));
        path = next(answer);
      }
      expect(seen).to.eql(expected);
      expect(queries.join()).not.to.match(/count\(/i);
    });
  }

  it('refuses a cursor of another order', async () => {
    const { api } = await blog();
    const path = next(await api.get('/posts?per-page=1&cursor='));
    await api.get(`${path}&sort=title`).expect(400);
    await api.get('/posts?cursor=abc').expect(400);
  });

  it('pages without a count', async () => {
    const { api } = await blog({ api: { serializer: serializer({ count: false, perPage: 2 }) } });
    const first = await api.get('/posts');
    expect(first.headers).not.to.have.property('x-pagination-total-count');
    expect(next(await api.get(next(first)))).to.equal(undefined);
  });
});

describe('fields and expand', () => {
  it('embeds every kind of relation', async () => {
    const { api } = await blog();
    await api.get('/users/1?expand=profile,posts.tags&fields=name,profile.bio,posts.id,posts.tags.label').expect(200, {
      name: 'ann',
      profile: { bio: 'Hi' },
      posts: [
        { id: 1, tags: [{ label: 'news' }, { label: 'tech' }] },
        { id: 2, tags: [] },
      ],
    });
  });

  it('costs one query for each relation', async () => {
    const { api, queries } = await blog();
    queries.length = 0;
    await api.get('/posts?expand=author.profile,tags').expect(200);
    expect(queries).to.have.length(2 + 3);
  });

  it('counts a shared record against the limit each time it is embedded', async () => {
    const { api } = await blog({ api: { limits: { embeddedRecords: 7 } } });
    await api.get('/posts?expand=author').expect(200);
    await api.get('/posts?expand=author.posts').expect(400, /embeddedRecords/);
  });

  it('adds computed fields and links', async () => {
    const tags = {
      computed: { loud: async ({ label }) => label.toUpperCase() },
      links: (_tag, { url }) => ({ self: url, docs: '/docs' }),
    };
    const { api } = await blog({ tags, api: { baseUrl: 'https://example.com' } });
    const _links = { self: { href: 'https://example.com/tags/1' }, docs: { href: 'https://example.com/docs' } };
    await api.get('/tags/1').expect(200, { id: 1, label: 'news', loud: 'NEWS', _links });
  });

  it('serves related routes', async () => {
    const { api } = await blog();
    expect(ids(await api.get('/posts/1/tags?sort=-id').expect('X-Pagination-Total-Count', '2'))).to.eql([2, 1]);
    await api.get('/posts/3/author').expect(200, { id: 2, name: 'bob' });
    await api.get('/posts/4/author').expect(404);
  });
});
