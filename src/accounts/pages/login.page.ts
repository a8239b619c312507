import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { emailField, passwordField } from './components/account-fields.js';
import { classes, Link } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';

export function LoginPage({ form, links }: AccountPageProps<'login'>): ViewNode {
  return [
    h(Form, {
      id: 'login',
      to: form,
      fields: [emailField, passwordField, { name: 'remember', label: 'Remember me', type: 'checkbox' }],
      submit: 'Log in',
      button: 'wide',
    }),
    h(
      'div',
      { class: classes().spread },
      links.forgotPassword && h(Link, { href: links.forgotPassword }, 'Forgot your password?'),
      links.register && h(Link, { href: links.register }, 'Create an account'),
    ),
  ];
}

LoginPage.layout = cardLayout('Log in');
