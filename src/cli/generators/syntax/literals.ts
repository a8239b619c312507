import type TypeScript from 'typescript';
import type { Source } from './source.js';

export type ObjectLiteral = TypeScript.ObjectLiteralExpression;

type List = TypeScript.ArrayLiteralExpression | ObjectLiteral | TypeScript.NamedImports;

export function objectOf(source: Source, node: TypeScript.Node | undefined): ObjectLiteral | undefined {
  const value = source.resolve(node);
  return value && source.ts.isObjectLiteralExpression(value) ? value : undefined;
}

export function keyOf({ name }: TypeScript.ObjectLiteralElementLike): string | undefined {
  return name && 'text' in name ? name.text : undefined;
}

export function propertyOf(object: ObjectLiteral, key: string): TypeScript.ObjectLiteralElementLike | undefined {
  return object.properties.findLast((property) => keyOf(property) === key);
}

export function valueOf({ ts }: Source, object: ObjectLiteral | undefined, key: string): TypeScript.Node | undefined {
  const property = object && propertyOf(object, key);
  if (!property) return undefined;
  return ts.isPropertyAssignment(property)
    ? property.initializer
    : ts.isShorthandPropertyAssignment(property)
      ? property.name
      : property;
}

/** Whether a spread may decide the key, so that writing it would either do nothing or drop what the spread gives. */
function isSpreadOver(source: Source, object: ObjectLiteral, key: string): boolean {
  const after = propertyOf(object, key)?.end ?? 0;
  return object.properties.some(
    (property) =>
      source.ts.isSpreadAssignment(property) &&
      property.pos >= after &&
      !source.resolve(property.expression)?.getText().startsWith('databaseUrl('),
  );
}

/** Adds a last item in the list's own layout. */
export function append(source: Source, list: List, item: string): void {
  const items: TypeScript.NodeArray<TypeScript.Node> = 'properties' in list ? list.properties : list.elements;
  const last = items.at(-1);
  if (!last) return source.insert(list.getStart() + 1, 'properties' in list ? ` ${item} ` : item);
  const indent = /\n([ \t]*)$/.exec(source.text.slice(last.pos, last.getStart()))?.[1];
  if (indent === undefined) return source.insert(last.end, `, ${item}`);
  // After a comment that ends the last item's line.
  const end = source.text.slice(0, list.end - 1).trimEnd().length;
  source.insert(end, `\n${indent}${item}${items.hasTrailingComma ? ',' : ''}`);
  if (!items.hasTrailingComma) source.insert(last.end, ',');
}

/** Adds to the array under `key`, unless it has the item. `X.forRoot(a)` counts as the same item as `X.forRoot(b)`. */
export function addToArray(source: Source, object: ObjectLiteral | undefined, key: string, item: string): boolean {
  if (!object || isSpreadOver(source, object, key)) return false;
  if (!propertyOf(object, key)) {
    append(source, object, `${key}: [${item}]`);
    return true;
  }
  const array = source.resolve(valueOf(source, object, key));
  if (!array || !source.ts.isArrayLiteralExpression(array)) return false;
  // A file pattern may or may not cover the item.
  if (array.elements.some((element) => /^['"`]|\*\.[\w{]/.test(element.getText()))) return false;
  const head = (text: string) => /^[\w$]*/.exec(text)![0];
  if (!array.elements.some((element) => head(element.getText()) === head(item))) append(source, array, item);
  return true;
}

/** Sets the property at a path of keys, making the objects on the way. */
export function setProperty(
  source: Source,
  object: ObjectLiteral | undefined,
  path: readonly string[],
  value: string,
): boolean {
  const [key = '', ...rest] = path;
  if (!object || isSpreadOver(source, object, key)) return false;
  const property = propertyOf(object, key);
  if (!property) append(source, object, `${key}: ${rest.reduceRight((inner, name) => `{ ${name}: ${inner} }`, value)}`);
  else if (rest.length > 0) return setProperty(source, objectOf(source, valueOf(source, object, key)), rest, value);
  else source.splice(property.getStart(), property.end, `${key}: ${value}`);
  return true;
}

/** Removes an item with its comma, and its line if it has one to itself. */
export function removeItem(source: Source, item: TypeScript.Node): void {
  const start = source.text.slice(0, item.getStart()).replace(/(\r?\n)?[ \t]*$/, '').length;
  const after = /^\s*,?/.exec(source.text.slice(item.end))![0];
  const end = after.endsWith(',') ? item.end + after.length : item.end;
  // What stays on the line must not move up into a comment.
  source.splice(/^[ \t]*\r?\n/.test(source.text.slice(end)) ? start : item.getStart(), end, '');
}
