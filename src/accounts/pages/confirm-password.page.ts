import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { passwordField } from './components/account-fields.js';
import { classes, Link } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';

export function ConfirmPasswordPage({ form, links, logout }: AccountPageProps<'confirmPassword'>): ViewNode {
  return [
    h('p', { class: classes().lead }, 'Enter your password again before you go on.'),
    h(Form, { id: 'confirm', to: form, fields: [passwordField], submit: 'Confirm', button: 'wide' }),
    h(
      'div',
      { class: classes().spread },
      h(Link, { href: links.home }, 'Cancel'),
      h(Form, { id: 'logout', to: logout, submit: 'Log out', button: 'secondary' }),
    ),
  ];
}

ConfirmPasswordPage.layout = cardLayout('Confirm it is you');
