// Puts the page together. The page knows nothing of the language: two workers do, in `workers/`.

import { Desk } from "./desk";
import { find, onClick } from "./dom";
import { breakpointLines, showPlace } from "./editor/debugging";
import { dropLink, setUpFiles, setUpLinks, setUpMenu } from "./exchange";
import { showRun, showStatus } from "./panels";
import { setUpDisassembly, setUpReference } from "./reading";
import { Runner } from "./runner";
import { FIRST_SAMPLE } from "./samples";
import { lastEntry } from "./shelf";
import type { Picture } from "./workers/run";

function show(picture: Picture | undefined, error: string): void {
  showRun(picture, error);
  const hasPlace = picture && picture.status !== "running" && picture.status !== "exited";
  showPlace(
    desk.view,
    hasPlace ? (picture.line ?? undefined) : undefined,
    picture?.status === "failed",
  );
}

const runner: Runner = new Runner({
  work: () => desk.work(),
  breakpoints: () => breakpointLines(desk.view.state),
  show,
});
const refreshDisassembly = setUpDisassembly(() => desk.work());
const desk: Desk = new Desk({
  onChange(wasOpened) {
    runner.forget();
    refreshDisassembly();
    if (wasOpened) {
      showRun(undefined, "");
    } else {
      // The last output stays, since it may hold the error that is being fixed.
      showStatus(undefined, "Changed: the next run starts from the beginning");
      dropLink();
    }
  },
  onBreakpoint: () => runner.updateBreakpoints(),
});

desk.open(lastEntry() ?? { work: FIRST_SAMPLE, savedAt: 0 });
setUpMenu(desk);
setUpLinks(desk);
setUpReference();
setUpFiles(desk, (message) => {
  runner.forget();
  show(undefined, message);
});

for (const kind of ["run", "stop", "step", "back", "reset"] as const) {
  onClick(kind, () => runner.perform({ kind }));
}
onClick("end", () => runner.perform({ kind: "end input" }));

const slider = find("position", HTMLInputElement);
slider.addEventListener(
  "input",
  () => void runner.perform({ kind: "go to", step: slider.valueAsNumber }),
);

const line = find("line", HTMLInputElement);
find("prompt", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  void runner.perform({ kind: "line", text: line.value });
  line.value = "";
});

addEventListener("keydown", (event) => {
  const isRun = event.key === "Enter" && (event.ctrlKey || event.metaKey);
  const kind = isRun
    ? "run"
    : event.key === "F10"
      ? "step"
      : event.key === "F7"
        ? "back"
        : undefined;
  if (kind) {
    event.preventDefault();
    void runner.perform({ kind });
  }
});
