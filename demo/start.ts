// The demo shop: npm start -- --port 3000 [--db sqlite:FILE]
import { parseArgs } from 'node:util';
import { hmacBody, md5Pairs, md5Values, signRequest } from 'express-rest-stack';
import { listen } from './listen.js';
import { shopAccounts } from './shop/accounts.js';
import { shopApp } from './shop/app.js';
import { openShop, SEED } from './shop/database.js';

const { values } = parseArgs({ options: { db: { type: 'string' }, port: { type: 'string', default: '3000' } } });
const db = await openShop(values.db && (values.db.includes(':') ? values.db : `sqlite:${values.db}`));
const { tokens } = shopAccounts(db);
const [admin, customer, partner] = await Promise.all([1, 2, 3].map(async (id) => (await tokens.issue(id)).token));
const url = await listen(shopApp(db), values.port);

const bearer = (token = ''): string => `-H 'Authorization: Bearer ${token}'`;
const json = (body: object): string => `-H 'Content-Type: application/json' -d '${JSON.stringify(body)}'`;
const sheet = signRequest({ scheme: md5Pairs(), secret: SEED.partnerSecret, url, params: { number: '1' } });
const legacy = signRequest({
  scheme: md5Values(),
  secret: SEED.legacySecret,
  url: `${url}/legacy/goods/1`,
  params: { id: '1' },
});
const payment = { order: 1 };
const webhook = signRequest({ scheme: hmacBody(), secret: SEED.webhookSecret, url, body: JSON.stringify(payment) });

console.log(`The shop is at ${url}. Browse ${url}/v1 or ${url}/v1/docs, or try:

curl -i '${url}/v1/goods?expand=category&sort=-price&per-page=2'
curl -g '${url}/v1/goods?filter[category.name]=Tea&_format=xml'
curl ${url}/v1/login -d name=customer -d pwd=${SEED.password}
curl ${url}/v1/profile ${bearer(customer)}
curl '${url}/v1/orders?expand=lines.good' ${bearer(customer)} ${json({ address: '2 Example Road', lines: [{ good_id: 3, quantity: 1 }] })}
curl -X PATCH ${url}/v1/goods/1 ${bearer(admin)} -d price=9.00
curl -X POST ${url}/v1/delivery/order-sheet/1/${new URL(sheet.url).searchParams.get('sign')} ${bearer(partner)}
curl '${legacy.url}' -u '${customer}:'
curl ${url}/webhooks/payment -H 'X-Signature: ${webhook.headers['X-Signature']}' ${json(payment)}`);
