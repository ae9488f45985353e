import type { AlarmView, FleetView, UnitView } from '../api.ts';
import { lastHeard, when, type Clock } from './clock.ts';
import { button, facts, h, writing, type Child } from './dom.ts';
import { plural } from './format.ts';
import { figure, language, say } from './language.ts';
import { commandName } from './words/names.ts';
import { alarmText, attentionText, operatorNote, reasonText, stateText } from './words/units.ts';
import { frenchCount } from './words/wording.ts';

const MAX_CARDS = 100;

/** The colour of a unit, in the list and on the map. */
export function toneOf({ attention, state }: UnitView): string {
  if (attention !== 'none') return attention;
  if (state === 'measuring') return 'good';
  return state === 'out-of-coverage' ? 'away' : 'idle';
}

export const stateWords = (state: string): string => stateText(language(), state);

export function alarmTitle({ code, operator }: Pick<AlarmView, 'code' | 'operator'>): string {
  return say(code, 'Alarme') + operatorNote(language(), operator);
}

/** Of the calls that rang, failed and were void, and of the calibration calls. */
export const countTitles = (): string[] => [
  say('Rang', 'Succès'),
  say('Failed', 'Échecs'),
  say('Void', 'Écartés'),
  say('Calibration', 'Étalonnage'),
];

export function situation({ reasonCode, alarms, pending }: UnitView, clock: Clock): Child {
  const alarmItems = alarms.map((alarm) =>
    h(
      'li',
      // A unit's own sentence has details that the French has not.
      { title: language() === 'fr' && alarm.message },
      h('strong', {}, alarmTitle(alarm)),
      ` ${alarmText(language(), alarm)} `,
      h('small', {}, `${say('since', 'depuis')} ${when(alarm.since, clock)}`),
    ),
  );
  const names = pending.map(commandName).join(', ');
  return [
    h('p', { class: 'reason' }, reasonText(language(), reasonCode)),
    alarms.length > 0 && h('ul', { class: 'alarms', 'aria-label': say('Alarms', 'Alarmes') }, alarmItems),
    pending.length > 0 &&
      h('p', { class: 'pending', 'data-key': 'pending' }, say(`Waiting for it: ${names}`, `En attente : ${names}`)),
  ];
}

export const commandButton = (unit: string): HTMLElement =>
  writing(button(say('Command…', 'Commande…'), 'command', unit, say(`Command ${unit}`, `Commande pour ${unit}`)));

function card(view: UnitView, clock: Clock): HTMLElement {
  const { unit, today, attention } = view;
  const known = (value: number | null | undefined): string => (typeof value === 'number' ? figure(value) : '–');
  const ofUnit = (english: string, french: string, action: string): HTMLElement =>
    button(say(english, french), action, unit, say(`${english} of ${unit}`, `${french} de ${unit}`));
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
      attention !== 'none' && h('strong', { class: 'attention' }, attentionText(language(), attention)),
      h('small', { title: when(view.lastContact, clock) }, lastHeard(view.lastContact, clock)),
    ),
    situation(view, clock),
    facts([
      [say('Rang today', 'Succès'), known(today?.success)],
      [say('Failed', 'Échecs'), known(today?.failure)],
      [say('Void', 'Écartés'), known(today?.void)],
      [say('Calibr.', 'Étalon.'), known(today?.calibration)],
      ['km', known(today && today.distanceM / 1000)],
      [say('Backlog', 'À envoyer'), known(view.backlog)],
    ]),
    h(
      'div',
      { class: 'buttons' },
      writing(
        isPaused
          ? button(say('Resume', 'Reprendre'), 'resume', unit)
          : button(say('Pause', 'Suspendre'), 'pause', unit),
      ),
      commandButton(unit),
      ofUnit('Map', 'Carte', 'locate'),
      ofUnit('Details', 'Détails', 'details'),
    ),
  );
}

export function unitList(fleet: FleetView, filter: string): Child {
  const note = (english: string, french: string): HTMLElement => h('p', { class: 'empty' }, say(english, french));
  if (fleet.units.length === 0)
    return note(
      'No unit has been heard yet. A unit appears here as soon as it reaches the broker.',
      'Aucun dispositif ne s’est encore connecté. Chacun apparaît ici dès qu’il joint le courtier MQTT.',
    );
  const wanted = filter.trim().toLowerCase();
  const units = fleet.units.filter(({ unit, state }) => `${unit} ${stateWords(state)}`.toLowerCase().includes(wanted));
  if (units.length === 0) return note('No unit has that name or state.', 'Aucun dispositif n’a ce nom ou cet état.');
  return [
    units.slice(0, MAX_CARDS).map((view) => card(view, fleet)),
    units.length > MAX_CARDS &&
      note(
        `${plural(units.length - MAX_CARDS, 'more unit')}. Type a name or a state to find one.`,
        `${frenchCount(units.length - MAX_CARDS, 'autre(s) dispositif(s)')}. Saisir un nom ou un état pour en trouver un.`,
      ),
  ];
}

export function summary({ units }: FleetView): Child {
  const tally = (tone: string, words: string): Child => {
    const { length } = units.filter((view) => toneOf(view) === tone);
    return length > 0 && h('li', { class: tone }, `${figure(length)} ${words}`);
  };
  return [
    tally('act', say('to act on', 'à traiter')),
    tally('watch', say('to watch', 'à surveiller')),
    tally('good', say('measuring', 'en mesure')),
    tally('away', say('out of coverage', 'hors couverture')),
    tally('idle', say('at rest', 'au repos')),
  ];
}
