import type { CommandView, FleetView, SetAsideView, SurveyView, UnitDetail, UnitView } from '../backend/api.ts';
import { ago, argsText, count } from '../backend/page/format.ts';
import { cantonName, cantonNotes, cantonState, checkLines } from '../backend/page/words/cantons.ts';
import { table } from './table.ts';

const MARKS = { act: '!!', watch: '!', none: '' } as const;

const known = (value: number | null | undefined): string => (typeof value === 'number' ? count(value) : '-');
const utc = (time: string | null): string => (time === null ? '-' : new Date(time).toISOString().slice(0, 19) + 'Z');

function notes({ alarms, pending }: UnitView): string[] {
  return [
    ...alarms.map(({ code, operator, message }) => `Alarm ${code}${operator ? ` (${operator})` : ''}: ${message}`),
    ...(pending.length > 0 ? [`Waiting for it: ${pending.join(', ')}`] : []),
  ];
}

export function unitTable({ units, time }: FleetView): string {
  if (units.length === 0) return 'No unit has been heard yet.\n';
  const header = ['', 'UNIT', 'STATE', 'HEARD', 'RANG', 'FAILED', 'VOID', 'KM', 'BACKLOG', 'REASON'];
  const rows = units.flatMap((view) => {
    const { today } = view;
    const figures = [today?.success, today?.failure, today?.void, today && today.distanceM / 1000, view.backlog];
    return [
      [MARKS[view.attention], view.unit, view.state, ago(view.lastContact, time), ...figures.map(known), view.reason],
      ...notes(view).map((note) => [...header.slice(1).map(() => ''), note]),
    ];
  });
  return table([header, ...rows]);
}

export function commandTable(commands: readonly CommandView[]): string {
  if (commands.length === 0) return 'No command has been sent.\n';
  return table([
    ['ID', 'SENT', 'UNIT', 'COMMAND', 'STATE', ''],
    ...commands.map(({ id, created, unit, name, args, state, reason, expires }) => {
      const note = reason ?? (state === 'waiting' ? `until ${utc(expires)}` : '');
      return [id, utc(created), unit, `${name} ${argsText(args)}`.trim(), state, note];
    }),
  ]);
}

export function setAsideTable(items: readonly SetAsideView[]): string {
  if (items.length === 0) return 'Nothing is set aside.\n';
  return table([
    ['ID', 'LAST SEEN', 'UNIT', 'TOPIC', 'KIND', 'TIMES', 'REASON'],
    ...items.map(({ id, last, unit, channel, kind, times, reason }) => [
      `${id}`,
      utc(last),
      unit,
      channel,
      kind,
      count(times),
      reason,
    ]),
  ]);
}

export function cantonTable({ cantons, fault, refusal }: SurveyView): string {
  const warning = table([
    ...(fault ? [[`These figures may be old: ${fault}.`]] : []),
    ...(refusal ? [[`The survey has changed and cannot be used, so the last good one is followed. ${refusal}`]] : []),
  ]);
  if (!cantons[0]) return `${warning}The backend is still reading the records.\n`;
  const header = ['CANTON', ...checkLines(cantons[0]).map(({ name }) => name.replace('-', ' ').toUpperCase()), 'STATE'];
  const rows = cantons.flatMap((canton) => [
    [
      `${canton.code} ${cantonName(canton, cantons)}`,
      ...checkLines(canton).map(({ text }) => text),
      cantonState(canton),
    ],
    ...[...cantonNotes(canton), ...canton.nextSteps].map((step) => [...header.slice(1).map(() => ''), step]),
  ]);
  return warning + table([header, ...rows]);
}

export function unitSheet(detail: UnitDetail): string {
  const { status, position, commands, setAside, events } = detail;
  // A backend of the first release gives no such list.
  const { gone = [] } = detail as Partial<UnitDetail>;
  const facts = table([
    ['Unit', detail.unit],
    ['State', detail.state],
    ['', detail.reason],
    ...notes(detail).map((note) => ['', note]),
    ['Last heard', utc(detail.lastContact)],
    ['Last call', utc(detail.lastCall)],
    [
      'Position',
      position ? `${position.lat.toFixed(5)}, ${position.lon.toFixed(5)} at ${count(position.speedKmh)} km/h` : '-',
    ],
    ['GPS', status ? status.gps.reason : '-'],
    ['Backlog', known(detail.backlog)],
    ['Free disk, MB', known(status?.disk.freeMb)],
    ['Version', status?.version ?? '-'],
    ['Key', status?.key ?? '-'],
    ['Settings', status ? argsText(status.settings) : '-'],
  ]);
  const modems = (status?.modems ?? []).map(({ operator, model, service, rat, levelDbm, state, reason }) => {
    return [operator, model ?? '-', service ?? '-', rat ?? '-', known(levelDbm), state, reason];
  });
  return [
    facts,
    modems.length > 0 && table([['MODEM', 'MODEL', 'SERVICE', 'RAT', 'DBM', 'STATE', 'REASON'], ...modems]),
    commands.length > 0 && commandTable(commands),
    setAside.length > 0 && setAsideTable(setAside),
    gone.length > 0 &&
      table([['DAY', 'RECORDS GONE'], ...gone.map(({ day, records }) => [day ?? '-', count(records)])]),
    events.length > 0 && table([['TIME', 'EVENT'], ...events.map(({ time, text }) => [utc(time), text])]),
  ]
    .filter(Boolean)
    .join('\n');
}
