import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { classes, PageHeader, Rows, Section } from './components/blocks.js';
import { Form } from './components/form.js';
import { appLayout } from './components/layouts.js';
import { capitalized } from './components/wording.js';

export function TeamsPage({ teams, create }: AccountPageProps<'teams'>): ViewNode {
  const rows = teams.map(({ name, role, current, url, switch: to }, index) => ({
    title: name,
    badge: current && 'Current',
    detail: capitalized(role),
    actions: [
      !current &&
        h(Form, { id: `switch-${index}`, to, submit: 'Switch', submitLabel: `Switch to ${name}`, button: 'secondary' }),
      h('a', { href: url, class: classes().secondaryButton, 'aria-label': `Open ${name}` }, 'Open'),
    ],
  }));
  return [
    h(PageHeader, { title: 'Teams' }),
    h(
      Section,
      { title: 'Your teams', lead: 'Your role in the current team decides what you may do.' },
      h(Rows, { rows, empty: 'You are in no team yet.' }),
    ),
    h(
      Section,
      { title: 'New team', lead: 'You will be its owner.' },
      h(Form, {
        id: 'create',
        to: create,
        fields: [{ name: 'name', label: 'Team name', autocomplete: 'organization' }],
        submit: 'Create team',
      }),
    ),
  ];
}

TeamsPage.layout = appLayout('Teams');
