import { expect } from 'chai';
import express from 'express';
import helmet from 'helmet';
import { serializer } from '../../../lib/index.js';
import { launchChromium } from '../../support/browser.js';
import { ALL_FORMATS, blogIn } from '../../support/formats.js';
import { listening } from '../../support/listening.js';

describe('the built-in page in Chromium', function () {
  this.timeout(120_000);
  let browser, page, url, api, complaints;
  before(async () => (browser = await launchChromium()));
  after(() => browser?.close());

  beforeEach(async () => {
    const users = { links: ({ name }) => ({ site: `javascript:alert('${name}')` }) };
    const host = () =>
      express().use(helmet({ contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } }));
    const made = await blogIn(ALL_FORMATS, {
      host,
      users,
      api: { baseUrl: undefined, serializer: serializer({ perPage: 3 }) },
    });
    api = made.api;
    url = await listening(made.app);
    page = await browser.newPage({ viewport: { width: 360, height: 700 } });
    complaints = [];
    page.on('console', (message) => message.text().includes('Content Security') && complaints.push(message.text()));
  });
  afterEach(() => page.close());

  const follow = (name) => page.getByRole('link', { name, exact: true }).first().click();
  const titles = () => page.locator('tbody td:nth-child(3)').allTextContents();

  it('leads from the root through sorting and paging to a related record and another format', async () => {
    await page.goto(url);
    await follow('posts');
    await follow('title');
    expect(await titles()).to.eql(['50% off', 'Alpha', 'Gamma']);
    await follow('Next');
    expect(await titles()).to.eql(['Ärger']);
    await follow('title');
    expect(await titles()).to.eql(['Ärger', 'Gamma', 'Alpha']);
    expect(await page.evaluate('document.documentElement.scrollWidth')).to.equal(360);
    await follow('3');
    await follow('author');
    expect(await page.textContent('h1')).to.equal('users 2');
    expect(await page.locator('a[href^=javascript]').count()).to.equal(0);
    await follow('JSON');
    expect(JSON.parse(await page.textContent('pre')).name).to.equal('bob');
    expect(complaints).to.eql([]);
  });

  it('shows a refused form again, and the record once it is saved', async () => {
    const title = '"><img src=x>&amp;';
    await page.goto(`${url}/posts`);
    await page.click('summary');
    await page.fill('[name=title]', title);
    await page.fill('[name=score]', 'many');
    await page.click('button');
    expect(await page.textContent('[role=alert]')).to.equal('score must be an integer.');
    expect(await page.inputValue('[name=title]')).to.equal(title);
    await page.fill('[name=score]', '');
    await page.click('button');
    await page.waitForURL(`${url}/posts/5`);
    expect(await page.textContent('tr:nth-child(3) td')).to.equal(title);
    expect(await page.locator('img, script').count()).to.equal(0);
    expect((await api.get('/posts/5')).body).to.include({ title, score: null, draft: false });
  });
});
