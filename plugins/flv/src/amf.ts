import type { ByteReader } from "@sdk/bytes";
import { decodeTagText } from "@sdk/codecs";

/** A value in Action Message Format 0. Null, references and dates are undefined. */
export type AmfValue = number | boolean | string | undefined | AmfValue[] | AmfObject;
export type AmfObject = Map<string, AmfValue>;

const Marker = {
  Number: 0,
  Boolean: 1,
  String: 2,
  Object: 3,
  EcmaArray: 8,
  ObjectEnd: 9,
  StrictArray: 10,
  LongString: 12,
} as const;
/** The sizes of the values that say nothing of use: null, undefined, a reference, a date and "unsupported". */
const SKIPPED: Readonly<Record<number, number>> = { 5: 0, 6: 0, 7: 2, 11: 10, 13: 0 };

const getString = (reader: ByteReader): string => decodeTagText(reader.getData(reader.getUint16BE()));

/** Reads an object or ECMA array into `into`, which keeps the properties that come before any damage. */
export function getAmfObject(reader: ByteReader, depth: number, into: AmfObject = new Map()): AmfObject {
  // An array's count is only a hint.
  if (reader.getUint8() === Marker.EcmaArray) reader.skip(4);
  // Some writers leave out the last end marker.
  while (reader.remaining > 2) {
    const name = getString(reader);
    if (reader.peekUint8() === Marker.ObjectEnd) {
      reader.skip(1);
      break;
    }
    into.set(name, getAmfValue(reader, depth - 1));
  }
  return into;
}

/** Reads a value that nests at most `depth` deep. */
export function getAmfValue(reader: ByteReader, depth: number): AmfValue {
  if (depth < 0) throw new RangeError("its values nest too deeply (maxDepth)");
  const marker = reader.peekUint8();
  if (marker === Marker.Object || marker === Marker.EcmaArray) return getAmfObject(reader, depth);
  reader.skip(1);
  if (marker === Marker.Number) return reader.getFloat64BE();
  if (marker === Marker.Boolean) return reader.getUint8() !== 0;
  if (marker === Marker.String) return getString(reader);
  if (marker === Marker.LongString) return decodeTagText(reader.getData(reader.getUint32BE()));
  if (marker === Marker.StrictArray) {
    const items: AmfValue[] = [];
    for (let count = reader.getUint32BE(); count > 0; count--) items.push(getAmfValue(reader, depth - 1));
    return items;
  }
  if (SKIPPED[marker] === undefined) throw new RangeError(`it has a value of unknown type ${marker}`);
  reader.skip(SKIPPED[marker]);
  return undefined;
}
