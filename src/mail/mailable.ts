import type { Component, RenderArguments, RenderOptions } from '../views/component.js';
import type { ViewElement } from '../views/element.js';

/** One bare address, or anything with an `email`, such as a user. */
export type Address = string | { readonly email: string; readonly name?: string | null };

export interface Recipients {
  to?: Address | readonly Address[];
  cc?: Address | readonly Address[];
  bcc?: Address | readonly Address[];
}

export interface Attachment {
  filename: string;
  /** A string is the content itself, never a path or URL. For a file, pass its bytes or a stream. */
  content: string | Uint8Array | AsyncIterable<string | Uint8Array>;
  /** Default: from the file name. */
  contentType?: string;
  /** Shows the file inline, where the HTML has `<img src="cid:...">`. */
  cid?: string;
}

export interface MailMessage extends Recipients {
  /** Default: the module's `from`. */
  from?: Address;
  replyTo?: Address | readonly Address[];
  subject: string;
  /** A string is sent as it is. A `mailView()`, or markup made with `h()`, escapes its text. */
  html?: string | MailView | ViewElement;
  /** Default: derived from the HTML. */
  text?: string;
  attachments?: readonly Attachment[];
  /** Further headers, such as `List-Unsubscribe`. */
  headers?: Readonly<Record<string, string>>;
}

/**
 * One kind of mail.
 *
 * @example
 * class Welcome extends Mailable {
 *   constructor(private readonly user: User) { super(); }
 *   build() { return { to: this.user, subject: 'Welcome', text: `Hello, ${this.user.name}` }; }
 * }
 */
export abstract class Mailable {
  abstract build(): MailMessage | Promise<MailMessage>;
}

export class MailView {
  declare private readonly nominal: never;
  /** @internal */
  readonly parts: [component: Component, props?: object, options?: RenderOptions];

  /** @internal */
  constructor(parts: MailView['parts']) {
    this.parts = parts;
  }
}

/** A component for a mail's `html`, rendered by the engine of `ViewsModule`. */
export function mailView<C extends Component>(component: C, ...rest: RenderArguments<C, RenderOptions>): MailView;
export function mailView(component: Component, props?: object, options?: RenderOptions): MailView {
  return new MailView([component, props, options]);
}
