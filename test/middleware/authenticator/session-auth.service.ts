import { once } from 'node:events';
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { authenticator, sessionAuth } from '../../../lib/index.js';
import { launchChromium } from '../../support/browser.js';
import { guarded } from '../../support/guarded.js';

describe('sessionAuth in Chromium', function () {
  this.timeout(120_000);
  const servers = [];
  let browser, page, shop, friend, stranger, reached;

  async function listen(app) {
    const server = app.listen(0, '127.0.0.1');
    servers.push(server);
    await once(server, 'listening');
    return `http://127.0.0.1:${server.address().port}`;
  }

  async function postFormOf(origin) {
    await page.goto(`${origin}/form`);
    const [answer] = await Promise.all([page.waitForResponse(`${shop}/orders`), page.click('button')]);
    await page.waitForURL(`${shop}/orders`);
    return answer.status();
  }

  before(async () => {
    const form = express.Router().get('/form', (_req, res) => {
      res.send(`<form method="post" action="${shop}/orders"><button>Order</button></form>`);
    });
    // Another port is another origin but the same site, so the browser sends the cookie whatever its SameSite.
    friend = await listen(express().use(form));
    stranger = await listen(express().use(form));
    const site = guarded([
      session({ secret: 'test', resave: false, saveUninitialized: false }),
      form,
      express.Router().get('/login', (req, res) => res.json((req.session.user = { id: 1 }))),
      authenticator({ methods: [sessionAuth({ trustedOrigins: [friend] })] }),
    ]);
    reached = site.reached;
    shop = await listen(site.app);

    browser = await launchChromium();
    page = await browser.newPage();
    await page.goto(`${shop}/login`);
  });

  after(async () => {
    await browser?.close();
    for (const server of servers) server.close();
  });

  it("refuses another origin's form", async () => {
    expect(await postFormOf(stranger)).to.equal(403);
    expect(reached).not.to.include('POST');
  });

  it("accepts the site's own form", async () => expect(await postFormOf(shop)).to.equal(200));

  it("accepts a trusted origin's form", async () => expect(await postFormOf(friend)).to.equal(200));
});
