// The keyboard. Praat's keys work as they do there, where a browser allows it.
/* exported followKeys */

function followKeys(editor, corrector, list, commands) {
  const byShift = (plain, shifted) => (shift) => (shift ? shifted() : plain());
  const stepTier = (step) => editor.chooseTier(editor.grid.tiers[editor.tier.number + step]);
  const history = {
    z: byShift(commands.undo, commands.redo),
    y: commands.redo,
    s: byShift(commands.save, commands.saveAll),
  };
  // Some keyboards need Alt or AltGr for brackets.
  const brackets = { "[": () => editor.playSide(0), "]": () => editor.playSide(1) };
  const plain = {
    ...history,
    ...brackets,
    n: commands.nextDoubt,
    p: commands.previousDoubt,
    ".": () => editor.stepBoundary(1),
    ",": () => editor.stepBoundary(-1),
    arrowright: (shift) => corrector.nudge(shift ? 0.01 : 0.001),
    arrowleft: (shift) => corrector.nudge(shift ? -0.01 : -0.001),
    arrowdown: () => editor.open(list.beside(editor.recording, 1)),
    arrowup: () => editor.open(list.beside(editor.recording, -1)),
    enter: () => (editor.interval ? commands.editLabel() : commands.addBoundary()),
    f2: commands.editLabel,
    backspace: commands.removeBoundary,
    delete: commands.removeBoundary,
    " ": commands.playSelection,
    tab: byShift(commands.playSelection, commands.playView),
    v: commands.playView,
    "+": commands.zoomIn,
    "=": commands.zoomIn,
    "-": commands.zoomOut,
    0: commands.zoomAll,
    f: commands.zoomSelection,
    a: () => editor.pan(-0.25),
    d: () => editor.pan(0.25),
    pageup: () => editor.pan(-0.8),
    pagedown: () => editor.pan(0.8),
    c: commands.checked,
    "/": () => document.getElementById("filter").focus(),
    "?": () => document.querySelector("summary").click(),
    escape: () => (editor.player.playing ? editor.player.stop() : editor.select(null)),
  };
  const withAlt = {
    ...brackets,
    arrowright: () => editor.stepInterval(1),
    arrowleft: () => editor.stepInterval(-1),
    arrowdown: () => stepTier(1),
    arrowup: () => stepTier(-1),
    backspace: commands.removeBoundary,
  };
  const withControl = { ...history, i: commands.zoomIn, o: commands.zoomOut, a: commands.zoomAll };
  const { canvas } = corrector.drawing;

  document.addEventListener("keydown", (event) => {
    const { target } = event;
    const key = event.key.toLowerCase();
    if (target === corrector.box) return;
    if (target.matches("#filter, #threshold, select")) {
      if (key === "enter" || key === "escape") canvas.focus();
      return;
    }
    // Whoever reached a button with the keyboard needs these to use it, and to go on.
    if (["tab", "enter"].includes(key) && target !== canvas && target !== document.body) return;
    const keys = event.altKey ? withAlt : event.ctrlKey || event.metaKey ? withControl : plain;
    if (!Object.hasOwn(keys, key)) return;
    event.preventDefault();
    canvas.focus({ preventScroll: true }); // or Space would also press the last button
    keys[key](event.shiftKey);
    list.update(editor.recording);
  });

  // After a click on a control, the keys are the editor's again.
  document.addEventListener("click", ({ target, detail }) => {
    const isControl = target.closest("button, summary, header label");
    if (detail && isControl && !corrector.typing) canvas.focus({ preventScroll: true });
  });
}
