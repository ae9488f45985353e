import type { CantonView, SurveyView } from '../api.ts';
import { button, h, type Child } from './dom.ts';
import { cantonName, cantonNotes, cantonState, checkLines, type CheckLine } from './format.ts';

function gauge(canton: CantonView, { name, title, text, isCeiling, pass, value, limit }: CheckLine): HTMLElement {
  const goal = name === 'samples' ? canton.samplesNeeded : limit;
  const isDone = pass && (isCeiling || (value ?? 0) >= goal);
  const share = value === null ? 0 : isCeiling ? limit / value : value / goal;
  return h(
    'div',
    { class: isDone && 'done' },
    h('dt', {}, title, isDone && h('span', { role: 'img', 'aria-label': 'done' }, ' ✓')),
    h(
      'dd',
      {},
      text,
      isCeiling && h('small', {}, ` needs < ${limit}`),
      h('progress', { value: isDone ? 1 : Math.min(share, 0.97).toFixed(3), 'aria-hidden': 'true' }),
    ),
  );
}

function card(canton: CantonView, name: string): HTMLElement {
  const { code, operator, complete, verdict, nextSteps, checks } = canton;
  return h(
    'article',
    { class: `card ${complete ? 'good' : 'idle'}`, 'data-key': `${code} ${operator}`, 'aria-label': name },
    h(
      'header',
      {},
      h('h3', {}, `${name} `, h('small', {}, code)),
      h('span', { class: 'state' }, cantonState(canton)),
      verdict !== 'inconclusive' && h('span', { class: 'verdict' }, `The operator's map is ${verdict}`),
      button('Map', 'canton', code, `Map of ${name}`),
    ),
    cantonNotes(canton).map((note) => h('p', { class: 'banner' }, note)),
    h(
      'dl',
      { class: 'gauges' },
      checkLines(canton).map((check) => gauge(canton, check)),
    ),
    Boolean(checks.samples.value) &&
      nextSteps.length > 0 &&
      h(
        'ul',
        { class: 'steps' },
        nextSteps.map((step) => h('li', {}, step)),
      ),
  );
}

/** Those being driven come first, then those to begin. */
export function cantonList({ cantons, fault }: SurveyView): Child {
  const rank = ({ complete, checks }: CantonView): number => (complete ? 2 : checks.samples.value ? 0 : 1);
  return [
    fault !== null && h('p', { class: 'banner fault' }, `These figures may be old: ${fault}.`),
    cantons.length === 0 && h('p', { class: 'empty' }, 'Reading the records…'),
    cantons.toSorted((a, b) => rank(a) - rank(b)).map((canton) => card(canton, cantonName(canton, cantons))),
  ];
}
