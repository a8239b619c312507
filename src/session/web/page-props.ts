import { Gate } from '../../authorization/gate.js';
import type { UserGate } from '../../authorization/user-gate.js';
import { currentUser } from '../../core/context/current-user.js';
import { isPromise } from '../../core/maybe-promise.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Rendering } from '../../views/page-extension.js';
import { maskedToken } from '../csrf/csrf-token.js';
import { previousPage } from '../forms/redirects.js';
import { ERRORS, FLASH, OLD_INPUT } from '../state/session-keys.js';
import { isSafeMethod } from './client-kind.js';
import { notWeb, WebRequest } from './web-request.js';

/** What every page gets once `SessionModule` is imported. */
export interface WebProps<User extends object = object> {
  auth: { user: User | null; guard: string | null; check: boolean };
  /** For a form's `_token` field. Reading it starts the session. */
  csrfToken: string;
  /** The gate's answer for the page's user. */
  can(ability: string, ...args: unknown[]): boolean;
  /** The messages of the form that failed, by field. */
  errors: Readonly<Record<string, readonly string[] | undefined>>;
  /** What was typed into that form, without passwords. */
  old: Readonly<Record<string, unknown>>;
  flash: Readonly<Record<string, unknown>>;
}

// Through the entry, as applications do it: TypeScript loses their additions if the two paths differ.
declare module '../../views/index.js' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it merges into the views' own interface
  interface SharedProps extends WebProps {}
}

/** The questions asked so far, as a tree of their arguments. */
interface Question {
  allowed?: boolean;
  readonly further: Map<unknown, Question>;
}

/** A component cannot wait. An answer that is not ready is a no, and the page is rendered again once it is. */
function canFor(gate: UserGate, rendering: Rendering): WebProps['can'] {
  const root: Question = { further: new Map() };
  return (ability, ...given) => {
    const args = given.map((argument) => rendering.original(argument));
    let question = root;
    for (const part of [ability, ...args]) {
      if (!question.further.has(part)) question.further.set(part, { further: new Map() });
      question = question.further.get(part)!;
    }
    if (question.allowed !== undefined) return question.allowed;
    const ruling = gate.rule(ability, args, false);
    if (!isPromise(ruling)) return (question.allowed = ruling.decision.allowed);
    rendering.repeatAfter(Promise.resolve(ruling).then(({ decision }) => (question.allowed = decision.allowed)));
    return (question.allowed = false);
  };
}

function withToken(props: object, get: () => string, enumerable: boolean): object {
  return Object.defineProperty(props, 'csrfToken', { get, enumerable });
}

export async function webProps(context: RequestContext, rendering: Rendering): Promise<object> {
  const web = WebRequest.find(context);
  const user = await currentUser(context);
  const session = await web?.load();
  const props: Omit<WebProps, 'csrfToken'> = {
    auth: { user, guard: context.guard ?? null, check: user !== null },
    can: canFor((await context.make(Gate)).forUser(user), rendering),
    errors: session?.get(ERRORS) ?? {},
    old: session?.get(OLD_INPUT) ?? {},
    flash: session?.under(FLASH) ?? {},
  };
  if (!web) {
    const refuse = (): never => {
      throw notWeb('csrfToken');
    };
    return withToken(props, refuse, false);
  }
  web.commit.readFlash();
  const page = isSafeMethod(context.request) ? context.request.originalUrl : await previousPage(web);
  let token: string | undefined;
  return withToken(props, () => (token ??= maskedToken(web.session.csrfSecret(), page)), true);
}
