export const DOCUMENT = 'FEUP, Redes de Computadores, "Protocolo de Ligação de Dados"';

const slide = (title: string): string => `"Protocolo de Ligação de Dados", slide "${title}"`;

export const SLIDES = {
  formats: slide("Formato e tipos de tramas"),
  header: slide("Tramas – Delimitação e cabeçalho"),
  reception: slide("Recepção de tramas – Procedimentos"),
  stuffing: slide("Transparência – Mecanismo de byte stuffing"),
  phases: slide("Fases do protocolo de Ligação de Dados"),
  retransmission: slide("Transferência de dados – Retransmissões"),
  application: slide("Aplicação de teste – Especificação"),
  packets: slide("Pacotes do nível de Aplicação"),
  serial: slide("Transmissão série assíncrona"),
};
