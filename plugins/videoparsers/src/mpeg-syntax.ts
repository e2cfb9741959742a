import type { Picture, Syntax, UnitRole } from "./syntax.js";

const PICTURE = 0x00;
const LAST_SLICE = 0xaf;
const EXTENSION = 0xb5;
const GROUP = 0xb8;
const SEQUENCE_EXTENSION = 1;
const PICTURE_CODING_EXTENSION = 8;
const FRAME_STRUCTURE = 3;
const VOP = 0xb6;
const END_OF_SEQUENCE = 0xb1;

const SEQUENCE_HEADER = 0xb3;

/** Orders pictures where B pictures are shown, as they come, before the I or P picture that precedes them. */
class AnchorOrder {
  #anchors = 0;

  next(key: boolean, bidirectional: boolean): Picture {
    const order = bidirectional ? 2 * this.#anchors - 1 : 2 * ++this.#anchors;
    return { key, order, resets: false, depth: 1, fields: 2, paired: false };
  }
}

/** Finds the frames of MPEG-1 and MPEG-2 video (ISO/IEC 13818-2, 6.2), and keeps two fields together. */
export class MpegSyntax implements Syntax {
  readonly hasZeroByte = false;
  readonly #order = new AnchorOrder();
  #picture: Picture | undefined;
  #progressive = false;

  reset(): void {
    this.#picture = undefined;
  }

  inspect(unit: Uint8Array): Picture | UnitRole {
    const code = unit[0]!;
    if (code === PICTURE) return this.#startPicture((unit[2]! >> 3) & 7);
    if (code <= LAST_SLICE) return "data";
    if (code === EXTENSION) this.#extend(unit);
    if (code !== SEQUENCE_HEADER && code !== GROUP) return "suffix";
    this.#picture = undefined;
    return "prefix";
  }

  #startPicture(codingType: number): Picture | UnitRole {
    if (this.#picture?.fields === 1) {
      this.#picture.fields = 2;
      this.#picture.paired = true;
      return "data";
    }
    this.#picture = this.#order.next(codingType === 1, codingType === 3);
    return this.#picture;
  }

  #extend(unit: Uint8Array): void {
    const id = unit[1]! >> 4;
    const picture = this.#picture;
    if (id === SEQUENCE_EXTENSION) this.#progressive = (unit[2]! & 8) !== 0;
    if (id !== PICTURE_CODING_EXTENSION || !picture || picture.paired) return;
    const topFieldFirst = unit[4]! & 0x80;
    const repeatFirstField = unit[4]! & 2;
    if ((unit[3]! & 3) !== FRAME_STRUCTURE) picture.fields = 1;
    else if (repeatFirstField) picture.fields = !this.#progressive ? 3 : topFieldFirst ? 6 : 4;
  }
}

/** Finds the video object planes of MPEG-4 Visual (ISO/IEC 14496-2, 6.2). */
export class Mpeg4Syntax implements Syntax {
  readonly hasZeroByte = false;
  readonly #order = new AnchorOrder();

  reset(): void {}

  inspect(unit: Uint8Array): Picture | UnitRole {
    if (unit[0] === VOP) return this.#order.next(unit[1]! >> 6 === 0, unit[1]! >> 6 === 2);
    return unit[0]! < VOP && unit[0] !== END_OF_SEQUENCE ? "prefix" : "suffix";
  }
}
