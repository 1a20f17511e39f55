#include <seiche/cases/dam_break.hpp>
#include <seiche/cases/riemann.hpp>
#include <seiche/cases/sine_wave.hpp>
#include <seiche/study/comparison_report.hpp>
#include <seiche/study/validate.hpp>

#include "support.hpp"

using namespace support;

namespace {

bool contains(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

double trend_of(const Comparison& comparison, const std::string& quantity, const std::string& statistic) {
  for (const Trend& trend : trends(comparison)) {
    if (trend.quantity == quantity && trend.statistic == statistic) return trend.value;
  }
  return NAN;
}

/// Scales the pressure, so that its setting shows in the result.
struct Leaky : smoother::None {
  struct Params {
    double leak = 0;
    void describe(Settings& settings) { settings.bind("leak", leak, "share lost in each step"); }
  };
  Params params;

  explicit Leaky(const Params& given) : params{given} {}

  template <int Dim, class Real, class Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& /*shape*/, Column<double> column) const {
    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) { p[column] *= 1 - params.leak; });
  }
};

}  // namespace

TEST_CASE("a scheme that blows up is a result, and the others go on") {
  const Folder folder;
  const Comparison comparison = compare(cases::DamBreak<2>{}, {named_scheme<2>("wcmpm"), named_scheme<2>("wcgimp")},
                                        {.set = {{"cell", "0.1"}, {"order", "usl"}}});
  CHECK(contains(comparison.runs[0].outcome.failure, "broke down"));
  CHECK(comparison.runs[1].outcome.time >= 3);
  write_comparison(folder.path, comparison);
  CHECK(contains(read_file(folder.path / "report.html"), "<td>broke down at"));
  CHECK(contains(read_file(folder.path / "plots/dam_break_front.csv"), "\nwcgimp,"));
}

TEST_CASE("a sweep over the cell gives the rates of linear shapes: one at the particles, two in between") {
  const Comparison comparison =
      compare(cases::SineWave{}, {named_scheme<1>("wcmpm")}, {.sweeps = {{"cell", {"0.05", "0.0125", "0.025"}}}});
  CHECK(trend_of(comparison, "point_error", "rate") == near(1, 0.05));
  CHECK(trend_of(comparison, "centre_error", "rate") == near(2, 0.05));
  CHECK(trend_of(comparison, "gauge pressure", "self-convergence rate") == near(2, 0.05));
}

TEST_CASE("a sweep over seeds gives the mean and the spread") {
  const Comparison comparison =
      compare(cases::Riemann{}, {named_scheme<1>("wcmpm")},
              {.set = {{"cell", "0.02"}, {"jitter", "0.3"}}, .sweeps = {{"seed", {"1", "2"}}}});
  const double a = comparison.runs[0].outcome.measure("mean_error").value_or(0);
  const double b = comparison.runs[1].outcome.measure("mean_error").value_or(0);
  CHECK(a != b);
  CHECK(trend_of(comparison, "mean_error", "mean") == near((a + b) / 2, 1e-12));
  CHECK(trend_of(comparison, "mean_error", "standard deviation") == near(std::abs(a - b) / std::sqrt(2.0), 1e-9));
}

TEST_CASE("a user's own setting reaches sweeps and summaries, and a user's name stays text") {
  const Folder folder;
  const std::string name = "=<b>\"a,b\"&";
  using Mine = Stepper<1, shape::Linear, quadrature::Particle, Leaky, fluid::WeaklyCompressible<>>;
  const Comparison comparison = compare(cases::Riemann{}, {named_scheme<1>("wcmpm"), make_scheme<Mine>(name)},
                                        {.set = {{"cell", "0.02"}}, .sweeps = {{"leak", {"0", "0.1"}}}});
  REQUIRE(comparison.runs.size() == 3);
  CHECK(comparison.runs[2].outcome.measure("mean_error") >
        comparison.runs[1].outcome.measure("mean_error").value_or(INFINITY) * 5);

  write_comparison(folder.path, comparison);
  const auto summary = nlohmann::json::parse(read_file(folder.path / "summary.json"))["comparisons"][0];
  CHECK(summary["runs"][2]["settings"]["leak"] == 0.1);
  CHECK(summary["runs"][2]["scheme"] == name);
  CHECK(summary["shared"]["shape"] == "linear");
  CHECK_FALSE(summary["shared"].contains("shifting"));
  CHECK(contains(read_file(folder.path / "measures.csv"), "riemann,\"'=<b>\"\"a,b\"\"&\","));
  for (const char* file : {"report.html", "plots/riemann_mean_error_by_leak.svg"}) {
    CHECK(contains(read_file(folder.path / file), "&lt;b&gt;&quot;a,b&quot;&amp;"));
    CHECK_FALSE(contains(read_file(folder.path / file), "<b>"));
  }
}

TEST_CASE("bad settings of any run are refused before the first run") {
  int begun = 0;
  const auto refused = [&](CompareOptions options, std::initializer_list<const char*> words) {
    options.announce = [&](const std::string&, std::size_t, std::size_t) { ++begun; };
    check_refused([&] { compare(cases::Riemann{}, {named_scheme<1>("wcmpm"), named_scheme<1>("wcgimp")}, options); },
                  words);
  };
  refused({.sweeps = {{"cfl", {"0.4", "7"}}}}, {"wcmpm cfl=7", "1.2"});
  refused({.sweeps = {{"cels", {"1"}}}}, {"'cels'", "cell", "particle_size"});
  refused({.sweeps = {{"cfl", {"0.4", "0.4"}}}}, {"twice"});
  refused({.set = {{"cfl", "0.1"}}, .sweeps = {{"cfl", {"0.4"}}}}, {"once"});
  CHECK(begun == 0);
}

TEST_CASE("reference files are scaled onto the plots that they belong to") {
  const Folder folder;
  detail::write_text(folder.path / "dambreak3220_pressure160_made_up.csv", "# dimensionless\nT,P\n0,0\n2,0.5\n");
  detail::write_text(folder.path / "dam_break_mine.csv", "Time;Front\n0;1,2\n0,1;1,4\n");
  detail::write_text(folder.path / "unrelated.csv", "not a table");
  const auto curves = References{folder.path}.curves_for(cases::DamBreak<2>{});
  REQUIRE(curves.size() == 2);
  CHECK(curves[0].first == "front");
  CHECK(curves[0].second.y[1] == 1.4);
  CHECK(curves[1].first == "pressure");
  CHECK(curves[1].second.x[1] == near(2 * std::sqrt(0.6 / 9.8), 1e-12));
  CHECK(curves[1].second.y[1] == near(0.5 * 5880, 1e-12));
  CHECK(References{folder.path}.curves_for(cases::DamBreak<3>{}).size() == 1);
  check_refused([&] { References{folder.path / "missing"}; }, {"reference folder"});
}

TEST_CASE("validation can fail: on a missed limit, on a missing measure, and on a breakdown") {
  const cases::Riemann problem;
  const Trial trial = problem.trials(true).front();
  CHECK(std::ranges::all_of(validate(problem, trial, named_scheme<1>("vp-affine")), &Verdict::met));
  CHECK(std::ranges::none_of(validate(problem, trial, named_scheme<1>("wcmpm")), &Verdict::met));
  CHECK_FALSE(validate(problem, {.limits = {{"no such measure"}}}, named_scheme<1>("wcmpm"))[0].met());
  const Trial unstable{.set = {{"cell", "0.1"}, {"order", "usl"}}, .limits = {{"greatest_energy"}}};
  CHECK_FALSE(validate(cases::DamBreak<2>{}, unstable, named_scheme<2>("wcmpm"))[0].met());
}

TEST_CASE("each distinct exact solution is drawn once, on a colour scale that spans all runs") {
  const auto exact_curves = [](const SettingSweep& sweep) {
    const Comparison comparison = compare(cases::Riemann{}, {named_scheme<1>("wcmpm"), named_scheme<1>("node")},
                                          {.set = {{"per_axis", "1"}}, .sweeps = {sweep}, .snapshots = 0});
    CHECK(comparison.runs.front().outcome.pressure_range.high == comparison.runs.back().outcome.pressure_range.high);
    return std::ranges::count(detail::overlaid_plots(comparison)[0].curves, Stroke::reference, &Curve::stroke);
  };
  CHECK(exact_curves({"cell", {"0.01", "0.005"}}) == 1);
  CHECK(exact_curves({"left_pressure", {"500", "1000", "2000"}}) == 3);
}

TEST_CASE("numbers that would mean nothing are left out, with a warning") {
  const Comparison inert =
      compare(cases::SineWave{}, {named_scheme<1>("wcmpm")}, {.sweeps = {{"cfl", {"0.1", "0.2", "0.4"}}}});
  CHECK(trends(inert).empty());
  CHECK(contains(detail::warnings_table(inert).at(1)[1], "cfl changes nothing"));

  const Outcome heavy =
      run_case(cases::Riemann{}, named_scheme<1>("wcmpm"), {.set = {{"gravity", "9.8"}, {"cell", "0.02"}}});
  CHECK_FALSE(heavy.measure("mean_error"));
  CHECK(contains(heavy.warnings.at(0), "without gravity"));

  const Outcome dragged =
      run_case(cases::DamBreak<2>{}, named_scheme<2>("wcgimp"), {.set = {{"settle_after", "1"}, {"cell", "0.2"}}});
  CHECK(dragged.measure("front_arrival"));
  CHECK_FALSE(dragged.measure("plateau_pressure"));
}

TEST_CASE("a known miss is held to its recorded value") {
  const Limit limit{"load", 0, 10, "a reason", 14};
  CHECK(Verdict{.limit = limit, .measured = 14.5}.is_known_miss());
  for (const double other : {9.0, 12.0, 16.0, -14.0, std::nan("")})
    CHECK_FALSE(Verdict{.limit = limit, .measured = other}.is_known_miss());
  CHECK_FALSE(Verdict{.limit = limit}.is_known_miss());
  CHECK_FALSE(Verdict{.limit = limit, .measured = 14, .failure = "it broke down"}.is_known_miss());
}
