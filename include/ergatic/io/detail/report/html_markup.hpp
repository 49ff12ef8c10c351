#pragma once

/// @file
/// The pieces of an HTML page. A text is escaped unless it is marked as markup.

#include <cmath>
#include <concepts>
#include <cstddef>
#include <ergatic/io/detail/text/escape.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ergatic::detail::html {

class markup {
 public:
  markup() = default;

  template <std::convertible_to<std::string_view> Text>
  markup(const Text& text) : source_(xml_text(text)) {}

  /// Only for what holds no text of a user's, or holds it escaped.
  static markup raw(std::string source) {
    markup made;
    made.source_ = std::move(source);
    return made;
  }

  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] bool empty() const { return source_.empty(); }

  markup& operator+=(const markup& more) {
    source_ += more.source_;
    return *this;
  }
  friend markup operator+(markup a, const markup& b) { return a += b; }

 private:
  std::string source_;
};

/// `tag` may go on with attributes.
inline markup element(std::string_view tag, const markup& content) {
  return markup::raw(
      message('<', tag, '>', content.source(), "</", tag.substr(0, tag.find(' ')), '>'));
}

inline markup block_element(std::string_view tag, const markup& content) {
  return element(tag, content) + markup::raw("\n");
}

inline markup paragraph(const markup& content) { return block_element("p", content); }
inline markup subheading(const markup& content) { return block_element("h3", content); }
inline markup remark(const markup& content) { return block_element("p class=\"remark\"", content); }

inline markup bullets(const std::vector<markup>& items) {
  markup list;
  for (const markup& item : items) list += block_element("li", item);
  return items.empty() ? list : block_element("ul", list);
}

/// A number that is not broken across lines.
inline markup number(double x, int digits) {
  return element("span class=\"number\"", std::isinf(x) ? "infinite" : readable(x, digits));
}

using table_row = std::vector<markup>;

/// The most rows of a table: some pages of print.
inline constexpr std::size_t most_rows = 200;

/// It leaves out the columns that are empty. `total` counts the rows that there would be.
inline markup table(const table_row& heads, const std::vector<table_row>& rows,
                    std::size_t total = 0) {
  const std::size_t shown = std::min(rows.size(), most_rows);
  std::vector<bool> used(heads.size());
  for (std::size_t r = 0; r < shown; ++r) {
    for (std::size_t c = 0; c < rows[r].size(); ++c) used[c] = used[c] || !rows[r][c].empty();
  }
  const auto line = [&](const table_row& cells, std::string_view tag) {
    markup made;
    for (std::size_t c = 0; c < heads.size(); ++c) {
      if (used[c]) made += element(tag, c < cells.size() ? cells[c] : markup());
    }
    return block_element("tr", made);
  };
  markup body;
  for (std::size_t r = 0; r < shown; ++r) body += line(rows[r], "td");
  markup made =
      block_element("div class=\"wide\"",
                    element("table", element("thead", line(heads, "th")) + element("tbody", body)));
  total = std::max(total, rows.size());
  if (total > shown)
    made += remark(message("These are the first ", shown, " of ", total, " rows."));
  return shown == 0 ? markup() : made;
}

/// An SVG document as a part of the page. Its ids get a prefix, as they must be unique there.
/// @throws invalid_argument if it is none.
inline markup figure(std::string_view document, std::string_view prefix, std::string_view style) {
  const std::size_t start = document.find("<svg");
  if (start == std::string_view::npos) fail<invalid_argument>("the picture is not SVG");
  std::string svg(document.substr(start));
  // A quotation mark in a text is escaped, so these are attributes.
  for (const std::string_view mark : {" id=\"", "\"url(#"}) {
    for (std::size_t at = 0; (at = svg.find(mark, at)) != std::string::npos;) {
      svg.insert(at += mark.size(), prefix);
    }
  }
  return block_element(message("figure class=\"wide ", style, '"'), markup::raw(std::move(svg)));
}

inline constexpr std::string_view style_sheet = R"css(
html { color: #1c2228; background: #fff; font: 15px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; }
body { max-width: 58rem; margin: 0 auto; padding: 1rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; margin: 1rem 0 0.6rem; }
h2 { font-size: 1.25rem; margin: 2rem 0 0.7rem; padding-bottom: 0.2rem; border-bottom: 2px solid #0072b2; }
h3 { font-size: 1rem; margin: 1.3rem 0 0.4rem; }
h2, h3 { break-after: avoid; }
p, ul { margin: 0.5rem 0; }
ul { padding-left: 1.3rem; }
a { color: #005a8e; }
nav a { display: inline-block; margin: 0.2rem 1rem 0.2rem 0; }
code { font: 0.9em ui-monospace, Menlo, Consolas, monospace; }
.remark { color: #515b64; font-size: 0.9rem; }
.omitted { padding: 0.4rem 0.7rem; border-left: 3px solid #e69f00; background: #fdf6e7; }
.wide { margin: 0.6rem 0; overflow-x: auto; }
.number { white-space: nowrap; font-variant-numeric: tabular-nums; }
table { border-collapse: collapse; overflow-wrap: normal; }
th, td { padding: 0.25rem 1.1rem 0.25rem 0; text-align: left; vertical-align: baseline; border-bottom: 1px solid #d9dee3; }
td { max-width: 26rem; overflow-wrap: break-word; }
th { font-size: 0.85rem; color: #515b64; border-bottom-color: #8a949d; }
tr, figure, .equation { break-inside: avoid; }
figure svg { display: block; max-width: 100%; height: auto; }
.chart svg { min-width: 36rem; }
.graph svg { min-width: 30rem; max-height: 45rem; margin: auto; }
.equation { display: flex; align-items: center; gap: 0.35em; margin: 0.45rem 0 0.45rem 1rem; padding: 2px 0; overflow: auto hidden; line-height: 1.7; }
.equation, math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math, serif; font-size: 1.05rem; }
.equation > :first-child:not(:last-child) { flex: none; white-space: nowrap; }
.equation sub, .equation sup { line-height: 0; }
.fraction { display: inline-block; vertical-align: middle; text-align: center; }
.fraction > span { display: block; padding: 0 0.2em; }
.fraction > span + span { border-top: 1px solid; }
@media screen and (max-width: 30rem) { html { font-size: 14px; } .equation { margin-left: 0; } th, td { padding-right: 0.7rem; } }
@page { size: A4; margin: 18mm 16mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif; } }
@media print {
  html { font-size: 10pt; }
  body { max-width: none; padding: 0; }
  nav { display: none; }
  .wide, .equation { overflow: visible; }
  .chart svg, .graph svg { min-width: 0; }
  .graph svg { max-height: 150mm; }
}
)css";

/// A whole page, which forbids the browser any script and any request.
inline std::string page(std::string_view title, const markup& body) {
  return message(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n",
      R"(<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">)",
      "\n", R"(<meta name="viewport" content="width=device-width, initial-scale=1">)", "\n",
      block_element("title", title).source(), "<style>", style_sheet, "</style>\n</head>\n",
      block_element("body", body).source(), "</html>\n");
}

}  // namespace ergatic::detail::html
