// Starts the views, and follows the links between them.
document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-place], [data-flight], [data-airline], [data-search]")?.dataset;
  if (!target) return;
  if ("flight" in target) showFlight(target.flight);
  else if (!("place" in target)) showFlights({ airline: target.airline ?? "", search: target.search });
  else if (limitsAt.size) {
    choosePlace(target);
    byId("place-section").scrollIntoView({ block: "nearest" });
  }
});

byId("map-section").hidden = !hasMap;
byId("place-section").hidden = byId("timeline-section").hidden = !limitsAt.size;
if (hasMap) startMap();
startFlights();
if (limitsAt.size) {
  startLoad();
  zoomable(byId("timeline"));
  redraws.push(drawTimeline);
  // Begin with the first place that the page names: the worst.
  const { place, kind } = document.querySelector("td [data-kind]")?.dataset ?? data.limits[0];
  choosePlace({ place, kind });
} else redraw();
addEventListener("resize", redraw);
