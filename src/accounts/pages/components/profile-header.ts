import { h, type ViewNode } from '../../../views/element.js';
import { sharedProps } from '../../../views/views.js';
import type { AccountLinks } from '../../page-props.js';

/** The heading and tabs that the pages of a profile share. */
export function ProfileHeader({ links }: { links: AccountLinks }): ViewNode {
  const { classes: ui, path } = sharedProps().site;
  const tabs = {
    General: links.profile,
    'Two-factor': links.twoFactor,
    Sessions: links.sessions,
    Tokens: links.tokens,
  };
  const shown = Object.entries(tabs).map(
    ([label, href]) =>
      href && h('a', { href, class: href === path ? ui.currentTab : ui.tab, 'aria-current': href === path }, label),
  );
  return h(
    'div',
    { class: ui.stack },
    h('h1', { class: ui.title }, 'Profile'),
    h('nav', { 'aria-label': 'Profile', class: ui.tabs }, shown),
  );
}
