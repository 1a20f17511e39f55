#include <seiche/io/read/csv.hpp>

#include "support.hpp"

using namespace support;

TEST_CASE("a table reads the same however it was saved") {
  using namespace std::string_literals;
  const Folder folder;
  for (const std::string& content :
       {"time,p\n0,1.5\n0.25,-2e3\n"s, "\xef\xbb\xbftime,p\r\n0,1.5\r\n0.25,-2e3"s, "time,p\r0,1.5\r0.25,-2e3\r"s,
        "Time (s);P [Pa]\n0;1,5\n0,25;(2.000,0)\n"s, "time,p\n0,1.5D0\n0.25,\"-2,000.0\"\n"s,
        "time|p\n0|1.5\n0.25|2 000-\n"s, "time;p\ns;Pa\n0;1,5\n0,25;-2000\n"s, "time\tp\n0\t1,5\n0,25\t-2E+03\n"s,
        "# time p\n0 1.5\n0.25 -2e3\n"s, "  time  p\n  0  1.5\n  0.25  -2000\n"s,
        "Run 7, 2020\n\n# a comment, 1, 2\nTime , P\n\n0, +1.5\n,\n.25, \xe2\x88\x92"
        "2000\n\n"s,
        "\"time\",\"p\",\n\"0\",\"1,5\",\n\"0,25\",\"-2000\",\n"s,
        "\xff\xfet\0i\0m\0e\0,\0p\0\n\0"
        "0\0,\0"
        "1\0.\0"
        "5\0\n\0.\0"
        "2\0"
        "5\0,\0-\0"
        "2\0e\0"
        "3\0"s}) {
    CAPTURE(content);
    detail::write_text(folder.path / "table.csv", content);
    const CsvTable table{folder.path / "table.csv"};
    CHECK(table.column("time") == std::vector{0.0, 0.25});
    CHECK(table.column("p") == std::vector{1.5, -2000.0});
  }
}

TEST_CASE("a table that cannot be read is refused with its line") {
  const Folder folder;
  const auto refused = [&](const char* content, std::initializer_list<const char*> words) {
    detail::write_text(folder.path / "table.csv", content);
    check_refused([&] { static_cast<void>(CsvTable{folder.path / "table.csv"}.column("p")); }, words);
  };
  refused("time,p\n0,1\n1,high\n", {"line 3", "'high'"});
  refused("time,p\n0,1\n0,5,1,5\n", {"line 3", "semicolons"});
  refused("p,time\n#N/A,0\n1,1\n", {"line 2", "'#N/A'"});
  refused("0,1\n1,2\n", {"no header"});
  refused("time,q\n0,1\n", {"no column 'p'", "time, q"});
  refused("A title, in, three\ntime,p\n1,0,5\n2,1,6\n", {"line 3", "3 fields under 2"});
  refused("time,p\n0.1m,0.2m\n1,2\n", {"line 2", "'0.2m'"});
  refused("time,p\nn/a,n/a\n1,2\n", {"line 2", "'n/a'"});
  refused("wall time p\n0 1\n", {"line 2", "2 fields under 3"});
  refused("", {"no row of numbers"});
  refused("time,p,P,p\n0,1,2,3\n", {"line 1", "two columns 'p'"});
  refused("time\tp\n0\t1,234\n", {"line 2", "decimals or thousands"});
  refused("time;p\n0,5;1\n1;2.5\n", {"line 3", "'2.5'", "such as 0,5"});
  check_refused([&] { CsvTable{folder.path / "missing.csv"}; }, {"cannot read", "No such file"});
}

TEST_CASE("a table's header may hold titles with numbers, several comments, line breaks and a logger's preamble") {
  for (const char* above :
       {"Test 12,2020\ntime,p (kPa)\n", "# time,p\n# s,kPa\n", "time,\"p\n(kPa)\"\n", "s,kPa\ntime,p\n",
        "time,p\n# s,kPa\n# sampled at 100 Hz\n", "Samples,2\nRate,100\nEnd of header\ntime,p [kPa]\n"}) {
    CAPTURE(std::string{above});
    const std::string content = std::string{above} + "0,1\n0.25,2\n";
    try {
      CHECK(CsvTable{content, "table"}.column("p", "Pa") == std::vector{1000.0, 2000.0});
    } catch (const Error& error) {
      FAIL_CHECK(std::string{error.what()});
    }
  }
  CHECK(CsvTable{"time,12\n0,5\n1,6\n", "gauges.csv"}.column("12") == std::vector{5.0, 6.0});
}

TEST_CASE("what can be read in two ways is refused, whatever the other rows hold") {
  const auto refused = [](const char* content, std::initializer_list<const char*> words) {
    check_refused([&] { static_cast<void>(CsvTable{content, "table"}.column("x", "m")); }, words);
  };
  refused("time;x\n0;1.250\n1;2\n", {"line 2", "'1.250'", "decimals or thousands"});
  refused("time;x\n0;1.250\n1;2,5\n", {"line 2", "'1.250'", "decimals or thousands"});
  refused("time,x\n0,0.1\n1,-9999\n2,0.2\n", {"line 3", "-9999", "gap"});
  refused("All lengths are in mm\ntime,x\n0,1\n1,2\n", {"line 1", "'x (mm)'"});
  for (const char* content :
       {"# in millimetres\ntime,x\n0,1\n", "# t_ms,x_mm\ntime,x\n0,1\n", "# Ch 2: mm\ntime,x\n0,1\n",
        "# units: in\ntime,x\n0,1\n", "time,x\n0,1\n# lengths in mm\n"})
    refused(content, {"write the unit beside the name"});
  refused("time,x (mm)\ns,cm\n0,1\n1,2\n", {"in mm", "in cm"});
  refused("time,x\n# 20 \xb0 C\n0,1\n1,2\n", {"line 2", "save the file as UTF-8"});
}

TEST_CASE("a stated unit is converted or refused, and times must be sorted and enough") {
  for (const char* content : {"time (ms),p [kPa]\n0,1\n250,2\n", "time [ms] p (kPa)\n0 1\n250 2\n",
                              "# time [ms] p [kPa]\n0 1\n250 2\n", "time,p\n# ms,kPa\n0,1\n250,2\n",
                              "time,p\n# the second try\n0,1000\n0.25,2000\n", "time;p\n[ms];kPa\n0;1\n250;2\n"}) {
    const CsvTable table{content, "table"};
    CHECK(table.sorted_column("time", "s") == std::vector{0.0, 0.25});
    CHECK(table.column("p", "Pa") == std::vector{1000.0, 2000.0});
  }
  const auto refused = [](const char* content, std::initializer_list<const char*> words) {
    check_refused([&] { static_cast<void>(CsvTable{content, "table"}.sorted_column("time", "s")); }, words);
  };
  check_refused([] { static_cast<void>(CsvTable{"x,p (mPa)\n0,1\n", "table"}.column("p", "MPa")); }, {"in mPa"});
  refused("time (min),p\n0,1\n1,2\n", {"in min", "convert it to s"});
  refused("time,p\n0,1\n\n2,2\n1,3\n", {"line 5", "falls from 2 to 1", "sort"});
  refused("# one row\ntime,p\n0,1\n", {"line 3", "at least 2"});
  refused("time,p\n0,1\n,2\n3,4\n", {"line 3", "no finite number"});
}

TEST_CASE("a file over the limit is refused before it is read") {
  const Folder folder;
  detail::write_text(folder.path / "huge.csv", "time,p\n0,1\n");
  std::filesystem::resize_file(folder.path / "huge.csv", 5'000'000'000);  // A hole, which takes no room.
  check_refused([&] { CsvTable{folder.path / "huge.csv"}; }, {"5000000000 bytes", "limit"});
}

TEST_CASE("particles are read from a table") {
  const Folder folder;
  const auto read = [&]<int Dim>(Index<Dim>, const char* content) {
    detail::write_text(folder.path / "particles.csv", content);
    return read_particles<Dim>(folder.path / "particles.csv");
  };
  const auto two =
      read(Index<2>{}, "label;X (mm);Y;u;vy;Pressure;volume (m^2);material\na;100;0,2;1;2;3;1e-4;0\nb;0;0;0;0;0;2;1\n");
  REQUIRE(two.size() == 2);
  CHECK((two[0].position - Point<2>{0.1, 0.2}).norm() < 1e-15);
  CHECK((two[0].velocity - Point<2>{1, 2}).norm() == 0);
  CHECK((two[0].pressure == 3 && two[0].volume == 1e-4 && two[1].material == 1));
  CHECK(read(Index<1>{}, "x\n0.5\n0.75\n").at(1).position[0] == 0.75);
  for (const char* content : {"x,y,Ux,Uy\n0,0,1,1\n", "x,y,velocity:0,velocity:1\n0,0,1,1\n", "x,y,v_x,v_y\n0,0,1,1\n"})
    check_refused([&] { read(Index<2>{}, content); }, {"line 1", "no 'vx'"});
  check_refused([&] { read(Index<2>{}, "x,y,p\n0,0,1\n"); }, {"line 1", "no 'pressure'"});
  check_refused([&] { read(Index<3>{}, "x,y\n0,1\n"); }, {"no column 'z'"});
  check_refused([&] { read(Index<2>{}, "x,y,material\n0,1,0\n0,1,0.5\n"); }, {"line 3", "whole number"});
  check_refused([&] { read(Index<2>{}, "x,y,volume\n0,1,0\n"); }, {"line 2", "above 0"});
}
