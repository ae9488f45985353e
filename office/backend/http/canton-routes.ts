import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { Hono, type Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { operatorKey } from '../../../config/operators.ts';
import { departementOf } from '../../results/canton-code.ts';
import type { Download, Downloads } from '../downloads/downloads.ts';
import type { SurveyFollower } from '../progress/follower.ts';
import { plannedRoute } from '../progress/planned-route.ts';

export interface CantonParts {
  readonly surveyPath: string;
  readonly survey: Pick<SurveyFollower, 'view' | 'outlines' | 'sceneries'>;
  readonly downloads: Downloads;
}

function refuse(status: 404 | 503, message: string): never {
  throw new HTTPException(status, { message });
}

/** What a canton's card and its part of the map ask for. They change nothing, so the token that only reads may ask. */
export function cantonRoutes({ surveyPath, survey, downloads }: CantonParts): Hono {
  const cantonOf = (context: Context): { code: string; scenery: Uint8Array } => {
    const code = context.req.param('code') ?? '';
    return { code, scenery: survey.sceneries.get(code) ?? refuse(404, `the survey has no canton ${code}.`) };
  };

  const downloadOf = (context: Context, kind: Download['kind']): Download => {
    const { code } = cantonOf(context);
    const { cantons, fault } = survey.view;
    if (cantons.length === 0) refuse(503, `${fault ?? 'the records are still being read. Try again in a moment'}.`);
    if (downloads.isFull) refuse(503, 'other reports and plans are being made. Try again in a minute.');
    const wanted = context.req.query('operator');
    const { operator } =
      cantons.find((canton) => canton.operator === operatorKey(wanted ?? canton.operator)) ??
      refuse(404, `the survey has no operator "${wanted ?? ''}".`);
    const near = cantons.filter((canton) => departementOf(canton.code) === departementOf(code));
    return { kind, code, operator, hasSamples: near.some(({ checks }) => checks.samples.value) };
  };

  const serve = (kind: Download['kind'], name?: (download: Download) => string) => async (context: Context) => {
    const download = downloadOf(context, kind);
    const content = await downloads.make(download, context.req.raw.signal);
    return context.body(new Uint8Array(content), 200, {
      'Content-Type': name ? 'application/zip' : 'text/html; charset=utf-8',
      ...(name && { 'Content-Disposition': `attachment; filename="${encodeURIComponent(name(download))}"` }),
    });
  };

  const routes = new Hono();
  routes
    .get('/cantons/:code/scenery', async (context) => {
      const json = await promisify(gunzip)(cantonOf(context).scenery);
      return context.body(json, 200, { 'Content-Type': 'application/json' });
    })
    .get('/cantons/:code/route', async (context) =>
      context.json(await plannedRoute(surveyPath, cantonOf(context).code)),
    )
    .get('/cantons/:code/report.html', serve('report.html'))
    .get(
      '/cantons/:code/report.zip',
      serve('report.zip', ({ code, operator }) => `rapport-${code}-${operator}.zip`),
    )
    .get(
      '/cantons/:code/plan.zip',
      serve('plan.zip', ({ code }) => `itineraire-${code}.zip`),
    );
  return routes;
}
