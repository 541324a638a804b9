import {
  ApiError,
  belongsTo,
  hasMany,
  matching,
  resource,
  type AccessContext,
  type Resource,
} from 'express-rest-stack';
import type { Database } from 'express-rest-stack/sql';
import type { User } from './database.js';

export type ShopResources = Record<'users' | 'categories' | 'goods' | 'orders', Resource>;

const adminWrites = ({ action, identity }: AccessContext): boolean =>
  action === 'index' || action === 'view' || identity?.role === 'admin';

export function shopResources(db: Database): ShopResources {
  const users = resource({
    model: db.model<User>('users'),
    hidden: ['password_hash', 'signing_secret'],
    readOnly: ['role'],
    scope: ({ identity }) => (identity.role === 'admin' ? {} : { id: identity.id }),
  });
  const categories = resource({
    model: db.model('categories'),
    relations: { goods: hasMany(() => goods, 'category_id') },
    checkAccess: adminWrites,
  });
  const goods = resource({
    model: db.model('goods'),
    relations: { category: belongsTo(categories, 'category_id') },
    checkAccess: adminWrites,
  });
  const lines = resource({
    model: db.model('order_lines'),
    readOnly: ['price'],
    relations: { good: belongsTo(goods, 'good_id') },
    hooks: {
      // The price is the shop's to set, and stays as it was on the day of the order.
      async beforeCreate({ values }) {
        const [good] = await goods.model.find({ where: matching({ id: values.good_id }) });
        if (!good) throw new ApiError(409, 'The good is no longer on sale.');
        values.price = good.price;
      },
    },
  });
  const orders = resource({
    model: db.model('orders'),
    readOnly: ['status', 'user_id'],
    relations: { lines: hasMany(lines, 'order_id', { writable: true }) },
    scope: ({ identity }) => ({ user_id: identity.id }),
  });
  return { users, categories, goods, orders };
}
