import { PosternError } from '../../core/postern-error.js';
import { mergeProps, type Component, type Props } from '../component.js';
import { flatten, ViewElement } from '../element.js';
import type { ViewEngine } from '../view-engine.js';

const VOID_TAGS = new Set('area base br col embed hr img input link meta source track wbr'.split(' '));
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]!);
}

function foreign(): PosternError {
  return new PosternError(
    'E_VIEW_ENGINE',
    "The built-in engine renders text and what Postern's h() makes. For other components, give ViewsModule engine: react() or vue().",
  );
}

function markup(node: unknown): string {
  if (typeof node === 'string') return escape(node);
  if (!(node instanceof ViewElement)) throw foreign();
  const attributes = Object.entries(node.attributes).map(([name, value]) =>
    value === true ? ` ${name}` : ` ${name}="${escape(value)}"`,
  );
  const start = `<${node.tag}${attributes.join('')}>`;
  return VOID_TAGS.has(node.tag) ? start : `${start}${node.unsafeHtml ?? toHtml(node.children)}</${node.tag}>`;
}

export function toHtml(node: unknown): string {
  return flatten(node).map(markup).join('');
}

function call(component: Component, props: Props): unknown {
  if (typeof component !== 'function') throw foreign();
  return (component as (props: Props) => unknown)(props);
}

/** The default engine. It renders components written with `h`, and needs no package. */
export function html(): ViewEngine {
  return () =>
    ({ component, props, layouts }) =>
      toHtml(
        layouts.reduceRight<unknown>(
          (children, layout) => call(layout, mergeProps(props, { children })),
          call(component, props),
        ),
      );
}
