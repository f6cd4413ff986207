// Engine blocks as bars from launch to response, in a lane for each that an engine holds at once.

const FIRST_BLOCKS_SHOWN = 24;

// Returns the lanes' names, and gives each bar its lane.
function assignLanes(bars, severalCores) {
  const order = [...ENGINE_COLOURS.keys()];
  const engines = new Map();
  const byEngine = (a, b) =>
      a.block.core - b.block.core || order.indexOf(a.block.engine) - order.indexOf(b.block.engine);
  for (const bar of [...bars].sort(byEngine)) {
    const name = (severalCores ? `core ${bar.block.core} ` : '') + bar.block.engine.toUpperCase();
    if (!engines.has(name)) engines.set(name, []);
    engines.get(name).push(bar);
  }
  const lanes = [];
  for (const [name, own] of engines) {
    const freeAt = [];
    for (const bar of own) {
      const free = freeAt.findIndex((cycle) => cycle <= bar.from);
      const lane = free < 0 ? freeAt.length : free;
      freeAt[lane] = bar.to;
      bar.lane = lanes.length + lane;
    }
    lanes.push(...freeAt.map((_, lane) => (lane ? '' : name)));
  }
  return lanes;
}

const bidText = (block) => `0x${block.bid.toString(16)}`;

function blockDetails(block) {
  const end = block.flushed ? 'flushed' : 'completed';
  const steps = [
    ['decoded', block.decoded], ['launched', block.launched], ['work began', block.started],
    ['responded', block.responded], [end, block.ended]
  ];
  return [
    block.start, `at 0x${block.pc.toString(16)} ${block.symbol}, thread ${block.thread}`,
    ...steps.filter(([, cycle]) => cycle !== null).map(([step, cycle]) => `${step} in cycle ${spell(cycle)}`)
  ];
}

// Pales the part of each bar that was spent in the engine's queue, and writes the BID where it fits.
function decorateBars(chart, bars) {
  const {ctx, chartArea: area, scales} = chart;
  const pixel = (cycle) => Math.min(area.right, Math.max(area.left, scales.x.getPixelForValue(cycle)));
  Object.assign(ctx, {font: '11px system-ui, sans-serif', textAlign: 'center', textBaseline: 'middle'});
  chart.getDatasetMeta(0).data.forEach(({y, height}, index) => {
    const {block, from, to} = bars[index];
    const [left, began, right] = [from, block.started ?? to, to].map(pixel);
    if (left === right) return;
    ctx.fillStyle = 'rgba(255, 255, 255, 0.62)';
    ctx.fillRect(left, y - height / 2, began - left, height);
    ctx.fillStyle = '#10151c';
    const text = bidText(block);
    if (ctx.measureText(text).width + 4 < right - left) ctx.fillText(text, (left + right) / 2, y);
  });
}

function timelineConfig(bars, lanes, range) {
  const colourOf = (block) => (block.flushed ? GREY : ENGINE_COLOURS.get(block.engine) ?? '#2f6fd0');
  const dataset = {
    data: bars.map((bar) => ({x: [bar.from, bar.to], y: String(bar.lane), bid: bar.block.bid})),
    backgroundColor: bars.map((bar) => colourOf(bar.block)),
    borderColor: '#fff',
    borderWidth: {left: 1},
    borderSkipped: false,
    categoryPercentage: 1,
  };
  const callbacks = {
    title: ([item]) => `BID ${bidText(bars[item.dataIndex].block)}`,
    label: (item) => blockDetails(bars[item.dataIndex].block),
  };
  return {
    type: 'bar',
    data: {labels: lanes.map((_, lane) => String(lane)), datasets: [dataset]},
    options: {
      indexAxis: 'y',
      scales: {
        x: titled('cycle', {...range, beginAtZero: false, ticks: {includeBounds: false, precision: 0}}),
        y: {grid: {display: false}, ticks: {autoSkip: false, callback: (lane) => lanes[lane]}},
      },
      plugins: {legend: {display: false}, tooltip: {displayColors: false, callbacks}},
    },
    plugins: [{id: 'blocks', afterDatasetsDraw: (chart) => decorateBars(chart, bars)}],
  };
}

function timelineView(stats) {
  const bars = stats.blocks.launches.map((block) => {
    const end = block.responded ?? block.ended ?? stats.cycles;
    return {block, from: block.launched, to: Math.max(end, block.launched + 1)};
  });
  const lanes = assignLanes(bars, stats.config['soc.cores'] > 1);
  const first = least(bars.map((bar) => bar.from));
  const whole = most(bars.map((bar) => bar.to)) - first;
  const opening = most(bars.slice(0, FIRST_BLOCKS_SHOWN).map((bar) => bar.to)) - first;
  const slider = (name, max, value) =>
      element('input', {type: 'range', name, min: 0, max, step: 'any', value});
  const zoom =
      slider('Zoom', Math.max(Math.log(whole / 20), Math.log(whole / opening)), Math.log(whole / opening));
  const position = slider('Position', 1, 0);
  const range = () => {
    const span = whole / Math.exp(zoom.valueAsNumber);
    const min = first + position.valueAsNumber * (whole - span);
    return {min, max: min + span};
  };
  const box =
      plot('Engine blocks', Math.min(900, 70 + 20 * lanes.length), timelineConfig(bars, lanes, range()));
  zoom.oninput = position.oninput = () => {
    const chart = Chart.getChart(box.firstChild);
    Object.assign(chart.options.scales.x, range());
    chart.update();
  };
  const controls = [zoom, position].map((input) => element('label', {}, input.name, input));
  return [box, element('div', {className: 'controls'}, controls)];
}

function timelineCard(stats) {
  const {launches = [], omitted = 0} = stats.blocks ?? {};
  if (!launches.length) {
    const unlisted = stats.counters['bisq.launches'] > 0;
    return card(
        'Engine blocks',
        unlisted ? 'The stats file lists none; run with --timeline N.' :
                   'The window launched no engine block in cycle mode.');
  }
  const rest = omitted ?
      ` These are the first ${spell(launches.length)}; --timeline N lists the other ${spell(omitted)}.` :
      '';
  return card(
      'Engine blocks',
      'By BID, from launch to response. The pale part is time in the queue; grey blocks were flushed.' + rest,
      ...timelineView(stats));
}
