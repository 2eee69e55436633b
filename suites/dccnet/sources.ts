import type { Edition } from "./format.ts";

export const DOCUMENTS: Record<Edition, string> = {
  2017: `"DCCNET: Camada de Enlace" (2017)`,
  2018: `"DCCNET: Camada de Enlace" (2018)`,
  2019: `"TP1 – DCCNET: Camada de Enlace" (2019)`,
  2024: `"Link Layer Emulator" (2024)`,
};

const SECTIONS = {
  framing: { 2017: "Enquadramento", 2018: "3", 2019: "3", 2024: "Framing" },
  errors: { 2017: "Deteção de Erros", 2018: "4", 2019: "5", 2024: "Error Detection" },
  sequencing: { 2017: "Sequenciamento", 2018: "5", 2019: "6", 2024: "Sequencing" },
  sending: { 2017: "Transmissor", 2018: "5.1", 2019: "6.1", 2024: "Transmitter" },
  receiving: { 2017: "Receptor", 2018: "5.2", 2019: "6.2", 2024: "Receiver" },
  resending: { 2017: "Transmissor", 2018: "6", 2019: "7", 2024: "Transmitter" },
  repeats: { 2017: "Receptor", 2018: "5.2 and 6", 2019: "6.2 and 7", 2024: "Receiver" },
  tcp: { 2017: "Implementação", 2018: "7", 2019: "8", 2024: "Implementation Details" },
  files: { 2017: "Implementação", 2018: "7.2", 2019: "8.2", 2024: "Grading Application 2" },
  ending: { 2017: "Indicativo do fim da transmissão", 2018: "7.3", 2019: "8.3", 2024: "End of Transmission" },
} satisfies Record<string, Record<Edition, string>>;

type Topic = keyof typeof SECTIONS;

export const section = (edition: Edition, name: string): string => `${DOCUMENTS[edition]}, section ${name}`;

export const cite = (topic: Topic, edition: Edition = "2018"): string =>
  section(edition, SECTIONS[topic][edition]);

/** Where another edition says what `source` cites in that of 2018 or 2017. */
export function sourceIn(edition: Edition, source: string): string {
  const topic = (Object.keys(SECTIONS) as Topic[]).find((each) =>
    [cite(each), cite(each, "2017")].includes(source),
  );
  return topic ? cite(topic, edition) : source;
}
