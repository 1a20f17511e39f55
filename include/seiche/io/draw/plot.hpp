// Draws curves as an SVG plot with labelled axes and a legend.
#pragma once

#include <seiche/io/draw/plot_axis.hpp>
#include <seiche/io/write/escape.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI {

enum class Stroke : std::uint8_t {
  line,
  faint,      ///< A thin, pale line, for a raw signal behind its mean.
  reference,  ///< A dashed line, for exact and published values.
  points,
  line_and_points,
};

struct Curve {
  std::string label{};
  std::vector<double> x{};
  std::vector<double> y{};
  Stroke stroke = Stroke::line;
};

/// Values that are not finite, or not positive on a logarithmic axis, leave gaps.
struct Plot {
  std::string name{};  ///< For its files. The plot of a gauge has the gauge's name.
  std::string title{};
  std::string x_label{};  ///< With its unit.
  std::string y_label{};
  std::vector<Curve> curves{};
  bool log_x = false;
  bool log_y = false;
};

namespace detail {

class SvgPlot {
 public:
  explicit SvgPlot(const Plot& plot)
      : plot_{&plot},
        x_{extent(plot, &Curve::x), plot.log_x, left, right},
        y_{extent(plot, &Curve::y), plot.log_y, bottom, top} {}

  [[nodiscard]] std::string draw() const {
    const auto rows = static_cast<int>(plot_->curves.size() + 1) / 2;
    const int height = legend_top + rows * legend_row;
    std::string svg = text(R"(<svg xmlns="http://www.w3.org/2000/svg" width=")", width, R"(" height=")", height,
                           R"(" viewBox="0 0 )", width, " ", height, R"(" font-family="sans-serif" font-size="13">)",
                           R"(<rect width="100%" height="100%" fill="white"/>)");
    svg += label(left, 18, plot_->title, R"(font-weight="bold" font-size="14")") + axes();
    // The inner viewport clips a faint curve that leaves the frame.
    const std::string frame = text(left, " ", top - 4, " ", right - left + 4, " ", bottom - top + 8);
    std::string curves = text(R"(<svg x=")", left, R"(" y=")", top - 4, R"(" width=")", right - left + 4,
                              R"(" height=")", bottom - top + 8, R"(" viewBox=")", frame, R"(">)");
    std::size_t solid = 0;
    std::size_t dashed = 0;
    for (std::size_t i = 0; i < plot_->curves.size(); ++i) {
      const Curve& curve = plot_->curves[i];
      const std::string_view colour = curve.stroke == Stroke::reference
                                          ? reference_colours[dashed++ % reference_colours.size()]
                                          : colours[solid % colours.size()];
      if (curve.stroke != Stroke::reference && curve.stroke != Stroke::faint) ++solid;
      curves += trace(curve, colour);
      svg += legend(curve, colour, static_cast<int>(i));
    }
    return svg + curves + "</svg></svg>\n";
  }

 private:
  static constexpr int width = 760;
  static constexpr int left = 76;
  static constexpr int right = 740;
  static constexpr int top = 32;
  static constexpr int bottom = 300;
  static constexpr int legend_top = 358;
  static constexpr int legend_row = 19;
  static constexpr std::array<std::string_view, 10> colours{"#1565c0", "#e07b00", "#2e8b57", "#c62828", "#7b4fb5",
                                                            "#00a3b4", "#d6579b", "#8a8a00", "#7a5230", "#5c6f7c"};
  static constexpr std::array<std::string_view, 5> reference_colours{"#111111", "#b0235f", "#7d7d7d", "#8c5a00",
                                                                     "#006b5e"};

  /// The values that set an axis. Faint curves do not set the y axis, and references that run on beyond the
  /// computed curves do not stretch either axis.
  static std::vector<double> extent(const Plot& plot, std::vector<double> Curve::* values) {
    double last = -std::numeric_limits<double>::infinity();
    for (const Curve& curve : plot.curves) {
      if (curve.x.size() != curve.y.size()) {
        fail("the curve '", curve.label, "' has ", curve.x.size(), " x and ", curve.y.size(),
             " y; give it as many of each");
      }
      if (curve.stroke != Stroke::reference && !curve.x.empty()) last = std::max(last, std::ranges::max(curve.x));
    }
    std::vector<double> all;
    for (const Curve& curve : plot.curves) {
      if (curve.stroke == Stroke::faint && values == &Curve::y) continue;
      for (std::size_t i = 0; i < curve.x.size(); ++i) {
        if (curve.x[i] <= last || std::isinf(last)) all.push_back((curve.*values)[i]);
      }
    }
    return all;
  }

  static std::string label(double x, double y, std::string_view words, std::string_view style = "") {
    return text(R"(<text x=")", x, R"(" y=")", y, R"(" )", style, ">", escape_markup(words), "</text>");
  }

  static std::string paint(const std::string& path, Stroke stroke, std::string_view colour) {
    const std::string_view style = stroke == Stroke::faint       ? R"(stroke-width="0.8" opacity="0.3")"
                                   : stroke == Stroke::reference ? R"(stroke-width="2" stroke-dasharray="6 3")"
                                                                 : R"(stroke-width="1.6")";
    return text(R"(<path fill="none" stroke-linejoin="round" stroke=")", colour, R"(" )", style, R"( d=")", path,
                R"("/>)");
  }

  static std::string dot(double x, double y, std::string_view colour) {
    return text(R"(<circle r="3.5" cx=")", x, R"(" cy=")", y, R"(" fill=")", colour, R"("/>)");
  }

  static bool has_points(Stroke stroke) { return stroke == Stroke::points || stroke == Stroke::line_and_points; }

  [[nodiscard]] std::string axes() const {
    std::string grid;
    std::string words;
    for (const double tick : x_.ticks()) {
      grid += text("M", x_.place(tick), " ", top, "V", bottom);
      words += label(x_.place(tick), bottom + 17, number(tick, 8), R"(text-anchor="middle")");
    }
    for (const double tick : y_.ticks()) {
      grid += text("M", left, " ", y_.place(tick), "H", right);
      words += label(left - 6, y_.place(tick) + 4, number(tick, 8), R"(text-anchor="end")");
    }
    return text(
        R"(<path stroke="#e3e6ea" d=")", grid, R"("/><path fill="none" stroke="#555" d="M)", left, " ", top, "H", right,
        "V", bottom, "H", left, R"(Z"/>)", words,
        label((left + right) / 2.0, bottom + 37, plot_->x_label, R"(text-anchor="middle")"),
        label(-(top + bottom) / 2.0, 14, plot_->y_label, R"svg(text-anchor="middle" transform="rotate(-90)")svg"));
  }

  [[nodiscard]] std::string trace(const Curve& curve, std::string_view colour) const {
    std::string path;
    std::string dots;
    bool joined = false;
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      const double x = x_.place(curve.x[i]);
      const double y = y_.place(curve.y[i]);
      const bool visible = std::isfinite(x + y);
      if (visible) path += text(joined ? "L" : "M", number(x, 5), " ", number(std::clamp(y, -1e4, 1e4), 5));
      if (visible && has_points(curve.stroke)) dots += dot(x, y, colour);
      joined = visible;
    }
    return (curve.stroke == Stroke::points ? "" : paint(path, curve.stroke, colour)) + dots;
  }

  static std::string legend(const Curve& curve, std::string_view colour, int number) {
    const int x = left + number % 2 * (right - left) / 2;
    const int y = legend_top + number / 2 * legend_row;
    return (curve.stroke == Stroke::points ? "" : paint(text("M", x, " ", y, "h24"), curve.stroke, colour)) +
           (has_points(curve.stroke) ? dot(x + 12, y, colour) : "") + label(x + 30, y + 4, curve.label);
  }

  const Plot* plot_;
  PlotAxis x_;
  PlotAxis y_;
};

}  // namespace detail

inline std::string to_svg(const Plot& plot) { return detail::SvgPlot{plot}.draw(); }

}  // namespace seiche::inline SEICHE_ABI
