import express, { type Express, type Router } from 'express';
import {
  accessControl,
  ApiError,
  authenticator,
  basicAuth,
  bearerAuth,
  errorHandler,
  hmacBody,
  md5Pairs,
  md5Values,
  rateLimiter,
  responseEnvelope,
  restApi,
  restController,
  signatureCheck,
  type CustomAction,
} from 'express-rest-stack';
import { openApi } from 'express-rest-stack/openapi';
import type { Database } from 'express-rest-stack/sql';
import { everyFormat } from '../formats.js';
import { shopAccounts } from './accounts.js';
import { SEED } from './database.js';
import { shopResources } from './resources.js';

export function shopApp(db: Database): Express {
  const app = express();
  app.use('/v1', currentApi(db));
  app.use('/legacy', legacyApi(db));
  app.post(
    '/webhooks/payment',
    signatureCheck({ scheme: hmacBody(), secret: SEED.webhookSecret }), // The one added line.
    express.json(),
    (req, res) => void res.json({ received: req.body as unknown }),
  );
  app.use(errorHandler());
  return app;
}

function currentApi(db: Database): Router {
  const { users, categories, goods, orders } = shopResources(db);
  const { tokens, register, login } = shopAccounts(db);
  const methods = [bearerAuth({ findIdentity: tokens.findIdentity })];
  const signedIn = authenticator({ methods });
  const catalogue = { authenticator: authenticator({ methods, optional: ['index', 'view', 'options'] }) };

  const profile: CustomAction<object> = {
    route: 'GET profile',
    summary: 'Who is signed in',
    handler: ({ identity }) => identity,
  };
  const orderSheet: CustomAction = {
    route: 'POST order-sheet/:number/:sign',
    summary: 'Hand an order to a delivery partner',
    async handler({ params: { number = '' } }) {
      const order =
        /^\d{1,9}$/.test(number) && (await db.model('orders').update({ id: Number(number) }, { status: 'shipping' }));
      if (!order) throw new ApiError(404, 'There is no such order.');
      return { number: order.id, address: order.address, status: order.status };
    },
  };

  const contentNegotiator = everyFormat('Shop');
  const routers = [
    restController({
      contentNegotiator,
      actions: { register, login },
      rateLimiter: rateLimiter({ limit: 30, windowMs: 60_000 }),
    }),
    restController(users, { contentNegotiator, actions: { profile }, only: ['profile'], authenticator: signedIn }),
    restApi([users, categories, goods, orders], {
      contentNegotiator,
      authenticator: signedIn,
      root: catalogue,
      overrides: { users: { only: ['index', 'view', 'update'] }, categories: catalogue, goods: catalogue },
    }),
  ];
  const delivery = restController({
    contentNegotiator,
    actions: { orderSheet },
    authenticator: signedIn,
    rateLimiter: rateLimiter({ limit: 2, windowMs: 10_000 }),
    signatureCheck: signatureCheck({
      scheme: md5Pairs(),
      secret: ({ identity }) => identity?.signing_secret as string | null,
    }),
    accessControl: accessControl({ rules: [{ allow: true, roles: ['partner'] }] }),
  });
  const docs = openApi({ '/': routers, '/delivery': delivery }, { title: 'Shop' });
  return express.Router().use(routers).use('/delivery', delivery).use(docs);
}

/** The same users and goods, as old PHP clients expect them. */
function legacyApi(db: Database): Router {
  const { tokens, register, login } = shopAccounts(db);
  const shared = {
    signatureCheck: signatureCheck({ scheme: md5Values(), secret: SEED.legacySecret, message: 'auth error' }),
    responseEnvelope: responseEnvelope('code-msg'),
  };
  const answer = errorHandler();
  return express.Router().use(
    restController({
      ...shared,
      actions: { register, login },
      rateLimiter: rateLimiter({ limit: 30, windowMs: 60_000 }),
      // These clients know one answer to bad input.
      errorHandler: (error: { status?: number }, req, res, next) =>
        answer(error.status === 422 ? new ApiError(401, 'params error') : error, req, res, next),
    }),
    restApi([shopResources(db).goods], {
      ...shared,
      only: ['index', 'view'],
      authenticator: authenticator({ methods: [basicAuth({ findIdentity: tokens.findIdentity })] }),
    }),
  );
}
