"use strict";
const data = JSON.parse(document.getElementById("report-data").textContent);
const [MODEL, ACTUAL, VOLUME] = ["#1f5f8b", "#c77700", "#e3e8ed"];
const SERIES = [MODEL, "#2e8b74", "#7a5aa6", "#a8434b", "#6b7785"];

// Plotly reads tags in its labels, so a user's text is escaped first.
const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const column = (rows, name) => rows.map((row) => row[name]);
const where = (rows, name, value) => rows.filter((row) => row[name] === value);
const distinct = (rows, name) => [...new Set(column(rows, name))];
const ratio = (rows, top, bottom) => rows.map((row) => (row[bottom] ? row[top] / row[bottom] : null));
const line = (name, x, y, color, more) => ({ name, x, y, mode: "lines+markers", marker: { color, size: 5 }, line: { color }, ...more });
const dots = (name, x, y, more) => ({ name, x, y, mode: "markers", marker: { color: ACTUAL, size: 8 }, ...more });
const guide = (name, x, y) => ({ name, x, y, mode: "lines", line: { color: "#8794a1", dash: "dash", width: 1.5 } });
const errors = (array) => ({ error_y: { array, color: ACTUAL, thickness: 1 } });
const axis = (text, more) => ({ title: { text, standoff: 8 }, automargin: true, zeroline: false, gridcolor: "#edf0f3", exponentformat: "none", separatethousands: true, ...more });
const LEVELS = axis("", { type: "category", showgrid: false });

// The template decides which charts a book has, so a chart with no element is skipped.
function draw(id, makeTraces, xaxis, yaxis, more) {
  if (!document.getElementById(id)) return;
  const layout = {
    xaxis: { ...xaxis },
    yaxis: { ...yaxis },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2733" },
    margin: { t: 10, r: 20, b: 10, l: 10 },
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    showlegend: true,
    ...more,
  };
  Plotly.react(id, makeTraces(), layout, { displayModeBar: false, responsive: true });
}

const factorOf = (segment) => data.factors.find((factor) => factor.segment === segment);
const whole = (number) => Math.round(number).toLocaleString("en");

// A line implies that the levels have an order, so it joins only a numeric factor's bands.
function joinedIfOrdered(trace, isOrdered) {
  const bands = trace.x.filter((level) => level !== "(missing)").length;
  if (trace.mode === "markers" || (isOrdered && bands === trace.x.length)) return [trace];
  const marks = { ...trace, mode: "markers", marker: { ...trace.marker, symbol: "line-ew", size: trace.x.length > 20 ? 8 : 14, line: { color: trace.marker.color, width: 3 } } };
  const joined = { ...trace, mode: "lines", x: trace.x.slice(0, bands), y: trace.y.slice(0, bands), showlegend: false, hoverinfo: "skip" };
  return isOrdered ? [{ ...trace, mode: "markers" }, joined] : [marks];
}

// Figures by level over bars of volume, which have their own hidden axis.
function drawOverVolume(id, rows, title, makeLines, isOrdered = factorOf(rows[0].segment).is_ordered) {
  const x = column(rows, "level").map(asText);
  const volume = { name: "Volume", type: "bar", x, y: column(rows, "exposure"), marker: { color: VOLUME }, showlegend: false };
  const traces = () => [volume, ...makeLines(x).flatMap((trace) => joinedIfOrdered(trace, isOrdered)).map((trace) => ({ ...trace, yaxis: "y2" }))];
  draw(id, traces, { ...LEVELS, dtick: 1, tickfont: { size: x.length > 20 ? 10 : 12 } }, { visible: false, range: [0, 3 * Math.max(...volume.y)] }, {
    yaxis2: axis(title, { overlaying: "y", side: "left", rangemode: "tozero", tickmode: "auto", showgrid: false }),
  });
}

function sayWhatIsShown(rows) {
  const factor = factorOf(rows[0].segment);
  if (factor.shown === factor.levels) return "";
  return `The ${factor.shown} largest of ${whole(factor.levels)} levels, which hold ${Math.round(100 * factor.share_shown)}% of the book. The marts have them all.`;
}

function onSegment(id, rows, show, sayShown = sayWhatIsShown) {
  const select = document.getElementById(id);
  if (!select) return;
  const names = distinct(rows, "segment").sort((a, b) => (a === "portfolio") - (b === "portfolio"));
  names.forEach((name) => select.add(new Option(name, name)));
  // The list opens on the factor that has most levels and still shows them all.
  const size = (name) => (sayShown(where(rows, "segment", name)) ? 0.5 : where(rows, "segment", name).length * (name !== "portfolio"));
  select.value = names.reduce((a, b) => (size(b) > size(a) ? b : a));
  select.onchange = () => {
    const chosen = where(rows, "segment", select.value);
    document.getElementById(`${id}-note`).textContent = sayShown(chosen);
    show(chosen);
  };
  select.onchange();
}

onSegment("premium-segment", data.premiums, (rows) => {
  const scenarios = distinct(rows, "scenario");
  const levels = where(rows, "scenario", scenarios[0]);
  drawOverVolume("premiums", levels, "Premium per year", (x) => [
    line("Pure premium", x, column(levels, "pure_premium"), "#1c2733", { line: { color: "#1c2733", dash: "dot" } }),
    ...scenarios.map((name, i) => line(asText(name), x, column(where(rows, "scenario", name), "premium"), SERIES[i % SERIES.length])),
    ...(levels.some((row) => row.charged) ? [dots("Charged", x, column(levels, "charged"))] : []),
  ]);
});

onSegment("tariff-table", data.relativities.map((row) => ({ ...row, segment: row.table_name, level: row.level_1 })), (rows) => {
  if (rows[0].factor_2 === null) {
    return drawOverVolume("relativities", rows, "Relativity", (x) => [line("Relativity", x, column(rows, "relativity"), MODEL)], rows.some((row) => (row.lower_1 ?? row.upper_1) !== null));
  }
  const [x, y] = ["level_1", "level_2"].map((name) => rows.map((row) => asText(row[name] ?? "")));
  // Bands are sorted by their upper bounds, since some bands of a row may have no exposure.
  const order = (side) => distinct([...rows].sort((a, b) => (a[`upper_${side}`] ?? 1e300) - (b[`upper_${side}`] ?? 1e300)), `level_${side}`).map((level) => asText(level ?? ""));
  const most = Math.max(...column(rows, "exposure"));
  const marker = {
    color: column(rows, "relativity"), colorscale: [[0, MODEL], [0.5, "#d5dbe1"], [1, "#a8434b"]], cmid: 1, showscale: true,
    size: rows.map((row) => 4 + 20 * Math.sqrt(row.exposure / most)), opacity: 1,
  };
  const text = rows.map((row) => `${row.relativity}, on ${whole(row.exposure)} years`);
  const side = (n) => ({ ...LEVELS, title: { text: asText(rows[0][`factor_${n}`]) }, categoryarray: order(n) });
  draw("relativities", () => [{ x, y, text, marker, mode: "markers", name: "" }], side(1), side(2), { showlegend: false });
}, (rows) => (rows.length < rows[0].cells ? `The ${rows.length} largest of ${whole(rows[0].cells)} cells. marts.tariff_tables has them all.` : ""));
if (data.relativities.length) {
  const select = document.getElementById("tariff-table");
  select.selectedIndex = 0;
  select.onchange();
}

draw("waterfall", () => {
  const [base, ...steps] = data.waterfall;
  const moves = steps.map((row, i) => ({ ...row, move: row.premium - data.waterfall[i].premium })).filter((row) => row.move !== 0);
  const name = (row) => asText(row.level === null ? row.step : `${row.step}: ${row.level}`);
  const last = data.waterfall.at(-1).premium;
  return [{
    type: "waterfall", orientation: "h",
    y: ["Base rate", ...moves.map(name), "Commercial premium"],
    x: [base.premium, ...column(moves, "move"), last],
    measure: ["absolute", ...moves.map(() => "relative"), "total"],
    text: [base.premium.toFixed(2), ...moves.map((row) => (row.relativity === null ? row.amount.toFixed(2) : `× ${row.relativity.toFixed(3)}`)), last.toFixed(2)],
    textposition: "outside", cliponaxis: false, connector: { line: { color: VOLUME } },
    increasing: { marker: { color: SERIES[3] } }, decreasing: { marker: { color: SERIES[1] } }, totals: { marker: { color: MODEL } },
  }];
}, axis("Premium per year"), { ...LEVELS, autorange: "reversed", dtick: 1 }, { showlegend: false, height: 100 + 20 * data.waterfall.length, margin: { t: 10, r: 60, b: 10, l: 10 } });

onSegment("peril-segment", data.peril_costs, (rows) => {
  const bars = distinct(rows, "peril").map((name) => {
    const costs = where(rows, "peril", name);
    return { name: asText(name), type: "bar", x: column(costs, "level").map(asText), y: column(costs, "pure_premium") };
  });
  const colorway = [...SERIES, ACTUAL, "#8fb8d6", "#b5c98a"];
  draw("peril-costs", () => bars, LEVELS, axis("Pure premium per year"), { barmode: "stack", colorway });
});

onSegment("one-way-factor", data.one_ways, (rows) => {
  drawOverVolume("one-way-frequency", rows, "Claims per year", (x) => [
    line("Expected", x, ratio(rows, "expected_claims", "exposure"), MODEL),
    dots("Actual, with two standard errors", x, ratio(rows, "claims", "exposure"), errors(rows.map((row) => (2 * Math.sqrt(row.claims)) / row.exposure))),
  ]);
  drawOverVolume("one-way-severity", rows, "Mean claim", (x) => [
    line("Expected", x, ratio(rows, "expected_loss", "expected_claims"), MODEL),
    dots("Actual", x, ratio(rows, "loss", "claims")),
  ]);
});

draw("experience", () => {
  const x = column(data.quarters, "period");
  const isPerYear = data.quarters[0].exposure !== null;
  const per = (name, claims) => ratio(data.quarters, name, isPerYear ? "exposure" : claims);
  return [
    line("Recorded", x, per("recorded_loss", "claim_count"), SERIES[4]),
    line("Developed", x, per("developed_loss", "developed_claim_count"), SERIES[1]),
    line("Trended", x, per("trended_loss", "developed_claim_count"), ACTUAL),
    ...(isPerYear ? [line("Expected", x, per("expected_loss"), MODEL, { mode: "lines", line: { color: MODEL, dash: "dash" } })] : []),
  ];
}, axis("", { type: "date" }), axis("Amount", { rangemode: "tozero" }));

draw("development", () => distinct(data.development, "measure").map((measure, i) => {
  const rows = where(data.development, "measure", measure);
  return line(measure.replace("_", " "), column(rows, "age_months"), rows.map((row) => 1 / row.to_ultimate), SERIES[i]);
}), axis("Age in months"), axis("Share known", { tickformat: ".0%", rangemode: "tozero" }));

draw("dislocation", () => distinct(data.dislocation, "scenario").map((name, i) => {
  const rows = where(data.dislocation, "scenario", name);
  return { name: asText(name), type: "bar", x: column(rows, "band"), y: column(rows, "policy_count"), marker: { color: SERIES[i % SERIES.length] } };
}), { ...LEVELS, categoryarray: distinct([...data.dislocation].sort((a, b) => a.band_order - b.band_order), "band") }, axis("Policies"));

const furthest = Math.max(0, ...column(data.scenarios, "loading")) + 0.1;
const loadings = data.confidence.filter((row) => row.loading <= furthest || row.confidence < 0.995);
draw("confidence", () => [
  line("Flat loading", column(loadings, "loading"), column(loadings, "confidence"), MODEL, { mode: "lines" }),
  dots("Scenarios", column(data.scenarios, "loading"), column(data.scenarios, "confidence"), {
    mode: "markers+text", text: column(data.scenarios, "scenario").map(asText), textposition: data.scenarios.map((_, i) => (i % 2 ? "top left" : "bottom right")),
  }),
], axis("Loading on the expected loss", { tickformat: ".0%" }), axis("Chance of covering the loss", { tickformat: ".0%", range: [0, 1.12] }));

draw("ilfs", () => [
  line("Model", column(data.ilfs, "policy_limit"), column(data.ilfs, "ilf"), MODEL),
  dots("Data", column(data.ilfs, "policy_limit"), column(data.ilfs, "observed_ilf")),
], axis("Limit", { type: "log", tickvals: column(data.ilfs, "policy_limit"), tickformat: ",~f" }), axis("ILF"));

const [claims, largest, total] = ["per_claim", "occurrence", "aggregate"].map((curve) => where(data.exceedance, "curve", curve));
const AMOUNTS = { type: "log", tickformat: ",~f", dtick: "D2" };
draw("claim-exceedance", () => [
  line("Model", column(claims, "amount"), column(claims, "exceedance_prob"), MODEL),
  dots("Data", column(claims, "amount"), column(claims, "observed_prob")),
], axis("Amount", AMOUNTS), axis("Share of claims above it", { type: "log", tickformat: ".1~%", dtick: "D2" }));

draw("return-periods", () => [
  line("Total loss", column(total, "return_period"), column(total, "amount"), MODEL),
  line("Largest claim", column(largest, "return_period"), column(largest, "amount"), SERIES[1]),
], axis("Exceeded once in this many years", { type: "log", tickvals: [2, 5, 10, 20, 50, 100, 200, 500, 1000] }), axis("Amount", AMOUNTS));

draw("calibration", () => {
  const rows = where(data.calibration, "basis", "per_claim");
  const x = rows.map((row) => String(row.alpha));
  // A claim that ties with its quantile may count on either side.
  const covered = (row) => Math.min(Math.max(row.alpha, row.share_below), row.share_at_or_below);
  return [
    guide("Calibrated", x, x.map(() => 1)),
    dots("Holdout, with two standard errors", x, rows.map((row) => (1 - covered(row)) / (1 - row.alpha)), errors(rows.map((row) => (2 * row.std_error) / (1 - row.alpha)))),
  ];
}, { ...LEVELS, title: { text: "Quantile level" } }, axis("Actual over expected", { rangemode: "tozero" }));

const lossSlot = where(data.lift, "slot", "pairing").length ? "pairing" : "mean_severity";
for (const [id, slot, title] of [["frequency-lift", "frequency", "Claims per year"], ["loss-lift", lossSlot, "Amount"]]) {
  const rows = where(data.lift, "slot", slot);
  draw(id, () => [
    line("Expected", column(rows, "decile"), ratio(rows, "expected", "volume"), MODEL),
    dots("Actual", column(rows, "decile"), ratio(rows, "actual", "volume")),
  ], axis("Decile of the prediction", { dtick: 1 }), axis(title, { rangemode: "tozero" }));
}

const weightOf = (factor) => column(where(data.importance, "factor", factor), "share").reduce((a, b) => a + b);
const leading = distinct(data.importance, "factor").sort((a, b) => weightOf(a) - weightOf(b)).slice(-12);
draw("importance", () => distinct(data.importance, "slot").map((slot, i) => {
  const rows = where(data.importance, "slot", slot).filter((row) => leading.includes(row.factor));
  return { name: slot.replace("_", " "), type: "bar", orientation: "h", y: column(rows, "factor").map(asText), x: column(rows, "share"), marker: { color: SERIES[i] } };
}), axis("Share of the accuracy that is lost without it", { tickformat: ".0%" }), { ...LEVELS, categoryarray: leading.map(asText), dtick: 1 });

distinct(data.tail_fit, "peril").forEach((peril, i) => {
  const rows = where(data.tail_fit, "peril", peril);
  const x = column(rows, "amount");
  // A log scale has no 0, so the band runs off the foot of the chart instead.
  const fewest = 0.01;
  const edge = (name, more) => ({ x, y: rows.map((row) => Math.max(row[name], fewest / 10)), mode: "lines", line: { width: 0 }, hoverinfo: "skip", ...more });
  const seen = rows.filter((row) => row.observed > 0);
  const ends = [x[0], x.at(-1)];
  const layers = data.layers.filter((layer) => layer.attachment < ends[1] && layer.attachment + layer.layer_limit > ends[0]);
  const shapes = layers.map((layer, j) => ({
    type: "rect", yref: "paper", y0: 0, y1: 1, x0: Math.max(layer.attachment, ends[0]), x1: Math.min(layer.attachment + layer.layer_limit, ends[1]),
    fillcolor: SERIES[1 + (j % 4)], opacity: 0.12, line: { width: 0 }, layer: "below",
  }));
  const annotations = shapes.map((shape, j) => ({ text: asText(layers[j].layer), x: Math.log10(shape.x0), xanchor: "left", yref: "paper", y: 1 - 0.07 * (j % 3), yanchor: "top", showarrow: false }));
  draw(`tail-fit-${i}`, () => [
    edge("lower_bound", { showlegend: false }),
    edge("upper_bound", { name: "90% band", fill: "tonexty", fillcolor: "rgba(31, 95, 139, 0.18)" }),
    line("Expected", x, column(rows, "expected"), MODEL, { mode: "lines" }),
    dots("Observed", column(seen, "amount"), column(seen, "observed")),
  ], axis("Amount paid", { ...AMOUNTS, range: ends.map(Math.log10) }), axis("Claims above it", { ...AMOUNTS, dtick: 1, range: [fewest, 2 * Math.max(rows[0].upper_bound, 1)].map(Math.log10) }), { shapes, annotations });
});

draw("tail-qq", () => {
  const ends = [0, Math.max(...column(data.tail_qq, "theoretical"))];
  return [guide("A tail that fits", ends, ends), dots("Claims", column(data.tail_qq, "theoretical"), column(data.tail_qq, "observed"), { marker: { color: ACTUAL, size: 5 } })];
}, axis("Expected rarity (exponential quantile)"), axis("Actual rarity"));

draw("stability", () => {
  const x = column(data.stability, "threshold_level");
  return [
    line("Published", x, column(data.stability, "published_shape"), MODEL),
    dots("Holdout, with two standard errors", x, column(data.stability, "shape"), errors(data.stability.map((row) => 2 * row.shape_std_error))),
  ];
}, axis("Quantile where the tail starts"), axis("Shape"));

// A chart keeps the width that it was drawn at, so each is drawn again for the paper.
function fitCharts(isPrinting) {
  document.documentElement.classList.toggle("printing", isPrinting);
  for (const chart of document.querySelectorAll(".chart")) {
    Plotly.relayout(chart, { width: isPrinting ? chart.clientWidth : null });
  }
}
window.addEventListener("beforeprint", () => fitCharts(true));
window.addEventListener("afterprint", () => fitCharts(false));
