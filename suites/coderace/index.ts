import { lineExercise } from "../exercise/suite.ts";
import { Program } from "./program.ts";
import { DOCUMENT, rules } from "./rules.ts";

export const coderace = lineExercise({
  name: "coderace",
  title: "A contest task: a vehicle's packet in hex to JSON",
  document: DOCUMENT,
  rules,
  Program,
});
