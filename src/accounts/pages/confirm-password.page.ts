import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { passwordField } from './components/account-fields.js';
import { classes, Link } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';

export function ConfirmPasswordPage({ form, links }: AccountPageProps<'confirmPassword'>): ViewNode {
  return [
    h('p', { class: classes().lead }, 'Enter your password again before you go on.'),
    h(Form, { id: 'confirm', to: form, fields: [passwordField], submit: 'Confirm', button: 'wide' }),
    h('div', null, h(Link, { href: links.home }, 'Cancel')),
  ];
}

ConfirmPasswordPage.layout = cardLayout('Confirm it is you');
