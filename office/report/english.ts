// The report's words for the crew and the office. Those for the regulator are in french.ts.
import type { CallsWanted } from '../results/calls-wanted.ts';
import { REACH_M } from '../results/spread.ts';
import { causeInEnglish } from './causes.ts';
import type { RecordWarning } from './results.ts';
import { stepsOf, type Step, type StepFigures } from './steps.ts';

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
export const percent = (value: number | null): string => (value === null ? 'none' : `${value.toFixed(1)} %`);

/** The first few of a list that may be long. */
export function some(items: readonly string[], most = 8): string {
  return [...items.slice(0, most), ...(items.length > most ? ['…'] : [])].join(', ');
}

function callsText({ rat, fromDbm, toDbm, calls }: CallsWanted): string {
  return `${calls} on ${rat.toUpperCase()} at ${fromDbm === toDbm ? fromDbm : `${fromDbm} to ${toDbm}`} dBm`;
}

function stepText(step: Step): string {
  switch (step.kind) {
    case 'samples':
      return `Make at least ${plural(step.count, 'more sample')}.`;
    case 'no-covered-sample':
      return 'Drive in the zone that the map declares covered: it has no sample.';
    case 'distance':
      return `Drive ${step.km} km more.`;
    case 'town-halls':
      return `Drive past the town hall of ${step.names.join(', ')}.`;
    case 'unknown-town-halls':
      return `Add the town hall of ${step.names.join(', ')} to town_halls. List a commune that has none under no_town_hall.`;
    case 'nothing-covered':
      return 'Check coverage_map and its filter: it declares next to nothing covered here, so there is no claim to judge.';
    case 'spread':
      return (
        `Drive the parts of the covered zone that are over ${REACH_M / 1000} km from a sample${step.names.length > 0 ? `, in ${some(step.names, 5)}` : ''}: ` +
        `${Math.floor(step.reached)} % of it is reached, and ${step.least} % must be.`
      );
    case 'unmeasured':
      return (
        `${step.unmeasuredKm.toFixed(1)} km were driven with no sample, mostly for ${causeInEnglish(step.cause)}. ` +
        `Mend the cause, then measure ${step.km} km more, starting with those stretches.`
      );
    case 'new-roads':
      return `The interval is too wide for a verdict. Drive about ${step.km} km of roads not yet driven, with about ${step.calls} more calibration calls. If the canton has fewer left, it may stay inconclusive.`;
    case 'no-town-halls':
      return 'Add town_halls to the survey file, so that the route can be checked against them.';
    case 'no-curve':
      return 'Make calibration calls: 350 to 500 in the département, over 45 to 60 stops, weak spots included.';
    case 'calibration':
      return `Make more calibration calls: about ${step.calls.map(callsText).join('; ')}.`;
    case 'no-levels':
      return 'Too many calls rang with no level read, which no calibration can make up for. Check the modem, and drive again.';
    case 'too-close':
      return 'Coverage is too near the mark to tell. Such a map mostly stays inconclusive, however far one drives.';
  }
}

export const nextSteps = (figures: StepFigures): string[] => stepsOf(figures).map(stepText);

const reasons = (counts: Readonly<Record<string, number>>): string =>
  Object.entries(counts)
    .map(([reason, count]) => `${count} ${reason}`)
    .join(', ');

export function warningText(warning: RecordWarning): string {
  switch (warning.kind) {
    case 'spread': {
      const zone = warning.zone === 'canton' ? 'the canton' : 'the covered zone';
      return `The samples are poorly spread: only ${Math.floor(warning.reached)} % of ${zone} is within ${REACH_M / 1000} km of one.`;
    }
    case 'void':
      if (warning.byReason['busy'] === warning.count)
        return `${plural(warning.count, 'attempt')} found the line busy, which the decision does not count.`;
      return (
        `${plural(warning.count, 'void attempt')} (${reasons(warning.byReason)}). Had all but the busy ones failed, accessibility would be ` +
        `${percent(warning.rateIfFailed.canton)} in the canton and ${percent(warning.rateIfFailed.covered)} in the covered zone.`
      );
    case 'refused':
      return (
        `${plural(warning.count, 'failure')} came with the registration denied, as it is to a suspended SIM. Check the subscription. Without them, accessibility would be ` +
        `${percent(warning.rateWithout.canton)} in the canton and ${percent(warning.rateWithout.covered)} in the covered zone.`
      );
    case 'void-calibration':
      return `${plural(warning.count, 'void calibration call')} (${reasons(warning.byReason)}).`;
    case 'left-out':
      return `Left out: ${plural(warning.hours, 'attempt')} outside the decision's hours, and ${warning.speed} under 5 km/h.`;
    case 'answered':
      return `${plural(warning.count, 'call')} answered with no ringing seen, counted as success.`;
    case 'no-odometer':
      return `${plural(warning.count, 'sample')} with no odometer reading, whose legs add no distance.`;
    case 'pace':
      return `${plural(warning.count, 'attempt')} dialled sooner than the pace allows, by up to ${(warning.worstMs / 1000).toFixed(1)} s.`;
    case 'gaps': {
      const gaps = warning.gaps.map(({ stream, from, to }) => `${stream} ${from === to ? from : `${from}-${to}`}`);
      return `${plural(warning.count, 'record')} missing, by the gaps in seq: ${some(gaps, 4)}.`;
    }
    case 'strong-failures':
      return `Handset ${warning.imei} had ${warning.count} failures at a strong level, in ${plural(warning.runs, 'run')}. They count, but check its SIM and VoLTE.`;
    case 'strong-drops':
      return `Handset ${warning.imei} had ${warning.count} calibration calls dropped at a strong level, in ${plural(warning.runs, 'run')}. They count, but check that the answering line holds for a minute.`;
    case 'bias':
      return (
        `Equipment bias: ${warning.of} ${warning.subject} reads ${Math.abs(warning.offsetDb).toFixed(1)} dB ` +
        `${warning.offsetDb < 0 ? 'below' : 'above'} ${some(warning.against)} at the same ${warning.places} places.`
      );
    case 'cut-file':
      return warning.line === null
        ? `${warning.file} is cut short. Its last records may be missing.`
        : `${warning.file}: the last line (${warning.line}) is cut short, and was left out.`;
    case 'bad-lines':
      return `${plural(warning.count, 'bad line')} skipped. The first: ${warning.first}.`;
    case 'contested':
      return `${plural(warning.count, 'record')} came in versions that differ, under one stream and seq. Each counts once.`;
    case 'unknown-operators':
      return `Records of an unknown operator were not used: ${some(warning.names)}. Check the spelling in the units' files.`;
  }
}
