import type { FleetView, UnitView } from '../api.ts';
import { when, type Clock } from './clock.ts';
import { button, facts, h, type Child } from './dom.ts';
import { ago, count, plural, sentence } from './format.ts';

const MAX_CARDS = 100;
const ATTENTION_WORDS = { act: 'Needs action', watch: 'To watch', none: null } as const;

/** The colour of a unit, in the list and on the map. */
export function toneOf({ attention, state }: UnitView): string {
  if (attention !== 'none') return attention;
  if (state === 'measuring') return 'good';
  return state === 'out-of-coverage' ? 'away' : 'idle';
}

export function stateWords(state: string): string {
  return state.charAt(0).toUpperCase() + state.slice(1).replaceAll('-', ' ');
}

export function situation({ reason, alarms, pending }: UnitView, clock: Clock): Child {
  const alarmItems = alarms.map(({ code, operator, message, since }) =>
    h(
      'li',
      {},
      h('strong', {}, operator ? `${code} (${operator})` : code),
      ` ${sentence(message)} `,
      h('small', {}, `since ${when(since, clock)}`),
    ),
  );
  return [
    h('p', { class: 'reason' }, reason),
    alarms.length > 0 && h('ul', { class: 'alarms', 'aria-label': 'Alarms' }, alarmItems),
    pending.length > 0 && h('p', { class: 'pending', 'data-key': 'pending' }, `Waiting for it: ${pending.join(', ')}`),
  ];
}

function card(view: UnitView, clock: Clock): HTMLElement {
  const { unit, today, attention } = view;
  const figure = (value: number | null | undefined): string => (typeof value === 'number' ? count(value) : '–');
  // The button undoes the last order, even one that the unit has not heard yet.
  const lastOrder = view.pending.findLast((name) => name === 'pause' || name === 'resume');
  const isPaused = lastOrder === undefined ? view.paused : lastOrder === 'pause';
  return h(
    'article',
    { class: `card ${toneOf(view)}`, 'data-key': unit, 'aria-label': unit },
    h(
      'header',
      {},
      h('h3', {}, unit),
      h('span', { class: 'state' }, stateWords(view.state)),
      attention !== 'none' && h('strong', { class: 'attention' }, ATTENTION_WORDS[attention]),
      h(
        'small',
        { title: when(view.lastContact, clock) },
        view.lastContact === null ? 'never heard' : `heard ${ago(view.lastContact, clock.time)}`,
      ),
    ),
    situation(view, clock),
    facts([
      ['Rang today', figure(today?.success)],
      ['Failed', figure(today?.failure)],
      ['Void', figure(today?.void)],
      ['Calibr.', figure(today?.calibration)],
      ['km', figure(today && today.distanceM / 1000)],
      ['Backlog', figure(view.backlog)],
    ]),
    h(
      'div',
      { class: 'buttons' },
      isPaused ? button('Resume', 'resume', unit) : button('Pause', 'pause', unit),
      button('Command…', 'command', unit, `Command ${unit}`),
      button('Map', 'locate', unit, `Map of ${unit}`),
      button('Details', 'details', unit, `Details of ${unit}`),
    ),
  );
}

export function unitList(fleet: FleetView, filter: string): Child {
  const note = (text: string): HTMLElement => h('p', { class: 'empty' }, text);
  if (fleet.units.length === 0)
    return note('No unit has been heard yet. A unit appears here as soon as it reaches the broker.');
  const wanted = filter.trim().toLowerCase();
  const units = fleet.units.filter(({ unit, state }) => `${unit} ${stateWords(state)}`.toLowerCase().includes(wanted));
  if (units.length === 0) return note('No unit has that name or state.');
  return [
    units.slice(0, MAX_CARDS).map((view) => card(view, fleet)),
    units.length > MAX_CARDS &&
      note(`${plural(units.length - MAX_CARDS, 'more unit')}. Type a name or a state to find one.`),
  ];
}

export function summary({ units }: FleetView): Child {
  const tally = (tone: string, words: string): Child => {
    const { length } = units.filter((view) => toneOf(view) === tone);
    return length > 0 && h('li', { class: tone }, `${count(length)} ${words}`);
  };
  return [
    tally('act', 'to act on'),
    tally('watch', 'to watch'),
    tally('good', 'measuring'),
    tally('away', 'out of coverage'),
    tally('idle', 'at rest'),
  ];
}
