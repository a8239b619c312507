import { PosternError } from '../core/postern-error.js';
import { mergeProps, type Props } from './component.js';
import { BLOCKED_URL, isScriptUrl, URL_ATTRIBUTES } from './script-url.js';

/** What a component written with `h` returns, and what an element may hold. Strings are text. */
export type ViewNode = ViewElement | string | number | bigint | boolean | null | undefined | readonly ViewNode[];

/** Named as in HTML. `unsafeHtml` sets the content without escaping it: never give it a user's text. */
export type Attributes = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

/** An element that every engine can render. */
export class ViewElement {
  /** @internal */
  readonly tag: string;
  /** @internal `true` stands for an attribute with no value. */
  readonly attributes: Readonly<Record<string, string | true>>;
  /** @internal Text, elements, and under React or Vue their own nodes. */
  readonly children: readonly unknown[];
  /** @internal */
  readonly unsafeHtml: string | undefined;
  declare private readonly nominal: never;

  /** @internal */
  constructor(tag: string, { unsafeHtml, ...attributes }: Attributes, children: readonly unknown[]) {
    this.tag = checkedName(tag);
    this.attributes = Object.fromEntries(Object.entries(attributes).flatMap(attribute));
    this.children = flatten(children);
    this.unsafeHtml = typeof unsafeHtml === 'string' ? unsafeHtml : undefined;
    if (/^(script|style)$/i.test(tag) && this.children.length > 0) {
      throw invalid(`Text cannot be escaped inside <${tag}>. Link to a file, or pass trusted code as unsafeHtml.`);
    }
  }
}

function invalid(message: string): PosternError {
  return new PosternError('E_INVALID_ELEMENT', message);
}

function checkedName(name: string): string {
  if (/^[a-z][\w:.-]*$/i.test(name)) return name;
  throw invalid(`${JSON.stringify(name)} cannot name a tag or an attribute. Use letters, digits and hyphens.`);
}

function attribute([name, value]: [string, Attributes[string]]): [string, string | true][] {
  if (value === undefined || value === null) return [];
  if (/^on|^(innerhtml|dangerouslysetinnerhtml)$/i.test(checkedName(name))) {
    throw invalid(`The attribute ${name} would run its text as code. Put the code in a script file.`);
  }
  if (typeof value === 'boolean' && !/^(aria|data)-/.test(name)) return value ? [[name, true]] : [];
  const text = String(value);
  return [[name, URL_ATTRIBUTES.includes(name.toLowerCase()) && isScriptUrl(text) ? BLOCKED_URL : text]];
}

/** The nodes that show, in one list, with numbers as text. */
export function flatten(node: unknown): unknown[] {
  if (Array.isArray(node)) return node.flatMap(flatten);
  if (node === null || node === undefined || typeof node === 'boolean' || node === '') return [];
  return [typeof node === 'number' || typeof node === 'bigint' ? String(node) : node];
}

/**
 * Builds markup that renders alike on the built-in engine, React and Vue.
 *
 * @example const Hello = ({ name }: { name: string }) => h('p', { class: 'lead' }, 'Hello, ', name);
 */
export function h(tag: string, attributes?: Attributes | null, ...children: ViewNode[]): ViewElement;
export function h<P>(component: (props: P) => ViewNode, props: Omit<P, 'children'>, ...children: ViewNode[]): ViewNode;
export function h(
  type: string | ((props: Props) => ViewNode),
  props?: object | null,
  ...children: ViewNode[]
): ViewNode {
  if (typeof type === 'function') return type(mergeProps(props ?? {}, children.length > 0 ? { children } : {}));
  return new ViewElement(type, (props ?? {}) as Attributes, children);
}

/** Replaces each element made by `h` with an engine's own, and leaves the engine's nodes as they are. */
export function toNative(node: unknown, create: (element: ViewElement, children: unknown[]) => unknown): unknown {
  if (Array.isArray(node)) return node.map((child) => toNative(child, create));
  return node instanceof ViewElement ? create(node, toNative(node.children, create) as unknown[]) : node;
}
