export const TITLES = {
  christensen: `Christensen, "Modem Protocol Overview"`,
  addendum: `"Modem Protocol Overview, CRC Option Addendum"`,
  avr350: `Atmel, "AVR350: Xmodem CRC Receive Utility for AVR"`,
  amulet: `Amulet, "XModem Protocol with CRC"`,
  sunplus: `Sunplus, "File Transfer by XModem Protocol Using UART Module"`,
  pic: `"Xmodem Transferencia de Archivos PC – PIC"`,
  tiger: `Tiger Basic, "Dosya Aktarımları - XMODEM"`,
};

const bySection = (title: string) => (section: string) => `${title}, section ${section}`;
const byHeading = (title: string) => (heading: string) => `${title}, ${heading}`;

export const christensen = bySection(TITLES.christensen);
export const addendum = bySection(TITLES.addendum);
export const avr350 = bySection(TITLES.avr350);
export const amulet = byHeading(TITLES.amulet);
export const sunplus = bySection(TITLES.sunplus);
export const pic = byHeading(TITLES.pic);
export const tiger = byHeading(TITLES.tiger);
