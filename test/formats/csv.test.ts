import { expect } from 'chai';
import { csvFormat } from '../../lib/index.js';
import { blogIn } from '../support/formats.js';

const lines = ({ text }) =>
  text
    .replace(/^\uFEFF/, '')
    .split('\r\n')
    .slice(0, -1);

describe('CSV', () => {
  it('is a named file in UTF-8 with a byte-order mark, a header row and CRLF', async () => {
    const { api } = await blogIn(['csv']);
    const res = await api
      .get('/posts?fields=id,title,draft,price&filter[id][gt]=2')
      .expect('Content-Disposition', 'attachment; filename="posts.csv"');
    expect(res.text).to.equal('\uFEFFid,title,draft,price\r\n3,Gamma,false,20.00\r\n4,Ärger,false,\r\n');
  });

  it('has its header without rows, and a line for a lone null', async () => {
    const { api } = await blogIn(['csv']);
    expect(lines(await api.get('/users?filter[id]=9'))).to.eql(['id,name']);
    expect(lines(await api.get('/posts/2?fields=score'))).to.eql(['score', '""']);
  });

  it('spreads an expanded record over columns, and keeps a list in one', async () => {
    const { api } = await blogIn([csvFormat({ delimiter: ';' })]);
    expect(lines(await api.get('/posts?filter[id][gt]=2&expand=author,tags&fields=id,author.name,tags.id'))).to.eql([
      'id;author.name;tags',
      '3;bob;"[{""id"":2}]"',
      '4;;[]',
    ]);
  });

  it('neutralises formulas, and leaves negative numbers alone', async () => {
    const { api } = await blogIn(['csv']);
    for (const [title, cell] of [
      ['=1+1', "'=1+1"],
      ['+1', "'+1"],
      ['-1+1', "'-1+1"],
      ['@SUM(A1)', "'@SUM(A1)"],
      ['  =1', "'  =1"],
      ['＝1', "'＝1"],
      ['\t=1', `"'\t=1"`],
      ['a;=1', '"a;=1"'],
      ['a"\nb', '"a""\nb"'],
      ['', '""'],
    ]) {
      const res = await api.post('/posts?fields=title,score,price').send({ title, score: -1, price: -1.5 });
      expect(lines(res)[1]).to.equal(`${cell},-1,-1.50`);
    }
  });

  it('writes errors as rows', async () => {
    const { api } = await blogIn(['csv']);
    expect(lines(await api.post('/posts').send({ '=x': 1, title: 'a' }).expect(422))).to.eql([
      'field,message',
      `'=x,"Unknown field ""=x""."`,
    ]);
  });
});
