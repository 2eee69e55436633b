import { ascii } from "../../../core/bytes.ts";
import { lineCodec } from "../../../suites/exercise/codec.ts";
import { fuzzCodec } from "../../support/codec.ts";

fuzzCodec("the line codec", () => lineCodec, ["1\n", "Hello World!\r\n", "Digite o texto: "].map(ascii));
