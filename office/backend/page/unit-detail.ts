import type { Status } from '../../../agent/messages/status.ts';
import type { CommandView, SetAsideView, UnitDetail } from '../api.ts';
import { when, type Clock } from './clock.ts';
import { button, facts, h, type Child } from './dom.ts';
import { argsText, count, sentence } from './format.ts';
import { situation, stateWords, toneOf } from './unit-list.ts';

interface Row {
  readonly key?: string;
  readonly cells: readonly Child[];
}

function section(title: string, headings: readonly string[], rows: readonly Row[], after?: Child): Child {
  const body = rows.map(({ key, cells }) =>
    h(
      'tr',
      { 'data-key': key },
      cells.map((cell) => h('td', {}, cell)),
    ),
  );
  const table = h(
    'table',
    {},
    h(
      'thead',
      {},
      h(
        'tr',
        {},
        headings.map((text) => h('th', { scope: 'col' }, text)),
      ),
    ),
    h('tbody', {}, body),
  );
  return rows.length > 0 && h('section', { 'data-key': title }, h('h3', {}, title), table, after);
}

function statusFacts({ position, gps, disk, version, settings, uptimeS }: Status): [string, Child][] {
  const calibration = settings.calibration_enabled ? `up to ${settings.calibration_max_per_stop} a stop` : 'off';
  return [
    ['Position', position ? `${position.lat.toFixed(5)}, ${position.lon.toFixed(5)}` : 'none yet'],
    ['Speed', position ? `${count(position.speedKmh)} km/h` : 'unknown'],
    ['GPS', gps.state === 'fix' ? 'Fix' : sentence(gps.reason)],
    ['Free disk', disk.freeMb === null ? 'unknown' : `${count(disk.freeMb)} MB`],
    ['Version', version],
    ['Running for', `${(uptimeS / 3600).toFixed(1)} h`],
    ['Hours', settings.windows.map((window) => h('div', {}, window))],
    ['Calibration calls', calibration],
    ['Upload', `every ${settings.flush_seconds} s${settings.compress ? '' : ', uncompressed'}`],
    ['Status', `every ${settings.status_seconds} s`],
  ];
}

function modemRow(
  { operator, model, service, rat, levelDbm, reason, lastCall }: Status['modems'][number],
  clock: Clock,
): Row {
  const signal = [rat?.toUpperCase(), levelDbm !== null && `${count(levelDbm)} dBm`].filter(Boolean).join(' ');
  return {
    cells: [
      [operator, h('small', {}, model)],
      [service === 'none' ? 'no service' : (service ?? 'not ready'), h('small', {}, signal)],
      lastCall ? [when(lastCall.time, clock), h('small', {}, lastCall.reason)] : 'none',
      sentence(reason),
    ],
  };
}

function commandRow({ id, name, args, created, expires, state, reason, hasResult }: CommandView, clock: Clock): Row {
  const note = reason ?? (state === 'waiting' ? `until ${when(expires, clock)}` : null);
  return {
    key: id,
    cells: [
      when(created, clock),
      [name, h('small', {}, argsText(args))],
      [h('span', { class: `outcome ${state}` }, state), h('small', {}, note)],
      hasResult && button('Read', 'result', id, `Read the result of ${name}`),
    ],
  };
}

function setAsideRow({ id, last, channel, reason, times }: SetAsideView, clock: Clock): Row {
  const repeats = times > 1 ? `, ${count(times)} times` : '';
  return {
    key: `${id}`,
    cells: [
      when(last, clock),
      [reason, h('small', {}, `on ${channel}${repeats}`)],
      button('Save', 'save', `${id}`, `Save item ${id}`),
    ],
  };
}

export function unitDetail(detail: UnitDetail, clock: Clock): Child {
  const { unit, status, commands, setAside, gone, events } = detail;
  const dismiss = (items: readonly { dismissed: boolean }[]): Child =>
    items.some(({ dismissed }) => !dismissed) && button('Dismiss the alarm', 'dismiss', unit, 'Dismiss the alarm');
  const isGone = ['off', 'silent', 'out-of-coverage', 'unknown'].includes(detail.state);
  return [
    h(
      'div',
      { class: toneOf(detail) },
      h('span', { class: 'state' }, stateWords(detail.state)),
      situation(detail, clock),
    ),
    facts([
      ['Last heard', when(detail.lastContact, clock)],
      ['Last call', when(detail.lastCall, clock)],
      ...(status ? statusFacts(status) : []),
    ]),
    section(
      'Modems',
      ['Operator', 'Network', 'Last call', 'State'],
      status?.modems.map((modem) => modemRow(modem, clock)) ?? [],
    ),
    section(
      'Commands',
      ['Sent', 'Command', 'Outcome', 'Result'],
      commands.map((command) => commandRow(command, clock)),
    ),
    section(
      'Set aside',
      ['Seen', 'Why', 'Content'],
      setAside.map((item) => setAsideRow(item, clock)),
      dismiss(setAside),
    ),
    section(
      'Gone from the database and the unit',
      ['Day', 'Records'],
      gone.map(({ day, records }) => ({ cells: [day ?? 'Unknown', count(records)] })),
      dismiss(gone),
    ),
    section(
      'Events',
      ['Time', 'Event'],
      events.map(({ time, text }) => ({ cells: [when(time, clock), text] })),
    ),
    h(
      'div',
      { class: 'buttons', 'data-key': 'buttons' },
      button('Command…', 'command', unit, `Command ${unit}`),
      isGone && button('Take off the list', 'retire', unit, 'Take off the list until it is heard again'),
    ),
  ];
}
