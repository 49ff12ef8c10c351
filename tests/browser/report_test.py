#!/usr/bin/env python3
"""usage: tests/browser/report_test.py ERGATIC

Opens reports in Chromium, at a phone's width and on A4. It is skipped, with status 77, if no
Chromium is on the PATH or named by the variable CHROMIUM.
"""

import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

MODELS = Path(__file__).resolve().parents[2] / "examples" / "models"
SKIPPED = 77
WIDTHS = (360, 672)  # In pixels: a phone, and what the margins leave of A4.
A4 = (595, 842)  # In points.
HOSTILE = "<img src=x onerror=alert(1)></svg><script>alert(2)</script>"

# A report allows no script, so a page around it measures it.
MEASURE = """<pre id=found></pre><script>onload = () => {
  found.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
    const box = element => element.getBoundingClientRect();
    return {
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      wide_equations: all(".equation").filter(e => e.scrollWidth > e.clientWidth + 1).length,
      lowered: all("msub").filter(e => box(e.lastChild).bottom > box(e.firstChild).bottom).length,
      pictures: all("figure > svg").filter(e => box(e).height > 20).map(e => e.parentNode.className),
      active: all("script, img, link, iframe, object, [onerror]").length,
      text: page.body.textContent,
    };
  }));
};</script>"""


def browse(chromium: str, folder: Path, *words: str) -> str:
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={tempfile.mkdtemp(dir=folder)}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # It does not start as root otherwise.
    command = [chromium, *flags, *words]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


def write_reports(program: str, folder: Path) -> dict[str, Path]:
    hostile = folder / "hostile.json"
    hostile.write_text((MODELS / "pumps.json").read_text("utf-8").replace("pump_a", HOSTILE), "utf-8")
    models = {"ageing": MODELS / "ageing.json", "hostile": hostile}
    pages = {name: folder / f"{name}.html" for name in models}
    for name, model in models.items():
        subprocess.run([program, "report", model, "-o", pages[name]], check=True)
    return pages


def screen_faults(chromium: str, folder: Path, pages: dict[str, Path]) -> list[str]:
    views = [(name, width) for name in pages for width in WIDTHS]
    frames = [
        f'<iframe width={width} srcdoc="{html.escape(pages[name].read_text("utf-8"))}"></iframe>'
        for name, width in views
    ]
    around = folder / "around.html"
    around.write_text(f"<!DOCTYPE html><meta charset=utf-8>{MEASURE}{''.join(frames)}", "utf-8")
    dom = browse(chromium, folder, "--dump-dom", around.as_uri())
    found = json.loads(html.unescape(re.search(r'<pre id="found">(.*?)</pre>', dom, re.S)[1]))
    faults = []
    for (name, width), seen in zip(views, found, strict=True):
        checks = {
            "the page scrolls sideways": seen["overflow"] <= 0,
            "an equation does not wrap": seen["wide_equations"] == 0,
            "MathML is not laid out": seen["lowered"] > 0,
            "a chart is missing": seen["pictures"].count("wide chart") == 2,
            "the graph is not drawn": "wide graph" in seen["pictures"] or not shutil.which("dot"),
            "the page has active content": seen["active"] == 0,
            "a name is not shown as text": name != "hostile" or HOSTILE in seen["text"],
        }
        faults += [f"{name} at {width} px: {fault}" for fault, holds in checks.items() if not holds]
    return faults


def print_faults(chromium: str, folder: Path, page: Path) -> list[str]:
    pdf = folder / "printed.pdf"
    browse(chromium, folder, f"--print-to-pdf={pdf}", page.as_uri())
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf.read_bytes())
    is_a4 = all(abs(float(got) - want) < 2 for size in sizes for got, want in zip(size, A4))
    return [] if is_a4 and 2 <= len(sizes) <= 6 else [f"it prints on these pages: {sizes}"]


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    chromium = next(filter(None, (name and shutil.which(name) for name in names)), None)
    if not chromium:
        print("Skipped: Chromium is not installed, so reports are not tested in a browser.")
        return SKIPPED
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        pages = write_reports(sys.argv[1], folder)
        faults = screen_faults(chromium, folder, pages)
        faults += print_faults(chromium, folder, pages["ageing"])
    print("\n".join(faults) or "The reports are sound on a phone and on A4.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
