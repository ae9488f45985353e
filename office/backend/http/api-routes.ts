import { Hono, type Context } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import type { Logger } from 'pino';
import * as z from 'zod';
import { unitIdSchema } from '../../../agent/protocol/record.ts';
import { InputError } from '../../../config/input-error.ts';
import type { FleetView } from '../api.ts';
import { describeIssues } from '../ingest/faults.ts';
import { cancelCommand, placeOrder, readOrder, unknownUnit } from '../orders.ts';
import type { SurveyFollower } from '../progress/follower.ts';
import { findCommand, listCommands } from '../store/commands.ts';
import { dismissSetAside, listSetAside, setAsideContent } from '../store/set-aside.ts';
import { dismissGone } from '../../database/absences.ts';
import type { Database } from '../../database/sql.ts';
import { expectUnit, findUnit, listUnitIds, retireUnit, type KnownUnit } from '../store/units.ts';
import type { Views } from '../views.ts';
import { mayWrite } from './guards.ts';

export interface ApiParts {
  readonly database: Database;
  readonly views: Views;
  readonly survey: Pick<SurveyFollower, 'view' | 'outlines'> | null;
  readonly log: Logger;
  readonly now: () => number;
  readonly fleet: () => Promise<Omit<FleetView, 'mayWrite'>>;
  readonly onOrder: () => void;
}

const MAX_BODY_BYTES = 256 << 10;
const MAX_ROWS = 20_000;

const whole = z.coerce.number().int().min(0);
const querySchema = z.object({
  unit: z.string().optional(),
  limit: whole.min(1).max(MAX_ROWS).optional(),
  after: whole.optional(),
  before: whole.optional(),
});

function queryOf(context: Context): z.output<typeof querySchema> {
  const { data, error } = querySchema.safeParse(context.req.query());
  if (error) throw new InputError(`${describeIssues(error)}.`);
  return data;
}

async function jsonBody(context: Context): Promise<unknown> {
  // A form on another site cannot send this type.
  if (!/^application\/json\b/i.test(context.req.header('content-type') ?? '')) {
    throw new HTTPException(415, { message: 'send the body with Content-Type: application/json.' });
  }
  return context.req.json().catch(() => {
    throw new InputError('the body is not JSON.');
  });
}

function missing(message: string): never {
  throw new HTTPException(404, { message });
}

export function apiRoutes({ database, views, survey, log, now, fleet, onOrder }: ApiParts): Hono {
  const unitOf = async (unit: string): Promise<KnownUnit> => {
    const known = await findUnit(database, unit);
    if (!known) throw unknownUnit(unit, await listUnitIds(database), 404);
    return known;
  };
  const listQuery = async (context: Context, defaultLimit: number) => {
    const { limit = defaultLimit, ...query } = queryOf(context);
    if (query.unit !== undefined) await unitOf(query.unit);
    return { ...query, limit };
  };
  const followed = () => survey ?? missing('the backend follows no survey. Start it with --survey.');
  const tooLarge = (): never => {
    throw new HTTPException(413, { message: `the body is larger than ${MAX_BODY_BYTES >> 10} KiB.` });
  };

  const routes = new Hono();
  routes
    .get('/units', async (context) => context.json({ ...(await fleet()), mayWrite: mayWrite(context) }))
    .get('/units/:unit', async (context) => context.json(await views.detail(await unitOf(context.req.param('unit')))))
    .post('/units/:unit/dismiss', async (context) => {
      const { unit } = await unitOf(context.req.param('unit'));
      const dismissed = await database.write(
        async (transaction) =>
          (await dismissSetAside(transaction, unit, now())) + (await dismissGone(transaction, unit, now())),
      );
      log.info({ unit, dismissed }, 'Alarms dismissed');
      return context.json({ dismissed });
    })
    .post('/units/:unit/retire', async (context) => {
      const { unit } = await unitOf(context.req.param('unit'));
      await database.write((transaction) => retireUnit(transaction, unit, now()));
      log.info({ unit }, 'Unit retired');
      return context.json({ retired: unit });
    })
    .post('/units/:unit/expect', async (context) => {
      const unit = context.req.param('unit');
      if (!unitIdSchema.safeParse(unit).success)
        throw new InputError(`"${unit}" is no unit id. Use up to 64 letters, digits, "-", "_" or ".", as in van-07.`);
      await database.write((transaction) => expectUnit(transaction, unit, now()));
      log.info({ unit }, 'Unit expected');
      return context.json({ expected: unit });
    })
    .get('/points', async (context) => {
      const { after, ...query } = await listQuery(context, 10_000);
      return context.json(await views.points({ ...query, afterId: after }));
    })
    .get('/cantons', (context) => context.json(followed().view))
    .get('/outlines', (context) => context.json({ outlines: followed().outlines }))
    .post('/commands', bodyLimit({ maxSize: MAX_BODY_BYTES, onError: tooLarge }), async (context) => {
      const order = readOrder(await jsonBody(context));
      const commands = await placeOrder(database, order, now());
      log.info({ command: order.name, args: order.args, units: order.units }, 'Command ordered');
      onOrder();
      return context.json({ commands }, 202);
    })
    .get('/commands', async (context) =>
      context.json({ commands: await listCommands(database, await listQuery(context, 50)) }),
    )
    .get('/commands/:id', async (context) => {
      const id = context.req.param('id');
      return context.json((await findCommand(database, id)) ?? missing(`no command has the id "${id}".`));
    })
    .post('/commands/:id/cancel', async (context) => {
      const id = context.req.param('id');
      const command = (await cancelCommand(database, id, now())) ?? missing(`no command has the id "${id}".`);
      log.info({ id, unit: command.unit, command: command.name }, 'Command cancelled');
      return context.json(command);
    })
    .get('/set-aside', async (context) =>
      context.json({ setAside: await listSetAside(database, await listQuery(context, 50)) }),
    )
    .get('/set-aside/:id{[0-9]{1,15}}', async (context) => {
      const id = context.req.param('id');
      const content = (await setAsideContent(database, Number(id))) ?? missing(`nothing set aside has the id ${id}.`);
      return context.body(content, 200, {
        'Content-Type': 'application/octet-stream',
        'Content-Disposition': `attachment; filename="set-aside-${id}.bin"`,
      });
    });
  return routes;
}
