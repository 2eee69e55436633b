export const DOCUMENT = `ADONTEC, "Extended XMODEM" 1.21`;

export const adontec = (section: string): string => `${DOCUMENT}, ${section}`;

export const INFO_PACKET = adontec("Senders File Information Packet");
export const NEW_VERSION = adontec("Requesting a new version of an existing file");
