export const DOCUMENT = `Forsberg, "XMODEM/YMODEM Protocol Reference"`;

export const forsberg = (section: string): string => `${DOCUMENT}, section ${section}`;
