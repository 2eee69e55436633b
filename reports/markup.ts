import { printable } from "../core/text.ts";

/** HTML or XML that is safe as it stands. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Most of a page is hex and short labels, which need no second look. */
const PLAIN = /^[\w .:,-]*$/;

function render(content: Content): string {
  if (content === false || content === undefined) return "";
  if (content instanceof Markup) return content.text;
  if (typeof content === "object") return content.map(render).join("");
  const text = String(content);
  return PLAIN.test(text)
    ? text
    : printable(text).replace(/[&<>"]/g, (character) => ENTITIES[character] ?? "");
}

/** A template in which every value that is not Markup stays text, in an element or in a quoted attribute. */
export const markup = (parts: TemplateStringsArray, ...values: Content[]): Markup =>
  new Markup(parts.map((part, index) => part + render(values[index])).join(""));

export const markupLines = (lines: readonly Content[]): Markup => new Markup(lines.map(render).join("\n"));

/** Tells a report of ours, which a later run may remove, from a user's file of the same name. */
export const SIGNATURE = new Markup("<!-- Made by linkproof -->");
