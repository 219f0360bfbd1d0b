// The mouse, pen or finger: dragging boundaries, panning, zooming and playing.
/* exported followPointer */

const GRAB_PIXELS = 6;
const DRAG_PIXELS = 3; // less than this is a click

function followPointer(editor, drawing) {
  const { canvas, overview } = drawing;
  let drag = null;

  function boundaryAt({ offsetX, offsetY }) {
    const tier = drawing.tierAt(offsetY);
    const distance = (boundary) => Math.abs(drawing.x(boundary.time) - offsetX);
    return editor.recording.grid.boundaries
      .filter((boundary) => distance(boundary) <= GRAB_PIXELS && editor.inView(boundary.time))
      .filter((boundary) =>
        tier < 0 ? drawing.crossesSound(boundary) : boundary.edges.some(([own]) => own === tier),
      )
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  function playIntervalAt({ offsetX, offsetY }) {
    const tiers = editor.recording.grid.tiers;
    const time = drawing.timeAt(offsetX);
    const tier = tiers[drawing.tierAt(offsetY)] ?? tiers.findLast((each) => each.voice !== null);
    const interval = tier?.items.find(([start, end]) => start <= time && time < end);
    editor.select(null, interval);
    if (interval) editor.play(...interval);
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const boundary = boundaryAt(event);
    const { recording, view } = editor;
    drag = { boundary, recording, view, x: event.offsetX, from: boundary?.time, moved: false };
    canvas.setPointerCapture(event.pointerId);
    if (boundary) editor.select(boundary);
  });

  canvas.addEventListener("pointermove", (event) => {
    if (!drag) {
      canvas.style.cursor = boundaryAt(event) ? "ew-resize" : "default";
      return;
    }
    drag.moved ||= Math.abs(event.offsetX - drag.x) >= DRAG_PIXELS;
    if (!drag.moved) return;
    const seconds = drawing.timeAt(event.offsetX) - drawing.timeAt(drag.x);
    if (drag.boundary) drag.recording.slide(drag.boundary, drag.from + seconds);
    else editor.show(drag.view.start - seconds, drag.view.span);
    editor.onChange();
  });

  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, (event) => {
      if (drag?.boundary) drag.recording.commit(drag.boundary, drag.from);
      else if (drag && !drag.moved && type === "pointerup") playIntervalAt(event);
      drag = null;
      editor.onChange();
    });
  }

  canvas.addEventListener("wheel", (event) => {
    const stage = canvas.parentElement;
    const isOverTiers = drawing.tierAt(event.offsetY) >= 0;
    if (isOverTiers && stage.scrollHeight > stage.clientHeight) return; // scrolls to more tiers
    event.preventDefault();
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      editor.pan((event.deltaX || event.deltaY) / drawing.width);
    } else editor.zoom(Math.exp(event.deltaY / 400), drawing.timeAt(event.offsetX));
  });

  for (const type of ["pointerdown", "pointermove"]) {
    overview.addEventListener(type, (event) => {
      if (event.buttons !== 1) return;
      const { start, end } = editor.recording.grid;
      editor.select(null);
      editor.centre(start + (event.offsetX / overview.clientWidth) * (end - start));
    });
  }
}
