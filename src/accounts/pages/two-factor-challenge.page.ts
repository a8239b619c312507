import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { codeField } from './components/account-fields.js';
import { classes, Disclosure } from './components/blocks.js';
import { Form } from './components/form.js';
import { cardLayout } from './components/layouts.js';

export function TwoFactorChallengePage({ form }: AccountPageProps<'twoFactorChallenge'>): ViewNode {
  const ui = classes();
  const recovery = h(Form, {
    id: 'recovery',
    to: form,
    fields: [{ name: 'recovery_code', label: 'Recovery code', hint: 'Each code works once.', autocomplete: 'off' }],
    submit: 'Use recovery code',
    button: 'secondary',
  });
  return [
    h('p', { class: ui.lead }, 'Enter the six digits that your authenticator app shows.'),
    h(Form, { id: 'challenge', to: form, fields: [codeField], submit: 'Verify', button: 'wide' }),
    h(Disclosure, { summary: 'Lost your device?', forms: 'recovery' }, recovery),
  ];
}

TwoFactorChallengePage.layout = cardLayout('Enter your code');
