// The French for the names that units use. English shows each as it is, and so does French one that a newer unit brings.
import type { Reason } from '../../../../agent/protocol/record.ts';
import type { COMMAND_ARGS } from '../../../../agent/messages/command.ts';
import type { CommandState, SetAsideKind } from '../../api.ts';
import { say } from '../language.ts';

const named =
  <Name extends string = string>(french: Readonly<Record<Name, string>>) =>
  (name: string): string =>
    say(name, Object.hasOwn(french, name) ? french[name as Name] : name);

export const callReason = named<Reason>({
  ringback: 'sonnerie',
  answered: 'décroché',
  held: 'maintenu',
  timeout: 'pas de sonnerie en 20 secondes',
  'no-service': 'absence de réseau',
  rejected: 'refus du réseau',
  dropped: 'coupure',
  busy: 'ligne occupée',
  equipment: 'panne du matériel',
  subscription: 'numéro ou abonnement en cause',
  'voice-unproven': 'voix sur LTE non avérée',
  'foreign-network': 'mobile inscrit sur un autre réseau',
  interrupted: 'arrêt du dispositif',
  unanswered: 'ligne appelée sans réponse',
  moved: 'départ du véhicule',
});

export const commandName = named<keyof typeof COMMAND_ARGS>({
  pause: 'suspension',
  resume: 'reprise',
  diagnostics: 'diagnostic',
  resend: 'renvoi des enregistrements',
  'restart-modem': 'redémarrage du modem',
  'restart-agent': 'redémarrage de l’agent',
  configure: 'réglage',
});

export const commandState = named<CommandState>({
  waiting: 'en attente',
  executing: 'en cours',
  successful: 'réussie',
  failed: 'en échec',
});

export const setAsideKind = named<SetAsideKind>({
  payload: 'Message illisible',
  record: 'Enregistrement illisible',
  conflict: 'Enregistrement reçu en plusieurs versions',
  key: 'Clé de scellement inattendue',
  seal: 'Scellé non conforme',
});

export const serviceName = named({ registered: 'inscrit', foreign: 'sur un autre réseau' });

export const gpsState = named({
  stale: 'Position trop ancienne',
  frozen: 'Position figée',
  'no-fix': 'Pas de position',
  'dead-reckoning': 'Position à l’estime',
  imprecise: 'Position imprécise',
  unreachable: 'Récepteur injoignable',
  'no-time': 'Heure non établie',
  'no-gpsd': 'gpsd ne répond pas',
});

export const eventName = named({
  start: 'Démarrage',
  stop: 'Arrêt',
  alarm: 'Alarme',
  command: 'Commande',
  summary: 'Bilan du jour',
  key: 'Nouvelle clé des scellés',
  lost: 'Enregistrements perdus',
  modem: 'Modem',
  store: 'Mémoire du dispositif',
  pruned: 'Purge d’enregistrements transmis',
  gone: 'Enregistrements perdus',
  seal: 'Scellé',
  doctor: 'Vérification de l’installation',
});
