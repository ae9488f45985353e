import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** A certificate authority in `folder`, which issues certificates that are valid for 127.0.0.1. */
export function makeAuthority(folder: string, name = 'ca') {
  const make = (subject: string, ...more: string[]) => {
    const files = { cert: join(folder, `${subject}.crt`), key: join(folder, `${subject}.key`) };
    const args = 'req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256'.split(' ');
    execFileSync('openssl', [...args, '-subj', `/CN=${subject}`, '-keyout', files.key, '-out', files.cert, ...more], {
      stdio: 'pipe',
    });
    return files;
  };
  const authority = make(name);
  const leaf = ['-addext', 'subjectAltName=IP:127.0.0.1', '-addext', 'basicConstraints=CA:FALSE'];
  return {
    ca: authority.cert,
    issue: (subject: string) => make(subject, '-CA', authority.cert, '-CAkey', authority.key, ...leaf),
  };
}

/** The commands of release 0.1.0's manual, run in `folder`. */
export function manualAuthority(
  folder: string,
  { broker = 'DNS:broker.example.org', units = ['van-07'], newKey = 'ec -pkeyopt ec_paramgen_curve:P-256' } = {},
) {
  const script = `
    issue() {
      name=$1; shift
      openssl req -x509 -nodes -days 3650 -newkey ${newKey} -subj "/CN=$name" -keyout "$name.key" -out "$name.crt" "$@"
    }
    signed="-CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE"
    issue ca
    issue broker $signed -addext subjectAltName=${broker}
    ${units.map((unit) => `issue ${unit} $signed`).join('\n')}`;
  execFileSync('sh', ['-ec', script], { cwd: folder, stdio: 'pipe' });
  return folder;
}
