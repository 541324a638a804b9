import type { NextFunction, Request, Response } from 'express';
import { ApiError } from '../core/errors.js';
import { resolveLimits } from '../core/limits.js';
import { send, setHeaders } from '../formats/send.js';
import { stateOf } from '../http/state.js';
import { normalBaseUrl } from '../http/urls.js';
import { errorHandler } from '../middleware/error-handler.js';
import type { Definition } from '../resource/definition.js';
import { callerOf } from './call.js';
import { isPreflight } from './cors.js';
import type { ControllerOptions } from './options.js';
import { decodeSegment, endpointsOf, findEndpoint } from './paths.js';
import { pipelineOf, runSteps } from './pipeline.js';
import { actionNames, checkActionNames, routeTable, type Route } from './routes.js';

/** Serves a request whose path below the controller is `segments`, or passes it on. */
export type Controller = (req: Request, res: Response, next: NextFunction, segments: readonly string[]) => void;

/** Where a controller stands among others. */
export interface Mount {
  /** Tells it from the others, for counters. */
  readonly name: string;
  /** A resource's path below the router, if the router serves it. */
  readonly pathOf: (resource: Definition) => string | undefined;
  /** The custom actions of the other controllers, which shared options may name. */
  readonly siblingActions: readonly string[];
}

export function controller(resource: Definition | undefined, options: ControllerOptions, mount: Mount): Controller {
  const { opening, guards, closing, actionNames: guarded } = pipelineOf(options);
  const known = [...actionNames(options), ...mount.siblingActions];
  checkActionNames('restController', [...(options.only ?? []), ...(options.except ?? [])], [...known, 'related']);
  checkActionNames('restController middleware', guarded, known);
  const endpoints = endpointsOf(routeTable(resource, options));
  const steps = [...opening, ...guards];
  const limits = resolveLimits('restController', options.limits);
  const baseUrl = options.baseUrl && normalBaseUrl(options.baseUrl);
  const handleError = options.errorHandler ?? errorHandler({ onError: options.onError });

  async function act(
    req: Request,
    res: Response,
    route: Route,
    id: string | undefined,
    fail: NextFunction,
  ): Promise<void> {
    const base = req.baseUrl;
    const caller = callerOf(req, (target) => {
      const path = mount.pathOf(target);
      return path === undefined ? undefined : base + path;
    });
    const answer = await route.run({ req, res, caller, options, id });
    if (!answer) return;
    if (closing.length === 0 || answer.data === undefined) return send(req, res, answer);
    setHeaders(res, answer);
    runSteps(closing, req, res, (error) => (error ? fail(error) : res.json(answer.data)));
  }

  return (req, res, next, segments) => {
    const endpoint = findEndpoint(endpoints, segments);
    const route = endpoint?.routes.get(req.method);
    if (!endpoint || (!route && options.verbFilter === false)) return next();

    const state = stateOf(req);
    state.action = route?.action;
    state.controller = mount.name;
    state.verbs = endpoint.verbs;
    state.limits = limits;
    state.baseUrl = baseUrl || state.baseUrl;

    let id: string | undefined;
    let isBroken = false;
    for (const [position, step] of (route ?? endpoint).path.entries()) {
      if (typeof step === 'string') continue;
      const value = decodeSegment(segments[position]!);
      if (value === undefined) isBroken = true;
      else req.params[step.parameter] = value;
      if (step.parameter === 'id') id = segments[position];
    }

    const fail = (error: unknown): void => {
      if (!handleError || error === 'route' || error === 'router') next(error);
      else Promise.resolve(handleError(error, req, res, next)).catch(next);
    };
    const skipsGuards = isBroken || (route?.name === 'options' && isPreflight(req));
    runSteps(skipsGuards ? opening : steps, req, res, (error) => {
      if (error) fail(error);
      else if (isBroken) fail(new ApiError(400, 'The path has a broken percent-escape.'));
      else act(req, res, route!, id, fail).catch((thrown: unknown) => fail(thrown || new Error('An action failed.')));
    });
  };
}
