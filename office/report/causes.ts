// Why an attempt is void, or a road unmeasured, in both languages.
import type { OUTCOME_OF_REASON, Reason } from '../../agent/protocol/record.ts';
import type { OtherCause } from '../results/unmeasured.ts';

type VoidReason = { [Name in Reason]: (typeof OUTCOME_OF_REASON)[Name] extends 'void' ? Name : never }[Reason];

const WORDS: Readonly<Record<VoidReason | OtherCause, readonly [english: string, french: string]>> = {
  busy: ['a busy line', 'ligne occupée'],
  equipment: ['faults of the equipment', 'panne du matériel'],
  subscription: ['the number or the subscription', 'numéro ou abonnement en cause'],
  'voice-unproven': ['4G-only sites, with no VoLTE proven', 'voix sur LTE non avérée'],
  'foreign-network': ['a modem on another network', 'mobile inscrit sur un autre réseau'],
  interrupted: ['shutdowns', 'arrêt du dispositif'],
  unanswered: ['a line that did not answer', 'ligne appelée sans réponse'],
  moved: ['the van leaving', 'départ du véhicule'],
  gps: ['no GPS fix', 'absence de position GPS'],
  modem: ['a modem in recovery', 'modem hors service ou en redémarrage'],
  sim: ['a SIM that was absent or locked', 'carte SIM absente ou bloquée'],
  disk: ['a full card', 'mémoire du dispositif saturée'],
  paused: ['a pause command', 'mesures suspendues par l’exploitant'],
  'left-out': ['attempts under 5 km/h', 'tentatives à moins de 5 km/h'],
  restart: ['restarts of the unit', 'dispositif éteint ou en redémarrage'],
  'missing-records': ['records that are missing', 'enregistrements manquants'],
  unexplained: ['no attempt, and no alarm to say why', 'aucune tentative, sans cause enregistrée'],
};

const known = new Map(Object.entries(WORDS));

// A newer unit may give a reason that is not known here.
export const causeInEnglish = (cause: string): string => known.get(cause)?.[0] ?? cause;
export const causeInFrench = (cause: string): string => known.get(cause)?.[1] ?? cause;
