import express, { type Router } from 'express';
import type { ModelAdapter } from '../core/model.js';
import { isList, isPlainObject, own } from '../core/objects.js';
import { checkOptions, is, unknownName, withDefaults } from '../core/options.js';
import { kebabPath } from '../resource/inflection.js';
import type { Resource } from '../resource/options.js';
import { linkRelations } from '../resource/relations.js';
import { controller, type Controller, type Mount } from './controller.js';
import { CONTROLLER_RULES, type ControllerOptions } from './options.js';
import { decodeSegment, segmentsOf } from './paths.js';
import { actionNames } from './routes.js';

type Source = Resource | ModelAdapter;

export interface RestApiOptions extends ControllerOptions {
  /** `false` mounts each resource under its own name in kebab-case. */
  readonly pluralize?: boolean;
  /** Options for single resources, by path without the first slash. Each replaces the shared one of its name. */
  readonly overrides?: Readonly<Record<string, ControllerOptions>>;
}

/**
 * A router that serves several resources with shared options, each under its plural kebab-case name or a given path.
 *
 * @example
 * app.use('/v1', restApi([users, posts], { overrides: { users: { only: ['view'] } } }));
 */
export function restApi(
  resources: readonly Source[] | Readonly<Record<string, Source>>,
  options: RestApiOptions = {},
): Router {
  checkOptions('restApi', options, { ...CONTROLLER_RULES, pluralize: is.boolean, overrides: is.mapOf(is.object) });
  if (!isList(resources) && !isPlainObject(resources)) {
    throw new TypeError('restApi: expected a list of resources, or an object of paths and resources.');
  }
  const { pluralize = true, overrides = {}, ...shared } = options;
  const mounts = Object.entries(resources).map(([key, source]) => {
    const resource = linkRelations('restApi', source);
    const named = pluralize ? resource.plural : kebabPath(resource.name);
    const steps = isList(resources) ? [named] : key.split('/').filter(Boolean);
    return {
      resource,
      steps,
      name: steps.join('/'),
      path: steps.map((step) => `/${encodeURIComponent(step)}`).join(''),
    };
  });
  const names = mounts.map(({ name }) => name);
  const twice = names.find((name, position) => names.indexOf(name) < position);
  if (twice !== undefined) throw new TypeError(`restApi: two resources want /${twice}. Give one another "plural".`);
  for (const [name, override] of Object.entries(overrides)) {
    if (!names.includes(name)) throw unknownName('restApi overrides', 'path', name, names);
    checkOptions(`restApi overrides "${name}"`, override, CONTROLLER_RULES);
  }

  const paths = new Map(mounts.toReversed().map(({ resource, path }) => [resource, path]));
  const siblingActions = Object.values(overrides).flatMap(actionNames);
  const controllers = new Map<string, Controller>();
  for (const { resource, name, path } of mounts) {
    const pathOf: Mount['pathOf'] = (target) => (target === resource ? path : paths.get(target));
    controllers.set(
      name,
      controller(resource, withDefaults(shared, own(overrides, name)), { name, pathOf, siblingActions }),
    );
  }

  const deepest = Math.max(0, ...mounts.map(({ steps }) => steps.length));
  return express.Router({ mergeParams: true }).use((req, res, next) => {
    const segments = segmentsOf(req.url);
    for (let depth = Math.min(deepest, segments.length); depth >= 0; depth--) {
      const serve = controllers.get(segments.slice(0, depth).map(decodeSegment).join('/'));
      if (serve) return serve(req, res, next, segments.slice(depth));
    }
    next();
  });
}
