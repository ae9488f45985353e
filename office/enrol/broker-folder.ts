import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../config/package.ts';
import { readText } from '../../config/text.ts';
import type { Authority } from './authority.ts';
import { save, saveKeyed, SECRET } from './files.ts';
import { formatAddress, hostsOfFleet, type Address, type Fleet } from './fleet-file.ts';

const BACKEND_USER = '_backend';

const INSTALL_SCRIPT = `#!/bin/sh
# Run it as root on the broker, once Mosquitto is installed, and again whenever this folder has changed.
set -eu
cd "$(dirname "$0")"
to=\${1:-/etc/mosquitto}
install -d "$to/certs" "$to/conf.d"
install -C -b -m 640 -g mosquitto ca.crt broker.crt broker.key revoked.crl "$to/certs/"
install -C -b -m 600 -o mosquitto -g mosquitto cantonnier.acl cantonnier.passwords "$to/"
install -C -b -m 644 cantonnier.conf "$to/conf.d/"
# Only a restart cuts off a revoked unit that is connected. The others come back by themselves, and lose nothing.
systemctl restart mosquitto
`;

const example = (kind: 'conf' | 'acl'): string => readText(join(PACKAGE_ROOT, `config/mosquitto.example.${kind}`));

/** The shipped example, with the fleet's ports and the revocation list turned on. */
function mosquittoConf({ port }: Address): string {
  return example('conf')
    .replace(/^listener (8883|8884)$/gm, (_, shipped) => `listener ${shipped === '8883' ? port : port + 1}`)
    .replace(/^# (?=crlfile )/m, '');
}

/** As `mosquitto_passwd` 2.0 writes it: PBKDF2 with SHA-512. */
function passwordLine(user: string, password: string): string {
  const rounds = 101;
  const salt = randomBytes(12);
  const hash = pbkdf2Sync(password, salt, rounds, 64, 'sha512');
  return `${user}:$7$${rounds}$${salt.toString('base64')}$${hash.toString('base64')}\n`;
}

export const brokerFolder = (folder: string): string => join(folder, 'broker');

export function saveRevocationList(folder: string, authority: Authority): void {
  save(join(brokerFolder(folder), 'revoked.crl'), authority.revocationList());
}

/** All that has an end date, for the broker and for the backend. */
export function saveBrokerCertificates(folder: string, authority: Authority, fleet: Fleet): void {
  for (const user of ['broker', 'backend']) save(join(folder, user, 'ca.crt'), authority.certificate.toString());
  saveKeyed(join(brokerFolder(folder), 'broker'), authority.certifyBroker(hostsOfFleet(fleet)));
  saveRevocationList(folder, authority);
}

/** Written once, and then the user's to edit. A fleet that is not new may have programs that need every status. */
export function saveBrokerSettings(
  folder: string,
  { broker }: Fleet,
  { isNew, password = randomBytes(24).toString('hex') }: { isNew: boolean; password: string | undefined },
): void {
  const inBroker = (name: string): string => join(brokerFolder(folder), name);
  save(inBroker('cantonnier.conf'), mosquittoConf(broker));
  save(inBroker('cantonnier.acl'), example('acl'));
  save(inBroker('cantonnier.passwords'), passwordLine(BACKEND_USER, password), SECRET);
  save(inBroker('install.sh'), INSTALL_SCRIPT, 0o755);

  save(join(folder, 'backend/broker.password'), `${password}\n`, SECRET);
  save(
    join(folder, 'backend/backend.env'),
    `CANTONNIER_BROKER=mqtts://${BACKEND_USER}@${formatAddress({ ...broker, port: broker.port + 1 })}
CANTONNIER_BROKER_CA=/etc/cantonnier-backend/ca.crt
CANTONNIER_BROKER_PASSWORD_FILE=/etc/cantonnier-backend/broker.password
# "batches" halves the vans' data. Write "messages" if another program watches their status topic.
CANTONNIER_STATUSES=${isNew ? 'batches' : 'messages'}
`,
  );
}
