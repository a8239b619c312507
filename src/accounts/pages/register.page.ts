import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { emailField, nameField, newPasswordFields } from './components/account-fields.js';
import { classes, Link } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';

export function RegisterPage({ form, links, hasName, passwordMinLength }: AccountPageProps<'register'>): ViewNode {
  return [
    h(Form, {
      id: 'register',
      to: form,
      fields: [hasName && nameField, emailField, ...newPasswordFields('Password', passwordMinLength)],
      submit: 'Create account',
      button: 'wide',
    }),
    h('p', { class: classes().muted }, 'Already have an account? ', h(Link, { href: links.login }, 'Log in')),
  ];
}

RegisterPage.layout = cardLayout('Create your account');
