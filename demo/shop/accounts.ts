import {
  accessTokens,
  ApiError,
  matching,
  ModelError,
  type AccessTokens,
  type CustomAction,
  type Row,
} from 'express-rest-stack';
import type { Database } from 'express-rest-stack/sql';
import { z } from 'zod';
import type { User } from './database.js';
import { hashPassword, isPassword } from './passwords.js';

const credentials = z.object({ name: z.string().min(1).max(40), pwd: z.string().min(6).max(200) });
const registration = credentials.extend({ email: z.email().max(200) });
const session = z.object({ uid: z.int(), token: z.string() });

interface Accounts {
  readonly tokens: AccessTokens;
  readonly register: CustomAction<Row, z.infer<typeof registration>>;
  readonly login: CustomAction<Row, z.infer<typeof credentials>>;
}

/** Registration and login as custom actions. Both answer `{ uid, token }`. */
export function shopAccounts(db: Database): Accounts {
  const users = db.model<User>('users');
  const tokens = accessTokens({ model: db.model('tokens'), users });
  const signIn = async ({ id }: User): Promise<object> => ({ uid: id, token: (await tokens.issue(id)).token });

  const register: Accounts['register'] = {
    route: 'POST register',
    summary: 'Open an account',
    input: registration,
    output: session,
    async handler({ input: { name, email, pwd } }) {
      const user = await users
        .create({ name, email, password_hash: await hashPassword(pwd) })
        .catch((error: unknown) => {
          throw error instanceof ModelError && error.kind === 'duplicate'
            ? new ApiError(409, 'The name is taken.')
            : error;
        });
      return signIn(user);
    },
  };
  const login: Accounts['login'] = {
    route: 'POST login',
    summary: 'Get a bearer token',
    input: credentials,
    output: session,
    async handler({ input: { name, pwd } }) {
      const [user] = await users.find({ where: matching({ name }) });
      if (!(await isPassword(pwd, user?.password_hash)) || !user) throw new ApiError(401, 'Wrong name or password.');
      return signIn(user);
    },
  };
  return { tokens, register, login };
}
