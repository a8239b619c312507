import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { classes, Link } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';
import { capitalized } from './components/wording.js';

export function InvitationPage(props: AccountPageProps<'invitation'>): ViewNode {
  const { teamName, role, token, accept, links, logout } = props;
  const ui = classes();
  const team = h('strong', { class: ui.strong }, teamName);
  return [
    h('p', { class: ui.lead }, 'You are invited to join ', team, ` with the role ${capitalized(role)}.`),
    h(Form, { id: 'accept', to: accept, hidden: { token }, submit: 'Accept invitation', button: 'wide' }),
    h(
      'div',
      { class: ui.spread },
      h(Link, { href: links.home }, 'Not now'),
      h(Form, { id: 'logout', to: logout, submit: 'Log out', button: 'secondary' }),
    ),
  ];
}

InvitationPage.layout = cardLayout('Join a team');
