import type { Page } from 'playwright-core';

export const PHONE = { width: 320, height: 640 };

/** Runs in the browser, so it can use nothing from outside itself. */
function findProblems(): string[] {
  const problems: string[] = [];
  const all = <T extends Element>(selector: string) => [...document.querySelectorAll<T>(selector)];
  const report = (problem: string, element: Element) => problems.push(`${problem}: ${element.outerHTML.slice(0, 160)}`);

  const { scrollWidth, clientWidth } = document.documentElement;
  if (scrollWidth > clientWidth) problems.push(`${scrollWidth} pixels wide in ${clientWidth}`);
  if (!/^\S.* · \S/.test(document.title)) problems.push('no title');
  if (all('h1').length !== 1 || all('main').length !== 1) problems.push('not one h1 and one main');
  if (getComputedStyle(document.body).margin !== '0px') problems.push('not styled');
  for (const element of all('script')) report('a script', element);
  for (const element of all('img:not([alt])')) report('no alt', element);
  for (const element of all('[id]')) if (document.getElementById(element.id) !== element) report('same id', element);
  for (const element of all('[aria-describedby]')) {
    const ids = element.getAttribute('aria-describedby')!.split(' ');
    if (!ids.every((id) => document.getElementById(id))) report('described by nothing', element);
  }
  for (const control of all<HTMLInputElement>('input:not([type=hidden]), select, textarea')) {
    if (control.labels?.length !== 1) report('no label', control);
    if (/password|email|code/.test(control.name) && !control.autocomplete) report('no autocomplete', control);
  }

  // A canvas blends colours of any notation.
  const canvas = document.createElement('canvas').getContext('2d', { willReadFrequently: true })!;
  const luminance = (colours: string[]) => {
    for (const colour of ['white', ...colours]) Object.assign(canvas, { fillStyle: colour }).fillRect(0, 0, 1, 1);
    const [red, green, blue] = [...canvas.getImageData(0, 0, 1, 1).data]
      .map((byte) => byte / 255)
      .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const backgrounds = (element: Element | null): string[] =>
    element ? [...backgrounds(element.parentElement), getComputedStyle(element).backgroundColor] : [];
  for (const element of all('body *')) {
    if (![...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE)) continue;
    const behind = backgrounds(element);
    const ratio = luminance(behind) / luminance([...behind, getComputedStyle(element).color]);
    if (Math.max(ratio, 1 / ratio) < 4.5) report('low contrast', element);
  }
  return problems;
}

/** What would trouble someone on a phone, with a screen reader or with weak sight. */
export function audit(page: Page): Promise<string[]> {
  return page.evaluate(findProblems);
}

/** Collects each request to another origin, each file that fails to load and each breach of the security policy. */
export function watchRequests(page: Page, origin: string): string[] {
  const faults: string[] = [];
  page.on('request', (request) => void (new URL(request.url()).origin === origin || faults.push(request.url())));
  page.on('response', (response) => {
    if (response.status() >= 400 && !response.request().isNavigationRequest()) faults.push(response.url());
  });
  page.on(
    'console',
    (message) => void (/Content Security Policy/i.test(message.text()) && faults.push(message.text())),
  );
  return faults;
}
