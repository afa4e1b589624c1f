// All that our scripts read of Streamlit's page and of plotly.js without a promise that it stays.

const internals = {
  /** Whether Plotly has finished drawing a chart. */
  isDrawn: (chart) => Boolean(chart?._fullLayout?._plots),

  /** A chart's axes as they are drawn. One is `zoomed` if the user has changed its range. */
  axes: (chart) =>
    Object.entries(chart._fullLayout ?? {})
      .filter(([name]) => /^[xy]axis\d*$/.test(name))
      .map(([name, { autorange, range, _rangeInitial0, _rangeInitial1 }]) => ({
        name,
        autorange,
        range: [...range],
        zoomed: !autorange && (range[0] !== _rangeInitial0 || range[1] !== _rangeInitial1),
      })),

  /** The chart whose plotting area holds an element. */
  plotAround: (element) => element.closest?.(".nsewdrag")?.closest(".js-plotly-plot"),

  /** The x of the data, at so many pixels from the left of the plotting area. */
  xAt: (chart, pixels) => chart._fullLayout.xaxis.p2d(pixels),

  isCamera: (element) => Boolean(element.closest?.('.modebar-btn[data-title^="Download"]')),
  cameraOptions: (chart) => chart._context.toImageButtonOptions,

  /** The element that shows the value of the metric in the container with this key. */
  metricAt: (key) => document.querySelector(`.st-key-${key} [data-testid="stMetricValue"]`),
};
