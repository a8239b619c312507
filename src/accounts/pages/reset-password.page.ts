import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { newPasswordFields } from './components/account-fields.js';
import { classes, Link } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';

export function ResetPasswordPage(props: AccountPageProps<'resetPassword'>): ViewNode {
  const { form, token, links, passwordMinLength } = props;
  return [
    h('p', { class: classes().lead }, 'This logs you out on every device.'),
    h(Form, {
      id: 'reset',
      to: form,
      hidden: { token },
      fields: newPasswordFields('New password', passwordMinLength),
      submit: 'Reset password',
      button: 'wide',
    }),
    links.forgotPassword && h('div', null, h(Link, { href: links.forgotPassword }, 'Ask for a new link')),
  ];
}

ResetPasswordPage.layout = cardLayout('Choose a new password');
