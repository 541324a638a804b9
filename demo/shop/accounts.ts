import { accessTokens, ApiError, ModelError, type AccessTokens, type CustomAction } from 'express-rest-stack';
import type { Database } from 'express-rest-stack/sql';
import { z } from 'zod';
import type { User } from './database.js';
import { hashPassword, isPassword } from './passwords.js';

const credentials = z.object({ name: z.string().min(1).max(40), pwd: z.string().min(6).max(200) });
const registration = credentials.extend({ email: z.email().max(200) });
const session = z.object({ uid: z.int(), token: z.string() });

interface Accounts {
  readonly tokens: AccessTokens;
  readonly register: CustomAction;
  readonly login: CustomAction;
}

/** Registration and login as custom actions. Both answer `{ uid, token }`. */
export function shopAccounts(db: Database): Accounts {
  const users = db.model<User>('users');
  const tokens = accessTokens({ model: db.model('tokens'), users });
  const signIn = async ({ id }: User): Promise<object> => ({ uid: id, token: (await tokens.issue(id)).token });

  const register: CustomAction = {
    route: 'POST register',
    summary: 'Open an account',
    input: registration,
    output: session,
    async handler({ input }) {
      const { name, email, pwd } = input as z.infer<typeof registration>;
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
  const login: CustomAction = {
    route: 'POST login',
    summary: 'Get a bearer token',
    input: credentials,
    output: session,
    async handler({ input }) {
      const { name, pwd } = input as z.infer<typeof credentials>;
      const [user] = await users.find({ where: { op: 'eq', field: 'name', value: name } });
      if (!(await isPassword(pwd, user?.password_hash)) || !user) throw new ApiError(401, 'Wrong name or password.');
      return signIn(user);
    },
  };
  return { tokens, register, login };
}
