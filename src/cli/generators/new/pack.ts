import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runNpm } from '../npm.js';
import { OWN_ROOT, ownManifest } from '../../own-package.js';

/** The running Postern as a tarball. It is packed from a copy without scripts, so that npm builds nothing. */
export function packOwnPackage(): { fileName: string; bytes: Buffer } {
  const { scripts, ...manifest } = ownManifest();
  const copy = mkdtempSync(join(tmpdir(), 'postern-pack-'));
  try {
    for (const path of [...(manifest.files ?? []), 'README.md', 'LICENSE'])
      if (existsSync(join(OWN_ROOT, path)))
        cpSync(join(OWN_ROOT, path), join(copy, path), { recursive: true, dereference: true });
    writeFileSync(join(copy, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
    runNpm('pack --silent', copy, 'Nothing was written. Check that npm is on the PATH.');
    const fileName = readdirSync(copy).find((name) => name.endsWith('.tgz'))!;
    return { fileName, bytes: readFileSync(join(copy, fileName)) };
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
