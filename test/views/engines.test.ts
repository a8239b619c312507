import { expect, it } from '@jest/globals';
import { h, html, react, Views, ViewsModule, vue } from 'postern/views';
import * as React from 'react';
import * as Vue from 'vue';
import { boot } from '../support/app.js';
import { engineContract } from './engine.contract.js';

const asFunction = (_names, render) => (props) => render(props, props.children);

engineContract('built-in', { engine: html, element: h as never, component: asFunction });
engineContract('React', { engine: react, element: React.createElement, component: asFunction });
engineContract('Vue', {
  engine: vue,
  element: (tag, attributes, ...children) => Vue.h(tag, attributes, children as never),
  component: (props, render) =>
    Vue.defineComponent({
      props,
      setup:
        (given, { slots }) =>
        () =>
          render(given, slots.default?.()),
    }),
});

const views = async (engine) => (await boot({ imports: [ViewsModule.forRoot({ engine })] })).make(Views);

it("renders React's hooks, context, memo and class components", async () => {
  const Theme = React.createContext('light');
  const Layout = ({ children }) => React.createElement(Theme.Provider, { value: 'dark' }, children);
  const Hooked = () => React.createElement('p', null, React.useContext(Theme), React.useState(1)[0]);
  class Classy extends React.Component<{ name: string }> {
    render() {
      return this.props.name;
    }
  }
  const renderer = await views(react());
  expect(await renderer.render(Hooked, {}, { layout: Layout })).toBe('<p>dark1</p>');
  expect(await renderer.render(React.memo(Hooked))).toBe('<p>light1</p>');
  expect(await renderer.render(Classy, { name: '<A>' })).toBe('&lt;A&gt;');
});

it("renders Vue's templates, async setup, inherited props and global components", async () => {
  const Page = {
    extends: { props: ['page-title'] },
    props: { to: String },
    setup: async () => ({ count: await Promise.resolve(2) }),
    template: '<a :href="to">{{ pageTitle }} {{ count }}<Mark /></a>',
  };
  const renderer = await views(vue<Vue.App>({ setup: (app) => void app.component('Mark', { template: '<b>!</b>' }) }));
  expect(await renderer.render(Page, { pageTitle: '<T>', to: 'javascript:x()' })).toBe(
    '<a href="about:blank#blocked">&lt;T&gt; 2<b>!</b></a>',
  );
});

it('says which engine to configure when the built-in one meets a foreign component', async () => {
  const renderer = await views(undefined);
  await expect(renderer.render(() => React.createElement('p'))).rejects.toThrow('E_VIEW_ENGINE');
  await expect(renderer.render({ template: '<p />' })).rejects.toThrow('E_VIEW_ENGINE');
});
