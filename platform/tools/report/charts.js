// What the charts share: Chart.js's settings, the colours, and the causes of cycles.

const GREY = '#b6bec9';
const ENGINE_PALETTE =
    ['#e8a33d', '#7d5ac7', '#2bb3b1', '#d66fb0', '#a3b52a', '#1f3f7a', '#a3244f', '#5f6b7a'];
// declareCauses() fills both. A cause has a label, a colour, and slots(read), where read(name) gives a
// counter.
const ENGINE_COLOURS = new Map();
const CAUSES = [];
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

// The engines are those that any of these stats files or sweep points has counters of.
function declareCauses(results) {
  const names = [...new Set(results.flatMap((result) => Object.keys(result.counters ?? {})))];
  for (const name of names) {
    const engine = name.match(/^engine\.([^.]+)\.blocks$/)?.[1];
    if (engine) ENGINE_COLOURS.set(engine, ENGINE_PALETTE[ENGINE_COLOURS.size % ENGINE_PALETTE.length]);
  }
  const plain = (name, label, colour) => ({label, colour, slots: (read) => read(`slots.${name}`) ?? 0});
  // What a block waits for outside its engine is not the engine's. Release 1.0 counted the waits only by the
  // block's type.
  const outside = (name, label, colour) => ({label, colour, slots: (read) => read(`wait.${name}`) ?? 0});
  const memory = {
    label: 'Memory',
    colour: '#9a6b46',
    slots: (read) => (read('slots.memory') ?? 0) + (read('wait.memory') ?? 0),
  };
  const engines = [...ENGINE_COLOURS].map(
      ([name, colour]) => ({
        label: `Waiting for ${name.toUpperCase()}`,
        colour,
        slots: (read) => read(`engine.${name}.own_slots`) ?? read(`slots.engine_${name}`) ?? 0,
      }));
  const byBlockType = names.filter((name) => name.startsWith('slots.engine_'));
  const unclaimed = (read) =>
      sum(byBlockType.map((name) => read(name) ?? 0)) - sum(engines.map((engine) => engine.slots(read))) -
      sum(['memory', 'interconnect', 'tile_file'].map((name) => read(`wait.${name}`) ?? 0));
  CAUSES.push(
      plain('retiring', 'Retiring', '#4ca66a'), plain('front_end', 'Front end', '#8fc1f2'),
      plain('bad_speculation', 'Bad speculation', '#dc5a4e'), plain('core', 'Core', '#2f6fd0'),
      memory, outside('interconnect', 'Interconnect', '#d2b48c'),
      outside('tile_file', 'Tile file', '#6b7f2a'), ...engines,
      {label: 'Blocks with no engine', colour: '#1c2430', slots: unclaimed}, plain('idle', 'Idle', GREY));
}

// Retire slots as cycles, which add up to those of the window. Over several cores it is their mean.
function cyclesByCause(result) {
  const slots = result.config?.['core.commit_width'] * result.config?.['soc.cores'];
  return CAUSES.map((cause) => cause.slots((name) => result.counters?.[name]) / slots || 0);
}

// One dataset for each cause that occurs. `columns` has cyclesByCause() of each bar.
function causeDatasets(columns, style) {
  return CAUSES
      .map(
          ({label, colour}, cause) =>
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
