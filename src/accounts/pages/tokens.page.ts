import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps, TokenRow } from '../page-props.js';
import { classes, Rows, Section } from './components/blocks.js';
import { Form } from './components/form.js';
import { appLayout } from './components/layouts.js';
import { ProfileHeader } from './components/profile-header.js';
import { day } from './components/wording.js';

export function TokensPage({ links, tokens, abilities, newToken, create }: AccountPageProps<'tokens'>): ViewNode {
  const ui = classes();
  const rows = tokens.map((token, index) => ({
    title: token.name,
    detail: summary(token),
    actions: h(Form, {
      id: `revoke-${index}`,
      to: token.revoke,
      submit: 'Revoke',
      submitLabel: `Revoke ${token.name}`,
      button: 'danger',
    }),
  }));
  return [
    h(ProfileHeader, { links }),
    h(
      Section,
      { title: 'API tokens', lead: 'A token lets a script or tool act as you.' },
      newToken && [
        h('p', { class: ui.notice }, 'Copy your new token now. It is not shown again.'),
        h('code', { id: 'new-token', class: ui.code }, newToken),
      ],
      h(Rows, { rows, empty: 'You have no tokens yet.' }),
    ),
    h(
      Section,
      { title: 'New token', lead: 'Name it after what will use it.' },
      h(Form, {
        id: 'create',
        to: create,
        fields: [
          { name: 'name', label: 'Token name', autocomplete: 'off' },
          abilities.length > 0 && {
            name: 'abilities',
            label: 'Abilities',
            type: 'checkboxes',
            options: abilities.map((value) => ({ value, label: value })),
          },
          {
            name: 'expires_in_days',
            label: 'Expires in days',
            type: 'number',
            hint: 'Optional.',
            optional: true,
            attributes: { min: 1 },
          },
        ],
        submit: 'Create token',
      }),
    ),
  ];
}

TokensPage.layout = appLayout('API tokens');

function summary({ abilities, lastUsedAt, expiresAt }: TokenRow): string {
  return [
    abilities.includes('*') ? 'All abilities' : abilities.join(', ') || 'No abilities',
    lastUsedAt ? `Last used ${day(lastUsedAt)}` : 'Never used',
    expiresAt ? `Expires ${day(expiresAt)}` : 'No expiry',
  ].join(' · ');
}
