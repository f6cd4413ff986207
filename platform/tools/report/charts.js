// What the charts share: Chart.js's settings, the colours, and the causes of cycles.

const GREY = '#b6bec9';
const ENGINE_COLOURS =
    new Map([['tma', '#e8a33d'], ['cube', '#7d5ac7'], ['tau', '#2bb3b1'], ['vec', '#d66fb0']]);
const CAUSES = new Map([
  ['retiring', ['Retiring', '#4ca66a']],
  ['front_end', ['Front end', '#8fc1f2']],
  ['bad_speculation', ['Bad speculation', '#dc5a4e']],
  ['core', ['Core', '#2f6fd0']],
  ['memory', ['Memory', '#9a6b46']],
  ...[...ENGINE_COLOURS].map(
      ([name, colour]) => [`engine_${name}`, [`Waiting for ${name.toUpperCase()}`, colour]]),
  ['idle', ['Idle', GREY]],
]);
const NO_TIMING = 'No cycle of the window ran in cycle mode, so there is no timing to show.';

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.locale = 'en';
Chart.defaults.color = '#5f6b7a';
Chart.defaults.borderColor = '#eceff3';
Chart.defaults.font.family = 'system-ui, sans-serif';
Chart.defaults.plugins.legend.position = 'bottom';
Chart.defaults.plugins.legend.labels.boxWidth = 12;

// A chart measures its box, so it is drawn only once that is in the page.
const undrawnCharts = [];

function plot(name, height, config) {
  const canvas = element('canvas', {ariaLabel: name, role: 'img'});
  const box = element('div', {className: 'plot'}, canvas);
  box.style.height = `${height}px`;
  undrawnCharts.push(() => new Chart(canvas, config));
  return box;
}

function show(container, ...content) {
  for (const canvas of container.querySelectorAll('canvas')) Chart.getChart(canvas)?.destroy();
  container.replaceChildren(...content.flat().filter(Boolean));
  for (const draw of undrawnCharts.splice(0)) draw();
}

const titled = (text, scale) => ({title: {display: true, text}, ...scale});
const shortened = (text) => (text.length > 32 ? `${text.slice(0, 31)}…` : text);

// Retire slots as cycles, which add up to those of the window. Over several cores it is their mean.
function cyclesByCause(result) {
  const slots = result.config?.['core.commit_width'] * result.config?.['soc.cores'];
  return [...CAUSES.keys()].map((cause) => (result.counters?.[`slots.${cause}`] ?? 0) / slots || 0);
}

// One dataset for each cause that occurs. `columns` has cyclesByCause() of each bar.
function causeDatasets(columns, style) {
  return [...CAUSES.values()]
      .map(
          ([label, colour], cause) =>
              ({label, backgroundColor: colour, data: columns.map((c) => c[cause]), ...style}))
      .filter((dataset) => dataset.data.some((value) => value > 0));
}

function stackedCauses(name, height, labels, results, {indexAxis = 'x', title}) {
  const columns = results.map(cyclesByCause);
  if (!columns.some((column) => sum(column) > 0)) return note(NO_TIMING);
  const describe = (item) =>
      `${item.dataset.label}: ${spell(item.raw)} cycles, ${percent(item.raw / sum(columns[item.dataIndex]))}`;
  return plot(name, height, {
    type: 'bar',
    data: {labels, datasets: causeDatasets(columns, {maxBarThickness: 56})},
    options: {
      indexAxis,
      interaction: {mode: 'index', axis: indexAxis, intersect: false},
      scales: {
        [indexAxis]: {stacked: true, grid: {display: false}, title: {display: Boolean(title), text: title}},
        [indexAxis === 'x' ? 'y' : 'x']: titled('cycles', {stacked: true}),
      },
      plugins: {tooltip: {filter: (item) => item.raw > 0, callbacks: {label: describe}}},
    },
  });
}

function rankedBars(name, labels, values, colours, describe) {
  return plot(name, 60 + 26 * Math.max(labels.length, 4), {
    type: 'bar',
    data:
        {labels, datasets: [{data: values, backgroundColor: colours, borderRadius: 3, maxBarThickness: 22}]},
    options: {
      indexAxis: 'y',
      layout: {padding: {right: 60}},
      scales:
          {x: titled('cycles'), y: {grid: {display: false}, ticks: {callback: (i) => shortened(labels[i])}}},
      plugins: {legend: {display: false}},
    },
    plugins: [{
      id: 'labels',
      afterDatasetsDraw(chart) {
        Object.assign(chart.ctx, {fillStyle: '#1c2430', textAlign: 'left', textBaseline: 'middle'});
        chart.getDatasetMeta(0).data.forEach(
            (bar, index) =>
                chart.ctx.fillText(describe(values[index]), Math.max(bar.x, bar.base) + 6, bar.y));
      },
    }],
  });
}
