import { Encrypter } from '../core/crypto/encrypter.js';
import { Injectable, InjectLazy } from '../core/injection/decorators.js';
import type { Lazy } from '../core/injection/provider.js';
import { PosternError } from '../core/postern-error.js';
import { pack, unpack } from './payload.js';

const VERSION = 1;
const ENCRYPTION_CONTEXT = 'postern.job';
/** Below the 16 MiB that MariaDB takes in one statement by default. */
const MAX_BYTES = 15 * 1024 * 1024;

interface Body {
  v: number;
  payload?: unknown;
  /** A whole body, encrypted. */
  encrypted?: string;
}

function parse(text: string | undefined): Body | undefined {
  try {
    const body = JSON.parse(text!) as Body;
    return body.v === VERSION ? body : undefined;
  } catch {
    return undefined;
  }
}

/** Turns a payload into the text that every driver stores, and back. */
@Injectable()
export class JobBodies {
  constructor(@InjectLazy(Encrypter) private readonly encrypter: Lazy<Encrypter>) {}

  /** Copies the payload before its first `await`, so that the caller's later changes do not count. */
  async write(jobName: string, payload: unknown, encrypt: boolean): Promise<string> {
    const packed = payload === undefined ? undefined : pack(payload, `${jobName}'s payload`);
    let text = JSON.stringify({ v: VERSION, payload: packed } satisfies Body);
    if (encrypt) {
      const encrypted = (await this.encrypter.get()).encrypt(text, ENCRYPTION_CONTEXT);
      text = JSON.stringify({ v: VERSION, encrypted } satisfies Body);
    }
    if (Buffer.byteLength(text) <= MAX_BYTES) return text;
    throw new PosternError(
      'E_JOB_PAYLOAD',
      `${jobName}'s payload takes more than 15 MiB when stored. Put the data in storage, and pass its path.`,
    );
  }

  async read(text: string): Promise<unknown> {
    let body = parse(text);
    if (body?.encrypted !== undefined) {
      body = parse((await this.encrypter.get()).decrypt(body.encrypted, ENCRYPTION_CONTEXT));
    }
    if (body) return unpack(body.payload);
    throw new PosternError(
      'E_JOB_UNREADABLE',
      "A job's payload is damaged, of a newer format, or encrypted with another key. Give the worker the same Postern and APP_KEY as the process that dispatched it.",
    );
  }

  /** For listings: it neither decrypts nor throws. */
  peek(text: string): unknown {
    try {
      return unpack(parse(text)?.payload);
    } catch {
      return undefined;
    }
  }
}
