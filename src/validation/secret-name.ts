/** Whether a field of this name holds a password or the like, which is taken exactly as it was typed. */
export function isSecretName(name: string): boolean {
  return /pass_?(word|phrase|code|wd)|pwd|secret|(^|_)pass$/i.test(name);
}
