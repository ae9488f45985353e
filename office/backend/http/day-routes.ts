import { Hono } from 'hono';
import * as z from 'zod';
import { InputError } from '../../../config/input-error.ts';
import type { History } from '../history/history.ts';

function dayIn(typed: string): string {
  if (z.iso.date().safeParse(typed).success) return typed;
  throw new InputError(`"${typed}" is not a day. Write it as 2027-06-15.`);
}

export function dayRoutes(history: History): Hono {
  const routes = new Hono();
  routes
    .get('/days/:day', async (context) => context.json(await history.list(dayIn(context.req.param('day')))))
    .get('/days/:day/:unit', async (context) => {
      const { day, unit } = context.req.param();
      return context.json(await history.day(dayIn(day), unit));
    });
  return routes;
}
