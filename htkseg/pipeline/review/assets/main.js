// Joins the buttons and keys to the editor, and keeps the page in step with it.
/* global Corrector, Drawing, Editor, Recording, RecordingList, Store */
/* global describeSelection, followKeys, followPointer, saveCorrected, saveOne, textElement */

const byId = (id) => document.getElementById(id);
const index = JSON.parse(byId("index").textContent);
const store = new Store(() => (byId("storage").hidden = false));
const recordings = index.recordings.map((summary, number) => new Recording(number, summary, store));
const editor = new Editor(recordings, index.rate, { threshold: index.threshold }, scheduleRefresh);
const drawing = new Drawing(editor, byId("canvas"), byId("overview"));
const corrector = new Corrector(editor, drawing, byId("label"));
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
    status: editor.message || describeSelection(editor, drawing.signal.pitch),
    tally: `${count("checked")} of ${recordings.length} checked, ${count("edited")} edited`,
  };
  for (const [id, text] of Object.entries(texts)) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }
  byId("remark").hidden = !texts.remark;
  byId("checked").checked = recording.checked;
  byId("undo").disabled = !recording.edits.length;
  byId("redo").disabled = !recording.undone.length;
  list.highlight(recording);
  drawing.draw();
  corrector.placeBox();
}

function toggleChecked() {
  editor.recording.check(!editor.recording.checked);
  list.update(editor.recording);
  scheduleRefresh();
}

/** Reads the menus of the display, and keeps the choice for other pages. */
function chooseDisplay() {
  const [frequency, pitch] = [byId("frequency").value, byId("pitch").value];
  editor.settings.maxFrequency = Number(frequency);
  editor.settings.pitchRange = pitch === "off" ? null : pitch.split("-").map(Number);
  store.writeDisplay({ frequency, pitch });
  scheduleRefresh();
}

// Each has a button of the same id.
const commands = {
  nextDoubt: () => editor.stepDoubt(1),
  previousDoubt: () => editor.stepDoubt(-1),
  playSelection: () => editor.playSelection(),
  playView: () => editor.playView(),
  zoomIn: () => editor.zoom(0.5),
  zoomOut: () => editor.zoom(2),
  zoomAll: () => editor.centre(editor.view.start + editor.view.span / 2, Infinity),
  zoomSelection: () => editor.zoomToSelection(),
  addBoundary: () => corrector.add(),
  removeBoundary: () => corrector.remove(),
  editLabel: () => corrector.editLabel(),
  undo: () => editor.reveal(editor.recording.undo()),
  redo: () => editor.reveal(editor.recording.redo()),
  checked: toggleChecked,
  save: () => editor.say(saveOne(editor.recording)),
  saveAll: () => editor.say(saveCorrected(recordings)),
};

for (const [id, action] of Object.entries(commands)) byId(id).addEventListener("click", action);

for (const id of ["frequency", "pitch"]) {
  const kept = store.readDisplay()[id];
  if ([...byId(id).options].some((option) => option.value === kept)) byId(id).value = kept;
  byId(id).addEventListener("change", () => {
    chooseDisplay();
    byId("canvas").focus({ preventScroll: true });
  });
}
byId("filter").addEventListener("input", (event) => list.filter(event.target.value));
byId("threshold").addEventListener("input", (event) => {
  editor.settings.threshold = Number(event.target.value);
  editor.say("");
});
window.addEventListener("beforeunload", (event) => store.unkept.size && event.preventDefault());
window.addEventListener("storage", (event) => {
  const recording = recordings.find((each) => event.key?.endsWith(each.key));
  if (!recording) return;
  recording.reread();
  list.update(recording);
  if (recording !== editor.recording) return;
  corrector.closeBox();
  editor.select(null);
});
new ResizeObserver(scheduleRefresh).observe(byId("stage"));

document.title = `${index.title} – htkseg review`;
byId("notes").append(...index.notes.map((note) => textElement("li", note)));
byId("threshold").value = index.threshold;
chooseDisplay();
followPointer(editor, drawing, corrector);
followKeys(editor, corrector, list, commands);
editor.open(recordings.find((recording) => !recording.checked) ?? recordings[0]);
