import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Hono } from 'hono';
import { etag } from 'hono/etag';
import { getMimeType } from 'hono/utils/mime';
import { PACKAGE_ROOT } from '../../../config/package.ts';

const STATIC = join(PACKAGE_ROOT, 'office/backend/page/static');
const SCRIPTS = join(PACKAGE_ROOT, 'dist/office/backend/page');
const LEAFLET = dirname(createRequire(import.meta.url).resolve('leaflet'));

async function file(folder: string, name: string): Promise<Response | undefined> {
  const content = await readFile(join(folder, name)).catch(() => undefined);
  return content && new Response(content, { headers: { 'Content-Type': getMimeType(name) ?? 'text/plain' } });
}

/** The page's files. They hold no data, so they need no token. */
export function assetRoutes(): Hono {
  const routes = new Hono();
  routes
    .get('/', etag(), async (context) => (await file(STATIC, 'index.html')) ?? context.notFound())
    .get(
      '/assets/words/:name{[a-z-]+\\.js}',
      etag(),
      async (context) => (await file(join(SCRIPTS, 'words'), context.req.param('name'))) ?? context.notFound(),
    )
    .get('/assets/:name{[a-z-]+\\.(?:js|css|svg)}', etag(), async (context) => {
      const name = context.req.param('name');
      const own = name.endsWith('.js') ? SCRIPTS : STATIC;
      return (await file(name.startsWith('leaflet.') ? LEAFLET : own, name)) ?? context.notFound();
    });
  return routes;
}
