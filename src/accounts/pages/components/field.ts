import { h, type Attributes, type ViewNode } from '../../../views/element.js';
import { classes } from './blocks.js';

export interface FormField {
  name: string;
  label: string;
  /** An input's type, or `textarea`, `select` or `checkboxes`. Default: `text`. */
  type?: string;
  /** What the field holds at first. After a failure it holds what was typed. */
  value?: string | boolean | readonly string[];
  /** For `select` and `checkboxes`. */
  options?: readonly { value: string; label: string }[];
  autocomplete?: string;
  hint?: string;
  optional?: boolean;
  /** Further attributes of the control. */
  attributes?: Attributes;
}

interface FieldProps {
  field: FormField;
  id: string;
  value: unknown;
  errors: readonly string[];
  autofocus: boolean;
}

export function Field({ field, id, value, errors, autofocus }: FieldProps): ViewNode {
  const ui = classes();
  const { name, label, type = 'text', hint, options = [] } = field;
  const invalid = errors.length > 0;
  const notes = [
    invalid &&
      h(
        'p',
        { id: `${id}-error`, class: ui.error },
        errors.map((error, index) => [index > 0 && h('br'), error]),
      ),
    hint && h('p', { id: `${id}-hint`, class: ui.hint }, hint),
  ];
  const state = {
    'aria-invalid': invalid ? 'true' : undefined,
    'aria-describedby': [invalid && `${id}-error`, hint && `${id}-hint`].filter(Boolean).join(' ') || undefined,
    ...field.attributes,
  };

  if (type === 'checkbox') {
    return h('div', null, checkbox(label, { id, name, value: '1', checked: !!value, autofocus, ...state }), notes);
  }
  if (type === 'checkboxes') {
    const boxes = options.map((option, index) =>
      checkbox(option.label, {
        id: `${id}-${index}`,
        name: `${name}[]`,
        value: option.value,
        checked: [value].flat().includes(option.value),
        autofocus: autofocus && index === 0,
        ...state,
      }),
    );
    return h(
      'fieldset',
      null,
      h('legend', { class: ui.label }, label),
      h('div', { class: ui.tightStack }, boxes),
      notes,
    );
  }
  const attributes = { id, name, autocomplete: field.autocomplete, required: !field.optional, autofocus, ...state };
  const text = typeof value === 'string' ? value : undefined;
  return h(
    'div',
    null,
    h('label', { for: id, class: ui.label }, label),
    control(field, attributes, text, invalid),
    notes,
  );
}

function checkbox(label: string, attributes: Attributes): ViewNode {
  const ui = classes();
  return h(
    'div',
    { class: ui.check },
    h('input', { type: 'checkbox', class: ui.checkbox, ...attributes }),
    h('label', { for: attributes.id, class: ui.checkLabel }, label),
  );
}

function control(field: FormField, attributes: Attributes, text: string | undefined, invalid: boolean): ViewNode {
  const ui = classes();
  const { type = 'text', options = [] } = field;
  if (type === 'select') {
    const choices = options.map(({ value, label }) => h('option', { value, selected: value === text }, label));
    return h('select', { class: invalid ? ui.invalidSelect : ui.select, ...attributes }, choices);
  }
  const styled = { class: invalid ? ui.invalidInput : ui.input, ...attributes };
  if (type === 'textarea') return h('textarea', { rows: 4, ...styled }, text);
  return h('input', { type, value: type === 'password' || type === 'file' ? undefined : text, ...styled });
}
