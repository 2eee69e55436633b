const NAMELESS = "out.bin";

/** The last part of a path from the wire. It names a file of one folder, and can lead nowhere else. */
export function baseName(path: string): string {
  const last = path.split(/[/\\:]/).at(-1) ?? "";
  return /^[. ]*$/.test(last) ? NAMELESS : last.replace(/\p{Cc}/gu, "_");
}
