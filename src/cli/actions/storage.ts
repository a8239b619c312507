import { lstatSync, mkdirSync, readlinkSync, realpathSync, symlinkSync, unlinkSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { PosternError } from '../../core/postern-error.js';
import { Storage } from '../../storage/storage.js';
import { serviceOf, withApplication } from '../application/open.js';
import { isInside } from '../project/project.js';
import { print } from '../terminal.js';

function link(path: string, target: string, force: boolean): void {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (isInside(target, path) || (existing && !existing.isSymbolicLink())) {
    throw new PosternError(
      'E_STORAGE_LINK',
      `${path} is a file, a folder or a part of the disk itself, which a link must not replace. Move it, or choose another --public folder.`,
    );
  }
  mkdirSync(target, { recursive: true });
  if (existing && resolve(dirname(path), readlinkSync(path)) === target) return;
  if (existing && !force)
    throw new PosternError('E_FORCE_REQUIRED', `${path} is a link to another folder. Add --force to replace it.`);
  if (existing) unlinkSync(path);
  mkdirSync(dirname(path), { recursive: true });
  // Relative, so that the project can move. Windows makes a junction, which needs no privilege.
  symlinkSync(relative(realpathSync(dirname(path)), realpathSync(target)), path, 'junction');
}

export function linkStorage(options: { public: string; force?: boolean }): Promise<void> {
  return withApplication(
    async (app, { root: home }) => {
      const folders = (await serviceOf(app, Storage, 'StorageModule')).publicFolders();
      if (folders.length === 0)
        throw new PosternError(
          'E_STORAGE_LINK',
          'No disk is both local and public. Add localDisk({ root, public: true }).',
        );
      for (const folder of folders) {
        const path = join(resolve(home, options.public), folder.path);
        link(path, folder.root, options.force === true);
        print(`${relative(home, path)} -> ${relative(home, folder.root)}`);
      }
    },
    { start: false },
  );
}
