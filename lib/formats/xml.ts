import { checkOptions, is, rule } from '../core/options.js';
import type { Format } from './format.js';
import { toXml } from './xml-writer.js';

export interface XmlFormatOptions {
  /** The root element. Default: `response`. */
  readonly root?: string;
  /** The element of a list's entries. Default: `item`. */
  readonly item?: string;
  /** Indent the output. */
  readonly pretty?: boolean;
}

const XML_NAME = rule('an XML name', (value) => typeof value === 'string' && /^[a-z_][\w.-]*$/i.test(value));

/**
 * XML, as `application/xml` or `text/xml`.
 *
 * @example
 * contentNegotiator({ formats: [xmlFormat({ root: 'result' }), jsonFormat()] })
 */
export function xmlFormat(options: XmlFormatOptions = {}): Format {
  checkOptions('xmlFormat', options, { root: XML_NAME, item: XML_NAME, pretty: is.boolean });
  const { root = 'response', item = 'item', pretty } = options;
  return {
    name: 'xml',
    mediaTypes: ['application/xml', 'text/xml'],
    traits: { xml: { root, item } },
    render: (data) => toXml(data, { root, item, pretty }),
  };
}
