// The mouse, pen or finger: selecting, dragging boundaries, panning, zooming and playing.
/* global moveBoundary */
/* exported followPointer */

const GRAB_PIXELS = 6;
const DRAG_PIXELS = 3; // less than this is a click

function followPointer(editor, drawing, corrector) {
  const { canvas, overview } = drawing;
  let gesture = null;

  /** The middle of a short interval is out of reach of its boundaries, so it can be clicked. */
  function boundaryAt({ offsetX, offsetY }) {
    const tier = drawing.tierAt(offsetY);
    const distance = (boundary) => Math.abs(drawing.x(boundary.time) - offsetX);
    const isThere = (boundary) =>
      tier ? tier.number in boundary.labels : drawing.crossesSound(boundary);
    const [nearest, second] = editor.grid.boundaries
      .filter((each) => distance(each) <= 3 * GRAB_PIXELS && editor.inView(each.time))
      .filter(isThere)
      .sort((a, b) => distance(a) - distance(b));
    const reach = Math.min(GRAB_PIXELS, second ? Math.max(distance(second) / 3, 1) : Infinity);
    return nearest && distance(nearest) <= reach ? nearest : null;
  }

  function intervalAt({ offsetX, offsetY }) {
    const tier = drawing.tierAt(offsetY);
    const isInside = tier && !tier.points && editor.inView(drawing.timeAt(offsetX));
    return isInside ? editor.grid.intervalAt(tier, drawing.timeAt(offsetX)) : null;
  }

  function moving(boundary, tier) {
    const [{ recording }, from] = [editor, boundary.time];
    editor.select(boundary, tier);
    return {
      drag: (seconds) => moveBoundary(recording, boundary, from + seconds),
      finish: () => recording.commit(),
    };
  }

  /** From where the pointer went down or, with Shift, from the far end of the selection. */
  function selecting(event) {
    const time = drawing.timeAt(event.offsetX);
    const { start, end } = editor.stretch ?? { start: editor.time ?? time, end: editor.time ?? time };
    const anchor = !event.shiftKey ? time : time > (start + end) / 2 ? start : end;
    const drag = (_, { offsetX }) => {
      const snapped = boundaryAt({ offsetX, offsetY: drawing.area.top })?.time;
      editor.selectStretch({ start: anchor, end: snapped ?? drawing.timeAt(offsetX) });
    };
    editor.selectStretch({ start: anchor, end: anchor });
    if (event.shiftKey) drag(0, event);
    return { drag };
  }

  function panning(event) {
    const [{ view }, tier, interval] = [editor, drawing.tierAt(event.offsetY), intervalAt(event)];
    const click = () => {
      if (!interval) return editor.chooseTier(tier);
      editor.selectStretch(interval, tier);
      editor.play(interval);
    };
    return { drag: (seconds) => editor.show(view.start - seconds, view.span), click };
  }

  function begin(event) {
    const boundary = boundaryAt(event);
    if (boundary && !event.shiftKey) return moving(boundary, drawing.tierAt(event.offsetY));
    const selects = event.shiftKey || drawing.isOverSound(event.offsetY);
    return selects && event.offsetX >= drawing.area.left ? selecting(event) : panning(event);
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.focus({ preventScroll: true }); // a label that is being typed is taken first
    gesture = { ...begin(event), x: event.offsetX, moved: false };
    canvas.setPointerCapture(event.pointerId);
  });

  canvas.addEventListener("pointermove", (event) => {
    if (!gesture) {
      const otherwise = drawing.isOverSound(event.offsetY) ? "text" : "default";
      canvas.style.cursor = boundaryAt(event) ? "ew-resize" : otherwise;
      canvas.title = intervalAt(event)?.label ?? "";
      return;
    }
    gesture.moved ||= Math.abs(event.offsetX - gesture.x) >= DRAG_PIXELS;
    if (gesture.moved) gesture.drag(drawing.timeAt(event.offsetX) - drawing.timeAt(gesture.x), event);
    editor.onChange();
  });

  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, () => {
      if (gesture?.moved) gesture.finish?.();
      else if (type === "pointerup") gesture?.click?.();
      gesture = null;
      editor.onChange();
    });
  }

  canvas.addEventListener("dblclick", (event) => {
    if (!intervalAt(event)) return;
    editor.selectStretch(intervalAt(event), drawing.tierAt(event.offsetY));
    corrector.editLabel();
  });

  canvas.addEventListener("wheel", (event) => {
    const stage = canvas.parentElement;
    const isOverTiers = drawing.tierAt(event.offsetY);
    if (isOverTiers && stage.scrollHeight > stage.clientHeight) return; // scrolls to more tiers
    event.preventDefault();
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      editor.pan((event.deltaX || event.deltaY) / drawing.width);
    } else editor.zoom(Math.exp(event.deltaY / 400), drawing.timeAt(event.offsetX));
  });

  for (const type of ["pointerdown", "pointermove"]) {
    overview.addEventListener(type, (event) => {
      if (event.buttons !== 1) return;
      const { start, end } = editor.grid;
      editor.select(null);
      editor.centre(start + (event.offsetX / overview.clientWidth) * (end - start));
    });
  }
}
