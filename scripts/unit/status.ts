import type { Socket } from 'node:net';
import { askAgent } from '../../agent/control/socket.ts';
import { statusSchema, type ModemStatus, type Status } from '../../agent/messages/status.ts';
import { serviceOf, storeBarrier } from '../../agent/service/service.ts';
import { backlogOf } from '../../agent/store/ledger.ts';
import { withSnapshot } from '../../agent/store/snapshot.ts';
import { messageOf } from '../../hal/errors.ts';
import { print, warn } from '../output.ts';
import { readConfig, readLocation, runningAgent } from '../../agent/config.ts';

export async function fetchStatus(agent: Socket): Promise<Status> {
  let json = '';
  await askAgent(agent, 'status', (text) => void (json += text));
  return statusSchema.parse(JSON.parse(json));
}

function modemLine({ state, reason, model, dialect, service, rat, plmn, levelDbm, lastCall }: ModemStatus): string {
  const network =
    { none: 'no service', foreign: `on the foreign network ${plmn ?? ''}` }[service ?? ''] ??
    (service && `on ${plmn ?? ''} ${rat ?? ''}`);
  return [
    `${state}: ${reason}`,
    model && `${model} (${dialect === '3gpp' ? 'plain 3GPP fallback, serving cell only' : (dialect ?? '')})`,
    network,
    lastCall && `last call ${lastCall.reason}${levelDbm === null ? '' : ` at ${levelDbm} dBm`}`,
  ]
    .filter(Boolean)
    .join('; ');
}

function describeStatus(status: Status): string {
  const { position, gps, today } = status;
  const place = position && `${position.lat}, ${position.lon} at ${position.speedKmh} km/h`;
  const counts =
    today &&
    `${today.success} successes, ${today.failure} failures, ${today.void} void, ${today.calibration} calibration calls`;
  const rows = [
    [status.unit, `${status.state}: ${status.reason}`],
    ['time', status.time ?? 'not trusted yet'],
    ['gps', gps.state === 'fix' ? (place ?? 'a fix, whose position is not given outside the hours') : gps.reason],
    ...status.modems.map((modem) => [modem.operator, modemLine(modem)]),
    ['today', today ? `${counts ?? ''}, ${(today.distanceM / 1000).toFixed(1)} km` : 'the date is not known yet'],
    ['uplink', status.uplink.reason],
    ['backlog', `${status.backlog} records`],
    ['disk', `${status.disk.freeMb ?? 'unknown'} MB free`],
    ...status.alarms.map(({ code, message, since }) => ['ALARM', `${code} since ${since}: ${message}`]),
    ...(status.key ? [['key', status.key]] : []),
    ['version', status.version],
  ];
  const width = Math.max(...rows.map(([label]) => label?.length ?? 0));
  return rows.map(([label, text]) => `${(label ?? '').padEnd(width)}  ${text ?? ''}\n`).join('');
}

export async function printStatus(configPath: string, asJson: boolean): Promise<void> {
  const { id, dataDir } = readLocation(configPath);
  const agent = await runningAgent(dataDir);
  if (agent) {
    const status = await fetchStatus(agent);
    return print(asJson ? `${JSON.stringify(status)}\n` : describeStatus(status));
  }
  // A config that the agent refuses is the likeliest reason for which it is not running.
  try {
    readConfig(configPath);
  } catch (error) {
    warn(messageOf(error));
  }
  // One that cannot write in its data folder may be running, with no socket to answer on.
  const service = serviceOf(configPath);
  const barrier = service && storeBarrier(service, dataDir);
  if (barrier) warn(`${barrier}.`);
  const stored = await withSnapshot(
    dataDir,
    ({ message }) => warn(`${message}.`),
    ({ ledger }) => Promise.resolve(backlogOf(ledger)),
  );
  const stopped = {
    unit: id,
    state: 'stopped',
    reason: `the agent is not running on ${dataDir}`,
    backlog: stored ?? 0,
  };
  await print(
    asJson
      ? `${JSON.stringify(stopped)}\n`
      : `${id}  stopped: ${stopped.reason}. ${stopped.backlog} records wait to be delivered.\n`,
  );
  process.exitCode = 1;
}
