import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** A self-signed certificate, which is therefore its own authority. */
export function makeCertificate(folder, name, subject = 'IP:127.0.0.1,DNS:localhost') {
  const cert = join(folder, `${name}.crt`);
  const key = join(folder, `${name}.key`);
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2'.split(' ');
  const details = ['-subj', `/CN=${name}`, '-addext', `subjectAltName=${subject}`, '-keyout', key, '-out', cert];
  execFileSync('openssl', [...request, ...details], { stdio: 'ignore' });
  return { cert, key };
}
