export interface TwoFactorSetup {
  /** In base32, for typing into an authenticator. */
  secret: string;
  uri: string;
  /** The URI as an SVG image in a `data:` URL. */
  qr_code: string;
}

const PERIOD = 30;

export async function newTotpSecret(): Promise<string> {
  return new (await import('otpauth')).Secret({ size: 20 }).base32;
}

export async function describeSetup(secret: string, issuer: string, label: string): Promise<TwoFactorSetup> {
  const [{ TOTP }, { default: qrcode }] = await Promise.all([import('otpauth'), import('qrcode')]);
  // A colon parts the issuer from the label.
  const uri = new TOTP({ issuer: issuer.replaceAll(':', ' '), label, secret, period: PERIOD }).toString();
  const svg = await qrcode.toString(uri, { type: 'svg' });
  return { secret, uri, qr_code: `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}` };
}

/** The time step that `typed` is the code of. One step either way allows for a clock that is off. */
export async function stepOfCode(secret: string, typed: string): Promise<number | undefined> {
  const token = typed.replace(/\s/g, '');
  if (!/^\d{6}$/.test(token)) return undefined;
  const totp = new (await import('otpauth')).TOTP({ secret, period: PERIOD });
  const timestamp = Date.now();
  const delta = totp.validate({ token, timestamp, window: 1 });
  return delta === null ? undefined : totp.counter({ timestamp }) + delta;
}
