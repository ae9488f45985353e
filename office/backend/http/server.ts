import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { compress } from 'hono/compress';
import { HTTPException } from 'hono/http-exception';
import { InputError } from '../../../config/input-error.ts';
import { listenOn } from '../address.ts';
import { ApiError } from '../api-error.ts';
import type { ErrorView, Health } from '../api.ts';
import type { History } from '../history/history.ts';
import type { PageSettings } from '../options.ts';
import { apiRoutes, type ApiParts } from './api-routes.ts';
import { assetRoutes } from './assets.ts';
import { cantonRoutes, type CantonParts } from './canton-routes.ts';
import { dayRoutes } from './day-routes.ts';
import { browserPolicy, localNamesOnly, ownPageOnly, tokenRequired } from './guards.ts';

export interface ServerParts extends Omit<ApiParts, 'survey'> {
  readonly history: History;
  /** Null where no survey is followed. */
  readonly cantons: CantonParts | null;
  readonly health: () => Promise<Health>;
  readonly metrics: () => Promise<{ readonly text: string; readonly contentType: string }>;
}

export interface PageServer {
  readonly url: string;
  stop(): Promise<void>;
}

const CODES_OF_STATUS = new Map<number, 'forbidden' | 'not-found' | 'backend-failed'>([
  [403, 'forbidden'],
  [404, 'not-found'],
  [500, 'backend-failed'],
]);

/** For an error that has no code of its own. */
function errorView(status: number, text: string): ErrorView {
  const code = CODES_OF_STATUS.get(status) ?? 'bad-request';
  return { error: text, code, values: { text } };
}

function application({ token, readToken, tiles }: PageSettings, parts: ServerParts): Hono {
  const app = new Hono();
  app.use(browserPolicy(tiles?.origin ?? null), compress());
  if (token === null) app.use(localNamesOnly);
  app.use(async (context, next) => {
    await next();
    context.header('Cache-Control', context.req.path.startsWith('/api/') ? 'no-store' : 'no-cache');
  });
  app.route('/', assetRoutes());

  app.use(ownPageOnly);
  app.get('/healthz', async (context) => {
    const health = await parts.health();
    return context.json(health, health.ok ? 200 : 503);
  });

  // Every route below this line needs the token.
  if (token !== null) app.use(tokenRequired(token, readToken));
  app.get('/metrics', async (context) => {
    const { text, contentType } = await parts.metrics();
    return context.body(text, 200, { 'Content-Type': contentType });
  });
  app.route('/api/v1', apiRoutes({ ...parts, survey: parts.cantons?.survey ?? null }));
  app.route('/api/v1', dayRoutes(parts.history));
  if (parts.cantons) app.route('/api/v1', cantonRoutes(parts.cantons));

  app.notFound((context) =>
    context.json(errorView(404, `there is no ${context.req.method} ${context.req.path}.`), 404),
  );
  app.onError((error, context) => {
    if (error instanceof ApiError) return context.json({ error: error.message, ...error.coded }, error.status);
    if (error instanceof HTTPException) return context.json(errorView(error.status, error.message), error.status);
    if (error instanceof InputError) return context.json(errorView(400, error.message), 400);
    parts.log.error({ path: context.req.path, fault: error.message }, 'A request failed');
    return context.json(errorView(500, `the backend failed: ${error.message || error.name}.`), 500);
  });
  return app;
}

export async function startPageServer(settings: PageSettings, parts: ServerParts): Promise<PageServer> {
  const listener = getRequestListener(application(settings, parts).fetch, { overrideGlobalObjects: false });
  const server = createServer({ requestTimeout: 30_000 }, (request, response) => void listener(request, response));
  const address = await listenOn(server, settings.address, 'Choose another with --listen.');
  return {
    url: `http://${address}/`,
    stop: () =>
      new Promise((settle) => {
        server.close(() => settle());
        server.closeAllConnections();
      }),
  };
}
