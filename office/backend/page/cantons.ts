import type { CantonView, SurveyView } from '../api.ts';
import { button, h, type Child } from './dom.ts';
import { language, say } from './language.ts';
import { cantonName, cantonNotes, cantonState, checkLines, type CheckLine } from './words/cantons.ts';

function gauge(canton: CantonView, { name, title, text, isCeiling, pass, value, limit }: CheckLine): HTMLElement {
  const goal = name === 'samples' ? canton.samplesNeeded : limit;
  const isDone = pass && (isCeiling || (value ?? 0) >= goal);
  const share = value === null ? 0 : isCeiling ? limit / value : value / goal;
  return h(
    'div',
    { class: isDone && 'done' },
    h('dt', {}, title, isDone && h('span', { role: 'img', 'aria-label': say('done', 'satisfait') }, '\u00a0✓')),
    h(
      'dd',
      {},
      text,
      isCeiling && h('small', {}, say(` needs < ${limit}`, ` (< ${limit})`)),
      h('progress', { value: isDone ? 1 : Math.min(share, 0.97).toFixed(3), 'aria-hidden': 'true' }),
    ),
  );
}

function buttons({ code, operator, complete, checks }: CantonView, name: string): HTMLElement {
  const offer = (text: string, action: string, label: string): HTMLElement =>
    button(text, action, `${code} ${operator}`, label);
  return h(
    'div',
    { class: 'buttons' },
    button(say('Map', 'Carte'), 'canton', code, say(`Map of ${name}`, `Carte de ${name}`)),
    Boolean(checks.samples.value) && [
      offer(say('Report', 'Rapport'), 'report', say(`Report of ${name}`, `Rapport de ${name}`)),
      offer(say('Files', 'Fichiers'), 'report-files', say(`Files of ${name}`, `Fichiers de ${name}`)),
    ],
    !complete &&
      offer(
        say('Plan what remains', 'Itinéraire restant'),
        'plan',
        say(`Plan what remains of ${name}`, `Itinéraire restant de ${name}`),
      ),
  );
}

function card(canton: CantonView, name: string): HTMLElement {
  const { code, operator, complete, verdict, checks } = canton;
  const nextSteps = language() === 'fr' ? canton.french.nextSteps : canton.nextSteps;
  const inFrench = `Carte ${verdict === 'consistent' ? 'cohérente' : 'incohérente'} avec l’enquête`;
  return h(
    'article',
    { class: `card ${complete ? 'good' : 'idle'}`, 'data-key': `${code} ${operator}`, 'aria-label': name },
    h(
      'header',
      {},
      h('h3', {}, `${name} `, h('small', {}, code)),
      h('span', { class: 'state' }, cantonState(canton, language())),
      verdict !== 'inconclusive' && h('span', { class: 'verdict' }, say(`The operator's map is ${verdict}`, inFrench)),
      buttons(canton, name),
    ),
    cantonNotes(canton, language()).map((note) => h('p', { class: 'banner' }, note)),
    h(
      'dl',
      { class: 'gauges' },
      checkLines(canton, language()).map((check) => gauge(canton, check)),
    ),
    Boolean(checks.samples.value) &&
      nextSteps.length > 0 &&
      h(
        'ul',
        { class: 'steps' },
        nextSteps.map((step) => h('li', {}, say(step, step))),
      ),
  );
}

/** Those being driven come first, then those to begin. */
export function cantonList({ cantons, fault, refusal }: SurveyView): Child {
  const rank = ({ complete, checks }: CantonView): number => (complete ? 2 : checks.samples.value ? 0 : 1);
  const banner = (text: string): HTMLElement => h('p', { class: 'banner fault' }, text);
  return [
    fault !== null &&
      banner(say(`These figures may be old: ${fault}.`, `Ces chiffres peuvent être anciens : ${fault}.`)),
    refusal !== null &&
      banner(
        say(
          `The survey has changed and cannot be used, so the last good one is followed. ${refusal}`,
          `L’enquête a été modifiée et ne peut pas être utilisée : sa dernière version valide reste suivie. ${refusal}`,
        ),
      ),
    cantons.length === 0 && h('p', { class: 'empty' }, say('Reading the records…', 'Lecture des enregistrements…')),
    cantons.toSorted((a, b) => rank(a) - rank(b)).map((canton) => card(canton, cantonName(canton, cantons))),
  ];
}
