import { h, type ViewNode } from '../../../views/element.js';
import { sharedProps } from '../../../views/views.js';
import type { AccountForm } from '../../page-props.js';
import { classes } from './blocks.js';
import { Field, type FormField } from './field.js';

export interface FormProps {
  /** Unique on the page. A form shows only the errors and old input that came back under its id. */
  id: string;
  to: AccountForm<string>;
  fields?: readonly (FormField | false)[];
  hidden?: Readonly<Record<string, string>>;
  /** The text of the button. */
  submit: string;
  /** Names the button for a screen reader, where several have the same text. */
  submitLabel?: string;
  button?: 'primary' | 'wide' | 'secondary' | 'danger';
  /** Goes beside the button. */
  children?: ViewNode;
}

/** A form with its CSRF token, labels, errors and old input. With no fields it is a button that posts. */
export function Form(props: FormProps): ViewNode {
  const { id, to, hidden, submit, submitLabel, button = 'primary', children } = props;
  const { csrfToken, errors, old } = sharedProps();
  const ui = classes();
  const fields = props.fields?.filter((field) => field !== false) ?? [];
  // A request that names no form came from elsewhere, and its fields are all there is to go by.
  const failed = old._form === undefined ? fields.some(({ name }) => errors[name]) : old._form === id;
  const problems = Object.entries(failed ? errors : {});
  const messages = (matches: (key: string) => boolean) =>
    problems.flatMap(([key, texts = []]) => (matches(key) ? texts : []));
  // The items of a list report under keys such as `tags.0`.
  const fieldOf = (key: string) => fields.find(({ name }) => name === key.split('.')[0]);
  const unplaced = messages((key) => !fieldOf(key));
  const firstInvalid = fields.find((field) => problems.some(([key]) => fieldOf(key) === field));

  const uploads = fields.some(({ type }) => type === 'file');
  const method = to.method === 'POST' ? undefined : to.method;
  // An upload's fields are read after routing, so its method goes in the URL.
  const action = uploads && method ? `${to.action}${to.action.includes('?') ? '&' : '?'}_method=${method}` : to.action;
  const carried = { _token: csrfToken, _method: uploads ? undefined : method, _form: id, ...hidden };

  return h(
    'form',
    { id, method: 'post', action, enctype: uploads ? 'multipart/form-data' : undefined, class: ui.stack },
    Object.entries(carried).map(([name, value]) => value !== undefined && h('input', { type: 'hidden', name, value })),
    // Focus scrolls a long page to what went wrong, and has a screen reader say it.
    unplaced.length > 0 &&
      h('p', { role: 'alert', class: ui.failure, tabindex: -1, autofocus: !firstInvalid }, unplaced.join(' ')),
    fields.map((field) =>
      h(Field, {
        field,
        id: `${id}-${field.name}`,
        value: failed ? typedInto(field, old) : field.value,
        errors: messages((key) => fieldOf(key) === field),
        autofocus: field === firstInvalid,
      }),
    ),
    h(
      'div',
      { class: ui.row },
      h('button', { type: 'submit', class: ui[`${button}Button`], 'aria-label': submitLabel }, submit),
      children,
    ),
  );
}

/** A box that is not ticked is not sent, so there an absent value counts too. */
function typedInto({ name, type, value }: FormField, old: Readonly<Record<string, unknown>>): unknown {
  return type?.startsWith('checkbox') ? old[name] : (old[name] ?? value);
}
