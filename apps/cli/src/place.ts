/** A file as it was typed, with "-" for a standard stream. */
export const placeOf = (typed: string, fd: 0 | 1): string | { fd: number } => (typed === "-" ? { fd } : typed);
