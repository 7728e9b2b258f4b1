// Undo in the plain text fields.
//
// A browser has one history for the whole page. It would bring back the text of another program, and
// go on into the source. So each field gets a history of its own, and the browser's is never used.

type Field = HTMLInputElement | HTMLTextAreaElement;

interface History {
  historyUndo: string[];
  historyRedo: string[];
  editedAt: number;
}

/** Edits that are closer together than this are undone as one. */
const MILLISECONDS_PER_EDIT = 500;
const MAX_VERSIONS = 100;

const histories = new WeakMap<Field, History>();

/** Replaces the text of a field, which then has nothing to undo. */
export function setField(field: Field, text: string): void {
  field.value = text;
  histories.delete(field);
}

function asField(target: EventTarget | null): Field | undefined {
  const isField = target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement;
  return isField ? target : undefined;
}

function record(field: Field, { timeStamp }: Event): void {
  const { historyUndo = [], editedAt = -Infinity } = histories.get(field) ?? {};
  const isSelected = field.selectionStart !== field.selectionEnd;
  if (isSelected || timeStamp - editedAt > MILLISECONDS_PER_EDIT) historyUndo.push(field.value);
  if (historyUndo.length > MAX_VERSIONS) historyUndo.shift();
  histories.set(field, { historyUndo, historyRedo: [], editedAt: timeStamp });
}

function travel(event: Event, way: "historyUndo" | "historyRedo"): void {
  // The editor of the source has its own history.
  if (document.activeElement?.closest(".cm-editor")) return;
  event.preventDefault();
  event.stopPropagation();
  const field = asField(document.activeElement);
  const history = field && histories.get(field);
  const text = history?.[way].pop();
  if (!field || !history || text === undefined) return;
  history[way === "historyUndo" ? "historyRedo" : "historyUndo"].push(field.value);
  history.editedAt = -Infinity;
  field.value = text;
  field.dispatchEvent(new Event("input"));
}

function beforeInput(event: InputEvent): void {
  const field = asField(event.target);
  if (event.inputType === "historyUndo" || event.inputType === "historyRedo") {
    travel(event, event.inputType);
  } else if (field) {
    record(field, event);
  }
}

addEventListener("beforeinput", beforeInput, { capture: true });
addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
  if (key === "z") travel(event, event.shiftKey ? "historyRedo" : "historyUndo");
  if (key === "y" && event.ctrlKey) travel(event, "historyRedo");
});
