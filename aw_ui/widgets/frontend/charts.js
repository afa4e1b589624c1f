// What all charts do in the browser. It listens on the document, so a chart costs nothing more.

/** Save a chart as it would be printed: the theme lives in the template, which is replaced. */
function save(chart, print) {
  const figure = structuredClone({ data: chart.data, layout: chart.layout });
  Object.assign(figure.layout, print);
  const { width, height } = print;
  Plotly.downloadImage(figure, { ...internals.cameraOptions(chart), width, height });
}

function prepareCharts(print, bundles) {
  const chartOf = (event) => event.target.closest?.(".js-plotly-plot");

  // Plotly takes every touch for a zoom. If it hears none, a swipe scrolls the page, and the
  // browser turns a tap into a click.
  const hush = (event) => chartOf(event) && event.stopPropagation();
  document.addEventListener("touchstart", hush, { capture: true, passive: true });

  const camera = (event) => {
    if (!internals.isCamera(event.target)) return;
    event.stopPropagation();
    save(chartOf(event), print);
  };
  document.addEventListener("click", camera, { capture: true });

  // Streamlit would fetch Plotly only once the first chart is computed.
  const main = document.querySelector('script[type="module"][src]');
  for (const name of main ? bundles : []) import(new URL(name, main.src)).catch(() => {});
}
