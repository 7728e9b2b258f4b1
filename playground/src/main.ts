// Puts the page together. The page knows nothing of the language: two workers do, in `workers/`.

import { find, onClick, reveal } from "./dom";
import { breakpointLines, showPlace } from "./editor/debugging";
import { setUpFiles } from "./files";
import { setUpPaging, showMachine } from "./machine";
import { refreshMenu, setUpMenu } from "./menu";
import { OpenProgram } from "./open-program";
import { markOutputAsOld, showOutput } from "./output";
import { clearPrompt, setUpPrompt, showPrompt } from "./prompt";
import { setUpDisassembly, setUpReference } from "./reference";
import { Runner } from "./runner";
import { FIRST_SAMPLE } from "./samples";
import { dropLink, setUpLinks } from "./sharing";
import { setIdleText, showStatus } from "./status";
import { lastEntry } from "./storage";
import { messageOf } from "./workers/remote";
import type { Picture } from "./workers/run";

/** Shows all of a run but its output. */
function showState(picture: Picture | undefined, text?: string): void {
  showStatus(picture, text);
  showPrompt(picture);
  showMachine(picture);
  const hasPlace = picture && picture.status !== "running" && picture.status !== "exited";
  const line = hasPlace ? (picture.line ?? undefined) : undefined;
  showPlace(current.view, line, picture?.status === "failed");
}

function show(picture: Picture | undefined, error = ""): void {
  showState(picture, error ? "Not started" : undefined);
  // The prompt has now taken its room, so the output can scroll to the question.
  showOutput(picture, error);
  if (picture?.status === "paused") reveal(".stack", ".program");
  else if (error || (picture && picture.status !== "running")) reveal(".output");
}

const runner: Runner = new Runner({
  program: () => current.program(),
  breakpoints: () => breakpointLines(current.view.state),
  show,
});
const refreshDisassembly = setUpDisassembly(() => current.program());
const current: OpenProgram = new OpenProgram({
  onChange(wasOpened) {
    runner.forget();
    refreshDisassembly();
    if (wasOpened) {
      show(undefined);
      return;
    }
    // The last output stays, since it may hold the error that is being fixed.
    markOutputAsOld();
    dropLink();
    // The editor cannot be changed while it reports an edit.
    queueMicrotask(() => showState(undefined, "Changed: Run starts from the top"));
  },
  onSave: refreshMenu,
  onBreakpoint: () => void runner.updateBreakpoints().catch(() => undefined),
});

current.open(lastEntry() ?? { work: FIRST_SAMPLE, savedAt: 0 });
runner.updateBreakpoints().then(
  () => setIdleText("Ready"),
  (error: unknown) => {
    setIdleText("Not loaded");
    show(undefined, messageOf(error));
  },
);
setUpMenu(current);
setUpLinks(current);
setUpReference();
setUpFiles(current, (errors) => {
  runner.forget();
  show(undefined, errors);
});
setUpPrompt((text, isLast) => void runner.perform({ kind: "type", text, isLast }));
setUpPaging((list, start) => void runner.perform({ kind: "look", list, start }));

for (const kind of ["run", "stop", "step", "back", "reset"] as const) {
  onClick(kind, () => runner.perform({ kind }));
}
onClick("reset", clearPrompt);

const slider = find("position", HTMLInputElement);
slider.addEventListener(
  "input",
  () => void runner.perform({ kind: "go to", step: slider.valueAsNumber }),
);

addEventListener("keydown", (event) => {
  const keys = { Enter: "run", F10: "step", F7: "back" } as const;
  const kind = Object.entries(keys).find(([key]) => key === event.key)?.[1];
  if (!kind || (kind === "run" && !event.ctrlKey && !event.metaKey)) return;
  event.preventDefault();
  void runner.perform({ kind });
});

// CodeMirror has the same test for which key it takes.
// eslint-disable-next-line @typescript-eslint/no-deprecated
if (/Mac|iP/.test(navigator.platform)) {
  for (const key of document.querySelectorAll(".modifier")) key.textContent = "Cmd";
  find("run", HTMLElement).title = "Cmd+Enter";
}
