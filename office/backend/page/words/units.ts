// The words for the units, their commands and the backend's faults. The page and the notifications share them, so they
// use nothing of the browser or of Node. The English ones are the API's own texts.
import type { AlarmView, Attention } from '../../api.ts';
import type { ActivityName, AlarmValues, Coded, ErrorValues, FailureValues, FaultValues } from '../../codes.ts';
import type { Language, ReasonValues, Since } from '../../codes.ts';
import { plural, sentence } from '../format.ts';

type Pair = readonly [english: string, french: string];
type Wording<Table> = { readonly [Code in keyof Table]: (values: Readonly<Table[Code]>) => Pair };

const NBSP = '\u00a0';
const MONTHS = 'janvier février mars avril mai juin juillet août septembre octobre novembre décembre'.split(' ');

/** French sets a colon apart, with a space at which no line may break. */
export function inLanguage(language: Language, [english, french]: Pair): string {
  return language === 'fr' ? french.replace(/ (?=[:;»])|(?<=«) /g, NBSP) : english;
}

function word<Table>(wording: Wording<Table>, language: Language, { code, values }: Coded<Table>): string {
  return inLanguage(language, wording[code](values));
}

/** A newer unit may give a name that is not known here. */
function lookUp(table: Readonly<Record<string, Pair>>, language: Language, name: string): string {
  return inLanguage(language, (Object.hasOwn(table, name) ? table[name] : undefined) ?? [name, name]);
}

export function frenchDate(day: string): string {
  const [year = NaN, month = NaN, dayOfMonth = NaN] = day.split('-').map(Number);
  return `${dayOfMonth === 1 ? '1er' : dayOfMonth}${NBSP}${MONTHS[month - 1] ?? ''} ${year}`;
}

/** As in the report, nought and one take the singular, and a plural ending is marked as in "appel(s)". */
export function frenchCount(value: number, words: string): string {
  const digits = String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, NBSP);
  return `${digits}${NBSP}${words.replaceAll('(s)', value > 1 ? 's' : '')}`;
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

const FAULTS: Wording<FaultValues> = {
  'no-broker': ({ text }) => [
    `The backend cannot hear the broker (${text}), so what is shown of the units may be old.`,
    `Le serveur ne joint plus le courtier MQTT (${text}) : l’état des dispositifs peut être ancien.`,
  ],
  'database-damaged': ({ text }) => [
    `The database is damaged (${text}). Stop the backend and run "cantonnier restore": the units will send what the backup lacks.`,
    `La base de données est endommagée (${text}). Arrêter le serveur et lancer « cantonnier restore » : les dispositifs renverront ce qui manque à la sauvegarde.`,
  ],
  'cannot-write': ({ text }) => [
    `The backend cannot write to its database (${text}). The units keep their records.`,
    `Le serveur ne peut pas écrire dans sa base de données (${text}). Les dispositifs conservent leurs enregistrements.`,
  ],
  'receiver-down': ({ receiver, text }) => [
    `A notification cannot be sent to ${receiver} (${text}). The backend goes on trying.`,
    `Une notification ne peut pas être envoyée à ${receiver} (${text}). Le serveur continue d’essayer.`,
  ],
};

/** For a code whose English is the text that comes with it. */
const translated =
  (french: string) =>
  ({ text }: { text: string }): Pair => [sentence(text), french];

const FAILURES: Wording<FailureValues> = {
  unanswered: () => ['It expired with no answer from the unit.', 'Elle a expiré sans réponse du dispositif.'],
  unfinished: () => [
    'The unit began it and never said how it ended.',
    'Le dispositif l’a commencée, sans jamais en donner l’issue.',
  ],
  cancelled: () => ['It was cancelled before it left.', 'Elle a été annulée avant son envoi.'],
  'cancelled-late': () => [
    'It was cancelled, but the broker already had it, so the unit may still run it.',
    'Elle a été annulée, mais le courtier MQTT l’avait déjà : le dispositif peut encore l’exécuter.',
  ],
  'queue-full': ({ limit }) => [
    `It was not sent: the unit has ${limit} commands waiting.`,
    `Elle n’a pas été envoyée : ${limit} commandes attendent déjà ce dispositif.`,
  ],
  'expired-on-unit': translated('Elle avait expiré à son arrivée, d’après l’horloge du dispositif.'),
  'unit-restarted': translated('Le dispositif a redémarré avant la fin de la commande.'),
  'unknown-to-unit': translated('Le dispositif ne connaît pas cette commande ou ses paramètres.'),
  'no-such-modem': translated('Le dispositif n’a pas de modem pour cet opérateur.'),
  other: ({ text }) => [sentence(text), `Le dispositif signale : ${text}`],
};

const ERRORS: Wording<ErrorValues> = {
  'token-needed': translated('Ce serveur demande son jeton d’accès.'),
  'token-wrong': translated('Le jeton d’accès est incorrect.'),
  'read-only': translated('Ce jeton ne permet que la consultation.'),
  forbidden: translated('Le serveur refuse les requêtes faites sous ce nom ou depuis un autre site.'),
  'not-found': translated('Le serveur ne connaît pas l’élément demandé.'),
  'unknown-unit': ({ text, unit }) => [sentence(text), `Aucun dispositif « ${unit} » n’est connu.`],
  'no-unit': translated('Aucun dispositif ne s’est encore connecté.'),
  'queue-full': ({ text, unit, limit }) => [
    sentence(text),
    `${limit} commandes attendent déjà ${unit}. Attendre sa réponse, ou en annuler.`,
  ],
  'bad-arguments': ({ text }) => [sentence(text), `Les paramètres de la commande sont incorrects (${text})`],
  'not-waiting': translated('Cette commande n’est plus en attente, et ne peut donc pas être annulée.'),
  'bad-request': ({ text }) => [sentence(text), `Le serveur refuse la demande (${text})`],
  'backend-failed': ({ text }) => [sentence(text), `Le serveur a rencontré une erreur (${text})`],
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

export const faultText = (language: Language, fault: Coded<FaultValues>): string => word(FAULTS, language, fault);

export const failureText = (language: Language, failure: Coded<FailureValues>): string =>
  word(FAILURES, language, failure);

export const errorText = (language: Language, error: Coded<ErrorValues>): string => word(ERRORS, language, error);
