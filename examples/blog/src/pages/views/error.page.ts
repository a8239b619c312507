import { cardLayout } from 'postern/accounts';
import { h, type SharedProps, type ViewNode } from 'postern/views';

type Props = SharedProps & { status: number; message: string };

const TITLES: Record<number, string> = { 403: 'Not allowed', 404: 'Page not found', 419: 'This page has expired' };

export function ErrorPage({ message, site }: Props): ViewNode {
  const ui = site.classes;
  return [h('p', { class: ui.lead }, message), h('a', { href: '/', class: ui.wideButton }, 'Back to the posts')];
}

ErrorPage.layout = cardLayout(({ status }: Props) => TITLES[status] ?? `Error ${status}`);
