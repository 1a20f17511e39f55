#include <seiche/io/csv.hpp>

#include "support.hpp"

using namespace support;

TEST_CASE("a table reads the same however it was saved") {
  using namespace std::string_literals;
  const Folder folder;
  for (const std::string& content :
       {"time,p\n0,1.5\n0.25,-2e3\n"s, "\xef\xbb\xbftime,p\r\n0,1.5\r\n0.25,-2e3"s, "time,p\r0,1.5\r0.25,-2e3\r"s,
        "time;p\ns;Pa\n0;1,5\n0,25;-2000\n"s, "time\tp\n0\t1,5\n0,25\t-2E+03\n"s, "# time p\n0 1.5\n0.25 -2e3\n"s,
        "  time  p\n  0  1.5\n  0.25  -2000\n"s,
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
    const detail::CsvTable table{folder.path / "table.csv"};
    CHECK(table.column("time") == std::vector{0.0, 0.25});
    CHECK(table.column("p") == std::vector{1.5, -2000.0});
  }
}

TEST_CASE("a table that cannot be read is refused with its line") {
  const Folder folder;
  const auto refused = [&](const char* content, std::initializer_list<const char*> words) {
    detail::write_text(folder.path / "table.csv", content);
    check_refused([&] { static_cast<void>(detail::CsvTable{folder.path / "table.csv"}.column("p")); }, words);
  };
  refused("time,p\n0,1\n1,high\n", {"line 3", "'high'"});
  refused("time,p\n0,1\n0,5,1,5\n", {"line 3", "semicolons"});
  refused("p,time\n#N/A,0\n1,1\n", {"line 2", "'#N/A'"});
  refused("0,1\n1,2\n", {"no header"});
  refused("time,q\n0,1\n", {"no column 'p'", "time, q"});
  refused("", {"no line with two numbers"});
  check_refused([&] { detail::CsvTable{folder.path / "missing.csv"}; }, {"cannot read", "No such file"});
}
