import type { Component as VueComponent, VNode, VNodeArrayChildren } from 'vue';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { loadPeer } from '../../core/optional-peer.js';
import { mergeProps, type Component, type Props } from '../component.js';
import { toNative, type ViewElement } from '../element.js';
import { BLOCKED_URL, isScriptUrl, URL_ATTRIBUTES } from '../script-url.js';
import type { ViewEngine } from '../view-engine.js';

export interface VueOptions<App> {
  /** Runs for each render with Vue's application: the place for plugins and global components. */
  setup?(app: App): MaybePromise<void>;
}

interface Declaration {
  props?: readonly string[] | Props;
  extends?: Declaration;
  mixins?: readonly Declaration[];
}

// Vue escapes quotes in text and in values, so this matches real attributes only.
const URL_ATTRIBUTE = new RegExp(`( (?:${URL_ATTRIBUTES.join('|')})=")([^"]*)`, 'gi');

function declaredProps({ props = [], extends: parent, mixins = [] }: Declaration): string[] {
  const own = Array.isArray(props) ? (props as string[]) : Object.keys(props);
  return [...own, ...[...(parent ? [parent] : []), ...mixins].flatMap(declaredProps)];
}

/** Renders Vue components to HTML. It needs the package vue. */
export function vue<App = unknown>({ setup }: VueOptions<App> = {}): ViewEngine {
  return async () => {
    const [{ camelize, createSSRApp, h }, { renderToString }] = await loadPeer('vue', 'The Vue view engine', () =>
      Promise.all([import('vue'), import('vue/server-renderer')]),
    );
    const create = ({ tag, attributes, unsafeHtml }: ViewElement, children: unknown[]): VNode =>
      unsafeHtml === undefined
        ? h(tag, { ...attributes }, children as VNodeArrayChildren)
        : h(tag, { ...attributes, innerHTML: unsafeHtml });

    const instantiate = (component: Component, props: Props, content?: VNode): VNode => {
      const slots = content ? { default: () => [content] } : {};
      if (typeof component === 'function' && !('props' in component)) {
        const given = mergeProps(props, content && { children: content });
        return h(() => toNative(component(given, { slots, attrs: {}, emit: () => {} }), create));
      }
      // Vue writes a prop that is not declared into the page, as an attribute of the root element.
      const names = declaredProps(component).map(camelize);
      const declared = names.filter((name) => Object.hasOwn(props, name)).map((name) => [name, props[name]]);
      return h(component as VueComponent, Object.fromEntries(declared) as Props, slots);
    };

    return async ({ component, props, layouts }) => {
      const app = createSSRApp(() =>
        layouts.reduceRight<VNode>(
          (content, layout) => instantiate(layout, props, content),
          instantiate(component, props),
        ),
      );
      // In production Vue would log the error and send the page with a hole in it.
      const errors: unknown[] = [];
      app.config.errorHandler = (error) => void errors.push(error);
      await setup?.(app as App);
      const markup = await renderToString(app).catch((error: unknown) => void errors.push(error));
      if (markup === undefined || errors.length > 0) throw errors[0];
      return markup.replace(URL_ATTRIBUTE, (whole, start: string, url: string) =>
        isScriptUrl(url) ? start + BLOCKED_URL : whole,
      );
    };
  };
}
