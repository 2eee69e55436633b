import { fail } from "../../core/verdict.ts";

/** Replaces some steps of a reference role, in place; in them, `super` reaches the originals. */
export const withSteps = (role, steps = {}) =>
  Object.setPrototypeOf(role, Object.setPrototypeOf(steps, Object.getPrototypeOf(role)));

/** Ends a faulty DUT as a program that gives up does. */
export const quit = () => fail({ expected: "", observed: "" });
