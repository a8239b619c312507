import { h, type ViewNode } from '../../../views/element.js';
import { sharedProps } from '../../../views/views.js';
import type { ThemeClasses } from '../site/theme.js';

/** The theme's classes, by the part that they play. */
export function classes(): ThemeClasses {
  return sharedProps().site.classes;
}

interface Introduced {
  title: string;
  lead?: ViewNode;
  children?: ViewNode;
}

/** The heading of a page, with its actions as children. */
export function PageHeader({ title, lead, children }: Introduced): ViewNode {
  const ui = classes();
  return h(
    'div',
    { class: ui.spread },
    h('div', { class: ui.tightStack }, h('h1', { class: ui.title }, title), lead && h('p', { class: ui.lead }, lead)),
    children,
  );
}

/** A card, with its heading beside it on a wide screen and above it on a narrow one. */
export function Section({ title, lead, children }: Introduced): ViewNode {
  const ui = classes();
  return h(
    'section',
    { class: ui.section },
    h('div', { class: ui.sectionIntro }, h('h2', { class: ui.heading }, title), h('p', { class: ui.muted }, lead)),
    h('div', { class: ui.sectionBody }, h('div', { class: ui.card }, children)),
  );
}

export interface Row {
  title: string;
  badge?: string | false;
  detail: string;
  actions?: ViewNode;
  /** Goes below the row. */
  more?: ViewNode;
}

export function Rows({ rows, empty }: { rows: readonly Row[]; empty?: string }): ViewNode {
  const ui = classes();
  const item = ({ title, badge, detail, actions }: Row) =>
    h(
      'div',
      { class: ui.spread },
      h(
        'div',
        null,
        h('p', { class: ui.strong }, title, badge && [' ', h('span', { class: ui.accentBadge }, badge)]),
        h('p', { class: ui.muted }, detail),
      ),
      actions && h('div', { class: ui.row }, actions),
    );
  if (rows.length === 0) return h('p', { class: ui.lead }, empty);
  return h(
    'ul',
    { class: ui.list },
    rows.map((row) => h('li', { class: ui.listItem }, item(row), row.more)),
  );
}

export function Link({ href, children }: { href: string; children?: ViewNode }): ViewNode {
  return h('a', { href, class: classes().link }, children);
}

interface DisclosureProps {
  summary: string;
  /** How the ids of the forms inside begin. It is open when one of them has failed, or its error would be hidden. */
  forms: string;
  children?: ViewNode;
}

/** Keeps what is rare or drastic one click away. */
export function Disclosure({ summary, forms, children }: DisclosureProps): ViewNode {
  const ui = classes();
  return h(
    'details',
    { open: String(sharedProps().old._form).startsWith(forms) },
    h('summary', { class: ui.summary }, summary),
    h('div', { class: ui.disclosed }, children),
  );
}
