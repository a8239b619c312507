import { h, type ViewNode } from '../../views/element.js';
import type { AccountPageProps } from '../page-props.js';
import { classes, Rows, Section } from './components/blocks.js';
import { Form } from './components/form.js';
import { appLayout } from './components/layouts.js';
import { ProfileHeader } from './components/profile-header.js';
import { device, moment } from './components/wording.js';

export function SessionsPage({ links, sessions, endOthers }: AccountPageProps<'sessions'>): ViewNode {
  const ui = classes();
  const rows = sessions.map(({ userAgent, ip, lastSeenAt, current, end }, index) => {
    const title = device(userAgent);
    const submitLabel = `End session of ${title}`;
    return {
      title,
      badge: current && 'This device',
      detail: `${ip ?? 'Unknown address'} · Last active ${moment(lastSeenAt)}`,
      actions:
        !current && h(Form, { id: `end-${index}`, to: end, submit: 'End session', submitLabel, button: 'secondary' }),
    };
  });
  return [
    h(ProfileHeader, { links }),
    h(
      Section,
      { title: 'Sessions', lead: 'Where you are logged in. If one is not yours, end it and change your password.' },
      h(Rows, { rows }),
      sessions.some(({ current }) => !current) &&
        h(
          'div',
          { class: ui.cardFooter },
          h('p', { class: ui.muted }, 'You stay logged in here.'),
          h(Form, { id: 'end-others', to: endOthers, submit: 'End all other sessions', button: 'danger' }),
        ),
    ),
  ];
}

SessionsPage.layout = appLayout('Sessions');
