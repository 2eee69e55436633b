export const christensen = (section: string): string =>
  `Christensen, "Modem Protocol Overview", section ${section}`;

export const addendum = (section: string): string =>
  `"Modem Protocol Overview, CRC Option Addendum", section ${section}`;

export const avr350 = (section: string): string =>
  `Atmel, "AVR350: Xmodem CRC Receive Utility for AVR", section ${section}`;

export const amulet = (section: string): string => `Amulet, "XModem Protocol with CRC", ${section}`;

export const sunplus = (section: string): string =>
  `Sunplus, "File Transfer by XModem Protocol Using UART Module", section ${section}`;

export const pic = (section: string): string => `"Xmodem Transferencia de Archivos PC – PIC", ${section}`;

export const tiger = (section: string): string => `Tiger Basic, "Dosya Aktarımları - XMODEM", ${section}`;
