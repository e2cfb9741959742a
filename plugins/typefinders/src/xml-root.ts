/** The first element of an XML or HTML document. */
export interface XmlRoot {
  /** Without a namespace prefix. */
  readonly name: string;
  /** The text from the element's name on. */
  readonly rest: string;
}

/** A comment, a processing instruction, or a document type with its internal subset. */
const PROLOG_ITEM = /\s*(?:<!--.*?-->|<\?.*?\?>|<!doctype[^>[]*(?:\[.*?\]\s*)?>)/isy;
const START_TAG = /\s*<(?:[\w.-]+:)?([a-z_][\w.-]*)[\s/>]/iy;

/** Steps over the prolog. Returns undefined if no element follows it within `text`. */
export function xmlRoot(text: string): XmlRoot | undefined {
  let at = 0;
  for (PROLOG_ITEM.lastIndex = 0; PROLOG_ITEM.test(text); ) at = PROLOG_ITEM.lastIndex;
  START_TAG.lastIndex = at;
  const name = START_TAG.exec(text)?.[1];
  return name === undefined ? undefined : { name, rest: text.slice(at) };
}
