import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps, MemberRow } from '../page-props.js';
import { emailField } from './components/account-fields.js';
import { classes, Disclosure, PageHeader, Rows, Section } from './components/blocks.js';
import type { FormField } from './components/field.js';
import { Form } from './components/form.js';
import { appLayout } from './components/layouts.js';
import { capitalized, day } from './components/wording.js';

type Props = AccountPageProps<'team'>;

export function TeamPage({ team, members, invitations, roles, invite, rename, deleteTeam }: Props): ViewNode {
  const ui = classes();
  const invited = invitations.map(({ email, role, expiresAt, cancel }, index) => ({
    title: email,
    detail: `Invited as ${capitalized(role)} · Expires ${day(expiresAt)}`,
    actions: h(Form, {
      id: `cancel-${index}`,
      to: cancel,
      submit: 'Cancel',
      submitLabel: `Cancel the invitation of ${email}`,
      button: 'secondary',
    }),
  }));
  const rows = members.map((member, index) => ({
    title: member.name,
    badge: member.self && 'You',
    detail: `${member.email} · ${capitalized(member.role)}`,
    more: h(ManageMember, { id: `member-${index}`, member, roles }),
  }));
  return [
    h(
      PageHeader,
      { title: team.name, lead: `Your role: ${capitalized(team.role)}` },
      !team.current && h(Form, { id: 'switch', to: team.switch, submit: 'Switch to this team' }),
    ),
    h(Section, { title: 'Members', lead: 'Who belongs to this team.' }, h(Rows, { rows })),
    invited.length > 0 &&
      h(Section, { title: 'Invitations', lead: 'Sent, and not yet accepted.' }, h(Rows, { rows: invited })),
    invite &&
      h(
        Section,
        { title: 'Invite someone', lead: 'They get a link by mail.' },
        h(Form, {
          id: 'invite',
          to: invite,
          fields: [{ ...emailField, autocomplete: 'off' }, roleField(roles)],
          submit: 'Send invitation',
        }),
      ),
    rename &&
      h(
        Section,
        { title: 'Name', lead: 'Members see it, and so do those you invite.' },
        h(Form, {
          id: 'rename',
          to: rename,
          fields: [{ name: 'name', label: 'Team name', value: team.name, autocomplete: 'organization' }],
          submit: 'Rename team',
        }),
      ),
    deleteTeam &&
      h(
        Section,
        { title: 'Delete team', lead: 'This cannot be undone.' },
        h(
          Disclosure,
          { summary: 'I want to delete this team', forms: 'delete' },
          h('p', { class: ui.text }, 'Every member loses access to it.'),
          h(Form, { id: 'delete', to: deleteTeam, submit: 'Delete team', button: 'danger' }),
        ),
      ),
  ];
}

TeamPage.layout = appLayout(({ team }: Props) => team.name);

function roleField(roles: readonly string[], value?: string): FormField {
  const options = roles.map((role) => ({ value: role, label: capitalized(role) }));
  // A role grants rights, so none is chosen for the user.
  if (value === undefined) options.unshift({ value: '', label: 'Choose a role' });
  return { name: 'role', label: 'Role', type: 'select', options, value };
}

function ManageMember({ id, member, roles }: { id: string; member: MemberRow; roles: readonly string[] }): ViewNode {
  const { name, role, self, changeRole, makeOwner, remove } = member;
  if (!changeRole && !makeOwner && !remove) return null;
  return h(
    Disclosure,
    { summary: `Manage ${name}`, forms: `${id}-` },
    changeRole &&
      h(Form, { id: `${id}-role`, to: changeRole, fields: [roleField(roles, role)], submit: 'Change role' }),
    h(
      'div',
      { class: classes().row },
      makeOwner && h(Form, { id: `${id}-owner`, to: makeOwner, submit: 'Make owner', button: 'secondary' }),
      remove && h(Form, { id: `${id}-remove`, to: remove, submit: self ? 'Leave team' : 'Remove', button: 'danger' }),
    ),
  );
}
