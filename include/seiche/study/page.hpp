// Builds a self-contained HTML page: text, tables, plots and animations. All text that it is given is escaped.
#pragma once

#include <seiche/io/draw/plot.hpp>
#include <seiche/io/write/base64.hpp>
#include <seiche/io/write/escape.hpp>
#include <seiche/study/outcome.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The first row is the header.
using Table = std::vector<std::vector<std::string>>;

class Page {
 public:
  explicit Page(std::string_view title) {
    html_ =
        text("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">",
             R"(<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">)",
             element("title", title), "<style>", style, "</style></head>\n<body>", element("h1", title));
  }

  /// A heading, a paragraph or the like.
  void add(std::string_view tag, std::string_view words, std::string_view kind = "") {
    html_ += element(tag, words, kind);
  }

  void add(const Plot& plot) { html_ += "<div class=\"plot\">" + to_svg(plot) + "</div>\n"; }

  void add(const Table& table) {
    html_ += "<div class=\"scroll\"><table>";
    for (std::size_t row = 0; row < table.size(); ++row) {
      html_ += "<tr>";
      for (const std::string& cell : table[row]) html_ += element(row == 0 ? "th" : "td", cell);
      html_ += "</tr>";
    }
    html_ += "</table></div>\n";
  }

  /// The pictures of the runs side by side, under one slider; pressure fields are on the first one's colour scale.
  void add_animation(const std::vector<const Outcome*>& runs, const std::vector<std::string>& captions,
                     std::vector<Snapshot> Outcome::* pictures = &Outcome::snapshots) {
    std::size_t frames = 0;
    for (const Outcome* run : runs) frames = std::max(frames, (run->*pictures).size());
    if (frames == 0) return;
    html_ += text(R"(<div class="animation"><div class="panels)", runs.size() > 1 ? " several" : "", R"(">)");
    for (std::size_t i = 0; i < runs.size(); ++i) {
      html_ += "<figure>" + element("figcaption", captions[i]);
      const std::vector<Snapshot>& all = runs[i]->*pictures;
      for (const Snapshot& snapshot : all) add_image(snapshot, &snapshot == &all[all.size() / 2]);
      html_ += "</figure>\n";
    }
    html_ +=
        text(R"(</div><div class="controls"><button>Play</button><input type="range" aria-label="frame" min="0" max=")",
             frames - 1, R"(" value=")", frames / 2, R"("><output></output></div>)",
             pictures == &Outcome::snapshots ? colour_bar(runs[0]->pressure_range) : "", "</div>\n");
  }

  void add(const Snapshot& snapshot, std::string_view caption) {
    html_ += "<figure>";
    add_image(snapshot, true);
    html_ += element("figcaption", caption) + "</figure>\n";
  }

  [[nodiscard]] std::string html() const { return text(html_, "<script>", script, "</script></body></html>\n"); }

 private:
  static constexpr std::string_view style = R"(
body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;background:white;max-width:1100px;margin:2em auto;padding:0 1em}
h1{margin-bottom:0}h2{margin-top:1.8em;border-bottom:1px solid #d8dde3}
table{border-collapse:collapse}th,td{text-align:left;padding:3px 16px 3px 0;border-bottom:1px solid #e3e6ea}
td{font-variant-numeric:tabular-nums;white-space:nowrap}
pre{background:#f3f5f7;padding:.8em;white-space:pre-wrap}.scroll{overflow-x:auto;margin:1em 0}
.failure{background:#fdeaea;padding:.6em}.warning{background:#fff6dd;padding:.6em}
.plot>svg{max-width:100%;height:auto}.plot{margin:1em 0}
.several{display:grid;grid-template-columns:repeat(auto-fill,minmax(330px,1fr));gap:12px}
figure{margin:0}figure img{max-width:100%;max-height:70vh;border:1px solid #555;box-sizing:border-box}
.controls{display:flex;gap:1em;align-items:center;max-width:800px;margin:.5em 0}.controls input{flex:1}
.controls output{width:7em}.controls button{width:5em}.scale{max-width:480px;font-size:13px;text-align:center}
.scale .bar{height:14px}.scale .ticks{display:flex;justify-content:space-between}
)";

  /// A run that broke down stays on its last picture, dimmed.
  static constexpr std::string_view script = R"(
for (const animation of document.querySelectorAll('.animation')) {
  const [button, slider, clock] = animation.querySelector('.controls').children;
  let timer = null;
  const show = () => {
    for (const figure of animation.querySelectorAll('figure')) {
      const images = [...figure.querySelectorAll('img')];
      images.forEach((image, i) => {
        image.hidden = i != Math.min(slider.value, images.length - 1);
        image.style.opacity = i < slider.value ? 0.35 : 1;
        if (i == slider.value) clock.value = image.alt;
      });
    }
  };
  const advance = () => { slider.value = (+slider.value + 1) % (+slider.max + 1); show(); };
  button.onclick = () => {
    timer = timer ? clearInterval(timer) : setInterval(advance, 60);
    button.textContent = timer ? 'Pause' : 'Play';
  };
  slider.oninput = show;
  show();
}
)";

  static std::string element(std::string_view tag, std::string_view words, std::string_view kind = "") {
    return text("<", tag, kind.empty() ? "" : text(" class=\"", kind, "\""), ">", escape_markup(words), "</", tag,
                ">\n");
  }

  void add_image(const Snapshot& snapshot, bool shown) {
    html_ += text("<img ", shown ? "" : "hidden ", "alt=\"t = ", number(snapshot.time, 3),
                  R"( s" src="data:image/png;base64,)", base64(snapshot.png), "\">\n");
  }

  static std::string colour_bar(const PressureRange& range) {
    constexpr int intervals = 4;
    std::string stops;
    std::string ticks;
    for (int i = 0; i <= intervals; ++i) {
      const double share = static_cast<double>(i) / intervals;
      stops += text(",rgb", scale_colour(share));
      ticks += element("span", number(std::lerp(range.low, range.high, share), 5));
    }
    return text(R"(<div class="scale"><div class="bar" style="background:linear-gradient(to right)", stops,
                ")\"></div><div class=\"ticks\">", ticks, "</div>pressure (Pa)</div>");
  }

  std::string html_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
