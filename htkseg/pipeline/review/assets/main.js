// Joins the buttons and keys to the editor, and keeps the page in step with it.
/* global Drawing, Editor, Recording, RecordingList, Store */
/* global followPointer, saveCorrected, saveOne, textElement */

const byId = (id) => document.getElementById(id);
const index = JSON.parse(byId("index").textContent);
const store = new Store(() => (byId("storage").hidden = false));
const recordings = index.recordings.map((summary, number) => new Recording(number, summary, store));
const editor = new Editor(recordings, index.rate, index.threshold, scheduleRefresh);
const drawing = new Drawing(editor, byId("canvas"), byId("overview"));
const list = new RecordingList(byId("list"), recordings, (recording) => editor.open(recording));
let pendingFrame = null;

function scheduleRefresh() {
  pendingFrame ??= requestAnimationFrame(refresh);
}

function remarkOn({ suspect, partial, clips, grid }) {
  const heard = Math.round(clips.reduce((sum, [start, end]) => sum + end - start, 0));
  const remarks = [
    suspect && `Suspect: ${suspect}${/[.?]$/.test(suspect) ? "" : "."}`,
    partial &&
      `This page holds ${heard} of this recording's ${Math.round(grid.end)} s of audio. ` +
        "Saving gives the whole TextGrid, and --labels takes all of it as correct.",
  ];
  return remarks.filter(Boolean).join(" ");
}

function refresh() {
  pendingFrame = null;
  const { recording } = editor;
  const count = (state) => recordings.filter((each) => each[state]).length;
  const texts = {
    name: recording.name,
    remark: remarkOn(recording),
    status: editor.message || editor.describe(),
    tally: `${count("checked")} of ${recordings.length} checked, ${count("edited")} edited`,
  };
  for (const [id, text] of Object.entries(texts)) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }
  byId("remark").hidden = !texts.remark;
  byId("checked").checked = recording.checked;
  byId("undo").disabled = !recording.done.length;
  byId("redo").disabled = !recording.undone.length;
  list.highlight(recording);
  drawing.draw();
}

function toggleChecked() {
  editor.recording.check(!editor.recording.checked);
  list.update(editor.recording);
  scheduleRefresh();
}

const buttons = {
  nextDoubt: () => editor.stepDoubt(1),
  previousDoubt: () => editor.stepDoubt(-1),
  playSelection: () => editor.playSelection(),
  playView: () => editor.playView(),
  zoomIn: () => editor.zoom(0.5),
  zoomOut: () => editor.zoom(2),
  zoomAll: () => editor.centre(editor.view.start + editor.view.span / 2, Infinity),
  undo: () => editor.reveal(editor.recording.undo()),
  redo: () => editor.reveal(editor.recording.redo()),
  checked: toggleChecked,
  save: () => editor.say(saveOne(editor.recording)),
  saveAll: () => editor.say(saveCorrected(recordings)),
};

const keys = {
  n: buttons.nextDoubt,
  p: buttons.previousDoubt,
  ".": () => editor.stepBoundary(1),
  ",": () => editor.stepBoundary(-1),
  arrowright: (shift) => editor.nudge(shift ? 0.01 : 0.001),
  arrowleft: (shift) => editor.nudge(shift ? -0.01 : -0.001),
  arrowdown: () => editor.open(list.beside(editor.recording, 1)),
  arrowup: () => editor.open(list.beside(editor.recording, -1)),
  " ": buttons.playSelection,
  "[": () => editor.playSide(0),
  "]": () => editor.playSide(1),
  v: buttons.playView,
  "+": buttons.zoomIn,
  "=": buttons.zoomIn,
  "-": buttons.zoomOut,
  0: buttons.zoomAll,
  a: () => editor.pan(-0.25),
  d: () => editor.pan(0.25),
  z: (shift) => (shift ? buttons.redo() : buttons.undo()),
  y: buttons.redo,
  c: toggleChecked,
  s: (shift) => (shift ? buttons.saveAll() : buttons.save()),
  escape: () => editor.select(null),
};

for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", action);

document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (event.target.matches("#filter, #threshold")) {
    if (key === "enter" || key === "escape") byId("canvas").focus();
    return;
  }
  // Some keyboards need Alt or AltGr for brackets. Other shortcuts stay the browser's.
  const ours = event.altKey ? ["[", "]"] : event.ctrlKey || event.metaKey ? ["z", "y", "s"] : null;
  if (!Object.hasOwn(keys, key) || (ours && !ours.includes(key))) return;
  event.preventDefault();
  byId("canvas").focus({ preventScroll: true }); // or Space would also press the last button
  keys[key](event.shiftKey);
  list.update(editor.recording);
});

byId("filter").addEventListener("input", (event) => list.filter(event.target.value));
byId("threshold").addEventListener("input", (event) => {
  editor.threshold = Number(event.target.value);
  editor.say("");
});
window.addEventListener("beforeunload", (event) => store.unkept.size && event.preventDefault());
window.addEventListener("storage", (event) => {
  const recording = recordings.find((each) => event.key?.endsWith(each.key));
  if (!recording) return;
  recording.reread();
  list.update(recording);
  if (recording === editor.recording) editor.select(null);
});
new ResizeObserver(scheduleRefresh).observe(byId("stage"));

document.title = `${index.title} – htkseg review`;
byId("notes").append(...index.notes.map((note) => textElement("li", note)));
byId("threshold").value = index.threshold;
followPointer(editor, drawing);
editor.open(recordings.find((recording) => !recording.checked) ?? recordings[0]);
