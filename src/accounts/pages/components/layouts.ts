import { h, type ViewNode } from '../../../views/element.js';
import { sharedProps } from '../../../views/views.js';
import type { NavigationLink } from '../site/site.js';
import { classes } from './blocks.js';
import { Form } from './form.js';

type Title<Props> = string | ((props: Props) => string);
type Frame<Props> = (props: Props & { children: ViewNode }) => ViewNode;

const DOOR = 'M4 22V10a8 8 0 0 1 16 0v12zM12 10a2 2 0 0 0-1 3.73V17h2v-3.27A2 2 0 0 0 12 10z';
const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path fill="#888" fill-rule="evenodd" d="${DOOR}"/></svg>`;

/** The layout of a page with a header. */
export function appLayout<Props>(title: Title<Props>): Frame<Props> {
  return (props) => {
    const ui = classes();
    return h(
      Document,
      { title: typeof title === 'string' ? title : title(props) },
      h('a', { href: '#content', class: ui.skipLink }, 'Skip to content'),
      h('header', { class: ui.header }, h('div', { class: ui.headerBar }, Brand(), Navigation(), LoginOrLogout())),
      h('main', { id: 'content', class: ui.main }, Status(), props.children),
    );
  };
}

/** The layout of a page that is one card in the middle, headed by its title. */
export function cardLayout<Props>(title: Title<Props>): Frame<Props> {
  return (props) => {
    const ui = classes();
    const text = typeof title === 'string' ? title : title(props);
    const card = h('div', { class: ui.card }, h('h1', { class: ui.title }, text), Status(), props.children);
    return h(Document, { title: text }, h('main', { class: ui.guestMain }, Brand(), card));
  };
}

function Document({ title, children }: { title: string; children?: ViewNode }): ViewNode {
  const { site, errors } = sharedProps();
  const failed = Object.keys(errors).length > 0;
  const head = h(
    'head',
    null,
    h('meta', { charset: 'utf-8' }),
    h('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    h('title', null, `${failed ? 'Error: ' : ''}${title} · ${site.name}`),
    h('link', { rel: 'icon', href: `data:image/svg+xml,${encodeURIComponent(ICON)}` }),
    h('link', { rel: 'stylesheet', href: site.stylesheet }),
  );
  return h('html', { lang: 'en' }, head, h('body', { class: site.classes.body }, children));
}

function Brand(): ViewNode {
  const { site } = sharedProps();
  const mark = h(
    'svg',
    { viewBox: '0 0 24 24', width: 26, height: 26, 'aria-hidden': true },
    h('path', { d: DOOR, fill: 'currentColor', 'fill-rule': 'evenodd' }),
  );
  return h(
    'a',
    { href: site.navigation[0]?.href ?? site.links.dashboard ?? '/', class: site.classes.brand },
    mark,
    site.name,
  );
}

function Navigation(): ViewNode {
  const { site, auth } = sharedProps();
  const { classes: ui, links, path } = site;
  const all: Partial<NavigationLink>[] = [
    ...site.navigation,
    { label: 'Dashboard', href: links.dashboard },
    { label: 'Teams', href: links.teams },
    { label: 'Profile', href: links.profile },
  ];
  const shown = all
    .filter(({ href, guests }) => href && (guests || auth.check))
    .map(({ label, href }) => {
      const current = path === href || path.startsWith(`${href}/`);
      return h('a', { href, class: current ? ui.navLinkCurrent : ui.navLink, 'aria-current': current }, label);
    });
  return shown.length > 0 && h('nav', { 'aria-label': 'Main', class: ui.nav }, shown);
}

function LoginOrLogout(): ViewNode {
  const { site, auth } = sharedProps();
  const { classes: ui, links } = site;
  if (auth.check && links.logout) {
    return h(Form, {
      id: 'logout',
      to: { action: links.logout, method: 'POST' },
      submit: 'Log out',
      button: 'secondary',
    });
  }
  return h(
    'div',
    { class: ui.row },
    links.login && h('a', { href: links.login, class: ui.secondaryButton }, 'Log in'),
    links.register && h('a', { href: links.register, class: ui.primaryButton }, 'Sign up'),
  );
}

function Status(): ViewNode {
  const { status } = sharedProps().flash;
  return typeof status === 'string' && h('p', { role: 'status', class: classes().success }, status);
}
