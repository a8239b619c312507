import { createInterface } from 'node:readline';
import { PosternError } from '../../core/postern-error.js';

export interface Question<T extends string> {
  readonly text: string;
  /** The option that answers it. */
  readonly flag: string;
  /** Without any, every answer is taken. */
  readonly choices: readonly T[];
  /** What an empty answer means. */
  readonly preferred?: T;
}

/** Asks in a terminal. Anywhere else it takes the only choice, or names the flag, so that a script never hangs. */
export async function ask<T extends string>({ text, flag, choices, preferred }: Question<T>): Promise<T> {
  const unanswered = new PosternError(
    'E_INVALID_ARGUMENT',
    `${text} Answer with ${flag}=${choices.join('|') || '<name>'}.`,
  );
  if (!process.stdin.isTTY) {
    if (choices.length === 1) return choices[0]!;
    throw unanswered;
  }
  const prompt = [text, choices.length > 0 && `(${choices.join(', ')})`, preferred && `[${preferred}]`]
    .filter(Boolean)
    .join(' ');
  const lines = createInterface({ input: process.stdin, output: process.stderr, prompt: `${prompt} ` });
  try {
    lines.prompt();
    for await (const line of lines) {
      const answer = (line.trim() || preferred) as T | undefined;
      if (answer && (choices.length === 0 || choices.includes(answer))) return answer;
      lines.prompt();
    }
    throw unanswered;
  } finally {
    lines.close();
  }
}
