import { basename } from 'node:path';
import { InputError } from '../../config/input-error.ts';

/** The oldest system that the package must run on is Debian 12. These are its libraries. */
export const LIBRARY_DEPENDS = 'libc6 (>= 2.36), libgcc-s1, libstdc++6 (>= 12)';
const NEWEST_SYMBOLS = { GLIBC: '2.36', GLIBCXX: '3.4.30', CXXABI: '1.3.13' };

/** `headers` is what `objdump -p` prints. A newer system's compiler can ask for more than Debian 12 has. */
export function checkLibraries(file: string, headers: string): void {
  for (const [library, newest] of Object.entries(NEWEST_SYMBOLS)) {
    for (const [symbol, version = ''] of headers.matchAll(new RegExp(`\\b${library}_([\\d.]+)`, 'g'))) {
      if (version.localeCompare(newest, 'en', { numeric: true }) <= 0) continue;
      throw new InputError(
        `${basename(file)}: needs ${symbol}, which Debian 12 lacks. Build the package on Debian 12.`,
      );
    }
  }
}
