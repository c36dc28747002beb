// Draws each `.chart` from its `data-figure`. Plotly is large, so it loads only when a page has a chart.
"use strict";

let plotlyLoaded;
function loadPlotly() {
  plotlyLoaded ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: "/vendor/plotly.js", onload: resolve, onerror: reject });
    document.head.append(script);
  });
  return plotlyLoaded;
}

async function drawChart(element) {
  await loadPlotly();
  if (!element.isConnected) return;
  const theme = getComputedStyle(document.body);
  const colour = (role) => theme.getPropertyValue(`--${role}`).trim();
  const { data, layout, link } = JSON.parse(element.dataset.figure);
  for (const trace of data) {
    trace.marker = { color: colour(trace.role), opacity: 0.85, line: { width: 0 }, ...trace.marker };
    trace.line = { color: colour(trace.role), width: 2, ...trace.line };
  }
  const axis = { gridcolor: colour("line"), zerolinecolor: colour("edge"), automargin: true, fixedrange: true, exponentformat: "none", separatethousands: true };
  await Plotly.react(element, data, {
    font: { family: theme.fontFamily, color: colour("muted"), size: 12 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    margin: { l: 10, r: 10, t: 10, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    hovermode: "closest",
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  }, { displayModeBar: false, responsive: true });
  element.removeAllListeners("plotly_click");
  element.on("plotly_click", ({ points: [point] }) => {
    if (link && point.customdata) location.assign(link.replace("@", point.customdata));
  });
}

// Plotly keeps a chart alive through its resize listener, so charts that left the page are purged.
const drawn = new Set();
function drawNewCharts() {
  for (const element of drawn) {
    if (!element.isConnected && drawn.delete(element)) window.Plotly?.purge(element);
  }
  for (const element of document.querySelectorAll(".chart")) {
    if (!drawn.has(element) && drawn.add(element)) drawChart(element);
  }
}

drawNewCharts();
document.addEventListener("htmx:afterSettle", drawNewCharts);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => drawn.forEach(drawChart));
