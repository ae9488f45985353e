// A piece of news as a message, in French or English. None gives a position.
import { randomBytes } from 'node:crypto';
import { groupBy, sum } from '../../lists.ts';
import type { CantonView, UnitView } from '../api.ts';
import type { Language } from '../codes.ts';
import { count, plural } from '../page/format.ts';
import { faultText } from '../page/words/faults.ts';
import { alarmText, attentionText, operatorNote, reasonText, stateText } from '../page/words/units.ts';
import { frenchCount, frenchDate, inLanguage } from '../page/words/wording.ts';
import { iso } from '../time.ts';
import type { News } from './decide.ts';

/** What a webhook gets, as JSON. A mail has the subject and the text. */
export interface Message {
  /** The same at every try and for every receiver. */
  readonly id: string;
  readonly event: News['event'];
  readonly time: string;
  readonly subject: string;
  /** The subject, then the details. */
  readonly text: string;
  readonly units: readonly Pick<UnitView, 'unit' | 'state' | 'attention' | 'reasonCode' | 'alarms' | 'today'>[];
  readonly cantons: readonly Pick<CantonView, 'code' | 'name' | 'operator' | 'complete' | 'verdict'>[];
}

type Say = (english: string, french: string) => string;
type Draft = readonly [subject: string, lines: readonly string[]];

/** A chat service refuses a long text. The JSON lists them all. */
const MOST_LISTED = 40;
const MOST_LINE_LENGTH = 300;

class Wording {
  readonly say: Say = (english, french) => inLanguage(this.language, [english, french]);

  constructor(private readonly language: Language) {}

  listed<Item>(items: readonly Item[], linesOf: (item: Item) => string[]): string[] {
    const left = items.length - MOST_LISTED;
    const more = this.say(
      `And ${count(left)} more: see the fleet page.`,
      `Et ${frenchCount(left, 'autre(s)')} : voir la page de la flotte.`,
    );
    return [...items.slice(0, MOST_LISTED).flatMap(linesOf), ...(left > 0 ? [more] : [])];
  }

  situation({ state, reasonCode }: UnitView): string {
    const [name, reason] = [stateText(this.language, state), reasonText(this.language, reasonCode)];
    return reason.toLowerCase().includes(name.toLowerCase()) ? reason : `${name}. ${reason}`;
  }

  alarms({ alarms }: UnitView): string[] {
    return alarms.map((alarm) => {
      const modem = operatorNote(this.language, alarm.operator);
      return `  ${this.say(`Alarm${modem}:`, `Alarme${modem} :`)} ${alarmText(this.language, alarm)}`;
    });
  }

  unit(view: UnitView): string[] {
    return [`${view.unit}${this.say(':', ' :')} ${this.situation(view)}`, ...this.alarms(view)];
  }

  figures(units: readonly UnitView[]): string {
    const days = units.flatMap(({ today }) => today ?? []);
    if (days.length === 0) return this.say('nothing was reported', 'aucun relevé transmis');
    const total = (key: 'success' | 'failure' | 'void' | 'calibration' | 'distanceM'): number =>
      sum(days.map((day) => day[key]));
    const [samples, failures, voids] = [total('success') + total('failure'), total('failure'), total('void')];
    const [calibrations, km] = [total('calibration'), total('distanceM') / 1000];
    return this.say(
      `${plural(samples, 'call')} of which ${count(failures)} failed, ${count(voids)} void, ${plural(calibrations, 'calibration call')}, ${count(km)} km`,
      `${frenchCount(samples, 'mesure(s)')} dont ${frenchCount(failures, 'échec(s)')}, ${frenchCount(voids, 'tentative(s) non prise(s)')} en compte, ` +
        `${frenchCount(calibrations, 'appel(s)')} d’étalonnage, ${frenchCount(km, 'km')}`,
    );
  }

  units(event: 'act' | 'well', units: readonly UnitView[]): Draft {
    const only = units.length === 1 ? units[0]?.unit : undefined;
    const [english, french] =
      only === undefined ? [plural(units.length, 'unit'), frenchCount(units.length, 'dispositif(s)')] : [only, only];
    const subject =
      event === 'act'
        ? this.say(`To act on: ${english}`, `À traiter : ${french}`)
        : this.say(`Well again: ${english}`, `Retour à la normale : ${french}`);
    return [subject, this.listed(units, (view) => this.unit(view))];
  }

  cantons(cantons: readonly CantonView[]): Draft {
    const names = [...new Set(cantons.map(({ name, code }) => `${name} (${code})`))];
    const only = names.length === 1 ? names[0] : undefined;
    const subject =
      only === undefined
        ? this.say(`${names.length} cantons are complete`, `${names.length} cantons sont terminés`)
        : this.say(`Canton complete: ${only}`, `Canton terminé : ${only}`);
    const line = this.say(
      ': every check passes, and the van may leave.',
      ' : tous les contrôles sont satisfaits, le véhicule peut repartir.',
    );
    return [subject, this.listed(names, (name) => [name + line])];
  }

  summary({ day, units, cantons }: Extract<News, { event: 'summary' }>): Draft {
    const { language, say } = this;
    const colon = say(':', ' :');
    const byCanton = [...groupBy(cantons, ({ code }) => code).values()];
    const complete = byCanton.filter((views) => views.every((view) => view.complete)).length;
    const progress = say(
      `Cantons complete: ${complete} of ${byCanton.length}.`,
      `Cantons terminés : ${complete} sur ${byCanton.length}.`,
    );
    const ofUnit = (view: UnitView): string[] => {
      const mark = view.attention === 'none' ? '' : ` ${attentionText(language, view.attention)}.`;
      return [
        `${view.unit}${colon} ${this.figures([view])}.${mark}`,
        ...(view.stateAttention === 'none' ? [] : [`  ${this.situation(view)}`]),
        ...this.alarms(view),
      ];
    };
    return [
      say(`Summary of ${day}`, `Bilan du ${frenchDate(day)}`),
      [
        `${say('In all', 'Au total')}${colon} ${this.figures(units)}.`,
        ...(cantons.length > 0 ? [progress] : []),
        '',
        ...this.listed(units, ofUnit),
      ],
    ];
  }

  draft(news: News): Draft {
    const { say, language } = this;
    switch (news.event) {
      case 'act':
      case 'well':
        return this.units(news.event, news.units);
      case 'canton-complete':
        return this.cantons(news.cantons);
      case 'summary':
        return this.summary(news);
      case 'broker-lost':
        return [
          say('The backend has lost the broker', 'Le serveur a perdu le courtier MQTT'),
          [
            faultText(language, { code: 'no-broker', values: { text: news.fault } }),
            say(
              'The units keep their records meanwhile.',
              'Les dispositifs conservent leurs enregistrements en attendant.',
            ),
          ],
        ];
      case 'broker-back':
        return [say('The backend hears the broker again', 'Le serveur a retrouvé le courtier MQTT'), []];
    }
  }
}

/** A unit's or a survey's text must not start a line of its own. */
const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').slice(0, MOST_LINE_LENGTH);

export function messageFor(news: News, language: Language, nowMs: number): Message {
  const [title, lines] = new Wording(language).draft(news);
  const subject = oneLine(title);
  return {
    id: randomBytes(12).toString('hex'),
    event: news.event,
    time: iso(nowMs),
    subject,
    text: [subject, '', ...lines.map(oneLine)].join('\n').trimEnd(),
    units: ('units' in news ? news.units : []).map(({ unit, state, attention, reasonCode, alarms, today }) => ({
      unit,
      state,
      attention,
      reasonCode,
      alarms,
      today,
    })),
    cantons: ('cantons' in news ? news.cantons : []).map(({ code, name, operator, complete, verdict }) => ({
      code,
      name,
      operator,
      complete,
      verdict,
    })),
  };
}
