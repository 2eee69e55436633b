import { ascii, fromHex, latin1, toHex } from "../../core/bytes.ts";

export const ASKS_CHOICE = "Digite 1 para codificar e 2 para decodificar: ";
export const ASKS_TEXT = "Digite o texto: ";

export const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
export const ALPHABET = `${LETTERS} !",.?`;
export const LONGEST_TEXT = 25;

export const DIRECTIONS = ["encode", "decode"] as const;
export type Direction = (typeof DIRECTIONS)[number];
/** What the user types to choose each direction. */
export const CHOICES = { encode: "1", decode: "2" };

export const encode = (text: string): string => toHex(ascii(text)).toUpperCase();

export const decode = (hex: string): string => latin1(fromHex(hex));
