import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { emailField } from './components/account-fields.js';
import { classes, Link } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';

export function ForgotPasswordPage({ form, links }: AccountPageProps<'forgotPassword'>): ViewNode {
  return [
    h('p', { class: classes().lead }, 'Enter your email and we will send you a link to choose a new password.'),
    h(Form, { id: 'forgot', to: form, fields: [emailField], submit: 'Send reset link', button: 'wide' }),
    h('div', null, h(Link, { href: links.login }, 'Back to log in')),
  ];
}

ForgotPasswordPage.layout = cardLayout('Forgot your password?');
