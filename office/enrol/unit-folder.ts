import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Authority } from './authority.ts';
import { save, saveKeyed, SECRET } from './files.ts';
import { formatAddress, numberLines, tomlLine, type Fleet } from './fleet-file.ts';

export const DEFAULT_OPERATOR = 'orange';
/** The name that the udev rules give to a unit's only modem. */
const DEFAULT_PORT = '/dev/cantonnier/modem';

export interface Wiring {
  readonly port?: string | undefined;
  readonly gps?: boolean | undefined;
}

export const unitFolder = (folder: string, id: string): string => join(folder, 'units', id);
export const unitConfigPath = (folder: string, id: string): string => join(unitFolder(folder, id), 'unit.toml');
export const hasUnitConfig = (folder: string, id: string): boolean => existsSync(unitConfigPath(folder, id));

export function saveUnitConfig(
  folder: string,
  id: string,
  fleet: Fleet,
  { port = DEFAULT_PORT, gps = false }: Wiring,
): void {
  const text = `# Any editor will do for this file. cantonnier's docs/configuration.md lists every key.

[unit]
${tomlLine('id', id)}
data_dir = "/var/lib/cantonnier"

[calls]
${numberLines(fleet)}

# One such section for each operator audited.
[[modem]]
${tomlLine('operator', fleet.operator ?? DEFAULT_OPERATOR)}
${tomlLine('port', port)}
# true starts the GPS receiver of a SIM7600 or EC25. A separate receiver is safer.
${tomlLine('gps', gps)}
# pin = "1234"

[mqtt]
${tomlLine('url', `mqtts://${formatAddress(fleet.broker)}`)}
ca_file = "ca.crt"
cert_file = "unit.crt"
key_file = "unit.key"
`;
  // It may come to hold a PIN.
  save(unitConfigPath(folder, id), text, SECRET);
}

export function saveUnitCertificates(folder: string, id: string, authority: Authority): void {
  save(join(unitFolder(folder, id), 'ca.crt'), authority.certificate.toString());
  saveKeyed(join(unitFolder(folder, id), 'unit'), authority.certifyUnit(id));
}

/** So that a revoked certificate is not put on a new card. The settings stay, for the unit's replacement. */
export function removeUnitCertificates(folder: string, id: string): void {
  for (const name of ['unit.key', 'unit.crt']) rmSync(join(unitFolder(folder, id), name), { force: true });
}
