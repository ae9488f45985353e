// What is written of a unit's day, beside its map.
import type { CallCounts, DayView, PastAlarm, StopView } from '../history/api.ts';
import { hourText, type Clock } from './clock.ts';
import { facts, h, section, type Child, type Row } from './dom.ts';
import { figure, language, say } from './language.ts';
import { alarmTitle, countTitles } from './unit-list.ts';
import { alarmText } from './words/units.ts';

const countsOf = (counts: CallCounts): string[] =>
  [counts.success, counts.failure, counts.void, counts.calibration].map((count) => figure(count));

function stopRow({ from, to, lat, lon, calls, held }: StopView, clock: Clock): Row {
  const minutes = Math.max(1, Math.round((Date.parse(to) - Date.parse(from)) / 60_000));
  return {
    cells: [
      hourText(from, clock),
      `${figure(minutes)}\u00a0min`,
      calls === 0 ? say('none', 'aucun') : say(`${held} held of ${calls}`, `${held} sur ${calls}`),
      `${lat.toFixed(4)}, ${lon.toFixed(4)}`,
    ],
  };
}

function alarmRow(alarm: PastAlarm, clock: Clock): Row {
  return {
    cells: [
      alarm.from === null ? say('earlier', 'plus tôt') : hourText(alarm.from, clock),
      alarm.to === null ? say('not that day', 'pas ce jour-là') : hourText(alarm.to, clock),
      [h('strong', {}, alarmTitle(alarm)), ` ${alarmText(language(), alarm)}`],
    ],
  };
}

export function dayTotals({ firstCall, lastCall, distanceM, totals, isCut }: DayView, clock: Clock): Child {
  const hour = (time: string | null): string => (time === null ? '–' : hourText(time, clock));
  const counts = countsOf(totals);
  return [
    isCut &&
      h(
        'p',
        { class: 'banner' },
        say(
          'It has more records that day than a van can make, and only a part is shown.',
          'Il a ce jour-là plus d’enregistrements qu’un véhicule n’en peut faire : seule une partie est affichée.',
        ),
      ),
    facts([
      [say('First call', 'Premier appel'), hour(firstCall)],
      [say('Last call', 'Dernier appel'), hour(lastCall)],
      ['Distance', `${figure(distanceM / 1000, 1)}\u00a0km`],
      ...countTitles().map((title, index): [string, Child] => [title, counts[index]]),
    ]),
  ];
}

export function dayTables({ operators, alarms, stops }: DayView, clock: Clock): Child {
  return [
    operators.length > 1 &&
      section(
        say('By operator', 'Par opérateur'),
        [say('Operator', 'Opérateur'), ...countTitles()],
        operators.map((counts) => ({ cells: [counts.operator, ...countsOf(counts)] })),
      ),
    section(
      say('Alarms', 'Alarmes'),
      [say('Raised', 'Début'), say('Cleared', 'Fin'), say('Alarm', 'Alarme')],
      alarms.map((alarm) => alarmRow(alarm, clock)),
    ) || h('p', {}, say('It raised no alarm that day.', 'Aucune alarme ce jour-là.')),
    section(
      say('Stops', 'Arrêts'),
      [
        say('From', 'Début'),
        say('For', 'Durée'),
        say('Calibration calls', 'Appels d’étalonnage maintenus'),
        'Position',
      ],
      stops.map((stop) => stopRow(stop, clock)),
    ),
  ];
}
