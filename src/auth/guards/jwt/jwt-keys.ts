import { createPrivateKey, createPublicKey, createSecretKey, KeyObject } from 'node:crypto';
import { AppKey } from '../../../core/config/app-key.js';
import { PosternError } from '../../../core/postern-error.js';
import type { GuardSetup } from '../guard-driver.js';
import type { JwtAlgorithm, JwtGuardOptions, JwtKey } from './jwt-options.js';

export interface JwtKeys {
  signing: { key: KeyObject; algorithm: JwtAlgorithm } | undefined;
  /** The current key first. Each is tied to its own algorithms, so a public key can never serve as an HMAC secret. */
  verifying: { key: KeyObject; algorithms: JwtAlgorithm[] }[];
}

const SIZES = [256, 384, 512] as const;
const CURVES: Record<string, JwtAlgorithm> = { prime256v1: 'ES256', secp384r1: 'ES384', secp521r1: 'ES512' };
const MIN_DISTINCT_BYTES = 8;

function invalid(guard: string, problem: string, cause?: unknown): PosternError {
  return new PosternError('E_INVALID_JWT_KEY', `The guard '${guard}' ${problem}`, { cause });
}

function weak(guard: string, problem: string): PosternError {
  return new PosternError('E_WEAK_SECRET', `The guard '${guard}' ${problem}`);
}

function readKey(guard: string, given: JwtKey): KeyObject {
  if (given instanceof KeyObject) return given;
  if (typeof given !== 'string' && !Buffer.isBuffer(given))
    throw invalid(guard, 'has a key that is not a string, Buffer or KeyObject. Check that its variable is set.');
  if (!given.includes('-----BEGIN')) return createSecretKey(Buffer.from(given));
  try {
    return given.includes('PRIVATE KEY') ? createPrivateKey(given) : createPublicKey(given);
  } catch (cause) {
    throw invalid(
      guard,
      'has a PEM key that cannot be read. Check its line breaks, and that it has no passphrase.',
      cause,
    );
  }
}

/** The algorithms that `key` is strong enough for, the default first. */
function algorithmsOf(guard: string, key: KeyObject): JwtAlgorithm[] {
  if (key.type === 'secret') {
    const bytes = key.export();
    if (bytes.length < 32 || new Set(bytes).size < MIN_DISTINCT_BYTES)
      throw weak(guard, 'has a short or repetitive secret. Use 32 random bytes or more: openssl rand -base64 48');
    return SIZES.filter((size) => bytes.length * 8 >= size).map((size) => `HS${size}` as const);
  }
  const { modulusLength = 0, namedCurve = '' } = key.asymmetricKeyDetails ?? {};
  if (key.asymmetricKeyType === 'rsa') {
    if (modulusLength < 2048) throw weak(guard, `has an RSA key of ${modulusLength} bits. Use 2048 or more.`);
    return SIZES.flatMap((size) => [`RS${size}`, `PS${size}`] as const);
  }
  const algorithm = CURVES[namedCurve];
  if (algorithm) return [algorithm];
  throw invalid(guard, 'has a key of an unsupported type. Use RSA, or EC on P-256, P-384 or P-521.');
}

function publicHalf(key: KeyObject): KeyObject {
  return key.type === 'private' ? createPublicKey(key) : key;
}

/** The configured key, if any. An option that is present but undefined is a mistake, such as an unset variable. */
function currentKey(guard: string, options: JwtGuardOptions): KeyObject | undefined {
  const [secret, privateKey, publicKey] = (['secret', 'privateKey', 'publicKey'] as const).map((option) =>
    option in options ? readKey(guard, options[option]!) : undefined,
  );
  if (secret && (privateKey ?? publicKey)) throw invalid(guard, 'has both a secret and a key pair. Give one of them.');
  if (privateKey && privateKey.type !== 'private') throw invalid(guard, 'needs a private key as its `privateKey`.');
  if (publicKey?.type === 'secret') throw invalid(guard, 'needs a public key as its `publicKey`.');
  if (privateKey && publicKey && !publicHalf(privateKey).equals(publicHalf(publicKey)))
    throw invalid(guard, 'has a `publicKey` that does not belong to its `privateKey`. Leave it out.');
  return secret ?? privateKey ?? (publicKey && publicHalf(publicKey));
}

/** Makes each `KeyObject` once, and refuses weak keys. */
export async function jwtKeys({ name, module }: GuardSetup, options: JwtGuardOptions): Promise<JwtKeys> {
  const current = currentKey(name, options);
  const own = current
    ? [current]
    : (await module.make(AppKey)).deriveAll(`auth.jwt.${name}`).map((bytes) => createSecretKey(bytes));
  const keys = [...own, ...(options.previousKeys ?? []).map((key) => readKey(name, key))];
  const unknown = options.algorithms?.find((algorithm) => !/^(?:HS|RS|PS|ES)(?:256|384|512)$/.test(algorithm));
  if (unknown !== undefined)
    throw invalid(name, `allows the algorithm '${unknown}'. Use HS, RS, PS or ES with 256, 384 or 512.`);

  const verifying = keys.map((key) => {
    const possible = algorithmsOf(name, key);
    const algorithms = options.algorithms?.filter((allowed) => possible.includes(allowed)) ?? possible.slice(0, 1);
    if (algorithms.length > 0) return { key: publicHalf(key), algorithms };
    throw invalid(name, `has a key that fits none of its \`algorithms\`. That key can do ${possible.join(', ')}.`);
  });
  const key = keys[0]!;
  return { signing: key.type === 'public' ? undefined : { key, algorithm: verifying[0]!.algorithms[0]! }, verifying };
}
