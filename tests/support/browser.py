"""The fixture `look`, which draws a report in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

# Goes into a copy of the page: makes the choices, then writes down what the page shows.
INSPECTOR = """<script>
for (const [name, value] of Object.entries(CHOICES)) {
  const control = document.querySelector(`main [name="${name}"]`);
  control.value = value;
  control.dispatchEvent(new Event(control.tagName === "SELECT" ? "change" : "input"));
}
const describe = (chart) => ({
  name: chart.canvas.ariaLabel, labels: chart.data.labels, from: chart.scales.x.min, to: chart.scales.x.max,
  series: Object.fromEntries(chart.data.datasets.map((dataset) => [dataset.label ?? "", dataset.data])),
  painted: chart.ctx.getImageData(0, 0, chart.canvas.width, chart.canvas.height).data.some(Boolean),
});
const cells = (line) => [...line.cells].map((cell) => cell.textContent);
document.body.replaceChildren(Object.assign(document.createElement("output"), {textContent: JSON.stringify({
  charts: Object.values(Chart.instances).map(describe),
  rows: [...document.querySelectorAll("tr")].map(cells),
  text: document.querySelector("main").textContent,
  injected: Boolean(window.broken || document.querySelector("img")),
  fetched: performance.getEntriesByType("resource").length,
})}));
</script>"""


@pytest.fixture
def look(linxsim, tmp_path):
    """look(*inputs) reports on them, and returns what the browser shows, with charts listed by name."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("Chromium is not installed")

    def call(*inputs, choices=None):
        result = linxsim("report", *inputs)
        assert result.code == 0, result.err
        page = tmp_path / "inspected.html"
        page.write_text(
            (tmp_path / "report.html").read_text() + INSPECTOR.replace("CHOICES", json.dumps(choices or {}))
        )
        flags = [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-sync",
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={tmp_path / 'browser'}",
        ]
        flags += ["--no-sandbox"] * (os.geteuid() == 0)
        dom = subprocess.run(
            [browser, *flags, "--dump-dom", page.as_uri()], capture_output=True, text=True, timeout=180
        ).stdout
        seen = json.loads(html.unescape(re.search("<output>(.*)</output>", dom)[1]))
        assert "cannot be drawn" not in seen["text"] and not seen["injected"] and not seen["fetched"]
        for chart in seen["charts"]:
            assert chart["painted"], chart["name"]
            seen.setdefault(chart["name"], []).append(chart)
        return seen

    return call
