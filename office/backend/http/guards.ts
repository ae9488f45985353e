import { createHash, timingSafeEqual } from 'node:crypto';
import type { Context, MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { secureHeaders } from 'hono/secure-headers';
import { PAGE_STYLE } from '../../report/page-style.ts';
import { isLoopback } from '../address.ts';
import { ApiError } from '../api-error.ts';

/** The page runs its own scripts only, talks to the backend only, and cannot be framed. */
export function browserPolicy(tileOrigin: string | null): MiddlewareHandler {
  return secureHeaders({
    contentSecurityPolicy: {
      defaultSrc: ["'self'"],
      // A report is opened from the page, so it comes under the same policy, and has its style sheet inside it.
      styleSrc: ["'self'", `'sha256-${createHash('sha256').update(PAGE_STYLE).digest('base64')}'`],
      imgSrc: ["'self'", 'data:', ...(tileOrigin === null ? [] : [tileOrigin])],
      baseUri: ["'none'"],
      formAction: ["'none'"],
      frameAncestors: ["'none'"],
    },
    // Tile servers ask to know the site that uses them.
    referrerPolicy: 'strict-origin',
    // That is for the proxy that brings TLS to decide.
    strictTransportSecurity: false,
    xFrameOptions: 'DENY',
  });
}

/** With no token, only a local name is served: another site could point its own name at 127.0.0.1. */
export const localNamesOnly: MiddlewareHandler = async (context, next) => {
  if (!isLoopback(new URL(context.req.url).hostname)) {
    throw new HTTPException(403, { message: 'without a token, the backend answers to localhost only. Set a token.' });
  }
  await next();
};

/** A browser says where a request comes from. Other programs send neither header. */
export const ownPageOnly: MiddlewareHandler = async (context, next) => {
  const site = context.req.header('sec-fetch-site');
  const origin = context.req.header('origin');
  const isOwnOrigin =
    origin === undefined || (URL.canParse(origin) && new URL(origin).host === new URL(context.req.url).host);
  if (site === undefined ? !isOwnOrigin : site !== 'same-origin' && site !== 'none') {
    throw new HTTPException(403, { message: "another site's page may not use this backend." });
  }
  await next();
};

export const mayWrite = (context: Context): boolean => context.get('isReadOnly') !== true;

/** In a header and never a cookie, so that no browser sends it on another site's behalf. */
export function tokenRequired(token: string, readToken?: string): MiddlewareHandler {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return async (context, next) => {
    const given = /^Bearer +(.+)$/i.exec(context.req.header('authorization') ?? '')?.[1];
    const is = (expected?: string): boolean =>
      given !== undefined && expected !== undefined && timingSafeEqual(digest(given), digest(expected));
    const isReadOnly = is(readToken);
    if (!isReadOnly && !is(token)) {
      context.header('WWW-Authenticate', 'Bearer');
      throw given === undefined
        ? new ApiError({ code: 'token-needed', values: { text: 'this backend needs its token.' } })
        : new ApiError({ code: 'token-wrong', values: { text: 'the token is wrong.' } });
    }
    // By the method, so that a route that is added later is covered too.
    if (isReadOnly && !['GET', 'HEAD'].includes(context.req.method))
      throw new ApiError({ code: 'read-only', values: { text: 'this token can only read. Use the other one.' } });
    context.set('isReadOnly', isReadOnly);
    await next();
  };
}
