import { ViewElement } from '../element.js';

const CAMEL_CASED =
  'allowFullScreen autoCapitalize autoComplete autoCorrect autoFocus autoPlay charSet colSpan contentEditable crossOrigin dateTime encType enterKeyHint fetchPriority formAction formEncType formMethod formNoValidate formTarget hrefLang inputMode itemProp itemScope itemType maxLength minLength noValidate playsInline popoverTarget popoverTargetAction readOnly referrerPolicy rowSpan spellCheck srcDoc srcSet tabIndex';

const NAMES = new Map([
  ...CAMEL_CASED.split(' ').map((name) => [name.toLowerCase(), name] as const),
  ['class', 'className'],
  ['for', 'htmlFor'],
]);

function camelCase(name: string): string {
  return name.replace(/[-:]([a-z])/g, (_match, letter: string) => letter.toUpperCase());
}

function styleObject(style: string): Record<string, string> {
  const declarations = [...style.matchAll(/([\w-]+)\s*:\s*((?:\([^()]*\)|[^;])+)/g)];
  return Object.fromEntries(
    declarations.map(([, name, value]) => [name!.startsWith('--') ? name! : camelCase(name!), value!.trim()]),
  );
}

function selectedValues({ tag, attributes, children }: ViewElement): unknown[] {
  if (tag === 'option') return attributes.selected ? [attributes.value ?? children.join('')] : [];
  return children.flatMap((child) => (child instanceof ViewElement ? selectedValues(child) : []));
}

/** The props under which React writes an element's HTML attributes and content. */
export function reactProps(element: ViewElement, children: unknown[]): [props: object, ...children: unknown[]] {
  const { tag, attributes, unsafeHtml } = element;
  const props: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name === 'style') props.style = styleObject(String(value));
    else if (tag === 'input' && name === 'value') props.defaultValue = value;
    else if (tag === 'input' && name === 'checked') props.defaultChecked = value;
    else if (/^(aria|data|hx|x)-/.test(name) || tag.includes('-')) props[name] = value;
    else if (name !== 'selected') props[NAMES.get(name) ?? camelCase(name)] = value;
  }
  if (unsafeHtml !== undefined) return [{ ...props, dangerouslySetInnerHTML: { __html: unsafeHtml } }];
  if (tag === 'textarea') return [{ ...props, defaultValue: children.join('') }];
  if (tag === 'select') props.defaultValue = props.multiple ? selectedValues(element) : selectedValues(element)[0];
  return tag === 'title' ? [props, children.join('')] : [props, ...children];
}
