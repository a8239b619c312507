import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { codeField } from './components/account-fields.js';
import { classes, Link, Section } from './components/blocks.js';
import { Form } from './components/form.js';
import { appLayout } from './components/layouts.js';
import { ProfileHeader } from './components/profile-header.js';

type Props = AccountPageProps<'twoFactor'>;

export function TwoFactorPage(props: Props): ViewNode {
  const { links, enabled, setup } = props;
  return [
    h(ProfileHeader, { links }),
    enabled && h(RecoveryCodes, props),
    h(
      Section,
      { title: 'Authenticator app', lead: 'A code from your phone keeps your account safe if your password leaks.' },
      setup ? h(Setup, { ...props, setup }) : h(Switch, props),
    ),
  ];
}

TwoFactorPage.layout = appLayout('Two-factor authentication');

function Switch({ enabled, enable, disable }: Props): ViewNode {
  const ui = classes();
  return h(
    'div',
    { class: ui.spread },
    h('p', { class: ui.strong }, `Two-factor authentication is ${enabled ? 'on' : 'off'}.`),
    enabled
      ? h(Form, { id: 'disable', to: disable, submit: 'Turn off', button: 'danger' })
      : h(Form, { id: 'enable', to: enable, submit: 'Set up' }),
  );
}

function Setup({ setup, confirm, disable }: Props & { setup: object }): ViewNode {
  const ui = classes();
  return [
    h('p', { class: ui.text }, 'Scan this with your authenticator app, then enter the code that it shows.'),
    h('img', { src: setup.qrCode, alt: 'QR code of your setup key', width: 200, height: 200, class: ui.qrCode }),
    h(
      'div',
      { class: ui.tightStack },
      h(
        'p',
        { class: ui.muted },
        'On your phone? ',
        h(Link, { href: setup.uri }, 'Open the app'),
        ', or type this key:',
      ),
      h('code', { id: 'setup-key', class: ui.code }, setup.secret),
    ),
    h(Form, { id: 'confirm', to: confirm, fields: [codeField], submit: 'Turn on' }),
    h(
      'div',
      { class: ui.cardFooter },
      h('p', { class: ui.muted }, 'It stays off until you enter a code.'),
      h(Form, { id: 'cancel', to: disable, submit: 'Cancel setup', button: 'secondary' }),
    ),
  ];
}

function RecoveryCodes({ recoveryCodes, recoveryCodesLeft, regenerate }: Props): ViewNode {
  const ui = classes();
  return h(
    Section,
    { title: 'Recovery codes', lead: 'Each logs you in once if you lose your phone.' },
    recoveryCodes && [
      h('p', { class: ui.notice }, 'Keep these somewhere safe. They are not shown again.'),
      h(
        'div',
        { id: 'recovery-codes', class: ui.code },
        recoveryCodes.map((code) => h('div', null, code)),
      ),
    ],
    h(
      'div',
      { class: ui.spread },
      h('p', { class: ui.strong }, `${recoveryCodesLeft} ${recoveryCodesLeft === 1 ? 'code' : 'codes'} left`),
      h(Form, { id: 'regenerate', to: regenerate, submit: 'Replace codes', button: 'secondary' }),
    ),
  );
}
