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
