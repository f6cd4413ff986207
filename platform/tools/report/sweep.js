// The report of a sweep. It shows a slice: one axis across, another as curves, and the rest held at a value.

const CURVE_COLOURS =
    ['#2f6fd0', '#e8743b', '#3a9d5d', '#7d5ac7', '#d6455d', '#1fa3a1', '#9a6b46', '#c9a400', '#5f6b7a'];
const NO_AXIS = {
  name: 'nothing',
  values: [undefined]
};

const hasResult = (point) => point?.status === 'ok' || point?.status === 'limit';

function metricsOf(sweep) {
  const metrics = new Map([
    ['cycles in the window', (point) => point.counters?.cycles],
    ['IPC', (point) => point.rates?.ipc],
    ['cycles of the whole run', (point) => point.cycles],
  ]);
  for (const group of ['rates', 'counters']) {
    for (const point of sweep.points) {
      for (const name in point[group]) {
        const label = `${group}.${name}`;
        if (!metrics.has(label)) metrics.set(label, (each) => each[group]?.[name]);
      }
    }
  }
  return [...metrics].map(
      ([name, read]) => ({name, of: (point) => (hasResult(point) ? read(point) ?? null : null)}));
}

// A row of points for each value of the curves' axis.
function sliceOf(sweep, view, program) {
  const held = sweep.axes.filter((axis) => axis !== view.across && axis !== view.curves);
  const place = (across, curve) => `${across} ${curve}`;
  const points = new Map(
      sweep.points
          .filter(
              (point) => point.program === program &&
                  held.every((axis) => point.values[axis.name] === view.held.get(axis)))
          .map((point) => [place(point.values[view.across.name], point.values[view.curves.name]), point]));
  return view.curves.values.map(
      (curve) => view.across.values.map((across) => points.get(place(across, curve))));
}

// Logarithmic where the values grow by factors.
function acrossScale({name, values}) {
  if (!isNumber(values[0])) return titled(name, {type: 'category', labels: values.map(String), offset: true});
  const [low, high] = [least(values), most(values)];
  const geometric =
      low > 0 && high >= 8 * low && values.length > 2 && values[(values.length - 1) >> 1] < (low + high) / 3;
  const markValues = (scale) => (scale.ticks = values.map((value) => ({value})));
  return titled(name, {
    type: geometric ? 'logarithmic' : 'linear',
    min: low,
    max: high,
    afterBuildTicks: markValues,
    ticks: {callback: spell, autoSkip: values.length > 12}
  });
}

function curvesCard(view, slice) {
  const x = (value) => (isNumber(value) ? value : String(value));
  const datasets = slice.map(
      (points, curve) => ({
        label: view.curves === NO_AXIS ? view.metric.name : spell(view.curves.values[curve]),
        data: points.map((point, index) => ({x: x(view.across.values[index]), y: view.metric.of(point)})),
        borderColor: CURVE_COLOURS[curve % CURVE_COLOURS.length],
        backgroundColor: CURVE_COLOURS[curve % CURVE_COLOURS.length],
        borderWidth: 2,
        // Nothing lies between two names.
        ...(typeof view.across.values[0] === 'string' && {showLine: false, pointRadius: 6}),
        clip: 6,
      }));
  return card(
      'Curves', view.curves === NO_AXIS ? '' : `One for each ${view.curves.name}.`, plot('Curves', 290, {
        type: 'line',
        data: {datasets},
        options: {
          interaction: {mode: 'nearest', axis: 'x', intersect: false},
          scales: {x: acrossScale(view.across), y: titled(view.metric.name, {beginAtZero: true})},
          plugins: {legend: {display: view.curves !== NO_AXIS}},
        },
      }));
}

function heatMapCard(program, view, slice) {
  const values = slice.flat().map(view.metric.of).filter(isNumber);
  const [low, high] = [least(values), most(values)];
  const scaled = low > 0 ? Math.log : (value) => value;
  const cell = (point) => {
    const value = view.metric.of(point);
    if (!isNumber(value))
      return element('td', {title: point?.message ?? ''}, hasResult(point) ? '–' : point?.status);
    const heat = high > low ? (scaled(value) - scaled(low)) / (scaled(high) - scaled(low)) : 0;
    const node = element('td', {}, spell(value));
    node.style.background = `hsl(${48 - 50 * heat}, ${90 - 20 * heat}%, ${92 - 52 * heat}%)`;
    if (heat > 0.68) node.style.color = '#fff';
    return node;
  };
  const label = (value) => element('th', {}, spell(value));
  const lines =
      slice.map((points, curve) => element('tr', {}, label(view.curves.values[curve]), points.map(cell)));
  const head = element('thead', {}, element('tr', {}, label(''), view.across.values.map(label)));
  return card(
      program, `${view.metric.name}: ${view.across.name} across, ${view.curves.name} down.`,
      element(
          'div', {className: 'scroll'},
          element('table', {className: 'heat'}, head, element('tbody', {}, lines))));
}

function pointBreakdownCard(view, slice) {
  const bars = slice.flatMap((points, curve) => {
    const suffix = view.curves === NO_AXIS ? '' : ` / ${spell(view.curves.values[curve])}`;
    const group = points.map(
        (point, index) => [spell(view.across.values[index]) + suffix, hasResult(point) ? point : {}]);
    return curve ? [['', {}], ...group] : group;
  });
  const title = view.across.name + (view.curves === NO_AXIS ? '' : ` / ${view.curves.name}`);
  return card(
      'Where the cycles went', 'The window of each point, by the cause of its retire slots.',
      stackedCauses('Cycle breakdown', 290, bars.map((bar) => bar[0]), bars.map((bar) => bar[1]), {title}));
}

function programSection(sweep, view, program) {
  const slice = sliceOf(sweep, view, program);
  return [element('h2', {}, program), row(curvesCard(view, slice), pointBreakdownCard(view, slice))];
}

function heatMapSection(sweep, view) {
  if (view.curves === NO_AXIS) return [];
  return [
    element('h2', {}, 'Heat maps'),
    row(sweep.programs.map((program) => heatMapCard(program, view, sliceOf(sweep, view, program))))
  ];
}

function viewControls(sweep, view, metrics, redraw) {
  const choose = (label, choices, member) =>
      selector(label, choices.map((choice) => choice.name), choices.indexOf(view[member]), (index) => {
        if (member === 'across' && choices[index] === view.curves) view.curves = view.across;
        view[member] = choices[index];
        redraw(label);
      });
  const hold = (axis) =>
      selector(axis.name, axis.values, axis.values.indexOf(view.held.get(axis)), (index) => {
        view.held.set(axis, axis.values[index]);
        redraw(axis.name);
      });
  const others = sweep.axes.filter((axis) => axis !== view.across);
  return element(
      'div', {className: 'controls'}, choose('Show', metrics, 'metric'),
      others.length > 0 &&
          [choose('Across', sweep.axes, 'across'), choose('Curves', [...others, NO_AXIS], 'curves')],
      others.filter((axis) => axis !== view.curves).map(hold));
}

// Draws into `container`, again at each choice.
function exploreSweep(sweep, container) {
  for (const {values} of sweep.axes) {
    if (typeof values[0] !== 'string') values.sort((a, b) => a - b);
  }
  const metrics = metricsOf(sweep);
  const held = new Map(sweep.axes.map((axis) => [axis, sweep.points[0].values[axis.name]]));
  const view = {metric: metrics[0], across: sweep.axes[0], curves: sweep.axes[1] ?? NO_AXIS, held};
  const redraw = (focused) => {
    show(
        container, viewControls(sweep, view, metrics, redraw),
        sweep.programs.flatMap((program) => programSection(sweep, view, program)),
        heatMapSection(sweep, view));
    [...container.querySelectorAll('select')].find((select) => select.name === focused)?.focus();
  };
  redraw();
}

function pointsCard(sweep, title, points, headings, cells) {
  const names = sweep.axes.map((axis) => axis.name);
  const rows =
      points.map((point) => [point.program, ...names.map((name) => point.values[name]), ...cells(point)]);
  return row(card(title, '', table(['Program', ...names, ...headings], rows)));
}

function drawSweepReport(main, {data: sweep}) {
  const missing = sweep.points.filter((point) => !hasResult(point));
  const limited = sweep.points.filter((point) => point.status === 'limit').length;
  const names = sweep.axes.map((axis) => axis.name);
  const explorer = element('div', {});
  const overview = () => row(card(
      'Where the cycles went', 'The window of each program.',
      stackedCauses(
          'Cycle breakdown', 120 + 30 * sweep.points.length,
          sweep.points.map((point) => shortened(point.program)),
          sweep.points.map((point) => (hasResult(point) ? point : {})), {indexAxis: 'y'})));
  show(
      main,
      heading(
          'sweep', sweep.programs.join(', '),
          `${spell(sweep.points.length)} points${names.length ? ' over ' : ''}${names.join(', ')}.`),
      missing.length > 0 && warning(`${missing.length} of the points have no result, and are listed below.`),
      limited > 0 &&
          warning(
              `${limited} of the points stopped at a limit, so their figures are of a part of the program.`),
      names.length ? explorer : overview(),
      missing.length > 0 &&
          pointsCard(
              sweep, 'Points with no result', missing, ['Status', 'Why'], (p) => [p.status, p.message]),
      pointsCard(
          sweep, 'All points', sweep.points, ['Status', 'Cycles in the window', 'IPC', 'Stats file'],
          (p) => [p.status, p.counters?.cycles, p.rates?.ipc, p.stats]));
  if (names.length) exploreSweep(sweep, explorer);
}
