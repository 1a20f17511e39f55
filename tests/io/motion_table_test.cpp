#include <seiche/io/read/motion_table.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace {
namespace motion_table_test {

using namespace seiche;
using doctest::Contains;

template <int Dim>
Motion<Dim> motion_in(const std::string& content) {
  return read_motion<Dim>(CsvTable{content, "table"});
}

/// Away from the ends of a record of 12 s, and off its samples.
std::vector<double> sample_times() {
  std::vector<double> times(580);
  for (int k = 0; k < 580; ++k) times[k] = 2 + 0.0137 * k;
  return times;
}

TEST_CASE("a motion reads the same however it was saved, and in whatever units") {
  for (const char* content :
       {"time,sway,roll\n0,0,0\n0.5,0.127,9\n1,0.254,18\n1.5,0.381,27\n",
        "\xef\xbb\xbfHeave, run 3\r\nRoll [\xc2\xb0];TIME (MS);Sway (MM)\r\n\r\n0;7000;0\r\n9,0;7500;127\r\n18;8000;254"
        "\r\n27;8500;381",
        "t\tsway\troll\ns\tin\trad\n0\t0\t0\n.5\t5\t.15707963268\n1\t10\t.31415926536\n1.5\t15\t.47123889804\n",
        "time,surge,sway (metres),roll (\xc2\xb0),roll rate,note\n0,0,0,0,1,a\n0.5,0,0.127,9,1,b\n1,0,0.254,18,1,c\n"
        "1.5,0,0.381,27,1,d\n"}) {
    CAPTURE(std::string{content});
    const Motion<2> motion = motion_in<2>(content);
    CHECK(motion.end() == doctest::Approx(1.5));
    CHECK((motion.at(1.25).shift - Point<2>{0.3175, 0}).norm() < 1e-9);
    CHECK(std::abs(motion.at(1.25).rotation(1, 0) - std::sqrt(2 - std::sqrt(2)) / 2) < 1e-9);  // 22.5 degrees.
  }
}

TEST_CASE("a table that is no motion is refused with its line") {
  const std::string rows = "0,0,0\n1,1,1\n2,0,0\n3,0,0\n";
  const auto refused = [](const std::string& content, const char* words) {
    CHECK_THROWS_WITH_AS(motion_in<2>(content), Contains(words), Error);
  };
  refused("A title\ntime,a,b\n" + rows, "line 2 names no freedom, only: time, a, b");
  refused("roll,next,try\nTime,Sway,Roll\n" + rows, "line 2 names the column 'roll', and so does line 1");
  refused("step,sway,roll\n" + rows, "no column 'time'");
  refused("time,sway,roll (m)\n" + rows, "'roll' in m; convert it to deg");
  refused("time,sway (deg),roll\n" + rows, "'sway' in deg; convert it to m");
  refused("time,sway,pitch\n" + rows, "line 3: the pitch is 1, but a motion in 2D has none; use sway");
  refused("time,sway\n0,0\n1,1\n2,0\n", "line 4 ends it after 3 rows; give at least 4");
  refused("time,sway\n0,0\n2,1\n1,0\n3,0\n", "line 4: 'time' falls from 2 to 1");
  refused("time,sway\n0,0\n1,1\n\n1,0\n3,0\n", "line 5: the time is 1 s after 1 s");
  refused("time,sway,roll\n" + rows + "4,,0\n", "line 6 has no finite number in column 'sway'");
  refused("time,sway,roll\n" + rows + "4,0,359\n", "line 6: the roll jumps from 0 to 359");
  for (const std::string name : {"rol", "rolll", "rool", "rlol", "roll_deg", "roll angle", "heel"})
    refused("time,sway," + name + "\n" + rows, ("line 1 has a column '" + name + "' and no 'roll'").c_str());
}

TEST_CASE("a logged motion is smoothed as its noise asks, and a clean one is left as it is") {
  const auto logged = [](double rate, double frequency, double resolution, std::optional<double> cutoff = {}) {
    std::string content = "time,sway\n";
    for (int k = 0; k <= 12 * rate; ++k) {
      const double sway = 0.02 * std::sin(frequency * k / rate);
      content += detail::number(k / rate) + ',' + detail::number(std::round(sway / resolution) * resolution) + '\n';
    }
    return read_motion<2>(CsvTable{content, "table"}, {.cutoff = cutoff});
  };
  const auto error_of = [](const Motion<2>& motion, double frequency) {
    double most = 0;
    for (const double t : sample_times())
      most = std::max(
          most, std::abs(motion.at(t).acceleration[0] / (0.02 * frequency * frequency) + std::sin(frequency * t)));
    return most;
  };
  for (const auto& [rate, frequency] : {std::pair{100.0, 4.0}, {1000.0, 2.5}, {50.0, 9.0}}) {
    CAPTURE(rate);
    CHECK(error_of(logged(rate, frequency, 1e-4, 0), frequency) > 0.2);
    const Motion<2> smoothed = logged(rate, frequency, 1e-4);
    CHECK(error_of(smoothed, frequency) < 0.06);
    CHECK(smoothed.note.find("sway at") != std::string::npos);
    const Motion<2> clean = logged(rate, frequency, 1e-15);
    CHECK(clean.note.empty());
    CHECK(clean.at(3.3).acceleration == logged(rate, frequency, 1e-15, 0).at(3.3).acceleration);
  }
}

TEST_CASE("hum is smoothed away, a glitch is refused, and exact ramps and quick motions are no noise") {
  const auto sampled = [](double rate, const std::function<double(double)>& sway) {
    std::string content = "time,sway\n";
    for (int k = 0; k <= 12 * rate; ++k)
      content += detail::number(k / rate) + ',' + detail::number(sway(k / rate)) + '\n';
    return motion_in<2>(content);
  };
  const auto logged = [](double t, double error) { return std::round((0.02 * std::sin(3 * t) + error) * 1e4) / 1e4; };
  const Motion<2> humming = sampled(1000, [&](double t) { return logged(t, 1e-4 * std::sin(314.16 * t)); });
  for (const double t : sample_times()) CHECK(std::abs(humming.at(t).acceleration[0] + 0.18 * std::sin(3 * t)) < 0.01);
  CHECK_THROWS_WITH_AS(sampled(100, [&](double t) { return logged(t, t == 5 ? 0.002 : 0); }),
                       Contains("line 502: the sway jumps"), Error);
  CHECK(sampled(100, [](double t) { return 0.5 * std::clamp(t - 3, 0.0, 4.0); }).note.empty());
  CHECK(sampled(5, [](double t) {
          return 0.1 * std::sin(2 * t) + 0.02 * std::sin(7 * t) + 0.01 * std::sin(12 * t);
        }).note.empty());
}

TEST_CASE("the example's record, filtered and ramped, accelerates like the sines that it was made from") {
  const auto path = std::filesystem::path{__FILE__}.parent_path() / "../../examples/data/tank_motion.csv";
  const Motion<3> motion = read_motion<3>(path, {.centre = {1, 2, 3}, .cutoff = 1.5, .ramp = 2});
  CHECK(motion.end() == 12);
  CHECK(motion.at(0).acceleration.norm() == 0);
  CHECK(motion.at(5).centre[2] == 3);
  for (int i = 20; i <= 110; ++i) {
    const double t = 0.1 * i;
    const double surge = -0.250 * std::sin(4.084 * t) - 0.0076 * std::sin(1.948 * t + 1);
    CHECK(std::abs(motion.at(t).acceleration[0] - surge) < 0.04);
  }
}

}  // namespace motion_table_test
}  // namespace
