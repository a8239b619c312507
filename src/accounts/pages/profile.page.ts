import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { emailField, nameField, newPasswordFields, passwordField } from './components/account-fields.js';
import { classes, Section } from './components/blocks.js';
import { Form } from './components/form.js';
import { appLayout } from './components/layouts.js';
import { ProfileHeader } from './components/profile-header.js';

export function ProfilePage(props: AccountPageProps<'profile'>): ViewNode {
  const { account, links, hasName, passwordMinLength, resendVerification, deleteAccount } = props;
  const currentPassword = { ...passwordField, name: 'current_password', label: 'Current password' };
  return [
    h(ProfileHeader, { links }),
    resendVerification &&
      h(
        Section,
        { title: 'Verification', lead: 'Your email is not verified yet.' },
        h('p', { class: classes().text }, `Open the link that we sent to ${account?.email}.`),
        h(Form, { id: 'resend', to: resendVerification, submit: 'Send another link', button: 'secondary' }),
      ),
    h(
      Section,
      { title: 'Details', lead: 'How you appear, and where we write to you.' },
      h(Form, {
        id: 'details',
        to: props.update,
        fields: [
          hasName && { ...nameField, value: account?.name },
          { ...emailField, value: account?.email },
          { ...currentPassword, optional: true, hint: 'Needed only to change your email.' },
        ],
        submit: 'Save details',
      }),
    ),
    h(
      Section,
      { title: 'Password', lead: 'A change logs you out on your other devices.' },
      h(Form, {
        id: 'password',
        to: props.changePassword,
        fields: [currentPassword, ...newPasswordFields('New password', passwordMinLength)],
        submit: 'Change password',
      }),
    ),
    deleteAccount &&
      h(
        Section,
        { title: 'Delete account', lead: 'This cannot be undone.' },
        h(Form, {
          id: 'delete',
          to: deleteAccount,
          fields: [passwordField],
          submit: 'Delete account',
          button: 'danger',
        }),
      ),
  ];
}

ProfilePage.layout = appLayout('Profile');
