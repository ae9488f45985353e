import type { Status } from '../../../agent/messages/status.ts';
import type { CommandView, EventView, SetAsideView, UnitDetail } from '../api.ts';
import { dateText, when, type Clock } from './clock.ts';
import { button, facts, h, section, writing, type Child, type Row } from './dom.ts';
import { argsText, sentence } from './format.ts';
import { figure, language, say } from './language.ts';
import { commandButton, situation, stateWords, toneOf } from './unit-list.ts';
import {
  callReason,
  commandName,
  commandState,
  eventName,
  gpsState,
  serviceName,
  setAsideKind,
} from './words/names.ts';
import { failureText } from './words/faults.ts';
import { alarmText, operatorNote } from './words/units.ts';

/** In French, what a unit or a library said in English is given under our own words for it. */
function worded(english: string, french: string): Child {
  return language() === 'en' ? english : [say(english, french), h('small', { lang: 'en' }, english)];
}

function statusFacts({ position, gps, disk, version, settings, uptimeS, key }: Status): [string, Child][] {
  const { calibration_max_per_stop: perStop, flush_seconds: flushS, status_seconds: statusS } = settings;
  const calibration = settings.calibration_enabled
    ? say(`up to ${perStop} a stop`, `jusqu’à ${perStop} par arrêt`)
    : say('off', 'désactivés');
  const every = (seconds: number): string => say(`every ${seconds} s`, `toutes les ${seconds} s`);
  const unknown = say('unknown', 'non relevé');
  return [
    ['Position', position ? `${position.lat.toFixed(5)}, ${position.lon.toFixed(5)}` : say('none yet', 'aucune')],
    [say('Speed', 'Vitesse'), position ? `${figure(position.speedKmh)} km/h` : unknown],
    ['GPS', gps.state === 'fix' ? say('Fix', 'Position valide') : say(sentence(gps.reason), gpsState(gps.state))],
    [say('Free disk', 'Mémoire libre'), disk.freeMb === null ? unknown : `${figure(disk.freeMb)} ${say('MB', 'Mo')}`],
    ['Version', version],
    [say('Key of its seals', 'Clé des scellés'), key ?? say('none', 'aucune')],
    [say('Running for', 'En marche depuis'), `${figure(uptimeS / 3600, 1)} h`],
    [say('Hours', 'Plages horaires'), settings.windows.map((window) => h('div', {}, window))],
    [say('Calibration calls', 'Appels d’étalonnage'), calibration],
    [
      say('Upload', 'Envoi des mesures'),
      every(flushS) + (settings.compress ? '' : say(', uncompressed', ', non compressé')),
    ],
    [say('Status', 'Envoi de l’état'), every(statusS)],
  ];
}

function modemRow(modem: Status['modems'][number], clock: Clock): Row {
  const { operator, model, service, rat, levelDbm, state, reason, lastCall } = modem;
  const signal = [rat?.toUpperCase(), levelDbm !== null && `${figure(levelDbm)} dBm`].filter(Boolean).join(' ');
  const network = service === 'none' ? say('no service', 'absence de réseau') : service && serviceName(service);
  return {
    cells: [
      [operator, h('small', {}, model)],
      [network ?? say('not ready', 'pas prêt'), h('small', {}, signal)],
      lastCall ? [when(lastCall.time, clock), h('small', {}, callReason(lastCall.reason))] : say('none', 'aucun'),
      state === 'waiting' ? worded(sentence(reason), stateWords(state)) : say(sentence(reason), stateWords(state)),
    ],
  };
}

function commandRow(command: CommandView, clock: Clock): Row {
  const { id, args, created, expires, state, reasonCode, hasResult } = command;
  const [name, expiry] = [commandName(command.name), when(expires, clock)];
  const wait = state === 'waiting' && say(`until ${expiry}`, `expiration : ${expiry}`);
  const read = say(`Read the result of ${name}`, `Lire le résultat : ${name}`);
  const cancel = say(`Cancel ${name}`, `Annuler : ${name}`);
  return {
    key: id,
    cells: [
      when(created, clock),
      [name, h('small', {}, argsText(args))],
      [
        h('span', { class: `outcome ${state}` }, commandState(state)),
        h('small', {}, reasonCode ? failureText(language(), reasonCode) : wait),
      ],
      [
        hasResult && button(say('Read', 'Lire'), 'result', id, read),
        state === 'waiting' && writing(button(say('Cancel', 'Annuler'), 'cancel', id, cancel)),
      ],
    ],
  };
}

function setAsideRow({ id, last, channel, kind, reason, times }: SetAsideView, clock: Clock): Row {
  const repeats = times > 1 ? `, ${figure(times)} ${say('times', 'fois')}` : '';
  return {
    key: `${id}`,
    cells: [
      when(last, clock),
      [worded(reason, setAsideKind(kind)), h('small', {}, `${say('on', 'sur')} ${channel}${repeats}`)],
      button(say('Save', 'Enregistrer'), 'save', `${id}`, say(`Save item ${id}`, `Enregistrer l’élément ${id}`)),
    ],
  };
}

function eventText({ text, code, values }: EventView): string {
  const { operator, name = '', state = '', message = '' } = values;
  const title = eventName(code) + operatorNote(language(), operator);
  if (code === 'command') return say(text, `${title} « ${commandName(name)} » ${commandState(state)}`);
  if (code !== 'alarm') return say(text, title);
  const alarm = alarmText('fr', { code: values['code'] ?? '', message });
  return say(text, `${title}, ${state === 'cleared' ? 'fin' : 'début'} : ${alarm}`);
}

export function unitDetail(detail: UnitDetail, clock: Clock): Child {
  const { unit, status, commands, setAside, gone, events } = detail;
  const [dismissal, lastCall] = [say('Dismiss the alarm', 'Acquitter l’alarme'), say('Last call', 'Dernier appel')];
  const dismiss = (items: readonly { dismissed: boolean }[]): Child =>
    items.some(({ dismissed }) => !dismissed) && writing(button(dismissal, 'dismiss', unit, dismissal));
  const isGone = ['off', 'silent', 'out-of-coverage', 'expected', 'unknown'].includes(detail.state);
  const retirement = say(
    'Take off the list until it is heard again',
    'Retirer de la liste jusqu’à son prochain message',
  );
  const orNever = (time: string | null): string => (time === null ? say('never', 'jamais') : when(time, clock));
  return [
    h(
      'div',
      { class: toneOf(detail) },
      h('span', { class: 'state' }, stateWords(detail.state)),
      situation(detail, clock),
    ),
    facts([
      [say('Last heard', 'Dernier contact'), orNever(detail.lastContact)],
      [lastCall, orNever(detail.lastCall)],
      ...(status ? statusFacts(status) : []),
    ]),
    section(
      'Modems',
      [say('Operator', 'Opérateur'), say('Network', 'Réseau'), lastCall, say('State', 'État')],
      status?.modems.map((modem) => modemRow(modem, clock)) ?? [],
    ),
    section(
      say('Commands', 'Commandes'),
      [say('Sent', 'Envoi'), say('Command', 'Commande'), say('Outcome', 'Issue'), say('Result', 'Résultat')],
      commands.map((command) => commandRow(command, clock)),
    ),
    section(
      say('Set aside', 'Mis de côté'),
      [say('Seen', 'Réception'), say('Why', 'Motif'), say('Content', 'Contenu')],
      setAside.map((item) => setAsideRow(item, clock)),
      dismiss(setAside),
    ),
    section(
      say('Gone from the database and the unit', 'Absents de la base comme du dispositif'),
      [say('Day', 'Jour'), say('Records', 'Enregistrements')],
      gone.map(({ day, records }) => ({ cells: [day ? dateText(day) : say('Unknown', 'Inconnu'), figure(records)] })),
      dismiss(gone),
    ),
    section(
      say('Events', 'Événements'),
      [say('Time', 'Heure'), say('Event', 'Événement')],
      events.map((event) => ({ cells: [when(event.time, clock), eventText(event)] })),
    ),
    h(
      'div',
      { class: 'buttons', 'data-key': 'buttons' },
      commandButton(unit),
      button(say('Days', 'Journées'), 'days', unit, say(`Days of ${unit}`, `Journées de ${unit}`)),
      isGone && writing(button(say('Take off the list', 'Retirer de la liste'), 'retire', unit, retirement)),
    ),
  ];
}
