import pluralize from 'pluralize';
import { PosternError } from '../../core/postern-error.js';

/** What the compiler's own output refers to, so a class may not hide it. */
const GLOBALS = new Set('Array BigInt Boolean Date Function Number Object Promise Reflect String Symbol'.split(' '));

/** JavaScript's keywords, and the templates' own variables. */
const TAKEN = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof undefined var void while with yield
  app expect input it member owner path record records repository response stranger user`.split(/\s+/),
);

const capitalized = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

/** A name in each of its spellings. */
export class Name {
  constructor(readonly words: readonly string[]) {}

  static of(text: string): Name {
    return new Name(text.split(/[ _.:-]+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/).filter(Boolean));
  }

  get pascal(): string {
    return this.words.map(capitalized).join('');
  }

  get camel(): string {
    return this.words.map((word, index) => (index === 0 ? word.toLowerCase() : capitalized(word))).join('');
  }

  get kebab(): string {
    return this.joined('-');
  }

  /** The camel case, changed where that cannot name a variable. */
  get variable(): string {
    return TAKEN.has(this.camel) ? `${this.camel}Record` : this.camel;
  }

  get plural(): Name {
    return this.#withLast(pluralize.plural);
  }

  get singular(): Name {
    return this.#withLast(pluralize.singular);
  }

  joined(separator: string): string {
    return this.words.join(separator).toLowerCase();
  }

  #withLast(change: (word: string) => string): Name {
    return new Name([...this.words.slice(0, -1), change(this.words.at(-1)!)]);
  }
}

export interface TypedName {
  readonly name: Name;
  /** Below the source root. */
  readonly folders: readonly string[];
}

export function invalidName(text: string, remedy: string): PosternError {
  return new PosternError('E_INVALID_NAME', `${JSON.stringify(text)} cannot be used as a name. ${remedy}`);
}

/** Reads `blog-post`, `BlogPostController` or `admin/Post`. A last word that repeats `role` is dropped. */
export function parseName(text: string, role = ''): TypedName {
  const parts = text.trim().replace(/\.ts$/, '').split(/[/\\]/);
  if (/^[a-z]:/i.test(text.trim()) || !parts.every((part) => /^[a-z][\w .:-]{0,59}$/i.test(part))) {
    throw invalidName(
      text,
      'Write it as BlogPost, blog-post or admin/BlogPost: up to 60 letters from A to Z and digits, starting with a letter.',
    );
  }
  const { words } = Name.of(parts.pop()!);
  const repeatsRole = words.length > 1 && words.at(-1)!.toLowerCase() === role;
  return {
    name: new Name(repeatsRole ? words.slice(0, -1) : words),
    folders: parts.map((part) => Name.of(part).kebab),
  };
}

export function checkClassName(name: string): void {
  if (GLOBALS.has(name)) throw invalidName(name, `It would hide JavaScript's own ${name}. Choose another.`);
}
