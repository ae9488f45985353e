// The words for the backend's own faults, a command that failed and a request that is refused. The English ones are the
// API's own texts. The backend uses them too, so they use nothing of the browser or of Node.
import type { Coded, ErrorValues, FailureValues, FaultValues, Language } from '../../codes.ts';
import { sentence } from '../format.ts';
import { word, type Pair, type Wording } from './wording.ts';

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

export const faultText = (language: Language, fault: Coded<FaultValues>): string => word(FAULTS, language, fault);

export const failureText = (language: Language, failure: Coded<FailureValues>): string =>
  word(FAILURES, language, failure);

export const errorText = (language: Language, error: Coded<ErrorValues>): string => word(ERRORS, language, error);
