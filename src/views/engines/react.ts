import type { FunctionComponent, ReactNode } from 'react';
import { loadPeer } from '../../core/optional-peer.js';
import { mergeProps, type Component, type Props } from '../component.js';
import { toNative, type ViewElement } from '../element.js';
import type { ViewEngine } from '../view-engine.js';
import { reactProps } from './react-props.js';

function isPlainFunction(component: Component): component is (props: Props) => unknown {
  return typeof component === 'function' && !(component.prototype as Props | undefined)?.isReactComponent;
}

/** Renders React components to static HTML. It needs the packages react and react-dom. */
export function react(): ViewEngine {
  return async () => {
    const [{ createElement, Fragment }, { renderToStaticMarkup }] = await loadPeer(
      'react react-dom',
      'The React view engine',
      () => Promise.all([import('react'), import('react-dom/server')]),
    );
    const create = (element: ViewElement, children: unknown[]): ReactNode =>
      createElement(element.tag, ...(reactProps(element, children) as [object, ...ReactNode[]]));

    const instantiate = (component: Component, props: Props): ReactNode => {
      if (!isPlainFunction(component)) return createElement(component as FunctionComponent, props);
      // createElement would copy the props, and so run every getter among them.
      const Page = (): ReactNode => {
        const nodes = [toNative(component(props), create)].flat() as ReactNode[];
        return createElement(Fragment, null, ...nodes);
      };
      return createElement(Object.assign(Page, { displayName: component.name }));
    };

    return ({ component, props, layouts }) =>
      renderToStaticMarkup(
        layouts.reduceRight<ReactNode>(
          (children, layout) => instantiate(layout, mergeProps(props, { children })),
          instantiate(component, props),
        ),
      );
  };
}
