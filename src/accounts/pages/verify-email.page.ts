import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { classes, Link } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';

export function VerifyEmailPage({ account, resend, links, logout }: AccountPageProps<'verifyEmail'>): ViewNode {
  const ui = classes();
  const address = h('strong', { class: ui.strong }, account?.email);
  return [
    h('p', { class: ui.lead }, 'We sent a link to ', address, '. Open it to verify your address.'),
    h(Form, { id: 'resend', to: resend, submit: 'Send another link', button: 'wide' }),
    h(
      'div',
      { class: ui.spread },
      links.profile && h(Link, { href: links.profile }, 'Change your email'),
      h(Form, { id: 'logout', to: logout, submit: 'Log out', button: 'secondary' }),
    ),
  ];
}

VerifyEmailPage.layout = cardLayout('Check your inbox');
