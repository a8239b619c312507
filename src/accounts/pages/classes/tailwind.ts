import type { ThemeClasses } from '../site/theme.js';

const focus = 'focus-visible:outline-2 focus-visible:outline-offset-2 focus-visible:outline-teal-700';
const surface = 'rounded-2xl border border-stone-200 bg-white shadow-xs';
const navLink = `block rounded-lg px-3 py-2 text-sm font-medium ${focus}`;
const tab = `-mb-px border-b-2 py-2.5 text-sm font-medium ${focus}`;
const badge = 'inline-block rounded-full px-2.5 py-0.5 text-xs font-medium';
const alert = 'rounded-xl border px-4 py-3 text-sm';
const control = `block w-full rounded-lg border bg-white px-3 py-2 text-base file:mr-3 file:font-medium file:text-teal-800 focus:outline-2 focus:-outline-offset-1`;
const valid = `${control} border-stone-500/80 outline-teal-700`;
const invalid = `${control} border-red-700 outline-red-700`;
const button = `inline-block cursor-pointer rounded-lg border px-4 py-2 text-center text-sm font-semibold whitespace-nowrap ${focus}`;
const primaryButton = `${button} border-teal-800 bg-teal-800 text-white hover:bg-teal-900`;

export const tailwindClasses: ThemeClasses = {
  body: 'min-h-screen bg-stone-50 font-sans wrap-anywhere text-stone-900 antialiased',
  skipLink: `absolute -top-20 left-2 z-10 rounded-lg bg-white px-4 py-2 font-medium focus:top-2 ${focus}`,
  header: 'border-b border-stone-200 bg-white',
  headerBar: 'mx-auto flex max-w-5xl flex-wrap items-center justify-between gap-x-6 gap-y-2 px-4 py-3',
  brand: `inline-flex items-center gap-2 self-center rounded-lg text-lg font-semibold tracking-tight text-teal-900 ${focus}`,
  nav: 'order-last flex w-full flex-wrap gap-1 md:order-none md:w-auto md:grow',
  navLink: `${navLink} text-stone-600 hover:bg-stone-100 hover:text-stone-900`,
  navLinkCurrent: `${navLink} bg-teal-50 text-teal-900`,
  main: 'mx-auto flex max-w-5xl flex-col gap-8 px-4 py-8 md:py-12',
  guestMain: 'mx-auto flex max-w-md flex-col gap-6 px-4 py-10 md:py-20',

  stack: 'flex flex-col gap-5',
  tightStack: 'flex flex-col gap-1.5',
  row: 'flex flex-wrap items-center gap-2',
  spread: 'flex flex-wrap items-center justify-between gap-x-6 gap-y-3',
  grid: 'grid gap-6 sm:grid-cols-2 lg:grid-cols-3',
  gridItem: 'min-w-0',
  column: 'mx-auto flex w-full max-w-2xl flex-col gap-8',
  card: `${surface} flex flex-col gap-5 p-5 sm:p-7`,
  cardFooter: 'flex flex-wrap items-center justify-between gap-3 border-t border-stone-200 pt-5',
  summary: `mt-1 w-fit cursor-pointer rounded-sm text-sm font-medium text-teal-800 ${focus}`,
  disclosed: 'mt-4 flex flex-col gap-4',
  tabs: 'flex flex-wrap gap-x-5 border-b border-stone-200',
  tab: `${tab} border-transparent text-stone-600 hover:text-stone-900`,
  currentTab: `${tab} border-teal-800 text-teal-900`,
  section: 'grid gap-4 md:grid-cols-3 md:gap-8',
  sectionIntro: 'flex flex-col gap-1.5 md:pt-2',
  sectionBody: 'min-w-0 md:col-span-2',
  list: 'divide-y divide-stone-200',
  listItem: 'py-4 first:pt-0 last:pb-0',
  tile: `${surface} relative flex h-full flex-col overflow-hidden hover:border-stone-300 hover:shadow-md`,
  tileBody: 'flex grow flex-col justify-between gap-4 p-5',
  tileImage: 'h-40 w-full object-cover',
  tileLink: `rounded-sm after:absolute after:inset-0 hover:text-teal-800 ${focus}`,

  title: 'text-2xl font-semibold tracking-tight sm:text-3xl',
  heading: 'text-lg leading-snug font-semibold tracking-tight',
  lead: 'text-stone-600',
  text: 'text-stone-700',
  strong: 'font-semibold text-stone-900',
  muted: 'text-sm text-stone-600',
  prose: 'text-lg leading-relaxed text-stone-800',
  link: `relative rounded-sm text-sm font-medium text-teal-800 underline underline-offset-2 hover:text-teal-950 ${focus}`,
  badge: `${badge} bg-stone-100 text-stone-700`,
  accentBadge: `${badge} bg-teal-100 text-teal-900`,
  code: 'block rounded-lg bg-stone-100 px-4 py-3 font-mono text-sm leading-7',
  image: 'w-full rounded-2xl',
  qrCode: 'rounded-xl border border-stone-200 bg-white p-2',
  success: `${alert} border-teal-200 bg-teal-50 text-teal-950`,
  notice: `${alert} border-amber-200 bg-amber-50 text-amber-950`,
  failure: `${alert} border-red-200 bg-red-50 text-red-900 outline-red-700 focus:outline-1`,

  label: 'mb-1.5 block text-sm font-medium',
  input: valid,
  invalidInput: invalid,
  select: `${valid} h-10.5`,
  invalidSelect: `${invalid} h-10.5`,
  check: 'flex items-center gap-2',
  checkbox: `size-4 shrink-0 accent-teal-800 ${focus}`,
  checkLabel: 'text-sm text-stone-700',
  hint: 'mt-1.5 text-sm text-stone-600',
  error: 'mt-1.5 text-sm font-medium text-red-700 first-letter:uppercase',
  primaryButton,
  wideButton: `${primaryButton} w-full py-2.5`,
  secondaryButton: `${button} border-stone-300 bg-white text-stone-800 hover:bg-stone-100`,
  dangerButton: `${button} border-red-200 bg-white text-red-700 hover:bg-red-50`,
};
