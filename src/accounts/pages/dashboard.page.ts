import { h, type ViewNode } from '../../views/element.js';
import { sharedProps } from '../../views/views.js';
import type { AccountPageProps } from '../page-props.js';
import { classes, Link, PageHeader } from './components/blocks.js';
import { appLayout } from './components/layouts.js';

export function DashboardPage({ account, links, team, twoFactorEnabled }: AccountPageProps<'dashboard'>): ViewNode {
  const ui = classes();
  const places = [
    { href: links.profile, title: 'Profile', text: 'Your details and password.' },
    {
      href: links.twoFactor,
      title: 'Two-factor',
      text: twoFactorEnabled ? 'On. Logging in takes a code too.' : 'Off. Add a second step to your login.',
    },
    { href: links.sessions, title: 'Sessions', text: 'The devices where you are logged in.' },
    { href: links.tokens, title: 'API tokens', text: 'Access for your scripts and tools.' },
    {
      href: links.teams,
      title: 'Teams',
      text: team ? `You are working in ${team.name}.` : 'Work together with others.',
    },
  ];
  const tile = ({ href, title, text }: (typeof places)[number]) =>
    h(
      'div',
      { class: ui.tightStack },
      h('h2', { class: ui.heading }, h('a', { href, class: ui.tileLink }, title)),
      h('p', { class: ui.muted }, text),
    );
  const [start] = sharedProps().site.navigation;
  return [
    h(
      PageHeader,
      { title: 'Dashboard', lead: `You are logged in as ${account?.name}.` },
      start && h('a', { href: start.href, class: ui.primaryButton }, `Go to ${start.label}`),
    ),
    !account?.verified &&
      links.verifyEmail &&
      h(
        'p',
        { class: ui.notice },
        'Your email is not verified yet. ',
        h(Link, { href: links.verifyEmail }, 'Verify it'),
      ),
    h(
      'ul',
      { class: ui.grid },
      places
        .filter(({ href }) => href)
        .map((place) =>
          h('li', { class: ui.gridItem }, h('div', { class: ui.tile }, h('div', { class: ui.tileBody }, tile(place)))),
        ),
    ),
  ];
}

DashboardPage.layout = appLayout('Dashboard');
