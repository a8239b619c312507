/** A function or class component, or a Vue component's options. */
export type Component = object;

export type Props = Readonly<Record<string, unknown>>;

/**
 * The props that every page gets, which `view()` therefore does not ask for. Add your own:
 *
 * @example
 * declare module 'postern/views' {
 *   interface SharedProps { appName: string }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it is filled by declaration merging
export interface SharedProps {}

type DeclaredProps<C> = C extends abstract new (...args: never[]) => { $props: infer P }
  ? P
  : C extends (props: infer P, ...rest: never[]) => unknown
    ? P
    : C extends abstract new (props: infer P, ...rest: never[]) => unknown
      ? P
      : Props;

type WithoutShared<P> = P extends unknown
  ? { [K in keyof P as Exclude<K, keyof SharedProps>]: P[K] } & Partial<Pick<P, keyof P & keyof SharedProps>>
  : never;

/** What must be passed to render `C`: its props, the shared ones being optional. */
export type PageProps<C> = WithoutShared<DeclaredProps<C>>;

/** One layout, several with the outermost first, or `false` for none. */
export type Layout = Component | readonly Component[] | false;

export interface RenderOptions {
  /** Default: the component's own `layout` property, and for a page then the module's. */
  layout?: Layout;
}

/** The props may be left out only when none is required. */
export type RenderArguments<C, Options> =
  Record<never, never> extends PageProps<C>
    ? [props?: PageProps<C>, options?: Options]
    : [props: PageProps<C>, options?: Options];

/** Joins props, the later winning, without running their getters: reading `csrfToken` starts a session. */
export function mergeProps(...sources: readonly (object | undefined)[]): Props {
  const merged = {};
  for (const source of sources) {
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(source ?? {}))) {
      if (name !== '__proto__') Object.defineProperty(merged, name, { ...descriptor, configurable: true });
    }
  }
  return merged;
}
