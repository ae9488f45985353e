// The words for a unit's state and its alarms. The page and the notifications share them, so they use nothing of the
// browser or of Node. The English ones are the API's own texts.
import type { AlarmView, Attention } from '../../api.ts';
import type { ActivityName, AlarmValues, Coded, Language, ReasonValues, Since } from '../../codes.ts';
import { plural, sentence } from '../format.ts';
import { frenchCount, frenchDate, inLanguage, NBSP, word, type Pair, type Wording } from './wording.ts';

/** A newer unit may give a name that is not known here. */
function lookUp(table: Readonly<Record<string, Pair>>, language: Language, name: string): string {
  return inLanguage(language, (Object.hasOwn(table, name) ? table[name] : undefined) ?? [name, name]);
}

const since = ({ day, clock }: Since): string => `since ${day === null ? '' : `${day} `}${clock}`;
const depuis = ({ day, clock }: Since): string =>
  `depuis ${day === null ? '' : `le ${frenchDate(day)} à `}${clock.replace(/^0?(\d+):/, `$1${NBSP}h${NBSP}`)}`;

const STATES: Readonly<Record<string, Pair>> = {
  measuring: ['Measuring', 'En mesure'],
  parked: ['Parked', 'À l’arrêt'],
  'off-hours': ['Off hours', 'Hors plages horaires'],
  paused: ['Paused', 'Mesures suspendues'],
  waiting: ['Waiting', 'En attente'],
  stopped: ['Stopped', 'Arrêté'],
  stalled: ['Stalled', 'Bloqué'],
  'out-of-coverage': ['Out of coverage', 'Hors couverture'],
  silent: ['Silent', 'Sans nouvelles'],
  off: ['Off', 'Éteint'],
  expected: ['Expected', 'Attendu'],
  unknown: ['Unknown', 'État inconnu'],
};

const ATTENTIONS: Readonly<Record<Attention, Pair>> = {
  act: ['To act on', 'À traiter'],
  watch: ['To watch', 'À surveiller'],
  none: ['All is well', 'Rien à signaler'],
};

/** In English, a unit's own sentence says more. */
const ACTIVITIES: Readonly<Record<Exclude<ActivityName, 'other'>, string>> = {
  calling: 'Mesures d’accessibilité en cours.',
  calibrating: 'Appels d’étalonnage en cours, à l’arrêt.',
  standing: 'Le véhicule ne roule pas.',
  'calibration-done': 'Les appels d’étalonnage de cet arrêt sont terminés.',
  'hours-ending': 'La plage horaire se termine trop tôt pour un appel d’étalonnage.',
  'off-hours': 'En dehors des plages horaires de mesure.',
  paused: 'Mesures suspendues par l’exploitant.',
  stopped: 'Le dispositif s’est arrêté.',
  'no-position': 'Absence de position GPS. Vérifier le récepteur et son antenne.',
  'no-time': 'L’heure GPS n’est pas encore établie.',
  'ignition-off': 'Le contact est coupé.',
  'no-store': 'La mémoire du dispositif est saturée ou indisponible.',
  'no-modem': 'Le modem n’est pas prêt : il démarre, cherche son réseau ou est hors service.',
};

const activityPair = ({ activity, text }: ReasonValues['activity']): Pair => [
  sentence(text),
  activity === 'other' ? sentence(text) : ACTIVITIES[activity],
];

const REASONS: Wording<ReasonValues> = {
  activity: activityPair,
  'long-stop': (values) => {
    const [english, french] = activityPair(values);
    return [`No call ${since(values)}. ${english}`, `Aucun appel ${depuis(values)}. ${french}`];
  },
  stalled: (at) => [
    `No call ${since(at)}, although it says that it is measuring.`,
    `Aucun appel ${depuis(at)}, alors qu’il se dit en mesure.`,
  ],
  expected: () => ['It is expected, and has never connected.', 'Il est attendu, et ne s’est encore jamais connecté.'],
  'never-heard': () => ['It has never been heard live.', 'Aucun message n’en a encore été reçu en direct.'],
  'no-status': () => ['It has sent no status yet.', 'Il n’a pas encore transmis son état.'],
  'switched-off': (at) => [`Switched off ${since(at)}.`, `Éteint ${depuis(at)}.`],
  'switched-off-in-hours': (at) => [
    `Switched off ${since(at)}, in working hours.`,
    `Éteint ${depuis(at)}, pendant les heures de travail.`,
  ],
  'outside-hours': (at) => [
    `Not heard ${since(at)}. It is outside working hours.`,
    `Sans nouvelles ${depuis(at)}, en dehors des heures de travail.`,
  ],
  fading: (at) => [
    `Not heard ${since(at)}, when its signal was fading. It keeps its records until it is back.`,
    `Sans nouvelles ${depuis(at)}, alors que le champ faiblissait. Il conserve ses enregistrements jusqu’à son retour.`,
  ],
  'fading-long': (at) => [
    `Not heard ${since(at)}, when its signal was fading. That is long for a white zone: ask the driver.`,
    `Sans nouvelles ${depuis(at)}, alors que le champ faiblissait. C’est long pour une zone blanche : contacter le conducteur.`,
  ],
  'on-the-road': (at) => [
    `Not heard ${since(at)}, on the road. It has probably entered a white zone.`,
    `Sans nouvelles ${depuis(at)}, alors qu’il roulait. Il est sans doute entré en zone blanche.`,
  ],
  silent: (at) => [
    `Not heard ${since(at)}, with no sign of a weak signal before. Check its power and its data link.`,
    `Sans nouvelles ${depuis(at)}, sans signe préalable de champ faible. Vérifier son alimentation et sa liaison de données.`,
  ],
  'cannot-store': () => [
    'The backend cannot store what it hears. Mend its database.',
    'Le serveur ne peut pas enregistrer ce qu’il reçoit. Réparer sa base de données.',
  ],
};

/** By the code of a unit's own alarm. In English, its message says more. */
const UNIT_ALARMS = new Map(
  Object.entries({
    modem: 'Modem hors service ou en redémarrage. Vérifier son câble et son alimentation.',
    sim: 'Carte SIM absente ou bloquée. Vérifier la carte et son code PIN.',
    gps: ACTIVITIES['no-position'],
    disk: 'Mémoire du dispositif saturée ou indisponible. Vérifier sa carte.',
    store: 'Des enregistrements sont endommagés sur le dispositif. Vérifier sa carte mémoire.',
    'store-in-ram':
      'Les enregistrements sont en mémoire vive, et se perdent à chaque coupure. Les placer sur un disque.',
    certificate: 'Un certificat du dispositif expire bientôt, ou a expiré. Le renouveler.',
    gpio: 'Les broches GPIO ne répondent pas. Vérifier leur câblage et leur configuration.',
    'under-voltage': 'La tension d’alimentation chute. Vérifier le convertisseur et son câblage.',
    temperature: 'Le dispositif surchauffe. Le mettre à l’ombre ou le ventiler.',
    'backend-silent': 'Le courtier MQTT reçoit les enregistrements, mais aucun serveur n’en accuse réception.',
    'broker-refuses': 'Le courtier MQTT refuse le dispositif ou ses messages. Vérifier son certificat et ses droits.',
    'strong-failures': 'Échecs répétés en champ fort. Vérifier l’abonnement, la VoLTE et la ligne appelée.',
    'calibration-line': 'La ligne d’étalonnage ne répond pas, ou raccroche trop tôt. Vérifier son répondeur.',
    subscription: 'Appels refusés : numéro ou abonnement en cause.',
    'voice-unproven': 'Voix sur LTE non avérée : les tentatives en 4G seule ne sont pas prises en compte.',
    twin: 'Un autre dispositif porte le même identifiant. Donner à chacun le sien.',
    clock: 'L’horloge du dispositif est fausse. Vérifier son récepteur GPS.',
  }),
);

function duration(seconds: number): Pair {
  const minutes = Math.round(Math.abs(seconds) / 60);
  const [hours, days] = [Math.round(minutes / 60), Math.round(minutes / 1440)];
  if (minutes < 120) return [`${minutes} min`, `${minutes}${NBSP}min`];
  return hours < 48 ? [`${hours} h`, `${hours}${NBSP}h`] : [plural(days, 'day'), frenchCount(days, 'jour(s)')];
}

const setAside =
  (english: string, french: string) =>
  ({ count }: { count: number }): Pair => [
    `${english}: ${count} set aside by the backend.`,
    `${french} : ${frenchCount(count, 'mis de côté')} par le serveur.`,
  ];

const BACKEND_ALARMS: Wording<AlarmValues> = {
  conflict: setAside('Records that came again with other content', 'Enregistrements reçus en plusieurs versions'),
  'bad-record': setAside('Unreadable records', 'Enregistrements illisibles'),
  'bad-payload': setAside('Unreadable messages', 'Messages illisibles'),
  'bad-seal': setAside(
    'Seals that do not match their records',
    'Scellés qui ne correspondent pas à leurs enregistrements',
  ),
  'changed-key': () => [
    'The unit seals its records with a new key. Unless its card was replaced, find out why.',
    'Le dispositif scelle ses enregistrements avec une nouvelle clé. Si sa carte n’a pas été remplacée, en chercher la cause.',
  ],
  'records-gone': ({ days, earlierDays }) => {
    const english = days.map(({ day, records }) => `${plural(records, 'record')} of ${day ?? 'an unknown day'}`);
    const french = days.map(
      ({ day, records }) =>
        `${frenchCount(records, 'enregistrement(s)')} ${day === null ? 'd’un jour inconnu' : `du ${frenchDate(day)}`}`,
    );
    if (earlierDays > 0) {
      english.push(`and those of ${plural(earlierDays, 'earlier day')}`);
      french.push(`et ceux de ${frenchCount(earlierDays, 'jour(s) antérieur(s)')}`);
    }
    return [
      `Neither the database nor the unit has ${english.join(', ')}. Look for them in other backups.`,
      `Absents de la base comme du dispositif : ${french.join(', ')}. Les chercher dans d’autres sauvegardes.`,
    ];
  },
  twin: () => [
    'Two units run under this id, as after a card was cloned. A command may reach only one of them. Give each its own id.',
    'Deux dispositifs portent cet identifiant, comme après la copie d’une carte. Une commande peut n’en atteindre qu’un. Donner à chacun le sien.',
  ],
  clock: ({ aheadS }) => {
    const [english, french] = duration(aheadS);
    return [
      `Its clock is ${english} ${aheadS > 0 ? 'ahead of' : 'behind'} the backend's, and dates its records. Check its GPS receiver, and the backend's own clock.`,
      `Son horloge, qui date ses enregistrements, ${aheadS > 0 ? 'avance' : 'retarde'} de ${french} sur celle du serveur. Vérifier son récepteur GPS, et l’horloge du serveur.`,
    ];
  },
};

export const stateText = (language: Language, state: string): string => lookUp(STATES, language, state);

export const attentionText = (language: Language, attention: Attention): string =>
  inLanguage(language, ATTENTIONS[attention]);

export const reasonText = (language: Language, reason: Coded<ReasonValues>): string => word(REASONS, language, reason);

export const backendAlarmText = (language: Language, alarm: Coded<AlarmValues>): string =>
  word(BACKEND_ALARMS, language, alarm);

/** Follows the title of what is about one modem. Alone, "orange" would read as a colour. */
export const operatorNote = (language: Language, operator: string | undefined): string =>
  operator ? inLanguage(language, [` (operator: ${operator})`, ` (opérateur : ${operator})`]) : '';

/** Without the modem that it is about. For a unit's own alarm, `message` has details that the French has not. */
export function alarmText(language: Language, alarm: Pick<AlarmView, 'code' | 'message' | 'values'>): string {
  if (alarm.values) return backendAlarmText(language, alarm as Coded<AlarmValues>);
  const english = sentence(alarm.message);
  return inLanguage(language, [english, UNIT_ALARMS.get(alarm.code) ?? english]);
}
