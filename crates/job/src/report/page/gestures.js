// Mouse, touch and keys, turned into calls of a viewer.

function listenForGestures(canvas, viewer) {
  /** A press that strays fewer pixels than this is a tap. */
  const TAP_SLACK = 6;
  /** Where each finger or button that is down was last seen. */
  const pressed = new Map();
  let strayed = 0;

  function placeOf(event) {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /** The middle of the first two pointers, and how far apart they are. */
  function grip() {
    const [first, second = first] = pressed.values();
    return { x: (first[0] + second[0]) / 2, y: (first[1] + second[1]) / 2, span: Math.hypot(first[0] - second[0], first[1] - second[1]) };
  }

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    strayed = pressed.size ? Infinity : 0;
    pressed.set(event.pointerId, placeOf(event));
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!pressed.has(event.pointerId)) return viewer.hover(...placeOf(event));
    const before = grip();
    pressed.set(event.pointerId, placeOf(event));
    const after = grip();
    strayed += Math.hypot(after.x - before.x, after.y - before.y);
    viewer.panBy(after.x - before.x, after.y - before.y);
    if (before.span && after.span) viewer.zoomBy(after.span / before.span, after.x, after.y);
  };
  canvas.onpointerup = (event) => {
    if (pressed.delete(event.pointerId) && strayed < TAP_SLACK) viewer.tap(...placeOf(event), event.pointerType === "touch");
  };
  canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => viewer.leave();
  canvas.ondblclick = (event) => viewer.zoomBy(event.shiftKey ? 0.5 : 2, ...placeOf(event));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    // A wheel may count in lines. A pinch on a touchpad comes as small steps with the control key.
    const perDoubling = event.deltaMode ? 8 : event.ctrlKey ? 100 : 300;
    viewer.zoomBy(2 ** (-event.deltaY / perDoubling), ...placeOf(event));
  }, { passive: false });

  const keys = {
    ArrowLeft: () => viewer.panBy(80, 0),
    ArrowRight: () => viewer.panBy(-80, 0),
    ArrowUp: () => viewer.panBy(0, 80),
    ArrowDown: () => viewer.panBy(0, -80),
    "+": () => viewer.zoomBy(2),
    "=": () => viewer.zoomBy(2),
    "-": () => viewer.zoomBy(0.5),
    0: () => viewer.fit(),
    Escape: () => viewer.choose(NO_ROW),
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("fit").onclick = keys[0];
}
