// The text is written directly because building it with xmlbuilder2 costs more than the rest of a request.
import { isList } from '../core/objects.js';

interface XmlOptions {
  readonly root?: string;
  readonly item?: string;
  readonly pretty?: boolean;
}

// The Name production of XML 1.0 without the colon, which would need a namespace.
const NAME_START =
  String.raw`A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C-\u200D\u2070-\u218F` +
  String.raw`\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}`;
const NAME = new RegExp(String.raw`^[${NAME_START}][\u0300-\u036F${NAME_START}\d.\xB7\u203F\u2040-]*$`, 'u');

// A parser turns a bare CR into LF, and a tab or line break in an attribute into a space.
const UNSAFE_IN_TEXT = /[&<>]|[^\t\n -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
const UNSAFE_IN_ATTRIBUTE = /[&<>"]|[^ -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};
const escapeCharacter = (character: string): string => ESCAPES[character] ?? '\uFFFD';

/** An XML document of the data that `JSON.stringify` would write. */
export function toXml(data: unknown, { root = 'response', item = 'item', pretty = false }: XmlOptions = {}): string {
  /** `margin` goes before each tag that has a line of its own. */
  function element(name: string, attributes: string, value: JsonValue, margin: string): string {
    const start = `${margin}<${name}${attributes}`;
    if (value === null) return `${start} nil="true"/>`;
    if (typeof value === 'string') return `${start}>${value.replace(UNSAFE_IN_TEXT, escapeCharacter)}</${name}>`;
    if (typeof value !== 'object') return `${start}>${value}</${name}>`;
    const indented = margin && `${margin}  `;
    const children = isList(value) ? entries(value, indented) : members(value as Record<string, unknown>, indented);
    return `${start}>${children}${children && margin}</${name}>`;
  }

  function entries(list: readonly unknown[], margin: string): string {
    let xml = '';
    for (let index = 0; index < list.length; index++) {
      xml += element(item, '', jsonValue(list[index], String(index)) ?? null, margin);
    }
    return xml;
  }

  function members(object: Record<string, unknown>, margin: string): string {
    let xml = '';
    for (const key of Object.keys(object)) {
      const value = jsonValue(object[key], key);
      if (value === undefined) continue;
      // A member that is called `item` has a key too, or it could be read as the entry of a list.
      xml +=
        key !== item && NAME.test(key)
          ? element(key, '', value, margin)
          : element(item, ` key="${key.replace(UNSAFE_IN_ATTRIBUTE, escapeCharacter)}"`, value, margin);
    }
    return xml;
  }

  const document = element(root, '', jsonValue(data, '') ?? null, pretty ? '\n' : '');
  return `<?xml version="1.0" encoding="UTF-8"?>${pretty ? '' : '\n'}${document}\n`;
}

type JsonValue = string | number | bigint | boolean | object | null;

/** What `JSON.stringify` makes of one value; `undefined` for one that it leaves out. */
function jsonValue(input: unknown, key: string): JsonValue | undefined {
  let value = input;
  if (typeof value === 'object' && value !== null) {
    if ('toJSON' in value && typeof value.toJSON === 'function') value = (value as Jsonable).toJSON(key);
    if (value instanceof String || value instanceof Number || value instanceof Boolean) value = value.valueOf();
  }
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  return typeof value === 'function' || typeof value === 'symbol' ? undefined : (value as JsonValue | undefined);
}

interface Jsonable {
  toJSON(key: string): unknown;
}
