import { lineExercise } from "../exercise/suite.ts";
import { Program } from "./program.ts";
import { DOCUMENT, rules } from "./rules.ts";

export const hexcodec = lineExercise({
  name: "hexcodec",
  title: "A course exercise: a line of text to hex and back",
  document: DOCUMENT,
  rules,
  Program,
});
