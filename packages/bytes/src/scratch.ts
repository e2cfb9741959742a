/** Converts floats and 64-bit integers, so that no reader or writer pays for a DataView of its own. */
export const scratch: DataView = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));
