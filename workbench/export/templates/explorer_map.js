// The map of a wire coil's TSP class, with its wire's thickness across and its pitch up, as `select` draws it.

const MAP_LINES = 16;

// The height on the map at which the class reaches `rank`. The class rises with the pitch.
function classBoundary(y, e_d, rank) {
  let [below, above] = [y.start + 500, y.end - 500];
  while (below - above > 0.1) {
    const middle = (below + above) / 2;
    const found = FACTS.classes.indexOf(classOf({ p_d: y.value(middle), e_d }).tsp_class);
    [below, above] = found >= rank ? [below, middle] : [middle, above];
  }
  return above;
}

// Coils are given as [e_d, p_d]. Gives both scales.
function drawMap(holder, { across, up, coils, chosen }) {
  const { x, y, backdrop, area } = plot(holder, 220, across, up);
  const places = Array.from({ length: MAP_LINES + 1 }, (_, i) => x.start + ((x.end - x.start) * i) / MAP_LINES);
  const boundaries = FACTS.classes.map((_, rank) => places.map((at) => [at, classBoundary(y, x.value(at), rank)]));
  FACTS.classes.forEach((name, rank) => {
    const region = [...boundaries[rank], [x.end, y.end - 500], [x.start, y.end - 500]];
    backdrop.append(shape("polygon", { class: name, points: pointsText(region) }));
    backdrop.append(shape("polyline", { class: "boundary", points: pointsText(boundaries[rank]) }));
  });
  FACTS.classes.forEach((name, rank) => {
    const line = MAP_LINES / 2;
    const bottom = Math.min(boundaries[rank][line][1], y.start);
    const top = Math.max(boundaries[rank + 1]?.[line][1] ?? y.end, y.end);
    const label = { x: places[line], y: (bottom + top) / 2 + 4, "text-anchor": "middle", "font-size": 11 };
    if (bottom - top > 14) area.append(shape("text", label, name));
  });
  for (const [e_d, p_d] of coils) {
    area.append(shape("circle", { class: "row", r: 3.4, cx: x.position(e_d), cy: y.position(p_d) }));
  }
  const [cx, cy] = [x.position(chosen[0]), y.position(chosen[1])];
  if (Number.isFinite(cx + cy)) area.append(shape("circle", { class: "chosen", r: 6.5, cx, cy }));
  return { x, y };
}
