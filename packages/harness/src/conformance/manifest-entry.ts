/** JSON with sorted keys. As in a manifest, a limit that is infinite is left out. */
const canonical = (value: unknown): string | undefined =>
  JSON.stringify(value, (_, field: unknown) => {
    if (typeof field === "number" && !Number.isFinite(field)) return undefined;
    if (typeof field !== "object" || field === null || Array.isArray(field)) return field;
    return Object.fromEntries(Object.entries(field).sort(([a], [b]) => (a < b ? -1 : 1)));
  });

/** Throws unless the entry of the same name says what the code declares. */
export function expectEntry(entries: readonly { name: string }[] | undefined, declared: { name: string }): void {
  const advice = 'run "media-sdk-plugin manifest"';
  const entry = entries?.find(({ name }) => name === declared.name);
  if (!entry) throw new Error(`the manifest does not list it; ${advice}`);
  const [listed, coded] = [entry, declared] as Record<string, unknown>[];
  for (const field of Object.keys({ ...entry, ...declared })) {
    if (["module", "export", "plugin"].includes(field)) continue;
    const [was, is] = [canonical(listed![field]), canonical(coded![field])];
    if (was !== is) throw new Error(`"${field}" is ${was} in the manifest and ${is} in the code; ${advice}`);
  }
}
