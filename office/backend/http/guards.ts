import { createHash, timingSafeEqual } from 'node:crypto';
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { secureHeaders } from 'hono/secure-headers';
import { isLoopback } from '../address.ts';

/** The page runs its own scripts only, talks to the backend only, and cannot be framed. */
export function browserPolicy(tileOrigin: string | null): MiddlewareHandler {
  return secureHeaders({
    contentSecurityPolicy: {
      defaultSrc: ["'self'"],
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

/** In a header and never a cookie, so that no browser sends it on another site's behalf. */
export function tokenRequired(token: string): MiddlewareHandler {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  const expected = digest(token);
  return async (context, next) => {
    const given = /^Bearer +(.+)$/i.exec(context.req.header('authorization') ?? '')?.[1];
    if (given === undefined || !timingSafeEqual(digest(given), expected)) {
      context.header('WWW-Authenticate', 'Bearer');
      throw new HTTPException(401, {
        message: given === undefined ? 'this backend needs its token.' : 'the token is wrong.',
      });
    }
    await next();
  };
}
