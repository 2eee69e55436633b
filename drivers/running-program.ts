import { realClock, sleep } from "../core/clock.ts";
import type { Epilogue, Exit, Instance, StartOptions } from "../core/dut.ts";
import type { Link } from "../core/link.ts";
import { Child } from "./child.ts";
import { fillText, fillWords, locateProgram } from "./command.ts";
import type { Endpoint } from "./endpoint.ts";
import { namedLink } from "./named-link.ts";
import { type LinkKind, MAIN_LINK, type ProgramLink, programLink } from "./program-links.ts";
import { relayWords } from "./relay.ts";
import { bubblewrap, bubblewrapTrouble } from "./sandbox.ts";
import { foldersNamedBy } from "./sandbox-folders.ts";
import { shaped } from "./serial-shaping.ts";
import { Steps } from "./steps.ts";
import type { DutSpec, Surroundings } from "./target.ts";
import { anyOf } from "./time-limit.ts";
import { warpFolder, warpObstacle, warpWords } from "./warp.ts";
import { OUT_NAME, Workspace } from "./workspace.ts";

const LONGEST_START_MS = 2000;

export interface Program {
  spec: DutSpec;
  surroundings: Surroundings;
  words: readonly string[];
  kinds: ReadonlyMap<string, LinkKind>;
  endpoints: ReadonlyMap<string, Endpoint>;
  usesOut: boolean;
}

/** One life of a program, with its folder and its links. */
export class RunningProgram implements Instance {
  readonly needsLeaving = false;
  readonly peek: Instance["peek"];
  exit: Promise<Exit> | undefined;
  private readonly workspace: Workspace;
  private readonly steps: Steps;
  private readonly prepared = new Map<string, ProgramLink>();
  private readonly links = new Map<string, Link>();
  private child: Child | undefined;
  private exitCode: number | null | undefined;
  private ending: Promise<Epilogue> | undefined;

  constructor(
    private readonly program: Program,
    private readonly options: StartOptions,
  ) {
    this.workspace = new Workspace(options.files, options.existing);
    this.peek = program.spec.readback ? undefined : () => this.workspace.files(program.usesOut);
    const { base } = program.surroundings;
    this.steps = new Steps({ ...options, base, workspace: this.workspace, link: (name) => this.link(name) });
  }

  async launch(): Promise<void> {
    const { spec, kinds, endpoints, surroundings } = this.program;
    for (const [name, kind] of kinds)
      this.prepared.set(
        name,
        await programLink(spec, name, kind, this.workspace.root, this.options.clock.speed),
      );
    const values = Object.assign(
      {},
      this.workspace.placeholders,
      // Relative, since careful receivers such as rx refuse to write to an absolute path.
      { out: [OUT_NAME] },
      ...[...this.prepared.values()].map((link) => link.placeholders),
    );
    const child = await Child.start({
      argv: this.confined(fillWords(this.program.words, values)),
      cwd: this.workspace.folder,
      limits: surroundings.limits && { ...surroundings.limits, folder: this.workspace.root },
      isWrapped: this.isConfined,
      needsCore: this.options.needsCore,
      stdoutIsLink: kinds.get(MAIN_LINK) === "stdio",
    });
    this.child = child;
    this.exit = child.exit;
    void child.watchLoad();
    if (spec.stdin) child.stdin.write(fillText(spec.stdin, values));
    const exited = new AbortController();
    void child.exit.then(({ code }) => {
      this.exitCode = code;
      exited.abort();
    });
    const signal = anyOf(exited.signal, this.options.signal);
    await Promise.all(
      [...this.prepared].map(async ([name, prepared]) => {
        const link = await prepared.connect(child, signal);
        this.links.set(name, name === MAIN_LINK ? shaped(link, spec) : link);
        void child.exit.then((exit) => this.finishAfterLastBytes(link, prepared, exit));
      }),
    );
    for (const [name, each] of endpoints) this.links.set(name, await each.open(this.options.signal, true));
    await this.untilStarted(child);
    await this.prepare();
  }

  warpObstacle(): string | undefined {
    return this.child?.members().map(warpObstacle).find(Boolean);
  }

  link(name = MAIN_LINK): Link {
    return namedLink(this.links, name);
  }

  prepare(): Promise<void> {
    return this.steps.run("prepare", this.program.spec.prepare);
  }

  async readBack() {
    const { spec, usesOut } = this.program;
    if (spec.readback) return this.steps.readBack(spec.readback, usesOut);
    await this.end();
    return this.workspace.files(usesOut);
  }

  async stop(): Promise<Epilogue> {
    const epilogue = await this.end();
    await this.workspace.remove();
    const trouble = this.isConfined && this.exitCode === 1 && bubblewrapTrouble(epilogue.output);
    if (trouble) throw trouble;
    return epilogue;
  }

  private get isConfined(): boolean {
    const { spec } = this.program;
    return Boolean(spec.sandbox || spec["tty-as"]);
  }

  /** Starting up takes real time, which must not count as time in which the program chose to be silent. */
  private async untilStarted(child: Child): Promise<void> {
    const deadline = realClock.now() + LONGEST_START_MS;
    const isStarting = () => this.link().bytesReceived === 0 && child.members().some(({ isBusy }) => isBusy);
    while (this.program.kinds.get(MAIN_LINK) === "stdio" && isStarting() && realClock.now() < deadline)
      await sleep(realClock, 3);
  }

  private confined([program = "", ...words]: string[]): string[] {
    const { spec, surroundings } = this.program;
    const { speed } = this.options.clock;
    const located = locateProgram(program);
    const argv = [...(speed > 1 ? warpWords(speed) : []), located, ...words];
    if (!this.isConfined) return argv;
    const links = [...this.prepared.values()];
    const bridges = links.flatMap(({ bridge }) => bridge ?? []);
    const relay = bridges.length > 0 ? relayWords(bridges) : [];
    const own = [located, ...this.program.words.slice(1)];
    const confinement = {
      sandbox: Boolean(spec.sandbox),
      ptys: Object.assign({}, ...links.map(({ alias }) => alias)),
      readable: [
        ...(surroundings.visible ?? []),
        ...(speed > 1 ? [warpFolder()] : []),
        ...foldersNamedBy(own),
        ...foldersNamedBy(relay.slice(0, 1)),
      ],
      writable: [this.workspace.root],
    };
    return [...bubblewrap(confinement), ...relay, ...argv];
  }

  /** A pty, or a pipe that a child of the program holds, stays open after the program has gone. */
  private async finishAfterLastBytes(link: Link, prepared: ProgramLink, exit: Exit): Promise<void> {
    for (let round = 0, before = -1; round < 40 && before !== link.bytesReceived && !link.end; round++) {
      before = link.bytesReceived;
      if (prepared.readRest) prepared.readRest();
      else await sleep(realClock, 50);
    }
    link.finish(exit.description);
  }

  private end(): Promise<Epilogue> {
    this.ending ??= (async () => {
      this.child?.sampleLoad();
      for (const link of this.links.values()) await link.close();
      for (const prepared of this.prepared.values()) prepared.close();
      await this.steps.stop();
      return (await this.child?.stop()) ?? {};
    })();
    return this.ending;
  }
}
