import { EVERYTHING } from '../core/condition.js';
import type { QueryTarget } from '../query/target.js';
import { hasRelated } from './app-target.js';
import { viewable } from './rows.js';
import { viewOf, type View } from './view.js';

/** What a client's filter and sort may name. Through a relation, they reach only what the client could view. */
export function clientTarget(view: View): QueryTarget {
  const { caller, members } = view;
  return {
    field(name) {
      const field = members.fields.get(name);
      return field && { name, field };
    },
    hasRelation: (name) => members.relations.has(name),
    async having(name, describe) {
      const relation = members.relations.get(name)!;
      const related = await viewOf(caller, relation.target, 'view');
      const where = await viewable(related, await describe(clientTarget(related)));
      const junction = relation.through && (await viewOf(caller, relation.through.resource, 'view'));
      return hasRelated(relation, where, junction && (await viewable(junction, EVERYTHING)));
    },
    names: () => [...members.shown, ...members.relations.keys()],
  };
}
